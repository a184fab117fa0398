"""The edges as a result reads them: from a matrix, or from the sums that a sharded run kept."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array, triu

from greednet.core.dataset import AMOUNTS, Dataset, Layer
from greednet.core.partition import Partition


class Edges(Protocol):
    """One layer of edges, as a source of sums."""

    @property
    def name(self) -> Hashable:
        """The layer's name, or None."""

    @property
    def n_edges(self) -> int:
        """The number of edges. Where weights are summed over a pair, a linked pair is one."""

    @property
    def has_loops(self) -> bool: ...

    @property
    def is_weighted(self) -> bool:
        """Whether sums are amounts in the user's own unit, and not numbers of edges."""

    @property
    def typical_weight(self) -> float:
        """The variance of a chance total over its mean: one, if the totals count edges."""

    def node_degrees(self) -> np.ndarray:
        """Each node's ends of edges, or their total weight."""

    def between(self, partition: Partition) -> csr_array:
        """The total from each cluster to each. An undirected edge inside a cluster counts once."""


@dataclass(frozen=True, eq=False)
class MatrixEdges:
    """A `layer` of `dataset` that is in memory.

    `counts` is its matrix as the model reads it; a binary model drops loops and repeats. `weights`
    has each entry's total weight on the model's scale, if the model fits the weights.
    """

    dataset: Dataset
    layer: Layer
    counts: csr_array
    weights: csr_array | None = None

    @property
    def name(self) -> Hashable:
        return self.layer.name

    @cached_property
    def n_edges(self) -> int:
        counts = self.layer.counts
        if self.dataset.weight_model in (AMOUNTS, "ranks"):
            total, loops = counts.nnz, np.count_nonzero(counts.diagonal())
        else:
            total, loops = counts.sum(), counts.diagonal().sum()
        return int(total) if self.dataset.directed else (int(total) + int(loops)) // 2

    @cached_property
    def has_loops(self) -> bool:
        return bool(self.counts.diagonal().any())

    @cached_property
    def is_weighted(self) -> bool:
        is_amounts = self.dataset.weight_model == AMOUNTS and not self.dataset.counts_edges
        return is_amounts and bool((self.counts.data != 1).any())

    @cached_property
    def typical_weight(self) -> float:
        if not self.is_weighted:
            return 1.0
        weights = self.counts.data.astype(float)
        return float(weights @ (weights / weights.sum()))

    def node_degrees(self) -> np.ndarray:
        arriving = self.counts.sum(0) if self.dataset.directed else self.counts.diagonal()
        return self.counts.sum(1).astype(float) + arriving

    def between(self, partition: Partition) -> csr_array:
        return sum_edges(partition, self.counts, self.dataset.directed)


class BlockSums(NamedTuple):
    """The weight between each two `groups` of leaves, and within each, in an upper triangle."""

    groups: np.ndarray
    weights: csr_array


@dataclass(frozen=True, eq=False)
class EdgeSums:
    """What a result keeps of edges that stayed on a cluster. It serves the result and its cuts.

    `leaves` are the labels that the search found. `totals` and `blocks` are in the user's weights.
    Where the first of `blocks` is a sample, a second holds a coarser level exactly. `degrees`,
    `inside` (for each leaf) and `joins` (what closing each gap between leaves brings inside) are
    effective counts, which give the criterion of every cut.
    """

    nnz: int
    typical_weight: float
    totals: np.ndarray
    leaves: np.ndarray
    blocks: tuple[BlockSums, ...]
    degrees: np.ndarray
    inside: np.ndarray
    joins: np.ndarray

    name = None
    has_loops = False

    @property
    def n_edges(self) -> int:
        return self.nnz // 2

    @property
    def is_weighted(self) -> bool:
        return self.typical_weight != 1

    def node_degrees(self) -> np.ndarray:
        return self.totals

    def between(self, partition: Partition) -> csr_array:
        groups = self._groups(partition.labels)
        level = next(each for each in self.blocks[::-1] if _is_coarser(groups, each.groups))
        merged = np.empty(level.weights.shape[0], np.int64)
        merged[level.groups] = groups
        upper = triu(Partition(merged).sum_blocks(level.weights), format="csr")
        return csr_array(upper + triu(upper, 1).T)

    def counts_inside(self, labels: np.ndarray) -> np.ndarray:
        """The effective count inside each cluster of a cut."""
        groups = self._groups(labels)
        joined = np.append(self.joins * (groups[1:] == groups[:-1]), 0)
        return np.bincount(groups, self.inside + joined)

    def is_cut(self, labels: np.ndarray) -> bool:
        """Whether `labels` number runs of leaves in their order."""
        groups = self._of_leaves(labels)
        return bool((groups[self.leaves] == labels).all() and (np.diff(groups) >= 0).all())

    def _groups(self, labels: np.ndarray) -> np.ndarray:
        if not self.is_cut(labels):
            raise missing_edges("a partition that is no cut of this result")
        return self._of_leaves(labels)

    def _of_leaves(self, labels: np.ndarray) -> np.ndarray:
        groups = np.zeros(self.inside.size, np.int64)
        groups[self.leaves] = labels
        return groups


def _is_coarser(groups: np.ndarray, finer: np.ndarray) -> bool:
    return not np.diff(groups)[np.diff(finer) == 0].any()


def missing_edges(what: str) -> ValueError:
    """The error for asking of `EdgeSums` what only single edges can tell."""
    return ValueError(
        f"{what} needs the edges, which stayed on the Dask cluster: this result has only their "
        "sums by community. Use plot_blocks, plot_nodelink, describe or explore, or run detect on "
        "a part of the edges that fits in memory"
    )


def without_loops(matrix: csr_array) -> csr_array:
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    kept = np.flatnonzero(rows != matrix.indices)
    starts = np.searchsorted(kept, matrix.indptr).astype(matrix.indptr.dtype)
    return csr_array((matrix.data[kept], matrix.indices[kept], starts), matrix.shape)


def sum_edges(partition: Partition, matrix: csr_array, directed: bool) -> csr_array:
    """Block sums in which an undirected edge inside a cluster counts once."""
    blocks = partition.sum_blocks(matrix)
    if not directed:
        rows = np.repeat(np.arange(blocks.shape[0]), np.diff(blocks.indptr))
        inner = rows == blocks.indices
        doubled = blocks.data[inner] + partition.sum_rows(matrix.diagonal())[rows[inner]]
        blocks.data[inner] = doubled // 2 if doubled.dtype.kind == "i" else doubled / 2
    return blocks


def as_witnesses(matrix: csr_array) -> csr_array:
    """Weights in units of a usual one, and at most 1: a heavy edge is still one witness."""
    weights = matrix.data.astype(float)
    if weights.size:
        weights = np.minimum(weights * (weights.sum() / np.square(weights).sum()), 1.0)
    return csr_array((weights, matrix.indices, matrix.indptr), matrix.shape)


def sum_columns(matrix: csr_array, groups: np.ndarray, count: int) -> csr_array:
    """`matrix` with its columns added up by their `groups`."""
    size = matrix.shape[1]
    return matrix @ csr_array((np.ones(size), groups[:size], np.arange(size + 1)), (size, count))
