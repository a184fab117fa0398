"""Three shortcuts through numba's internals, which shorten the wait for a first fit.

Each says what it saves: the CPU time of a first `fit` of the books with numba 0.68 and an empty
cache, which is 22 s with all three. They are taken only on the numba releases that they were tried
with. Other releases compile the same kernels without them.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.compiler import Compiler

_TRIED = (0, 61) <= tuple(numba.version_info.short) <= (0, 68)


class _InnerCompiler(Compiler):
    """Stops at LLVM code, for kernels that only other kernels call.

    numba would optimise each with all that it calls and turn it into machine code, then do so
    again for every caller. Only the entry points' copies ever run. Without this, 33 s.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.library = self.state.targetctx.codegen().create_library("kernel")

        def finish_without_machine_code() -> None:
            library._finalized = True
            library._codegen = SimpleNamespace(set_env=lambda name, environment: None)

        library._optimize_final_module = lambda: None
        library._finalize_final_module = finish_without_machine_code
        library.get_pointer_to_function = lambda name: library.finalize() or 0


# Kernels allocate nothing, so they need no reference counts. With those, 28 s.
LEAN_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True} if _TRIED else {}
INNER_OPTIONS: dict[str, Any] = (
    {"no_cpython_wrapper": True, "pipeline_class": _InnerCompiler} if _TRIED else {}
)


def compile_once(compiled: Any) -> None:
    """Keep numba from compiling a kernel again for each integer width and constant argument.

    Without this, 31 s.
    """
    if not _TRIED:
        return
    resolve = compiled.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        widened = [numba.int64 if isinstance(a, numba.types.Integer) else a for a in arguments]
        return resolve(widened, keywords)

    compiled.get_call_template = resolve_widened
