"""A shorter compilation for kernels that only other kernels call.

numba optimises every kernel together with all that it calls and turns it into machine code, then
does it again for each caller. Only the entry points' copies ever run, so inner kernels stop at
LLVM code, which nearly halves the wait for a first fit.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.compiler import Compiler


class _InnerCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.library = self.state.targetctx.codegen().create_library("kernel")

        def finish_without_machine_code() -> None:
            library._finalized = True
            library._codegen = SimpleNamespace(set_env=lambda name, environment: None)

        library._optimize_final_module = lambda: None
        library._finalize_final_module = finish_without_machine_code
        library.get_pointer_to_function = lambda name: library.finalize() or 0


# This leans on numba's internals, so a release that it was not tried with compiles the long way.
_TRIED = (0, 61) <= tuple(numba.version_info.short) <= (0, 68)
INNER_COMPILER = _InnerCompiler if _TRIED else Compiler
