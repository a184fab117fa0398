"""The matrix of unweighted edges, by one sort: three times as fast as scipy's conversion."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from greednet.data import csr


def count_edges(
    sources: NDArray[np.int32], targets: NDArray[np.int32], size: int, directed: bool
) -> csr_array:
    """`csr.count_matrix` where each edge counts 1."""
    proper = slice(0) if directed else sources != targets
    n_edges, back = len(sources), (targets[proper], sources[proper])
    keys = np.empty(n_edges + len(back[0]), np.int64)
    for part, (rows, columns) in ((keys[:n_edges], (sources, targets)), (keys[n_edges:], back)):
        part[:] = rows
        part <<= 32
        part |= columns
    del back
    keys.sort()
    repeats = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    if len(repeats):
        keys = np.delete(keys, repeats)
    index = csr.index_type(size, len(keys))
    starts = keys.searchsorted(np.arange(size + 1, dtype=np.int64) << 32).astype(index)
    indices = keys.astype(np.int32).astype(index, copy=False)
    counts = keys
    counts[:] = 1
    np.add.at(counts, repeats - np.arange(1, len(repeats) + 1), 1)
    return csr_array((counts, indices, starts), shape=(size, size))
