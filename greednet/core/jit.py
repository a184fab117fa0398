"""How kernels are compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba.extending
from numba.core import event

from greednet.core.shortcuts import INNER_OPTIONS, LEAN_OPTIONS, compile_once, load_without_library

if getattr(numba.config, "DISABLE_JIT", False):
    raise ImportError(
        "NUMBA_DISABLE_JIT is set, and greednet's kernels exist only as compiled code; "
        "unset it, or set it to 0"
    )

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache misses a change in a kernel of another file. This digest is part of every
# entry point's signature (see `struct`), so that any change in the engine recompiles them all.
SOURCE_DIGEST = hashlib.sha256(
    b"".join(
        path.read_bytes()
        for path in sorted(Path(__file__).parents[1].glob("blocks/kernels/**/*.py"))
    )
).hexdigest()[:12]

# Casts for indices. numba checks every signed index for being negative, and turns a sum of a
# signed and an unsigned 64-bit integer into a float.
signed: Callable[[Any], int] = cast(Any, numba.int64)
unsigned: Callable[[Any], int] = cast(Any, numba.uint64)

# Sums may be reordered, which lets them vectorise, but infinities keep their meaning.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def _compile(function: Function, **options: Any) -> Function:
    compiled = numba.njit(**_OPTIONS, **LEAN_OPTIONS, **options)(function)
    compile_once(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return _compile(function, **INNER_OPTIONS, forceinline=False)


def inline(function: Function) -> Function:
    """A small kernel that is pasted into its callers' loops."""
    return _compile(function, **INNER_OPTIONS, forceinline=True)


def entry(function: Function) -> Function:
    """A kernel that Python calls: it releases the GIL and is cached on disk where possible."""
    try:
        compiled = _compile(function, nogil=True, cache=True)
    except RuntimeError:
        _notice.outlook = "no cache folder is writable: set NUMBA_CACHE_DIR to keep the result"
        return _compile(function, nogil=True)
    load_without_library(compiled)
    return compiled


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """A function that writes its own LLVM code. Its callers omit the first argument."""
    return numba.extending.intrinsic(definition)


# For each package of kernels, what it is called and how long it takes to compile.
_WAITS = {
    "greednet.blocks.kernels.": "the engine, about 20 seconds",
    "greednet.planted.": "the community finder, a few seconds",
    "greednet.analysis.sampling.": "the sampler, about 10 seconds",
}


class _CompileNotice(event.Listener):
    """Explains, once for each package of kernels, the wait that a first compilation causes."""

    outlook = "later runs start at once"

    def __init__(self) -> None:
        self.unsaid = dict(_WAITS)

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        module = str(dispatcher.py_func.__module__)
        # Both kinds of fit share the small kernels and the leaf order, which are quick to compile.
        if not dispatcher.targetoptions.get("nogil") or module.endswith(".leaf_order"):
            return
        for package in _WAITS:
            if module.startswith(package) and (wait := self.unsaid.pop(package, None)):
                message = f"greednet: compiling {wait}; {self.outlook}"
                if sys.stderr is not None:
                    print(message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        pass


_notice = _CompileNotice()
event.register("numba:compile", _notice)
