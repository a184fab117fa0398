"""Operations on the sparse matrices of a `Layer`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from greednet._data import EdgeWeights, Layer


def index_type(*sizes: int) -> type[np.signedinteger[Any]]:
    return np.int32 if max(sizes) <= np.iinfo(np.int32).max else np.int64


def with_data(matrix: csr_array, data: NDArray[Any]) -> csr_array:
    """`matrix` with other values at the same places, sharing its indices."""
    return csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def entry_rows(matrix: csr_array) -> NDArray[np.int32]:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))


def entry_at(matrix: csr_array, position: int) -> tuple[int, int]:
    """The row and column of one stored entry."""
    row = np.searchsorted(matrix.indptr, position, side="right") - 1
    return int(row), int(matrix.indices[position])


def mirrored(
    sources: NDArray[Any], targets: NDArray[Any], values: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Every edge in both directions, and every loop once."""
    proper = sources != targets
    return (
        np.concatenate([sources, targets[proper]]),
        np.concatenate([targets, sources[proper]]),
        np.concatenate([values, values[proper]]),
    )


def count_matrix(
    sources: NDArray[Any], targets: NDArray[Any], counts: NDArray[Any], size: int, directed: bool
) -> csr_array:
    """The matrix of `Layer.counts` for edges with positive int64 `counts`."""
    if not directed:
        sources, targets, counts = mirrored(sources, targets, counts)
    return coo_array((counts, (sources, targets)), shape=(size, size)).tocsr()


def is_symmetric(counts: csr_array) -> bool:
    """Whether a square int64 matrix X equals its transpose, without forming that.

    Compares u'Xv with v'Xu modulo 2**64 for fixed pseudo-random u and v. An asymmetric matrix
    passes with a probability under 2**-40.
    """
    data = counts.data.view(np.uint64)
    if data.max(initial=0) >= 2**16:
        # Differences that are multiples of a high power of two would vanish too easily.
        data = data ^ (data >> np.uint64(32))
        data *= np.uint64(0x9E3779B97F4A7C15)
        data ^= data >> np.uint64(32)
    probes = np.random.PCG64(0).random_raw((counts.shape[0], 2))
    images = with_data(counts, data) @ probes
    return bool(probes[:, 0] @ images[:, 1] == probes[:, 1] @ images[:, 0])


def both_sides(block: csr_array) -> csr_array:
    """The symmetric matrix over rows and then columns that has `block` at its top right."""
    n_rows, size = block.shape[0], sum(block.shape)
    index = index_type(size, 2 * block.nnz)
    flipped = block.tocsc()
    indices = np.concatenate([block.indices, flipped.indices], dtype=index)
    indices[: block.nnz] += n_rows
    indptr = np.concatenate([block.indptr, flipped.indptr[1:]], dtype=index)
    indptr[n_rows + 1 :] += block.nnz
    data = np.concatenate([block.data, flipped.data])
    return csr_array((data, indices, indptr), shape=(size, size))


def as_undirected(layer: Layer) -> Layer:
    """A directed layer with each arc as an undirected edge."""
    arcs = layer.counts
    counts = count_matrix(entry_rows(arcs), arcs.indices, arcs.data, arcs.shape[0], directed=False)
    return replace(layer, counts=counts)


def as_directed(layer: Layer) -> Layer:
    """An undirected layer with each edge as two arcs, and each loop as one."""
    if layer.weights is None:
        return layer
    edges = layer.weights
    return replace(
        layer, weights=EdgeWeights(*mirrored(edges.sources, edges.targets, edges.values))
    )


def listed_once(arcs: EdgeWeights | None) -> EdgeWeights | None:
    """Weights that are listed in both directions, in one."""
    if arcs is None:
        return None
    once = arcs.sources <= arcs.targets
    return EdgeWeights(arcs.sources[once], arcs.targets[once], arcs.values[once])


def renumbered(layer: Layer, new_index: NDArray[np.int32]) -> Layer:
    """`layer` with node i moved to `new_index[i]`."""
    old, edges = layer.counts, layer.weights
    counts = count_matrix(
        new_index[entry_rows(old)], new_index[old.indices], old.data, old.shape[0], directed=True
    )
    if edges is not None:
        edges = EdgeWeights(new_index[edges.sources], new_index[edges.targets], edges.values)
    return Layer(counts, edges, layer.name)
