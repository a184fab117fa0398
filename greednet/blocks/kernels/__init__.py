"""numba kernels over plain arrays: block statistics, swaps, merges and seeds."""
