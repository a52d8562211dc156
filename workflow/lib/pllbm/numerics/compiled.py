"""The decorators that compile a function with numba and keep the result on disk."""

import hashlib
from collections.abc import Callable
from functools import cached_property
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from pllbm.numerics.callees import CalleeCompiler
from pllbm.numerics.kernel_cache import KernelCache
from pllbm.system.dependencies import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

_DIGESTS: dict[str, tuple[object, str]] = {}


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """A function that is compiled when it is first called, or loaded from the cache."""

    def __init__(self, function: Any, options: dict[str, Any], digest: str, name: str):
        is_callee = options.get("no_cpython_wrapper")
        super().__init__(function, {}, options, CalleeCompiler if is_callee else Compiler)
        self._digest, self._cache = digest, KernelCache(name, digest)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            try:
                return super().compile(signature)
            finally:
                self._cache.release()

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._for_kernels)

    @cached_property
    def _for_kernels(self) -> "_Kernel":
        """The copy that kernels call. It lacks the entry from Python, which is slow to compile."""
        if self.targetoptions.get("no_cpython_wrapper"):
            return self
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return _Kernel(self.py_func, options, self._digest, f"{self.py_func.__name__}_callee")


def _compile(function: Function, *callees: Any, **flags: Any) -> Function:
    """The function as a kernel. `callees` are any that it calls and its module does not import."""
    if numba.config.DISABLE_JIT:
        return function
    options = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    digests = "".join(_digest(_source(one)) for one in (function, *callees))
    digest = hashlib.sha256(digests.encode()).hexdigest()
    return cast(Function, _Kernel(function, options | flags, digest, function.__name__))


def _source(function: Any) -> Any:
    return getattr(function, "py_func", function)


def _digest(function: Any) -> str:
    """The digest of the function's module and its imports, taken once for each import of it."""
    file, spec = function.__code__.co_filename, function.__globals__.get("__spec__")
    if file not in _DIGESTS or _DIGESTS[file][0] is not spec:
        _DIGESTS[file] = spec, source_digest(file)
    return _DIGESTS[file][1]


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


def variant(function: Function, name: str, **replacements: Callable[..., Any]) -> Function:
    """A kernel compiled once more under this name, to call these in place of their namesakes."""
    source = interpreted(function, **replacements)
    source.__name__ = source.__qualname__ = name
    return _compile(source, *replacements.values(), fastmath=False)


def interpreted(function: Function, **replacements: Callable[..., Any]) -> Function:
    """A kernel's own source as a Python function, which calls these in place of their namesakes."""
    source = _source(function)
    if unused := replacements.keys() - set(source.__code__.co_names):
        raise NameError(f"{source.__name__} does not call {', '.join(sorted(unused))}")
    return cast(Function, FunctionType(source.__code__, source.__globals__ | replacements))


def with_steps_replaced(function: Function, replacements: dict[Any, Any]) -> Function:
    """A kernel that calls these replacements of kernels, also from within its step kernels.

    Whatever calls one then runs as Python.
    """
    source, changed = _source(function), dict[str, Any]()
    for name in source.__code__.co_names:
        if callable(old := source.__globals__.get(name)):
            is_step = getattr(old, "targetoptions", {}).get("inline") == "always"
            new = replacements.get(old, with_steps_replaced(old, replacements) if is_step else old)
            changed |= {} if new is old else {name: new}
    return interpreted(function, **changed) if changed else function


def compile_as_callee(function: Any, *arguments: Any) -> None:
    """Compile a kernel as another kernel would call it with such arguments."""
    function._for_kernels.compile(tuple(map(numba.typeof, arguments)))
