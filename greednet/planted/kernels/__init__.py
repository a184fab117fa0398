"""The planted model's numba kernels. They allocate nothing and release the GIL."""

from greednet.core.jit import entry

__all__ = ["entry"]
