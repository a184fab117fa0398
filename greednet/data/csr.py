"""Operations on the sparse matrices of a `Layer`."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from greednet.core.dataset import EdgeWeights, Layer

# A pass over a huge matrix goes in pieces of this size, so that its temporaries stay in the cache.
ENTRIES_AT_ONCE = 2**15
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def index_type(*sizes: int) -> type[np.signedinteger[Any]]:
    return np.int32 if max(sizes) <= np.iinfo(np.int32).max else np.int64


def with_data(matrix: csr_array, data: NDArray[Any]) -> csr_array:
    """`matrix` with other values at the same places, sharing its indices."""
    return csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def ones(count: int) -> NDArray[np.float64]:
    """Read-only ones that take no memory, for the amounts of an unweighted graph."""
    return np.broadcast_to(np.float64(1), count)


def is_unit(matrix: csr_array) -> bool:
    """Whether the values are `ones`, which most of scipy's routines would copy out in full."""
    return matrix.data.strides == (0,) and bool(matrix.data[:1].sum() == 1)


def entry_rows(matrix: csr_array) -> NDArray[np.int32]:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))


def entry_at(matrix: csr_array, position: int) -> tuple[int, int]:
    """The row and column of one stored entry."""
    row = np.searchsorted(matrix.indptr, position, side="right") - 1
    return int(row), int(matrix.indices[position])


def count_matrix(
    sources: NDArray[Any], targets: NDArray[Any], counts: NDArray[Any], size: int, directed: bool
) -> csr_array:
    """The matrix of `Layer.counts` for edges with positive int64 `counts`."""
    if not directed:
        proper = sources != targets
        sources, targets = np.append(sources, targets[proper]), np.append(targets, sources[proper])
        counts = np.append(counts, counts[proper])
    return coo_array((counts, (sources, targets)), shape=(size, size)).tocsr()


def count_edges(
    sources: NDArray[np.int32], targets: NDArray[np.int32], size: int, directed: bool
) -> csr_array:
    """`count_matrix` where each edge counts 1, by one sort: three times as fast as scipy."""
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
    index = index_type(size, len(keys))
    starts = keys.searchsorted(np.arange(size + 1, dtype=np.int64) << 32).astype(index)
    indices = keys.astype(np.int32).astype(index, copy=False)
    counts = keys
    counts[:] = 1
    np.add.at(counts, repeats - np.arange(1, len(repeats) + 1), 1)
    return csr_array((counts, indices, starts), shape=(size, size))


def is_symmetric(counts: csr_array) -> bool:
    """Whether a square int64 or float64 matrix equals its transpose, in one sequential pass.

    Adds up (i - j) times a hash of the value and of the unordered pair {i, j}, modulo 2**64, so
    that mirrored entries cancel. An asymmetric matrix passes with a probability of about 2**-34
    at worst.
    """
    size, starts = counts.shape[0], counts.indptr
    cuts = np.searchsorted(starts, np.arange(0, counts.nnz, ENTRIES_AT_ONCE, dtype=starts.dtype))
    total = 0
    for first, stop in pairwise([*np.unique(cuts[cuts < size]).tolist(), size]):
        entries = slice(starts[first], starts[stop])
        rows = np.arange(first, stop, dtype=np.uint64) + _GOLDEN
        rows = np.repeat(rows, np.diff(starts[first : stop + 1]))
        columns = counts.indices[entries].astype(np.uint64)
        columns += _GOLDEN
        hashes = rows * columns
        if not is_unit(counts):
            hashes += _scramble(counts.data[entries].view(np.uint64).copy())
        rows -= columns
        total += int(_scramble(hashes) @ rows)
    return total % 2**64 == 0


def _scramble(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    bits ^= bits >> np.uint64(32)
    bits *= _GOLDEN
    bits ^= bits >> np.uint64(29)
    return bits


def both_sides(block: csr_array) -> csr_array:
    """The symmetric matrix over rows and then columns that has `block` at its top right."""
    n_rows, size = block.shape[0], sum(block.shape)
    index = index_type(size, 2 * block.nnz)
    unit = is_unit(block)
    flipped = (with_data(block, np.ones(block.nnz, dtype=bool)) if unit else block).tocsc()
    indices = np.concatenate([block.indices, flipped.indices], dtype=index)
    indices[: block.nnz] += n_rows
    indptr = np.concatenate([block.indptr, flipped.indptr[1:]], dtype=index)
    indptr[n_rows + 1 :] += block.nnz
    data = ones(len(indices)) if unit else np.concatenate([block.data, flipped.data])
    return csr_array((data, indices, indptr), shape=(size, size))


def grown(counts: csr_array, size: int) -> csr_array:
    """`counts` with empty rows and columns added, up to `size`."""
    starts = np.pad(counts.indptr, (0, size - counts.shape[0]), "edge")
    return csr_array((counts.data, counts.indices, starts), shape=(size, size))


def renumbered(layer: Layer, new_index: NDArray[np.int32]) -> Layer:
    """`layer` with node i moved to `new_index[i]`."""
    old, edges = layer.counts, layer.weights
    counts = count_matrix(
        new_index[entry_rows(old)], new_index[old.indices], old.data, old.shape[0], directed=True
    )
    if edges is not None:
        edges = EdgeWeights(new_index[edges.sources], new_index[edges.targets], edges.values)
    return Layer(counts, edges, layer.name)
