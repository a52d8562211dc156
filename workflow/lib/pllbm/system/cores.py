"""Using only the cores that a run was given."""

import os


def usable_cores() -> int:
    """Some clusters allot cores without confining a job to them."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allotted = os.getenv("SLURM_CPUS_PER_TASK") or os.getenv("SLURM_CPUS_ON_NODE") or ""
    return min(visible or 1, max(int(allotted), 1)) if allotted.isdecimal() else visible or 1


def confine_linear_algebra() -> None:
    """To one thread, as its matrices here are small. It must come before NumPy is imported."""
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
