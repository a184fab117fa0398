"""How kernels are compiled and cached."""

import hashlib
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba.extending
from numba.core import event

from .shortcuts import INNER_COMPILER, load_without_library

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache misses a change in a kernel of another file. This digest is part of every
# entry point's signature (see `struct`), so that any change in the engine recompiles them all.
SOURCE_DIGEST = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()[:12]

# Casts for indices. numba checks every signed index for being negative, and turns a sum of a
# signed and an unsigned 64-bit integer into a float.
signed: Callable[[Any], int] = cast(Any, numba.int64)
unsigned: Callable[[Any], int] = cast(Any, numba.uint64)

# Kernels allocate nothing, so they need no reference counts. Sums may be reordered, which lets
# them vectorise, but infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
}


def _compile(function: Function, **options: Any) -> Function:
    compiled: Any = numba.njit(**_OPTIONS, **options)(function)
    resolve = compiled.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        # numba would compile a kernel again for each integer width and each constant argument.
        widened = [numba.int64 if isinstance(a, numba.types.Integer) else a for a in arguments]
        return resolve(widened, keywords)

    compiled.get_call_template = resolve_widened
    return cast(Function, compiled)


_PART = {"no_cpython_wrapper": True, "pipeline_class": INNER_COMPILER}


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return _compile(function, **_PART, forceinline=False)


def inline(function: Function) -> Function:
    """A small kernel that is pasted into its callers' loops."""
    return _compile(function, **_PART, forceinline=True)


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


class _CompileNotice(event.Listener):
    """Explains, once, the wait that a first compilation causes."""

    outlook = "later runs start at once"

    def __init__(self) -> None:
        self.unsaid = threading.Lock()

    def on_start(self, started: Any) -> None:
        ours = str(started.data["dispatcher"].py_func.__module__).startswith(__package__)
        if ours and sys.stderr is not None and self.unsaid.acquire(blocking=False):
            message = f"greednet: compiling the engine, about 20 seconds; {self.outlook}"
            print(message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        pass


_notice = _CompileNotice()
event.register("numba:compile", _notice)
