"""The block models' numba kernels: statistics, moves, merges, splits and the α-path."""
