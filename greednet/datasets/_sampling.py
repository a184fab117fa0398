"""Drawing the cells of a block matrix at a cost that follows the edges, not the pairs of nodes.

Groups are runs of consecutive nodes. Each block first gets its number of edges, and each edge
then gets its two ends, for all blocks at once.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Cells = tuple[np.ndarray, np.ndarray]  # the row and the column of each edge

# Above this probability, a coin for every pair of the block costs at most two an edge.
_DENSE = 0.5


def poisson_cells(
    rng: np.random.Generator,
    row_sizes: np.ndarray,
    column_sizes: np.ndarray,
    rates: np.ndarray,
    row_weights: np.ndarray | None = None,
    column_weights: np.ndarray | None = None,
) -> Cells:
    """Each cell a Poisson number of times: its block's rate times its two relative weights."""
    row_groups, column_groups = np.nonzero(rates)
    means = rates[row_groups, column_groups] * row_sizes[row_groups] * column_sizes[column_groups]
    counts = rng.poisson(means)
    return (
        _draw_members(rng, row_sizes, row_groups, counts, row_weights),
        _draw_members(rng, column_sizes, column_groups, counts, column_weights),
    )


def bernoulli_cells(
    rng: np.random.Generator,
    row_sizes: np.ndarray,
    column_sizes: np.ndarray,
    probabilities: np.ndarray,
) -> Cells:
    """Each cell at least once with its block's probability. Repeats mean nothing."""
    dense = probabilities > _DENSE
    # A Poisson count of mean -log(1 - p) is positive with probability p exactly.
    rates = -np.log1p(-np.where(dense, 0.0, probabilities))
    sparse_rows, sparse_columns = poisson_cells(rng, row_sizes, column_sizes, rates)

    row_groups, column_groups = np.nonzero(dense)
    areas = row_sizes[row_groups] * column_sizes[column_groups]
    heads = rng.random(areas.sum()) < np.repeat(probabilities[dense], areas)
    pairs = np.flatnonzero(heads)
    blocks = np.repeat(np.arange(areas.size), areas)[pairs]
    rows, columns = np.divmod(pairs - _starts(areas)[blocks], column_sizes[column_groups][blocks])
    rows += _starts(row_sizes)[row_groups][blocks]
    columns += _starts(column_sizes)[column_groups][blocks]
    return (
        np.concatenate([sparse_rows, rows], dtype=sparse_rows.dtype),
        np.concatenate([sparse_columns, columns], dtype=sparse_columns.dtype),
    )


def count_matrix(cells: Cells, shape: tuple[int, int]) -> csr_array:
    """How often each cell occurs."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(cells[0].size, dtype=np.int64), cells), shape=shape)


def binary_matrix(cells: Cells, shape: tuple[int, int]) -> csr_array:
    """Whether each cell occurs."""
    matrix = count_matrix(cells, shape)
    matrix.data[:] = 1
    return matrix


def mirrored(cells: Cells) -> Cells:
    """Every edge in both directions, and a loop once."""
    rows, columns = cells
    apart = rows != columns
    return np.concatenate([rows, columns[apart]]), np.concatenate([columns, rows[apart]])


def _starts(sizes: np.ndarray) -> np.ndarray:
    return np.cumsum(sizes) - sizes


def _draw_members(
    rng: np.random.Generator,
    sizes: np.ndarray,
    groups: np.ndarray,
    counts: np.ndarray,
    weights: np.ndarray | None,
) -> np.ndarray:
    """`counts[b]` nodes of `groups[b]` for each b in turn, in proportion to their weights."""
    index_type = np.int32 if sizes.sum() < 2**31 else np.int64
    starts = _starts(sizes)
    points = rng.random(counts.sum())
    if weights is None:
        points *= np.repeat(sizes[groups], counts)
        return points.astype(index_type) + np.repeat(starts[groups].astype(index_type), counts)
    # Group k covers [k, k + 1] of one axis, where each of its nodes has a share.
    shares = [np.cumsum(part) for part in np.split(weights, starts[1:])]
    ends = np.concatenate([group + share / share[-1] for group, share in enumerate(shares)])
    points += np.repeat(groups, counts)
    # Rounding must not carry a point over into the next group.
    np.minimum(points, np.repeat(np.nextafter(groups + 1.0, 0), counts), out=points)
    return np.searchsorted(ends, points, side="right").astype(index_type)
