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

from pllbm.numerics.kernel_cache import KernelCache
from pllbm.numerics.lean_compiling import EntryCompiler, compiling_leanly
from pllbm.system.dependencies import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

_DIGESTS: dict[str, tuple[object, str]] = {}


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """A function that is compiled when it is first called, or loaded from the cache."""

    def __init__(
        self, function: Any, options: dict[str, Any], digest: str, is_callee: bool = False
    ):
        options = options | {"no_cpython_wrapper": True}
        super().__init__(function, {}, options, Compiler if is_callee else EntryCompiler)
        self._digest, self._is_callee = digest, is_callee
        self._cache = self.cache = KernelCache(function.__name__ + "_callee" * is_callee, digest)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, compiling_leanly(self.targetctx.codegen()):
            try:
                return super().compile(signature)
            finally:
                self._cache.release()

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Take every signed whole number as one type. Each constant would be compiled apart."""
        return super().get_call_template(tuple(map(_widened, args)), kws)

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._for_kernels)

    @cached_property
    def _for_kernels(self) -> "_Kernel":
        """The copy that kernels call. It lacks the entry from Python, which is slow to compile."""
        if self._is_callee:
            return self
        return _Kernel(self.py_func, self.targetoptions, self._digest, is_callee=True)


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.types.int64 if kind in numba.types.signed_domain else kind


def _compile(function: Function, *callees: Any, **flags: Any) -> Function:
    """The function as a kernel. `callees` are any that it calls and its module does not import."""
    if numba.config.DISABLE_JIT:
        return function
    options = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    digests = "".join(_digest(_source(one)) for one in (function, *callees))
    digest = hashlib.sha256(digests.encode()).hexdigest()
    return cast(Function, _Kernel(function, options | flags, digest))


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


def plain_kernel(function: Function) -> Function:
    """A small function that is compiled for the kernels that call it, and is otherwise Python."""
    compiled = kernel(function)
    # numba finds the type under this name, and holds the kernel only weakly.
    vars(function).update(_numba_type_=getattr(compiled, "_numba_type_", None), _kernel=compiled)
    return function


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
            inner = with_steps_replaced(old, replacements) if _is_step(old) else old
            new = replacements.get(old, inner)
            changed |= {} if new is old else {name: new}
    return interpreted(function, **changed) if changed else function


def _is_step(function: Any) -> bool:
    return bool(getattr(function, "targetoptions", {}).get("inline") == "always")


def callees(function: Any) -> set[_Kernel]:
    """Every kernel that is compiled for this one, directly or not."""
    found, waiting = set[_Kernel](), [function]
    while waiting:
        source = _source(waiting.pop())
        named = (source.__globals__.get(name) for name in source.__code__.co_names)
        kernels = (getattr(one, "_kernel", one) for one in named if callable(one))
        new = {one._for_kernels for one in kernels if isinstance(one, _Kernel)} - found
        found, waiting = found | new, [*waiting, *new]
    return {one for one in found if not _is_step(one)}


def compile_as_callee(function: Any, *arguments: Any) -> None:
    """Compile a kernel as another kernel would call it with such arguments."""
    function._for_kernels.compile(tuple(map(numba.typeof, arguments)))
