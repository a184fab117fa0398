"""A range of a symmetric matrix's rows, as a worker holds it, and what is summed from one."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from greednet.planted.sharded import kernels
from greednet.planted.sharded.kernels import for_kernel

_NO_SUMS = np.empty((0, 4))


class Entries(NamedTuple):
    """Entries of a matrix in any order, perhaps repeated. `weights` is None where all are 1."""

    rows: np.ndarray
    columns: np.ndarray
    weights: np.ndarray | None

    def take(self, which: np.ndarray | slice) -> "Entries":
        weights = None if self.weights is None else self.weights[which]
        return Entries(self.rows[which], self.columns[which], weights)


class Shard(NamedTuple):
    """The rows from `first` on. As in `Graph`, a lone weight stands for all."""

    first: int
    starts: np.ndarray
    neighbours: np.ndarray
    weights: np.ndarray
    sums: np.ndarray = _NO_SUMS

    @property
    def nodes(self) -> slice:
        return slice(self.first, self.first + self.starts.size - 1)

    @property
    def each_weight(self) -> np.ndarray:
        return np.broadcast_to(self.weights, self.neighbours.size)

    def by_entry(self, values: np.ndarray) -> np.ndarray:
        """The value of each entry's row, given one for each row."""
        return np.repeat(values, np.diff(self.starts))

    def sum_rows(self, values: np.ndarray) -> np.ndarray:
        """The sum over each row of a value for each entry."""
        sums, linked = np.zeros(self.starts.size - 1), self.starts[1:] > self.starts[:-1]
        sums[linked] = np.add.reduceat(values, self.starts[:-1][linked], dtype=float)
        return sums

    def keep(self, kept: np.ndarray) -> "Shard":
        """These rows with only the entries that the mask `kept` marks."""
        at = np.flatnonzero(kept)
        weights = self.weights if self.weights.size == 1 else self.weights[at]
        return self._replace(
            starts=np.searchsorted(at, self.starts), neighbours=self.neighbours[at], weights=weights
        )


def row_lengths(shard: Shard) -> np.ndarray:
    return np.diff(shard.starts).astype(np.int32)


def even_bounds(lengths: np.ndarray, count: int) -> np.ndarray:
    """The bounds of at most `count` ranges of rows with about equal `lengths`. None is empty."""
    before = np.cumsum(lengths) - lengths
    inner = np.searchsorted(before, lengths.sum() * np.arange(1, count) // count)
    return np.unique([0, *inner, lengths.size])


def _key_starts(keys: np.ndarray, count: int) -> np.ndarray:
    """Where each of `count` keys would start if `keys` were sorted, and then their end."""
    counts = np.zeros(count + 1, np.int64)
    kernels.count_keys(keys, counts[1:])
    return counts.cumsum()


def _sorted_by(keys: np.ndarray, starts: np.ndarray, values: np.ndarray) -> np.ndarray:
    """`values` in order of their keys, whose `starts` are known. Ties keep their order."""
    out = np.empty_like(values)
    kernels.scatter(keys, for_kernel(values), starts.copy(), out)
    return out


def _filled_ranges(starts: np.ndarray) -> dict[int, slice]:
    ranges = enumerate(pairwise(starts.tolist()))
    return {home: slice(begin, end) for home, (begin, end) in ranges if begin < end}


def by_home(homes: np.ndarray, count: int) -> dict[int, np.ndarray]:
    """For each of `count` homes that occurs, its places in `homes`."""
    homes = homes.astype(np.int32)
    starts = _key_starts(homes, count)
    places = _sorted_by(homes, starts, np.arange(homes.size, dtype=np.int32))
    return {home: places[part] for home, part in _filled_ranges(starts).items()}


def deal(entries: Entries, bounds: np.ndarray) -> dict[int, Entries]:
    """The entries for each range of rows that has any."""
    rows, columns, weights = entries
    if (rows[1:] >= rows[:-1]).all():
        starts = np.searchsorted(rows, bounds.astype(rows.dtype))
    else:
        homes = np.repeat(np.arange(bounds.size - 1, dtype=np.int32), np.diff(bounds)).take(rows)
        starts = _key_starts(homes, bounds.size - 1)
        rows, columns = _sorted_by(homes, starts, rows), _sorted_by(homes, starts, columns)
        weights = None if weights is None else _sorted_by(homes, starts, weights)
    dealt = Entries(rows, columns, weights)
    return {home: dealt.take(part) for home, part in _filled_ranges(starts).items()}


def summed(
    parts: Sequence[Entries], rows: range, n_columns: int, in_order: bool = True
) -> csr_array:
    """The matrix of those `rows`, in which repeated entries are added up.

    Unless `in_order`, a row's columns are left in order of first mention, which is quicker.
    """
    none = np.empty(0, np.int32)
    keys = np.concatenate([none, *(part.rows for part in parts)], dtype=np.int32)
    keys -= rows.start
    starts = _key_starts(keys, len(rows))
    columns = np.concatenate([none, *(part.columns for part in parts)], dtype=np.int32)
    columns, weights = _sorted_by(keys, starts, columns), np.ones(1)
    if any(part.weights is not None for part in parts):
        each = [np.ones(p.rows.size) if p.weights is None else p.weights for p in parts]
        weights = _sorted_by(keys, starts, np.concatenate(each))
    own = np.arange(len(rows) + 1)
    matrix = _add_up((starts, columns, weights), own[:-1], own, n_columns)
    if in_order:
        matrix.sort_indices()
    return matrix


def _add_up(
    rows: tuple[np.ndarray, np.ndarray, np.ndarray],
    members: np.ndarray,
    firsts: np.ndarray,
    n_columns: int,
) -> csr_array:
    """The matrix whose row k is the sum of the `rows` numbered `members[firsts[k]:firsts[k+1]]`."""
    size = rows[1].size
    starts, columns, weights = (
        np.zeros(firsts.size, np.int32),
        np.empty_like(rows[1]),
        np.empty(size),
    )
    before = np.concatenate([[0], np.diff(rows[0])[members].cumsum()])
    longest = min(int(np.diff(before[firsts]).max(initial=0)), n_columns)
    table = kernels.empty_table(2 * longest)
    kernels.add_up_rows(rows, members, firsts, (starts, columns, weights), table)
    filled = slice(starts[-1])
    return csr_array((weights[filled], columns[filled], starts), (firsts.size - 1, n_columns))


def as_shard(first: int, matrix: csr_array) -> Shard:
    # Copies, as scipy's arrays can be views of far longer ones.
    neighbours, weights = matrix.indices.astype(np.int32), lone_if_equal(matrix.data).copy()
    return Shard(first, matrix.indptr.astype(np.int64), neighbours, weights)


def lone_if_equal(weights: np.ndarray) -> np.ndarray:
    return weights[:1].copy() if (weights == weights[:1]).all() else weights


def between_labels(shard: Shard, labels: np.ndarray, count: int) -> Entries:
    """This shard's part of the sums over each pair of labels."""
    present, own = np.unique(labels[shard.nodes], return_inverse=True)
    firsts = np.concatenate([[0], np.bincount(own).cumsum()])
    columns = labels.astype(np.int32, copy=False).take(shard.neighbours)
    matrix = for_kernel(shard.starts), columns, for_kernel(shard.weights)
    blocks = _add_up(matrix, own.argsort(kind="stable"), firsts, count)
    rows = np.repeat(present.astype(np.int32), np.diff(blocks.indptr))
    weights = blocks.data.astype(shard.weights.dtype, copy=False)
    return Entries(rows, blocks.indices.astype(np.int32, copy=False), weights)
