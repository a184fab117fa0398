"""The level that a plot shows of a result with more clusters than it can draw."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# Beyond the first count of clusters, a plot shows a cut of at most the second.
_MAX_DRAWN, _READABLE = 300, 100


def readable_level(result: Solution) -> Solution:
    """The result itself, or its finest level that can be read."""
    if result.n_clusters <= _MAX_DRAWN:
        return result
    tree, least = result.tree, result.n_clusters - _READABLE
    steps = int(tree.dominant_steps[tree.dominant_steps >= least][0])
    # Where the levels leap past this range, a step on the way shows more than the next level;
    # but not among merges of no height, which only gather lone nodes.
    leaps = result.n_clusters - steps < _READABLE // 3 and tree.log_alphas[steps] < 0
    return result.after(least if leaps else steps)


def level_remarks(result: Solution, shown: Solution) -> list[str]:
    if shown is result:
        return []
    return [f"{result.n_clusters:,} clusters, shown merged into {shown.n_clusters:,}"]


def say_level(ax: Axes, result: Solution, shown: Solution) -> None:
    """Add the remark to the label of the x axis."""
    for remark in level_remarks(result, shown):
        ax.xaxis.label.set_text(f"{ax.get_xlabel()}\n({remark})".strip())
