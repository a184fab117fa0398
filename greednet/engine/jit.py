"""How kernels are compiled and cached."""

import hashlib
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache misses a change in a kernel of another file. This digest is part of every
# entry point's signature (see `struct`), so that any change in the engine recompiles them all.
SOURCE_DIGEST = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()[:12]

# Kernels allocate nothing, so they need no reference counts. Sums may be reordered, which lets
# them vectorise, but infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return cast(Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A small kernel that is pasted into its callers' loops."""
    return cast(Function, njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """A kernel that Python calls: it releases the GIL and is cached on disk where possible."""
    try:
        return cast(Function, njit(nogil=True, cache=True, **_OPTIONS)(function))
    except RuntimeError:
        _notice.outlook = "no cache folder is writable: set NUMBA_CACHE_DIR to keep the result"
        return cast(Function, njit(nogil=True, **_OPTIONS)(function))


class _CompileNotice(event.Listener):
    """Explains, once, the wait that a first compilation causes."""

    outlook = "later runs start at once"

    def __init__(self) -> None:
        self.unsaid = threading.Lock()

    def on_start(self, started: Any) -> None:
        ours = str(started.data["dispatcher"].py_func.__module__).startswith(__package__)
        if ours and sys.stderr is not None and self.unsaid.acquire(blocking=False):
            message = f"greednet: compiling the engine, about 15 seconds; {self.outlook}"
            print(message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        pass


_notice = _CompileNotice()
event.register("numba:compile", _notice)
