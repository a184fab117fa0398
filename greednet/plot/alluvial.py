"""A timeline as an alluvial plot."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.typing import ColorType

from greednet.analysis.change.timeline import Timeline, flows_of
from greednet.core.checks import check_count
from greednet.plot import canvas
from greednet.plot.fonts import with_fonts
from greednet.plot.labels import label_marks
from greednet.result.names import short_names
from greednet.result.palette import distinct_colors

# The label of the bar that small groups share.
_REST = -1
# A bar's width as a share of the step between snapshots, and all gaps' share of a column.
_WIDTH, _GAPS = 0.14, 0.15
_CURVE = np.linspace(0, 1, 25)
# Each kind of event has a marker, beside the bar of the one group that it begins or ends with.
_MARKERS = {"split": "<", "merge": ">", "birth": "*", "death": "X"}
# Up to this many events are named in words; more get a legend.
_MOST_WORDS = 12


class Column(NamedTuple):
    """The size and the top of each bar, from the top down."""

    sizes: dict[int, int]
    tops: dict[int, float]


@with_fonts
def plot_alluvial(timeline: Timeline, ax: Axes | None, max_groups: int) -> Axes:
    sizes = _bars(timeline, check_count("max_groups", max_groups))
    ax = canvas.axes_or_new(ax, (min(max(1.1 * len(sizes), 6.4), 14), 4.8))
    links = _links(timeline, sizes)
    tallest = max(sum(bars.values()) for bars in sizes)
    gap = _GAPS * tallest / max(max(map(len, sizes)) - 1, 3)
    columns = [_stacked(sizes[0], list(sizes[0]), gap)]
    for bars, flows in zip(sizes[1:], links, strict=True):
        columns.append(_stacked(bars, _order(bars, flows, columns[-1]), gap))
    colors = _group_colors(columns)
    colors[_REST] = canvas.ink(ax, 0.3)
    for at, flows in enumerate(links):
        shapes, fills = _ribbons(at, flows, *columns[at : at + 2]), [colors[a] for a, _ in flows]
        ax.add_collection(PolyCollection(shapes, facecolors=fills, alpha=0.4, linewidths=0))
    height = max(top + column.sizes[g] for column in columns for g, top in column.tops.items())
    ax.set(xlim=(-0.3, len(columns) - 0.7), ylim=(1.01 * height, -0.01 * height), ylabel="Nodes")
    _draw_bars(ax, columns, colors, height)
    _mark_events(ax, timeline, columns)
    _label_times(ax, timeline)
    return ax


def _group_colors(columns: list[Column]) -> dict[int, ColorType]:
    """The groups that fill most of the picture get the most distinct colours."""
    areas: Counter[int] = Counter()
    for column in columns:
        areas.update(column.sizes)
    groups = [group for group, _ in areas.most_common() if group != _REST]
    return dict(zip(groups, map(tuple, distinct_colors(len(groups))), strict=True))


def _bars(timeline: Timeline, most: int) -> list[dict[int, int]]:
    """For each snapshot the sizes of its largest groups, in leaf order, and of the rest.

    Groups rank by the largest size that they ever have, or near ties would swap at every step.
    """
    peaks, found = np.zeros(max(result.labels.max() for result in timeline.results) + 1), []
    for result in timeline.results:
        np.maximum.at(peaks, result.cluster_labels, result.sizes)
    for result in timeline.results:
        labels = result.leaf_labels
        sizes = np.bincount(result.labels)[labels]
        shown = np.sort(np.lexsort((labels, -peaks[labels]))[:most])
        shown = shown[peaks[labels[shown]] > 1] if peaks.max() > 1 else shown
        found.append(dict(zip(labels[shown].tolist(), sizes[shown].tolist(), strict=True)))
        if rest := int(sizes.sum() - sizes[shown].sum()):
            found[-1][_REST] = rest
    return found


def _links(timeline: Timeline, sizes: list[dict[int, int]]) -> list[Counter[tuple[int, int]]]:
    found: list[Counter[tuple[int, int]]] = []
    for flows, left, right in zip(flows_of(timeline), sizes, sizes[1:], strict=False):
        found.append(Counter())
        for one, other, count in zip(*(column.tolist() for column in flows[:3]), strict=True):
            found[-1][one if one in left else _REST, other if other in right else _REST] += count
    return found


def _stacked(sizes: dict[int, int], order: list[int], gap: float) -> Column:
    tops = np.cumsum([0, *(sizes[group] + gap for group in order[:-1])])
    return Column(sizes, dict(zip(order, tops.tolist(), strict=True)))


def _order(sizes: dict[int, int], flows: Counter[tuple[int, int]], left: Column) -> list[int]:
    """Each group beside its main source, so that few ribbons cross. New ones come last."""
    sources: dict[int, float] = {}
    for (one, other), count in flows.most_common():
        if count >= 0.2 * sizes[other]:
            sources.setdefault(other, left.tops[one])
    return sorted(sizes, key=lambda group: (group == _REST, sources.get(group, np.inf), group))


def _ribbons(
    at: int, flows: Counter[tuple[int, int]], left: Column, right: Column
) -> list[np.ndarray]:
    """A polygon for each flow, in their order. In a bar, they lie as their other ends do."""
    starts, ends, shapes = dict(left.tops), dict(right.tops), {}
    x = at + _WIDTH / 2 + (1 - _WIDTH) * _CURVE
    for one, other in sorted(flows, key=lambda pair: (left.tops[pair[0]], right.tops[pair[1]])):
        count = flows[one, other]
        y = starts[one] + (ends[other] - starts[one]) * _CURVE**2 * (3 - 2 * _CURVE)
        shapes[one, other] = np.column_stack([np.append(x, x[::-1]), np.append(y, y[::-1] + count)])
        starts[one] += count
        ends[other] += count
    return [shapes[pair] for pair in flows]


def _draw_bars(
    ax: Axes, columns: list[Column], colors: dict[int, ColorType], height: float
) -> None:
    """A group's number stands where it first appears and at the end, or everywhere if it fits."""
    width, points = canvas.size_in_points(ax)
    roomy = width / len(columns) > 4 * canvas.font_size()
    for at, (sizes, tops) in enumerate(columns):
        heights, fills = [sizes[group] for group in tops], [colors[group] for group in tops]
        ax.bar(at, heights, _WIDTH, list(tops.values()), color=fills, linewidth=0)
        for group, top in tops.items():
            is_due = roomy or at in (0, len(columns) - 1) or group not in columns[at - 1].tops
            if is_due and sizes[group] / height * points > 0.5 * canvas.font_size():
                text = "other" if group == _REST else str(group)
                ax.text(
                    at, top + sizes[group] / 2, text, ha="center", va="center", **canvas.halo(ax)
                )


def _mark_events(ax: Axes, timeline: Timeline, columns: list[Column]) -> None:
    """A marker for each event of a group that has a bar."""
    kinds, points = [], []
    for event in timeline.events:
        is_ending = event.kind in ("split", "death")
        at = timeline.times.index(event.time) - is_ending
        (group,), (sizes, tops) = event.before if is_ending else event.after, columns[at]
        if group in tops:
            kinds.append(event.kind)
            points.append(
                (at + 1.4 * _WIDTH * (1 if is_ending else -1), tops[group] + sizes[group] / 2)
            )
    if not kinds:
        return
    places, size = (
        np.array(points),
        float(np.clip(0.2 * canvas.size_in_points(ax)[0] / len(columns), 5, 10)),
    )
    for kind, marker in _MARKERS.items():
        if kind in kinds:
            x, y = places[np.equal(kinds, kind)].T
            area = size**2 * (2 if kind == "birth" else 1)
            marks = ax.scatter(
                x, y, area, marker=marker, color=canvas.ink(ax), label=kind, zorder=4
            )
            marks.set(edgecolor=canvas.paper(ax), linewidth=0.7)
    if len(kinds) <= _MOST_WORDS:
        label_marks(ax, kinds, places, np.full(len(kinds), size / 2))
    else:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, borderpad=0)


def _label_times(ax: Axes, timeline: Timeline) -> None:
    names = short_names(timeline.times)
    room = 0.65 * canvas.font_size() * (max(map(len, names)) + 2)
    step = int(np.ceil(room * len(names) / canvas.size_in_points(ax)[0]))
    ax.set_xticks(range(0, len(names), step), names[::step], **canvas.AS_TYPED)
    ax.set_yticks([])
    ax.tick_params(length=0)
    ax.grid(False)
    ax.spines[:].set_visible(False)
