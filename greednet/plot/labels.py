"""Labels that never collide. They are fitted at each drawing, once the layout is settled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import NullLocator

from greednet.plot import canvas
from greednet.result.names import short_names

# Names that were asked for are all written if each has this many points: a PDF can be enlarged.
_LEAST_ROOM = 1.8
# The height of a line, in ems.
_LINE = 1.25
# A label goes below its mark, above, right or left: wherever it hides the fewest other marks.
_DIRECTIONS = np.array([(0, -1), (0, 1), (1, 0), (-1, 0)])


def names_fit(count: int, points: float) -> bool:
    return count * canvas.SMALLEST_FONT * 1.1 <= points


def name_ticks(
    axis: Axis, names: Sequence[Any], points: float, ranks: np.ndarray | None = None
) -> None:
    """Name the unit cells of an axis `points` long; if too many, those of the highest `ranks`."""
    room, labels = points / len(names), short_names(names)
    # The characters of East Asian scripts are about twice as wide.
    ems = 0.62 * max(len(label) + sum(char >= "\u2e80" for char in label) for label in labels)
    positions, thinned = np.arange(len(labels)) + 0.5, room < _LEAST_ROOM
    # Long names are set smaller, as the room that they take comes out of the matrix.
    size = min(0.85 * canvas.font_size(), 0.4 * points / (ems or 1))
    if not thinned:
        size = min(size, points / (_LINE * len(labels) + ems))
    size = max(size, canvas.SMALLEST_FONT if thinned else min(canvas.SMALLEST_FONT, room / _LINE))
    across = axis is axis.axes.xaxis
    upright = across and size * ems > 0.75 * room
    if thinned:
        order = np.arange(len(labels)) if ranks is None else np.argsort(-ranks, kind="stable")
        kept = np.sort(order[canvas.spaced(positions[order], 1.3 * _LINE * size / room)])
        positions, labels = positions[kept], [labels[at] for at in kept.tolist()]
    axis.set_ticks(positions, labels, fontsize=size, rotation=90 * upright, **canvas.AS_TYPED)
    axis.set_minor_locator(NullLocator())
    step = float(np.diff(positions).min()) if positions.size > 1 else 1.0
    axis.axes.add_artist(
        _TickFitter(axis, size, step / (ems + 0.3 if across and not upright else _LINE))
    )


class _Fitter(Artist):
    """Draws nothing, but comes before the texts that it adjusts."""

    def __init__(self) -> None:
        super().__init__()
        self.set(zorder=-np.inf, in_layout=False)


class _TickFitter(_Fitter):
    """Sets an axis's names smaller if the layout has left them less room than was planned."""

    def __init__(self, along: Axis, size: float, em: float) -> None:
        super().__init__()
        self.along, self.size, self.em = along, size, em

    def draw(self, renderer: Any) -> None:
        ax = self.along.axes
        pixels = ax.bbox.width if self.along is ax.xaxis else ax.bbox.height
        unit = pixels * 72 / ax.figure.dpi / np.ptp(self.along.get_view_interval())
        labels = self.along.get_ticklabels()
        # A size that the user has set since is left alone.
        if labels and labels[0].get_fontsize() == getattr(self, "fitted", self.size):
            self.fitted: float = max(min(self.size, self.em * unit), 1.0)
            for label in labels:
                label.set_fontsize(self.fitted)


def label_marks(
    ax: Axes, names: Sequence[str], points: np.ndarray, clearances: np.ndarray, above: bool = False
) -> None:
    """Label marks, the first ones first, `clearances` points away. One with no room is hidden."""
    style: dict[str, Any] = {"ha": "center", "va": "center", "zorder": 5, "in_layout": False}
    style.update(canvas.halo(ax), **canvas.AS_TYPED)
    labels = [
        ax.annotate(name, point, (0, 0), textcoords="offset points", **style)
        for name, point in zip(names, points.tolist(), strict=True)
    ]
    ax.add_artist(_LabelFitter(labels, clearances, _DIRECTIONS[1:2] if above else _DIRECTIONS))


class _LabelFitter(_Fitter):
    def __init__(self, labels: list[Any], clearances: np.ndarray, directions: np.ndarray) -> None:
        super().__init__()
        self.labels, self.clearances, self.directions = labels, clearances, directions

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        point = ax.figure.dpi / 72
        cell = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
        low, high = cell.padded(canvas.font_size() * point).get_points()
        taken = np.empty((0, 2, 2))
        marks = ax.transData.transform([label.xy for label in self.labels])
        for label, mark, clearance in zip(self.labels, marks, self.clearances, strict=True):
            label.set(visible=True, position=(0, 0))
            half = label.get_window_extent(renderer).size / 2 + point
            offsets = self.directions * (half + max(clearance - 1, 0) * point)
            centres = mark + offsets
            starts, ends = centres - half, centres + half
            hits = (starts[:, None] < taken[:, 1]) & (ends[:, None] > taken[:, 0])
            free = ~hits.all(2).any(1) & (starts >= low).all(1) & (ends <= high).all(1)
            covered = ((marks > starts[:, None]) & (marks < ends[:, None])).all(2).sum(1)
            best = np.where(free, covered, np.inf).argmin()
            label.set(visible=bool(free[best]), position=tuple(offsets[best] / point))
            if free[best]:
                taken = np.append(taken, [[starts[best], ends[best]]], axis=0)
