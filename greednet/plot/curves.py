"""The two line charts: the Pareto front of the hierarchy, and the course of the search."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from greednet.plot.canvas import (
    axes_or_new,
    font_size,
    halo,
    ink,
    open_frame,
    size_in_points,
    spaced,
)
from greednet.plot.dendrogram import HeightScale
from greednet.plot.level import Level

if TYPE_CHECKING:
    from greednet.result.solution import Solution

_NOWHERE_DOMINANT = "#d9483b"


def plot_front(result: Solution, ax: Axes | None, log: bool | None) -> Axes:
    ax = axes_or_new(ax)
    # The lines are values of the whole partition, so its isolated nodes are part of them.
    level = Level(result, with_isolated=True)
    tree, scale = level.tree, HeightScale.of(level.tree, log)
    scale.apply(ax, upright=False)
    left = -scale.top * (2.0 if scale.log_from else 1.1)
    transform, dominant = ax.xaxis.get_transform(), tree.dominant_steps
    intercepts = tree.intercepts
    slopes = np.arange(intercepts.size)[::-1]
    if dominant.size > 1 and tree.log_alphas[1] == 0:
        dominant = dominant[1:]  # the fitted partition is a level, but its line is never on top

    def line(step: int, begin: float, end: float) -> np.ndarray:
        """Sampled evenly on the page, as a logarithmic axis bends it."""
        first, last = transform.transform(np.array([begin, end]))
        x = transform.inverted().transform(np.linspace(first, last, 60 if scale.log_from else 2))
        return np.column_stack([x, intercepts[step] + slopes[step] * x])

    bounds = np.append(tree.log_alphas[dominant], left)
    front = [line(step, *bounds[at : at + 2]) for at, step in enumerate(dominant)]
    skipped = np.setdiff1d(np.arange(intercepts.size), dominant)
    thin = np.clip(25 / intercepts.size, 0.3, 0.8)
    kinds: list[tuple[list[np.ndarray], str, dict[str, object]]] = [
        (front, "dominant range", {"color": ink(ax), "lw": 1.8, "zorder": 3}),
        (
            [line(step, 0, left) for step in dominant],
            "dominated",
            {"color": ink(ax, 0.25), "lw": thin},
        ),
        (
            [line(step, 0, left) for step in skipped],
            "nowhere dominant",
            {"color": _NOWHERE_DOMINANT, "linestyle": "--", "lw": thin},
        ),
    ]
    for lines, label, style in kinds:
        if lines:
            ax.add_collection(LineCollection(lines, label=label)).update(style)
    tips = np.array([piece[0] for piece in front])
    dot = np.clip(500 / len(tips), 2, 16)
    ax.scatter(tips[1:, 0], tips[1:, 1], dot, color=ink(ax), lw=0, zorder=4)
    low, high = intercepts[-1], intercepts.max()
    span = (high - low) or 1.0
    ax.set(xlim=(left, 0), ylim=(low - 0.15 * span, high + 0.1 * span))
    _count_levels(ax, front, level.n_clusters - dominant)
    scale.add_ticks(ax.xaxis)
    ax.set_xlabel(r"$\log\,\alpha$", parse_math=True)
    ax.set_ylabel(r"$\mathrm{ICL}_\mathrm{lin}$", parse_math=True)
    level.say_remarks(ax)
    _finish(ax, "upper left")
    return ax


def _count_levels(ax: Axes, front: list[np.ndarray], counts: np.ndarray) -> None:
    """Write the number of clusters over each range that has room, from the coarsest."""
    to_axes = ax.transScale + ax.transLimits
    pieces = [to_axes.transform(piece) for piece in front[::-1]]
    middles = np.array([(p[len(p) // 2] + p[(len(p) - 1) // 2]) / 2 for p in pieces])
    places = middles * size_in_points(ax) @ [1, 1j]
    room = font_size() * (0.6 + 0.55 * len(str(counts[0])))
    for at in spaced(places, room):
        text = ax.annotate(
            str(counts[-1 - at]), middles[at], (-2, 4), "axes fraction", "offset points"
        )
        text.set(ha="right", zorder=5, **halo(ax))


def plot_history(result: Solution, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    generations, icls = result.history["generation"], result.history["icl"]
    numbers = np.unique(generations)
    members = [icls[generations == number] for number in numbers]
    strength = np.clip(4 * numbers.size / max(icls.size, 1), 0.2, 0.6)
    ax.scatter(generations, icls, 14, color=ink(ax, 0.6), alpha=strength, lw=0, label="individual")
    ax.plot(numbers, [each.max() for each in members], marker="o", markersize=4, label="best")
    if icls.size > numbers.size:
        ax.plot(numbers, [np.median(each) for each in members], linestyle="--", label="median")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Generation", ylabel="ICL")
    ax.set_xlim(numbers.min(initial=1) - 0.5, numbers.max(initial=1) + 0.5)
    if icls.size and np.ptp(icls) < 0.01:
        ax.set_ylim(icls[0] - 1, icls[0] + 1)
    _finish(ax, "lower right")
    return ax


def _finish(ax: Axes, corner: Literal["upper left", "lower right"]) -> None:
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    ax.legend(loc=corner, fontsize=0.85 * font_size(), edgecolor="none")
    open_frame(ax)
