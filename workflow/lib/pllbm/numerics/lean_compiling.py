"""Sparing numba the work whose result no kernel uses. Importing this sets up the last part.

numba optimises every function together with all that it calls, and makes machine code of it. A
callee's code is never run, as each caller takes a copy. So a callee, whether ours or numba's own,
is kept as it was lowered, and only the kernel that Python calls is optimised, once.

numba also takes a tuple apart into single numbers for every call, and for every change of its
reference counts. A `Margin` has over a hundred, so this package's named tuples are kept whole.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.datamodel.models import TupleModel, UniTupleModel
from numba.extending import register_model

types: Any = numba.types

# The beginnings of the names of a compiled function, of its entry from Python, and of its globals.
_FUNCTION, _ENTRY, _ENVIRONMENT = "_ZN", "_ZN7cpython", "_ZN08NumbaEnv"


@contextmanager
def compiling_leanly(codegen: Any) -> Iterator[None]:
    """Compile in this way until the block ends. The caller holds numba's lock."""
    usual, collects = codegen._library_class, gc.isenabled()
    codegen._library_class = _Library
    gc.disable()
    try:
        yield
    finally:
        codegen._library_class = usual
        if collects:
            gc.enable()


class EntryCompiler(Compiler):  # type: ignore[misc]
    """Adds the entry from Python to a kernel whose flags are those of a callee.

    numba compiles its own functions, such as `np.zeros`, anew for each set of a caller's flags.
    """

    def define_pipelines(self) -> Any:
        self.state.flags.no_cpython_wrapper = False
        return super().define_pipelines()


class _Library(JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def _is_callee(self) -> bool:
        names = [f.name for f in self._final_module.functions if f.name.startswith(_FUNCTION)]
        return bool(names) and not any(name.startswith(_ENTRY) for name in names)

    def _optimize_functions(self, module: Any) -> None:
        """Leave out the functions that are only declared, for which numba also sets up passes."""
        module.data_layout = self._codegen._data_layout
        defined = [function for function in module.functions if not function.is_declaration]
        super()._optimize_functions(SimpleNamespace(functions=defined))

    def _optimize_final_module(self) -> None:
        if not self._is_callee():
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        """Keep a callee's code for linking, and give the processor only its globals."""
        if self._is_callee():
            self._finalized = True
            whole = self._get_module_for_linking()
            stub = self._codegen._create_empty_module(self.name)
            for variable in whole.global_variables:
                if variable.name.startswith(_ENVIRONMENT):
                    pointer = ir.GlobalVariable(stub, ir.IntType(8).as_pointer(), variable.name)
                    pointer.linkage, pointer.initializer = "common", pointer.value_type(None)
            self._final_module = llvm.parse_assembly(str(stub))
        super()._finalize_final_module()


class _Whole:
    """The part of a tuple's data model that keeps it whole."""

    fe_type: Any
    get_value_type: Any

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    get_return_type = get_argument_type
    from_argument = as_return = from_return = as_argument

    def traverse(self, builder: Any) -> list[tuple[Any, Any]]:
        return [
            (kind, lambda value, path=path: builder.extract_value(value, path))
            for kind, path in _counted_parts(self.fe_type, [])
        ]


def _counted_parts(kind: Any, path: list[int]) -> Iterator[tuple[Any, list[int]]]:
    """The parts of a value that may have reference counts, each with its place in the value."""
    if isinstance(kind, types.BaseTuple):
        for place, member in enumerate(kind):
            yield from _counted_parts(member, [*path, place])
    elif isinstance(kind, types.Array):
        yield types.MemInfoPointer(kind.dtype), [*path, 0]
    elif not isinstance(kind, types.Number | types.Boolean):
        yield kind, path


def _keep_ours_whole(kind: Any, usual: Any) -> None:
    whole = type(usual.__name__, (_Whole, usual), {})

    def model(manager: Any, tuple_type: Any) -> Any:
        is_ours = tuple_type.instance_class.__module__.startswith("pllbm.")
        return (whole if is_ours else usual)(manager, tuple_type)

    register_model(kind)(model)


_keep_ours_whole(types.NamedTuple, TupleModel)
_keep_ours_whole(types.NamedUniTuple, UniTupleModel)
