"""What a plot shows of a result: a level that can be read, without the isolated nodes."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from greednet.core.errors import counted
from greednet.core.hierarchy import Tree
from greednet.result.colors import leaf_colors
from greednet.result.names import known_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from greednet.result.solution import Solution

# Beyond the first count of clusters, a plot shows a cut of at most the second.
_MAX_DRAWN, _READABLE = 300, 100


class Level:
    """The clusters to draw, numbered by their position in the picture.

    `result` is `whole` or a cut of it, and `leaves` are those of its clusters that are drawn.
    `tree`, `sizes` and the rest are of these alone, and `labels` is -1 for the other nodes.
    """

    def __init__(self, whole: Solution, *, with_isolated: bool = False) -> None:
        def drawn(result: Solution) -> np.ndarray:
            return np.flatnonzero(~result.is_apart | with_isolated)

        self.whole, self.n_found = whole, (leaves := drawn(whole)).size
        self.merged = _readable_steps(whole.tree, leaves)
        self.result = whole.after(self.merged)
        self.leaves = drawn(self.result)
        self.tree, self._steps = _pruned(self.result.tree, self.leaves)
        self.n_clusters = self.leaves.size
        self.sizes, self.numbers = self.result.sizes[self.leaves], self.result.numbers[self.leaves]
        places = np.full(self.result.n_clusters, -1)
        places[self.leaves] = np.arange(self.n_clusters)
        self.labels = places[self.result.labels]

    @cached_property
    def colors(self) -> np.ndarray:
        return leaf_colors(self.result)[self.leaves]

    @property
    def sides(self) -> list[range]:
        """The clusters of each side."""
        ends = np.cumsum([0, *self.tree.side_counts]).tolist()
        return list(map(range, ends, ends[1:]))

    @cached_property
    def known(self) -> dict[int, str]:
        """The label that the user fixed for each cluster that has one."""
        known = known_names(self.result)
        return {at: known[leaf] for at, leaf in enumerate(self.leaves.tolist()) if leaf in known}

    @cached_property
    def names(self) -> np.ndarray:
        """Each cluster's number, with its known label."""
        names = np.array(list(map(str, self.numbers)), object)
        for at, label in self.known.items():
            names[at] += f": {label}"
        return names

    def steps_for(self, steps: int) -> int:
        """The merges of `tree` among the first `steps` of the whole's; negative if it is past."""
        steps -= self.merged
        return steps if steps < 0 else int(np.searchsorted(self._steps, steps, "right"))

    def remarks(self, at_foot: bool = False) -> list[str]:
        """How the picture differs from the result. The graph has all isolated nodes `at_foot`."""
        remarks, apart = [], self.result.isolated if at_foot else self.labels < 0
        if self.merged:
            remarks.append(f"{self.n_found:,} clusters, shown merged into {self.n_clusters:,}")
        if (components := self.result.tiny_components[apart]).size:
            what = counted(components.size, "isolated node")
            if np.bincount(components).max() > 1:
                what = f"{components.size:,} nodes in tiny components"
            remarks.append(f"{what} {'at the foot' if at_foot else 'not shown'}")
        return remarks

    def say_remarks(self, ax: Axes) -> None:
        """Add them to the label of the x axis."""
        for remark in self.remarks():
            ax.xaxis.label.set_text(f"{ax.get_xlabel()}\n({remark})".strip())


def _pruned(tree: Tree, leaves: np.ndarray) -> tuple[Tree, np.ndarray]:
    """The tree over these leaves, and the step of `tree` at which each of its merges happens."""
    sides = np.searchsorted(np.cumsum(tree.side_counts), leaves, "right")
    gaps = np.flatnonzero(np.diff(sides) == 0)
    steps = tree.steps_to_join(leaves[gaps], leaves[gaps + 1])
    order = np.argsort(steps)
    kept, counts = np.append(0, steps[order]), tuple(np.bincount(sides).tolist())
    return Tree(gaps[order], tree.intercepts[kept], tree.log_alphas[kept], counts), steps[order]


def _readable_steps(tree: Tree, leaves: np.ndarray) -> int:
    """The merges that lead to the finest level at which these leaves can be read."""
    if leaves.size <= _MAX_DRAWN:
        return 0
    pruned, steps = _pruned(tree, leaves)
    least = leaves.size - _READABLE
    level = int(pruned.dominant_steps[pruned.dominant_steps >= least][0])
    # If that level is much coarser than it need be, stop on the way to it. But merges of no height
    # are in arbitrary order, so do not stop among them.
    leaps = leaves.size - level < _READABLE // 3 and pruned.log_alphas[level] < 0
    return int(steps[(least if leaps else level) - 1])
