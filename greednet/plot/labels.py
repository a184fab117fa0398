"""Labels that never collide. They are fitted at each drawing, once the layout is settled."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation
from matplotlib.ticker import Formatter, Locator, NullLocator

from greednet.plot import canvas
from greednet.result.names import short_names

# Names that were asked for are all written if each has this many points: a PDF can be enlarged.
_LEAST_ROOM = 1.8
# A cluster is a sliver below this share of the size of a typical node's cluster.
_SLIVER = 0.15
# The height of a line, in ems.
_LINE = 1.25
# A label goes below its mark, above, right or left: wherever it hides the fewest other marks.
_DIRECTIONS = np.array([(0, -1), (0, 1), (1, 0), (-1, 0)])
_MOST_IMPORTANT = 12


def cluster_ticks(axis: Axis, positions: np.ndarray, sizes: np.ndarray, names: np.ndarray) -> None:
    """Name as many clusters as fit, the largest first, and more on zooming in."""
    lengths = np.array(list(map(len, names)))
    across = axis is axis.axes.xaxis
    # Known labels would crowd each other out if they lay along the axis.
    upright = across and 0.6 * canvas.font_size() * (lengths + 1).sum() > 0.8 * axis.axes.bbox.width
    upright = upright and not all(name.isdigit() for name in names)
    ems = 0.55 * lengths + 0.35 if across and not upright else np.full(lengths.size, 0.95)
    axis.set_tick_params(labelsize=0.85 * canvas.font_size(), labelrotation=90 * upright)
    axis.set_major_locator(_ClusterLocator(axis, positions, sizes, canvas.font_size() * ems))
    axis.set_major_formatter(_ClusterFormatter(axis, positions, names))
    axis.set_minor_locator(NullLocator())


class _ClusterLocator(Locator):
    def __init__(
        self, along: Axis, positions: np.ndarray, sizes: np.ndarray, rooms: np.ndarray
    ) -> None:
        order = np.argsort(-sizes, kind="stable")
        self.along, self.positions, self.rooms = along, positions[order], rooms[order]
        self.sizes = sizes[order]

    def __call__(self) -> list[float]:
        ax, (low, high) = self.along.axes, sorted(self.along.get_view_interval())
        pixels = ax.bbox.width if self.along is ax.xaxis else ax.bbox.height
        shown = (self.positions >= low) & (self.positions <= high)
        positions, sizes = self.positions[shown], self.sizes[shown]
        rooms = self.rooms[shown] * ax.figure.dpi / 72 * (high - low) / max(pixels, 1)
        if len(canvas.spaced(positions, rooms)) < positions.size:
            # Not all fit, and a sliver's number would be taken for that of a large neighbour.
            typical = sizes[np.searchsorted(sizes.cumsum(), sizes.sum() / 2)]
            large = sizes >= _SLIVER * typical
            positions = positions[large][canvas.spaced(positions[large], 1.15 * rooms[large])]
        return sorted(positions)


class _ClusterFormatter(Formatter):
    def __init__(self, along: Axis, positions: np.ndarray, names: np.ndarray) -> None:
        self.along, self.positions, self.names = along, positions, names

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.names[np.abs(self.positions - x).argmin()]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        # Ticks are made as the view changes, and their names may be the user's words.
        for tick in self.along.get_major_ticks(len(values)):
            tick.label1.set(**canvas.AS_TYPED)
        return [self(value) for value in values]


def names_fit(count: int, points: float) -> bool:
    return count * canvas.SMALLEST_FONT * 1.1 <= points


def name_ticks(
    axis: Axis, names: Sequence[Hashable], points: float, ranks: np.ndarray | None = None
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

    def draw(self, renderer: RendererBase) -> None:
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
    ax: Axes, names: Sequence[str], points: np.ndarray, clearances: np.ndarray, n_headings: int = 0
) -> None:
    """Label marks, the first ones first, `clearances` points away. One with no room is hidden.

    The first `n_headings` are bold, and stand on their points.
    """
    labels = [
        ax.annotate(name, point, (0, 0), textcoords="offset points", ha="center", va="center")
        for name, point in zip(names, points.tolist(), strict=True)
    ]
    for at, label in enumerate(labels):
        label.set(zorder=5, in_layout=False, **canvas.halo(ax), **canvas.AS_TYPED)
        label.set_fontweight("bold" if at < n_headings else label.get_fontweight())
    ax.add_artist(_LabelFitter(ax, labels, clearances, n_headings))


class _LabelFitter(_Fitter):
    def __init__(
        self, ax: Axes, labels: list[Annotation], clearances: np.ndarray, n_headings: int
    ) -> None:
        super().__init__()
        self.ax, self.labels, self.clearances, self.n_headings = ax, labels, clearances, n_headings

    def draw(self, renderer: RendererBase) -> None:
        ax = self.ax
        point = ax.figure.dpi / 72
        cell = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
        low, high = cell.padded(canvas.font_size() * point).get_points()
        taken = np.empty((0, 2, 2))
        marks = ax.transData.transform([label.xy for label in self.labels])
        for at, (label, mark) in enumerate(zip(self.labels, marks, strict=True)):
            label.set(visible=True, position=(0, 0))
            half = np.array(label.get_window_extent(renderer).size) / 2 + point
            offsets = _DIRECTIONS * (half + max(self.clearances[at] - 1, 0) * point)
            offsets *= at >= self.n_headings
            centres = mark + offsets
            starts, ends = centres - half, centres + half
            hits = (starts[:, None] < taken[:, 1]) & (ends[:, None] > taken[:, 0])
            free = ~hits.all(2).any(1) & (starts >= low).all(1) & (ends <= high).all(1)
            covered = ((marks > starts[:, None]) & (marks < ends[:, None])).all(2).sum(1)
            # The less important labels do not hide other marks.
            free &= (covered == 0) | (at < self.n_headings + _MOST_IMPORTANT)
            best = np.where(free, covered, np.inf).argmin()
            label.set(visible=bool(free[best]), position=tuple(offsets[best] / point))
            if free[best]:
                taken = np.append(taken, [[starts[best], ends[best]]], axis=0)
