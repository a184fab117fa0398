"""The hierarchy as a tree, by itself or along the margin of a matrix."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.textpath import TextPath
from matplotlib.ticker import FixedLocator, NullLocator

from greednet.plot.canvas import (
    axes_or_new,
    font_size,
    halo,
    ink,
    open_frame,
    size_in_points,
    spaced,
)
from greednet.plot.labels import cluster_ticks
from greednet.plot.level import Level
from greednet.plot.scales import PlainNumbers
from greednet.result.colors import branch_colors, colored_sizes

if TYPE_CHECKING:
    from greednet.core.hierarchy import Tree
    from greednet.result.solution import Solution

# Heights that span more than this factor go on a logarithmic axis.
_LOG_FROM = 25.0
# The most of the width that a tree gives up to the label of its cut.
_WIDEST_MARGIN = 0.55


class HeightScale(NamedTuple):
    """An axis of heights up to `top`. If `log_from` is set, it is logarithmic from there on."""

    top: float
    log_from: float | None

    @classmethod
    def of(cls, tree: Tree, log: bool | None = None) -> Self:
        heights = -tree.log_alphas[tree.log_alphas < 0]
        low = max(float(np.quantile(heights, 0.2)), 1.0) if heights.size else 1.0
        high = float(heights.max(initial=0)) or 1.0
        if log or (log is None and high > _LOG_FROM * low):
            return cls(1.3 * high, 10 ** np.floor(np.log10(low)))
        return cls(1.05 * high, None)

    def apply(self, ax: Axes, upright: bool) -> None:
        set_scale = ax.set_yscale if upright else ax.set_xscale
        if self.log_from is None:
            set_scale("linear")
        else:
            set_scale("symlog", linthresh=self.log_from, linscale=0.4)

    def add_ticks(self, axis: Axis) -> None:
        """Plain numbers, which on a short logarithmic axis include the threes."""
        if self.log_from is not None:
            low, high = self.log_from, np.abs(axis.get_view_interval()).max()
            steps = [1, 3] if high < 300 * low else [1]
            marks = np.append(0, np.outer(10 ** np.arange(np.log10(low), np.log10(high)), steps))
            axis.set_major_locator(FixedLocator([*-marks[:0:-1], *marks]))
        axis.set_major_formatter(PlainNumbers())
        axis.set_minor_locator(NullLocator())


def plot_dendrogram(result: Solution, ax: Axes | None, log: bool | None, cut: bool) -> Axes:
    level, ax = Level(result), axes_or_new(ax)
    sides, shares = level.sides, level.sizes / level.sizes.max()
    # Larger clusters get more room, so that their numbers fit.
    widths = (0.3 + np.sqrt(shares)) / (0.3 + np.sqrt(shares)).mean()
    positions = widths.cumsum() - (widths + widths[0]) / 2
    positions[sides[0].stop :] += max(1.0, 0.06 * level.n_clusters)
    room = size_in_points(ax)[0] / (positions[-1] + 1)
    scale = HeightScale.of(level.tree, log)
    scale.apply(ax, upright=True)
    trees = [branches(ax, level, at, positions[side], room) for at, side in enumerate(sides)]
    for lines in trees:
        ax.add_collection(lines)
    areas = np.clip(1.2 * room, 4, 12) ** 2 * (0.06 + 0.94 * shares)
    ax.scatter(positions, np.zeros(shares.size), areas, level.colors, lw=0, zorder=3, clip_on=False)
    pad = 0.6 * widths[[0, -1]].max() + 0.01 * level.n_clusters
    ax.set(xlim=(-pad, positions[-1] + pad), ylim=(0, scale.top))
    if level.tree.gaps.size == 0:
        ax.text(0.5, 0.5, "nothing to merge", ha="center", transform=ax.transAxes, **halo(ax))
    elif cut:
        cuts = list(dict.fromkeys(map(level.steps_for, result.suggested_steps)))
        _mark_cuts(ax, level.tree, cuts, [elbow for x in trees for elbow in x.get_segments()])
    cluster_ticks(ax.xaxis, positions, level.sizes, level.names)
    scale.add_ticks(ax.yaxis)
    ax.set_ylabel(r"Merge height ($-\log\,\alpha$)", parse_math=True)
    ax.tick_params(axis="x", length=0, pad=8)
    ax.grid(False, axis="x")
    open_frame(ax)
    ax.spines["bottom"].set_visible(False)
    if len(sides) == 1:
        ax.set_xlabel("Cluster")
    else:
        for clusters, title in zip(sides, ("Row clusters", "Column clusters"), strict=True):
            ax.annotate(
                title,
                (positions[clusters].mean(), 0),
                (0, -11 - font_size()),
                textcoords="offset points",
                ha="center",
                va="top",
                color=ax.xaxis.label.get_color(),
            )
        ax.xaxis.labelpad += 1.2 * font_size()
    level.say_remarks(ax)
    return ax


def branches(
    ax: Axes, level: Level, side: int, leaves: np.ndarray, room: float, upright: bool = True
) -> LineCollection:
    """One side's tree over leaves at these positions: for each merge, an elbow from each child.

    Branches that begin above the suggested cut are grey.
    """
    clusters, whole = level.sides[side], level.whole
    linkage = level.tree.linkage(clusters.start, clusters.stop)
    sizes = colored_sizes(level.result)[level.leaves[clusters]]
    palette = branch_colors(linkage, sizes, level.colors[clusters])
    colored = -whole.tree.log_alphas[whole.suggested_steps[0]]
    tops = [(position, 0.0) for position in leaves.tolist()]
    elbows, colors = [], []
    for left, right, height, _ in linkage.tolist():
        middle = (tops[int(left)][0] + tops[int(right)][0]) / 2
        for child in (int(left), int(right)):
            elbows.append([tops[child], (tops[child][0], height), (middle, height)])
            colors.append(palette[child] if tops[child][1] <= colored else ink(ax, 0.7))
        tops.append((middle, height))
    points = np.reshape(elbows, (-1, 3, 2))[:, :, :: 1 if upright else -1]
    width = np.clip(room / 4, 0.5, 1.5)
    return LineCollection(list(points), colors=colors, linewidths=width, capstyle="round")


def _mark_cuts(ax: Axes, tree: Tree, cuts: list[int], elbows: list[np.ndarray]) -> None:
    """`cuts` are numbers of merges. The first gets a dashed line, and the others dotted ones."""
    transform = ax.yaxis.get_transform()
    marks: list[tuple[float, str]] = []
    for rank, steps in enumerate(cuts):
        heights = -tree.log_alphas[max(steps, 0) : steps + 2]
        if steps < 0 or heights.size < 2 or heights[0] == heights[1]:
            continue
        middle = transform.inverted().transform(transform.transform(heights).mean(keepdims=True))[0]
        counts = " by ".join(map(str, tree.after(steps)[1].side_counts))
        label = f"{'suggested cut:' if rank == 0 else 'or' if marks else 'a good cut:'} {counts}"
        dashes, strength = ((1, 2), 0.55) if rank else ((4, 3), 0.8)
        ax.axhline(middle, color=ink(ax, strength), linestyle=(0, dashes), lw=0.9, label=label)
        marks.append((middle, label))
    low, high = transform.transform(np.array(ax.get_ylim()))
    points = (
        transform.transform(np.array([middle for middle, _ in marks]))
        / (high - low)
        * size_in_points(ax)[1]
    )
    for at in spaced(points, 1.1 * font_size()):
        middle, label = marks[at]
        crossed = [elbow[0, 0] for elbow in elbows if elbow[0, 1] < middle < elbow[1, 1]]
        x, align = _make_room(ax, crossed, label)
        nudge = {"left": 4, "center": 0, "right": -2}[align]
        text = ax.annotate(label, (x, middle), (nudge, 3), textcoords="offset points")
        text.set(ha=align, va="bottom", **halo(ax))


def _make_room(ax: Axes, crossed: list[float], label: str) -> tuple[float, str]:
    """A label's place: the widest gap between these branches, or else a margin added for it."""
    left, right = ax.get_xlim()
    stems = np.sort([left, *crossed, right])
    gaps = np.diff(stems)
    widest = gaps.argmax()
    ink_width = TextPath((0, 0), label, size=halo(ax)["fontsize"]).get_extents().width
    share = (ink_width + 8) / size_in_points(ax)[0]
    if gaps[widest] < share * (right - left) and share < _WIDEST_MARGIN:
        return ax.set_xlim(right=left + (stems[-2] - left) / (1 - share))[1], "right"
    if widest in (0, gaps.size - 1):
        return (left, "left") if widest == 0 else (right, "right")
    return stems[widest : widest + 2].mean(), "center"
