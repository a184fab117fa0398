"""The sampler's numba kernels. They allocate nothing and release the GIL."""

import hashlib
from pathlib import Path

from greednet.core import jit
from greednet.planted import kernels as planted

_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12]


def entry(function: jit.Function) -> jit.Function:
    """An entry point, cached under a name that changes with these kernels or the planted ones."""
    function.__qualname__ += f"_{_DIGEST}"
    return planted.entry(function)
