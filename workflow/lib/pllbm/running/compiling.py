"""Filling an empty cache of compiled code on two cores, and saying how far that has come.

numba compiles on one thread, so a second process takes on a part. Whatever that misses, or fails
at, is compiled when it is needed.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any

from pllbm.numerics.compiled import callees
from pllbm.numerics.kernel_cache import announce_compiling, can_be_compiled_ahead
from pllbm.running.time_left import in_time_units
from pllbm.running.warm_up import compile_beside, compile_main_kernel
from pllbm.sampler.interface import Sampler
from pllbm.system.dependencies import PACKAGE

_LINE_SECONDS = 5.0


def compile_ahead(
    sampler: Sampler, with_search: bool, cores: int, say: Callable[[str], None]
) -> None:
    """Compile a sampler, if the cache lacks it."""
    if not can_be_compiled_ahead(sampler.main_kernel):
        return
    announce_compiling()
    names = sampler.name, sampler.options.model
    # The compiler keeps 500 MB for good after a large sampler, so a child takes that on.
    has_child = cores > 1 or sampler.is_large
    with _progress(sampler.main_kernel, say):
        if not has_child:
            compile_main_kernel(*names)
            return
        with _child(f"compile_main_kernel{names}"):
            if cores > 1:
                compile_beside(*names, with_search)


@contextmanager
def _progress(main_kernel: Any, say: Callable[[str], None]) -> Iterator[None]:
    """Say now and then how many of the kernel's callees are in the cache, until the block ends."""
    began, has_ended, wanted = monotonic(), threading.Event(), callees(main_kernel)

    def watch() -> None:
        while not has_ended.wait(_LINE_SECONDS):
            done = sum(bool(callee.cache.entries()) for callee in wanted)
            state = f"compiled {done} of the sampler's {len(wanted)} functions"
            state += ", now optimising them together" * (done == len(wanted))
            say(f"After {in_time_units(monotonic() - began)}: {state}.")

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        has_ended.set()
        watcher.join()


@contextmanager
def _child(call: str) -> Iterator[None]:
    """Make this call of `warm_up.py` in a process of its own, which ends with the block."""
    path = os.pathsep.join([str(PACKAGE.parent), *filter(None, sys.path)])
    # It leaves at once, as tidying up after the compiler takes seconds.
    code = f"import os; from pllbm.running import warm_up; warm_up.{call}; os._exit(0)"
    silent, process = subprocess.DEVNULL, None
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            env=os.environ | {"PYTHONPATH": path},
            stdin=silent,
            stdout=silent,
            stderr=silent,
        )
    try:
        yield
        if process:
            process.wait()
    finally:
        if process:
            process.kill()
            process.wait()
