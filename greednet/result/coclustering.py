"""A partition of rows and of columns."""

from collections.abc import Hashable
from typing import Any, Self

import numpy as np

from greednet.core.checks import check_pair
from greednet.core.hierarchy import CoHierarchy
from greednet.result.clustering import Clustering


class CoClustering(Clustering):
    """The result for two-sided data. No cluster mixes the sides.

    `labels` number the column clusters after the row clusters, and `n_clusters` is their sum.
    `cut(n_clusters=...)` takes that sum, or a pair of row and column clusters.

    >>> import numpy as np, greednet as gn
    >>> result = gn.fit(np.kron(np.eye(2), np.ones((8, 12))), seed=0)
    >>> result.n_row_clusters, result.n_column_clusters
    (2, 2)
    """

    hierarchy: CoHierarchy

    @property
    def n_row_clusters(self) -> int:
        return self.hierarchy._side_counts[0]

    @property
    def n_column_clusters(self) -> int:
        return self.hierarchy._side_counts[1]

    @property
    def _is_row(self) -> np.ndarray:
        return np.asarray(self._criterion.dataset.sides) == 0

    @property
    def row_labels(self) -> np.ndarray:
        """The cluster of each of `row_nodes`, from 0."""
        return self._partition.labels[self._is_row]

    @property
    def column_labels(self) -> np.ndarray:
        """The cluster of each of `column_nodes`, from 0."""
        return self._partition.labels[~self._is_row] - self.n_row_clusters

    @property
    def row_nodes(self) -> list[Hashable]:
        return [self.nodes[at] for at in np.flatnonzero(self._is_row)]

    @property
    def column_nodes(self) -> list[Hashable]:
        return [self.nodes[at] for at in np.flatnonzero(~self._is_row)]

    def _cut_to(self, n_clusters: Any) -> Self:
        if np.ndim(n_clusters) == 0:
            return super()._cut_to(n_clusters)
        rows, columns = check_pair("n_clusters", n_clusters)
        if rows > self.n_row_clusters or columns > self.n_column_clusters:
            raise ValueError(
                f"a cut can only merge this result's {self.n_row_clusters} row and "
                f"{self.n_column_clusters} column clusters; for more, fit again with n_clusters="
            )
        gaps = self.hierarchy._gaps
        of_rows = gaps < self.n_row_clusters
        row_gaps = gaps[of_rows][: self.n_row_clusters - rows]
        closed = np.append(row_gaps, gaps[~of_rows][: self.n_column_clusters - columns])
        if of_rows[: closed.size].sum() == row_gaps.size:
            return self._after(closed.size)
        return self._with_new_hierarchy(self.hierarchy._grouping(closed)[self._result.labels])

    def _with_new_hierarchy(self, labels: np.ndarray) -> Self:
        """A pair of counts that the shared α-path never passes starts a path of its own."""
        from greednet.blocks.search.nesting import build_hierarchy
        from greednet.blocks.search.run import plain_workers

        with plain_workers(self._criterion) as workers:
            labels, _, hierarchy = build_hierarchy(workers, labels)
        icl = self._criterion.icl(self._criterion.partition(labels))
        return type(self)(self._criterion, labels, icl, hierarchy, self.history, False)
