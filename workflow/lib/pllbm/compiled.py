"""The decorators that compile a function with numba and keep the result on disk."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import UserProvidedCacheLocator
from platformdirs import user_cache_path

from pllbm.dependencies import source_digest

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


class CodeKeyedLocator(UserProvidedCacheLocator):  # type: ignore[misc]
    """A cache folder named by the code itself, as numba misses edits to a callee in another file.

    Every copy of the same code shares it.
    """

    def __init__(self, function: Any, file: str):
        super().__init__(function, file)
        root = Path(_settings.CACHE_DIR or user_cache_path("pllbm"))
        self._cache_path = str(root / source_digest(file)[:16])

    @classmethod
    def from_function(cls, function: Any, file: str) -> Any:
        locator = cls(function, file)
        try:
            locator.ensure_cache_path()
        except OSError as error:
            raise OSError(
                f"compiled code cannot be kept in {locator.get_cache_path()} ({error.strerror}); "
                "set NUMBA_CACHE_DIR to a folder that can be written"
            ) from None
        return locator


def _compile(function: Function, **flags: Any) -> Function:
    # numba reads its setting while it decorates; other packages get theirs back.
    theirs = _settings.CACHE_LOCATOR_CLASSES
    _settings.CACHE_LOCATOR_CLASSES = f"{__name__}.{CodeKeyedLocator.__name__}"
    try:
        decorate = numba.njit(
            cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **flags
        )
        return cast(Function, decorate(function))
    finally:
        _settings.CACHE_LOCATOR_CLASSES = theirs


def kernel(function: Function) -> Function:
    return _compile(function, fastmath=False)


def step_kernel(function: Function) -> Function:
    """A kernel that only calls others in turn.

    It is copied into its caller, since each level of calls optimises all below it once more.
    """
    return _compile(function, fastmath=False, inline="always")


def inner_kernel(function: Function) -> Function:
    """A kernel for hot loops, which may not allocate or return arrays.

    It keeps no reference counts, and its sums may be reordered to use vector instructions.
    """
    return _compile(function, fastmath={"reassoc", "contract", "nsz"}, _nrt=False, forceinline=True)
