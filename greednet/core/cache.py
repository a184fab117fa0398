"""Compiled kernels on disk, in the user's cache and never in the installed package.

numba's own cache writes beside the source, where its files outlive an uninstall and shadow the
next install. It also misses a change in a kernel that another file calls. Here each file is named
by a digest of all that went into it, and is written whole or not at all. So versions, checkouts
and processes can share one folder without locks.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_dir

from greednet._version import __version__

# Room for the kernels of some thirty versions. Those unused for longest go first.
_MOST_BYTES = 100 * 2**20
_SUFFIX = ".kernel"

_module_digests: dict[str, str] = {}


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def module_digest(namespace: dict[str, Any]) -> str:
    """A digest of a module's text, and of the kernels and constants that it has imported.

    Take it while the module is being imported, as its file may be edited later.
    """
    name = namespace["__name__"]
    if name not in _module_digests:
        try:
            text = Path(namespace["__file__"]).read_bytes()
        except (KeyError, OSError):  # A frozen or zipped application.
            text = __version__.encode()
        _module_digests[name] = digest(name, text, _describe_all(namespace))
    return _module_digests[name]


def _describe_all(namespace: dict[str, Any]) -> list[object]:
    return [_describe(value) for name, value in namespace.items() if not name.startswith("__")]


def _describe(value: object) -> object:
    """What compiled code can take from a global, or None."""
    if isinstance(value, int | float | str | np.generic):
        return value
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return [_describe(item) for item in value]
    if isinstance(value, ModuleType):
        if not value.__name__.startswith("greednet.") or hasattr(value, "__path__"):
            return None
        return _module_digests.get(value.__name__) or _describe_all(vars(value))
    if isinstance(value, type) and issubclass(value, tuple):
        return getattr(value, "_fields", None)
    return _module_digests.get(getattr(value, "__module__", ""))


def cache_folder() -> Path:
    if chosen := getattr(numba.config, "CACHE_DIR", ""):
        return Path(chosen) / "greednet"
    folder = Path(user_cache_dir("greednet")) / "kernels"
    if not folder.is_absolute():
        raise FileNotFoundError("this user has no home folder")
    return folder


def is_writable() -> bool:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(cache_folder(), os.W_OK)


class KernelCache:
    """Stands in for the cache of one numba function. A failure to read or write costs only time."""

    cache_path = None  # numba reads this for its statistics

    def __init__(self, function: Callable[..., Any], compiler_digest: str) -> None:
        self._name = function.__name__
        self._source = (
            compiler_digest,
            module_digest(function.__globals__),
            function.__code__.co_firstlineno,
            [_describe(cell.cell_contents) for cell in function.__closure__ or ()],
        )

    def _path(self, signature: object, codegen: Any) -> Path:
        tools = sys.implementation.cache_tag, numba.__version__, np.__version__
        checks = getattr(numba.config, "BOUNDSCHECK", None)
        key = digest(self._source, str(signature), tools, checks, codegen.magic_tuple())
        return cache_folder() / f"{self._name}-{key}{_SUFFIX}"

    def load_overload(self, signature: object, context: Any) -> CompileResult | None:
        # numba would first import its implementation of all of numpy, which finished kernels do not
        # use. Skipping that takes a process's first fit from 1.4 to 0.9 s.
        try:
            path = self._path(signature, context.codegen())
            payload = pickle.loads(path.read_bytes())
        except Exception:  # A damaged pickle can raise anything.
            return None
        with suppress(OSError):
            os.utime(path)
        return CompileResult._rebuild(context, *payload)

    def save_overload(self, signature: object, compiled: Any) -> None:
        # Code that holds an address is valid in this process alone.
        if compiled.library.has_dynamic_globals or not is_writable():
            return
        path = self._path(signature, compiled.codegen)
        draft = path.with_name(f"draft-{uuid.uuid4().hex}{_SUFFIX}")
        with suppress(OSError):
            try:
                draft.write_bytes(dumps(compiled._reduce()))
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            prune(path.parent, _MOST_BYTES)

    def flush(self) -> None:
        """Nothing is ever out of date, as a change gives a new name."""


def prune(folder: Path, most_bytes: int) -> None:
    """Keep the most recently used kernels that fit in `most_bytes`."""
    found = []
    for path in folder.glob(f"*{_SUFFIX}"):
        with suppress(OSError):  # Another process may be pruning too.
            status = path.stat()
            found.append((status.st_mtime, status.st_size, path))
    for _, size, path in sorted(found, reverse=True):
        most_bytes -= size
        if most_bytes < 0:
            with suppress(OSError):
                path.unlink()
