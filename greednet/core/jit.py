"""The decorators of greednet's numba kernels. Python calls an `entry`, and kernels call the rest.

A kernel allocates nothing. It may call kernels and read constants that its module imports at the
top, and is compiled again when any of those changes.
"""

import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numba.extending
from llvmlite import ir
from numba.core import event

from greednet.core import cache, shortcuts

if getattr(numba.config, "DISABLE_JIT", False):
    raise ImportError(
        "NUMBA_DISABLE_JIT is set, and greednet's kernels exist only as compiled code; "
        "unset it, or set it to 0"
    )

Function = TypeVar("Function", bound=Callable[..., Any])
# An intrinsic returns its signature, and a function that emits its code from these arguments.
Context = Any  # numba's target context, whose methods are added at run time
Signature = Any
Values = Sequence[ir.Value]
Intrinsic = tuple[Signature, Callable[..., ir.Value | None]]

# Casts for indices. numba checks every signed index for being negative, and turns a sum of a
# signed and an unsigned 64-bit integer into a float.
signed: Callable[[Any], int] = cast(Any, numba.int64)
unsigned: Callable[[Any], int] = cast(Any, numba.uint64)

# Sums may be reordered, which lets them vectorise, but infinities keep their meaning.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}
_OWN_DIGEST = cache.digest(cache.module_digest(vars(shortcuts)), cache.module_digest(globals()))


def _compile(function: Function, **options: Any) -> Function:
    cache.module_digest(function.__globals__)
    compiled = numba.njit(**_OPTIONS, **shortcuts.LEAN_OPTIONS, **options)(function)
    shortcuts.compile_once(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return _compile(function, **shortcuts.INNER_OPTIONS, forceinline=False)


def inline(function: Function) -> Function:
    """A small kernel that is pasted into its callers' loops."""
    return _compile(function, **shortcuts.INNER_OPTIONS, forceinline=True)


def entry(function: Function) -> Function:
    """A kernel that Python calls: it releases the GIL and is cached on disk where possible."""
    compiled: Any = _compile(function, nogil=True)
    compiled._cache = cache.KernelCache(function, _OWN_DIGEST)
    return compiled


def intrinsic(definition: Callable[..., Intrinsic]) -> Callable[..., Any]:
    """A function that writes its own LLVM code. Its callers omit the first argument."""
    cache.module_digest(definition.__globals__)
    return numba.extending.intrinsic(definition)


def overloaded(choose: Callable[..., Callable[..., Any]]) -> Callable[..., Any]:
    """A kernel that depends on its arguments' types. `choose` takes those and returns its body."""

    def only_in_kernels(*arguments: object) -> None:
        raise TypeError(f"only kernels can call {choose.__name__}")

    cache.module_digest(choose.__globals__)
    only_in_kernels.__module__ = choose.__module__
    options: Any = shortcuts.LEAN_OPTIONS | shortcuts.INNER_OPTIONS
    numba.extending.overload(only_in_kernels, jit_options=options, strict=False)(choose)
    return only_in_kernels


# For each package of kernels, what it is called and how long it takes to compile.
_unannounced = {
    "greednet.blocks.kernels.": "the block models, about 20 seconds",
    "greednet.planted.": "the community finder, a few seconds",
    "greednet.analysis.sampling.": "the sampler, about 10 seconds",
}
_NOT_KEPT = "no cache folder is writable: set NUMBA_CACHE_DIR to keep the result"


class _CompileNotice(event.Listener):
    """Explains, once for each package of kernels, the wait that a first compilation causes."""

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        module = str(dispatcher.py_func.__module__)
        if not dispatcher.targetoptions.get("nogil"):
            return
        for package in list(_unannounced):
            if module.startswith(package) and (wait := _unannounced.pop(package, None)):
                outlook = "later runs start at once" if cache.is_writable() else _NOT_KEPT
                message = f"greednet: compiling {wait}; {outlook}"
                if sys.stderr is not None:
                    print(message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
