"""Compiling a kernel that only other kernels call.

numba optimises every function together with all that it calls, and makes machine code of it. A
callee's code is never run, as each caller takes a copy. So a callee is kept as it was lowered, and
only the kernel that Python calls is optimised, once. That halves the work of a deep kernel.
"""

from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_ENVIRONMENT = "_ZN08NumbaEnv"


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Keep the code for linking, and give the processor only the globals that numba sets."""
        self._finalized = True
        whole = self._get_module_for_linking()
        stub = self._codegen._create_empty_module(self.name)
        for variable in whole.global_variables:
            if variable.name.startswith(_ENVIRONMENT):
                pointer = ir.GlobalVariable(stub, ir.IntType(8).as_pointer(), variable.name)
                pointer.linkage, pointer.initializer = "common", pointer.value_type(None)
        self._final_module = llvm.parse_assembly(str(stub))
        super()._finalize_final_module()


class CalleeCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
