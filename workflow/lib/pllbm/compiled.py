"""The decorators that compile a function with numba and keep the result on disk."""

import hashlib
import inspect
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from platformdirs import user_cache_path

from pllbm.dependencies import source_files

Function = TypeVar("Function", bound=Callable[..., Any])

_settings: Any = numba.config


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once, when a kernel is not in the cache."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith("pllbm."):
            self.given = True
            logging.getLogger(__name__).warning(
                "Compiling for this machine, which takes a minute or two. Later runs reuse it."
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


@cache
def cache_folder(file: str) -> Path:
    """A folder named by the code itself, as numba misses edits to a callee in another file."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in source_files(file)))
    return Path(_settings.CACHE_DIR or user_cache_path("pllbm")) / digest.hexdigest()[:16]


def _compile(function: Function, **flags: Any) -> Function:
    folder = cache_folder(inspect.getfile(function))
    # numba reads its setting while it decorates; other packages get theirs back.
    theirs, _settings.CACHE_DIR = _settings.CACHE_DIR, str(folder)
    try:
        decorate = numba.njit(cache=True, nogil=True, error_model="numpy", **flags)
        return cast(Function, decorate(function))
    finally:
        _settings.CACHE_DIR = theirs


def kernel(function: Function) -> Function:
    return _compile(function, fastmath=False)


def inner_kernel(function: Function) -> Function:
    """A kernel for hot loops, which may not allocate or return arrays.

    It keeps no reference counts, and its sums may be reordered to use vector instructions.
    """
    return _compile(function, fastmath={"reassoc", "contract", "nsz"}, _nrt=False, forceinline=True)
