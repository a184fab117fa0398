"""The planted model's numba kernels. They allocate nothing and release the GIL."""

import hashlib
from pathlib import Path

from greednet.core import jit

_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.parent / "criterion.py"]
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12]


def entry(function: jit.Function) -> jit.Function:
    """`jit.entry`, cached under a name that changes with any kernel that it may call."""
    function.__qualname__ += f"_{_DIGEST}"
    return jit.entry(function)
