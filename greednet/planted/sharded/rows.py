"""A range of a symmetric matrix's rows, as a worker holds it, and what is summed from one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array

_NO_SUMS = np.empty((0, 4))


class Entries(NamedTuple):
    """Entries of a matrix in any order, perhaps repeated. `weights` is None where all are 1."""

    rows: np.ndarray
    columns: np.ndarray
    weights: np.ndarray | None

    def take(self, which: np.ndarray) -> "Entries":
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


def by_home(homes: np.ndarray, count: int) -> dict[int, np.ndarray]:
    """For each of `count` homes that occurs, its places in `homes`."""
    order = homes.astype(np.min_scalar_type(count)).argsort(kind="stable")
    parts = np.split(order, np.bincount(homes).cumsum()[:-1])
    return {home: part for home, part in enumerate(parts) if part.size}


def deal(entries: Entries, bounds: np.ndarray) -> dict[int, Entries]:
    """The entries for each range of rows that has any."""
    parts = by_home(np.searchsorted(bounds[1:], entries.rows, "right"), bounds.size)
    return {home: entries.take(part) for home, part in parts.items()}


def summed(
    parts: Sequence[Entries], rows: range, n_columns: int, in_order: bool = True
) -> csr_array:
    """The matrix of those `rows`, in which repeated entries are added up."""
    none = np.empty(0, np.int32)
    weights = [np.ones(p.rows.size) if p.weights is None else p.weights for p in parts]
    places = (
        np.concatenate([none, *(part.rows for part in parts)]) - np.int32(rows.start),
        np.concatenate([none, *(part.columns for part in parts)]),
    )
    values = np.concatenate([none, *weights], dtype=float)
    if in_order:
        return coo_array((values, places), (len(rows), n_columns)).tocsr()
    # A product adds up long rows several times faster than sorting them does.
    each = np.arange(values.size + 1, dtype=np.int32 if values.size < 2**31 - 1 else np.int64)
    takers = csc_array((np.ones(values.size), places[0], each), (len(rows), values.size)).tocsr()
    return takers @ csr_array((values, places[1], each), (values.size, n_columns))


def as_shard(first: int, matrix: csr_array) -> Shard:
    # Copies, as scipy's arrays can be views of far longer ones.
    neighbours, weights = matrix.indices.astype(np.int32), lone_if_equal(matrix.data).copy()
    return Shard(first, matrix.indptr.astype(np.int64), neighbours, weights)


def lone_if_equal(weights: np.ndarray) -> np.ndarray:
    return weights[:1].copy() if (weights == weights[:1]).all() else weights


def between_labels(shard: Shard, labels: np.ndarray, count: int) -> Entries:
    """This shard's part of the sums over each pair of labels."""
    present, own = np.unique(labels[shard.nodes], return_inverse=True)
    index = np.int32 if shard.neighbours.size < 2**31 else np.int64
    firsts = np.concatenate([[0], np.bincount(own).cumsum()]).astype(index)
    members = csr_array((np.ones(own.size), own.argsort(kind="stable").astype(index), firsts))
    parts = shard.each_weight.astype(float), labels[shard.neighbours], shard.starts.astype(index)
    blocks = members @ csr_array(parts, (own.size, count))
    rows = np.repeat(present.astype(np.int32), np.diff(blocks.indptr))
    weights = blocks.data.astype(shard.weights.dtype, copy=False)
    return Entries(rows, blocks.indices.astype(np.int32, copy=False), weights)
