"""Using only the cores that a run was given."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
# A limit on BLAS holds for the whole process, so the first to enter sets it, and the last lifts it.
_limits: list[Any] = []


def usable_cores() -> int:
    """The cores that this run may use. Some clusters allot them without confining a job."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allotted = os.getenv("SLURM_CPUS_PER_TASK") or os.getenv("SLURM_CPUS_ON_NODE") or ""
    return min(visible or 1, max(int(allotted), 1)) if allotted.isdecimal() else visible or 1


def confine_linear_algebra() -> None:
    """Limit BLAS to one thread, as the matrices are small. Call it before importing NumPy."""
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")


@contextmanager
def blas_on_one_thread() -> Iterator[None]:
    """Keep BLAS to one thread. More would change the rounding, and so a chain's draws."""
    with _lock:
        _limits.append(_limits[0] if _limits else _thread_pools().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            if (limit := _limits.pop()) not in _limits:
                limit.restore_original_limits()


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
