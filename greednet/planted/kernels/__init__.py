"""The planted model's numba kernels. They allocate nothing and release the GIL."""
