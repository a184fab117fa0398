"""What a result keeps in place of edges that stayed on a cluster. Nothing here needs Dask."""

from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import numpy as np
from scipy.sparse import csr_array, triu

from greednet.blocks.models.partition import Partition

_MATRIX_PARTS = ("data", "indices", "indptr", "starts", "neighbours", "weights")


def refuse(what: str = "this") -> NoReturn:
    raise ValueError(
        f"{what} needs the edges, which stayed on the Dask cluster: this result has only their "
        "sums by community. Use plot_blocks, plot_nodelink, describe or explore, or run detect on "
        "a part of the edges that fits in memory"
    )


class Blocks(NamedTuple):
    """The weight between each two `groups` of leaves, and within each, in an upper triangle."""

    groups: np.ndarray
    weights: csr_array


@dataclass(frozen=True, eq=False)
class EdgeSums:
    """Stands for a layer's matrix, and answers what can be known of that from sums.

    `leaves` are the labels that the search found. `totals` and `blocks` are in the user's weights.
    Where the first of `blocks` is a sample, a second holds a coarser level exactly. `degrees`,
    `inside` (for each leaf) and `joins` (what closing each gap between leaves brings inside) are
    effective counts, which give the criterion of every cut.
    """

    nnz: int
    typical_weight: float
    totals: np.ndarray
    leaves: np.ndarray
    blocks: tuple[Blocks, ...]
    degrees: np.ndarray
    inside: np.ndarray
    joins: np.ndarray

    def __getattr__(self, name: str) -> Any:
        """Whatever else a matrix has."""
        if name.startswith("_") or not (hasattr(csr_array, name) or name in _MATRIX_PARTS):
            raise AttributeError(name)
        refuse()

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        refuse()

    def __getitem__(self, _: Any) -> NoReturn:
        refuse()

    def sum(self, axis: int | None = None, dtype: type = float) -> Any:
        return self.totals.sum() if axis is None else self.totals

    def diagonal(self) -> np.ndarray:
        return np.zeros(self.totals.size)

    def between(self, labels: np.ndarray) -> csr_array:
        """The symmetric matrix's sums over each pair of clusters of a cut."""
        groups = self._groups(labels)
        level = next(each for each in self.blocks[::-1] if _is_coarser(groups, each.groups))
        merged = np.empty(level.weights.shape[0], np.int64)
        merged[level.groups] = groups
        upper = triu(Partition(merged).sum_blocks(level.weights), format="csr")
        return csr_array(upper + upper.T)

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
            refuse("a partition that is no cut of this result")
        return self._of_leaves(labels)

    def _of_leaves(self, labels: np.ndarray) -> np.ndarray:
        groups = np.zeros(self.inside.size, np.int64)
        groups[self.leaves] = labels
        return groups


def _is_coarser(groups: np.ndarray, finer: np.ndarray) -> bool:
    return not np.diff(groups)[np.diff(finer) == 0].any()
