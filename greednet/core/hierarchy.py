"""The hierarchy of a result: nested partitions, each with the α at which it takes over."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np


class Level(NamedTuple):
    """A partition of the hierarchy that is the best for some α.

    Attributes
    ----------
    n_clusters
        Its number of clusters.
    log_alpha
        It is the best from this log α down to the next level's.
    intercept
        Its score there is this, plus (`n_clusters` − number of sides) log α.
    """

    n_clusters: int
    log_alpha: float
    intercept: float


class Numbering(NamedTuple):
    """Numbers that last from one result to the next: each leaf's, and the lowest never used.

    `drift` is the share of each leaf's links that changed since it was last searched for a split.
    """

    of_leaves: np.ndarray
    unused: int
    drift: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Tree:
    """Clusters, the leaves, merged two at a time. Users see it as a `Hierarchy`.

    The leaves are ordered so that each merge closes the gap between a leaf b and leaf b + 1, and
    `gaps` lists those b in order of merging. `intercepts` and `log_alphas` have an entry before
    any merge and one after each. `side_counts` is the number of leaves, or for a co-clustering
    those of the rows and of the columns.
    """

    gaps: np.ndarray
    intercepts: np.ndarray
    log_alphas: np.ndarray
    side_counts: tuple[int, ...]

    @property
    def n_leaves(self) -> int:
        return sum(self.side_counts)

    @cached_property
    def dominant_steps(self) -> np.ndarray:
        """The numbers of merges that give a partition which is the best for some α."""
        ends = np.flatnonzero(np.append(np.diff(self.log_alphas) < 0, True))
        return np.union1d([0], ends)

    def linkage(self, begin: int = 0, end: int | None = None) -> np.ndarray:
        """In scipy's format, the tree over the leaves from `begin` to `end`, or over all."""
        end = self.n_leaves if end is None else end
        count = end - begin
        # Each run of merged leaves is known at both its ends, as (tree node, first, last).
        runs = [(leaf, leaf, leaf) for leaf in range(count)]
        rows: list[tuple[float, ...]] = []
        for gap, log_alpha in zip(self.gaps - begin, self.log_alphas[1:], strict=True):
            if 0 <= gap < count - 1:
                (left, first, _), (right, _, last) = runs[gap], runs[gap + 1]
                runs[first] = runs[last] = (count + len(rows), first, last)
                rows.append((left, right, abs(log_alpha), last - first + 1))
        if len(rows) < count - 1:  # two sides: their trees are joined at the top
            height = abs(self.log_alphas[-1])
            rows.append((runs[0][0], runs[-1][0], height, count))
        return np.array(rows, float).reshape(-1, 4)

    def grouping(self, gaps: np.ndarray) -> np.ndarray:
        """Each leaf's cluster once these gaps are closed."""
        return np.concatenate([[0], np.cumsum(~np.isin(np.arange(self.n_leaves - 1), gaps))])

    def after(self, steps: int) -> tuple[np.ndarray, Self]:
        """Each leaf's cluster after so many merges, and the rest of the hierarchy."""
        groups = self.grouping(self.gaps[:steps])
        ends = groups[np.cumsum(self.side_counts) - 1] + 1
        return groups, replace(
            self,
            gaps=groups[self.gaps[steps:]],
            intercepts=self.intercepts[steps:],
            log_alphas=self.log_alphas[steps:],
            side_counts=tuple(np.diff(ends, prepend=0).tolist()),
        )

    @cached_property
    def spans(self) -> np.ndarray:
        """The first and the last leaf under each merge."""
        other_end, spans = list(range(self.n_leaves)), []
        for gap in self.gaps.tolist():
            first, last = other_end[gap], other_end[gap + 1]
            other_end[first], other_end[last] = last, first
            spans.append((first, last))
        return np.array(spans, np.int64).reshape(-1, 2).T

    def merged_sums(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sums of the leaves' `values` over the left and the right part of each merge."""
        before, (firsts, lasts) = np.append(0.0, np.cumsum(values)), self.spans
        middles = before[self.gaps + 1]
        return middles - before[firsts], before[lasts + 1] - middles

    def steps_to_join(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """For pairs of leaves of one side, the number of merges that puts them in one cluster."""
        lows, highs = np.minimum(one, other), np.maximum(one, other)
        # That is when the last gap between them closes. Row r has the last of each 2**r gaps.
        latest = np.zeros((self.n_leaves.bit_length(), self.n_leaves), np.int64)
        latest[0, self.gaps] = np.arange(1, self.gaps.size + 1)
        for row, shorter in enumerate(latest[:-1]):
            latest[row + 1, : -(2**row)] = np.maximum(shorter[: -(2**row)], shorter[2**row :])
        rows = np.frexp(np.maximum(highs - lows, 1))[1] - 1
        return np.maximum(latest[rows, lows], latest[rows, highs - (1 << rows)]) * (lows < highs)

    def steps_at(self, log_alpha: float) -> int:
        """The merges made by this log α. At α ≥ 1 the fitted partition stands."""
        return int((self.log_alphas[1:] >= log_alpha).sum()) if log_alpha < 0 else 0


@dataclass(frozen=True, eq=False, repr=False)
class Hierarchy:
    """A result's clusters, merged two at a time. Read it through `levels` and `linkage`.

    >>> import greednet as gn
    >>> hierarchy = gn.fit(gn.datasets.load_books(), seed=0).hierarchy
    >>> hierarchy.levels[-1].n_clusters, hierarchy.linkage.shape[1]
    (1, 4)
    """

    _tree: Tree

    def __repr__(self) -> str:
        counts = [level.n_clusters for level in self.levels]
        return f"<{type(self).__name__} with levels of {counts} clusters>"

    @property
    def levels(self) -> list[Level]:
        """The partitions that are the best for some α, from the result's own to the coarsest."""
        tree = self._tree
        return [
            Level(tree.n_leaves - step, tree.log_alphas.item(step), tree.intercepts.item(step))
            for step in tree.dominant_steps.tolist()
        ]

    @property
    def linkage(self) -> np.ndarray:
        """The merges in scipy's format, at heights −log α. Leaves are the result's labels."""
        return self._tree.linkage()


class CoHierarchy(Hierarchy):
    """Two trees that share one α sequence. `linkage` joins them at the top, rows first."""

    @property
    def row_linkage(self) -> np.ndarray:
        """The rows' merges in scipy's format. Leaves are the result's `row_labels`."""
        return self._tree.linkage(0, self._tree.side_counts[0])

    @property
    def column_linkage(self) -> np.ndarray:
        """The columns' merges in scipy's format. Leaves are the result's `column_labels`."""
        return self._tree.linkage(self._tree.side_counts[0], self._tree.n_leaves)


def make_tree(gaps: np.ndarray, intercepts: np.ndarray, side_counts: list[int]) -> Tree:
    """The tree of these merges, each at the α where it starts to pay."""
    return Tree(gaps, intercepts, pareto_log_alphas(intercepts), tuple(side_counts))


def pareto_log_alphas(intercepts: np.ndarray) -> np.ndarray:
    """The log α of each partition on a path, on which each merge lowers the slope by one.

    The front is the upper convex hull of the intercepts. Merges that pass a partition which is
    nowhere dominant share one α, and any that ICL_lin wants at α ≥ 1 happen at α = 1.
    """
    hull, heights = np.arange(intercepts.size), intercepts
    # Points on or under the chord of their neighbours go together, while that removes many.
    while True:
        kept = np.ones(hull.size, bool)
        kept[1:-1] = np.diff(np.diff(heights) / np.diff(hull)) < 0
        hull, heights = hull[kept], heights[kept]
        if hull.size > 0.9 * kept.size:
            break
    corners = [(0, intercepts.item(0), np.inf)]  # each with the slope that leads to it
    for step, height in zip(hull[1:].tolist(), heights[1:].tolist(), strict=True):
        while (slope := (height - corners[-1][1]) / (step - corners[-1][0])) >= corners[-1][2]:
            corners.pop()
        corners.append((step, height, slope))
    hull = np.array([step for step, _, _ in corners])
    slopes = np.minimum(np.diff(intercepts[hull]) / np.diff(hull), 0.0)
    return np.concatenate([[0.0], np.repeat(slopes, np.diff(hull))])
