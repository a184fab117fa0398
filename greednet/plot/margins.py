"""Bands along the top and right of an Axes, taken from its own room so that no neighbour moves.

The bands are child Axes placed when the figure is drawn. So they follow any layout engine, or
none, and a title goes above them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.gridspec import SubplotSpec
from matplotlib.transforms import Bbox

from greednet.plot.canvas import size_in_points

if TYPE_CHECKING:
    from matplotlib.axes._base import _AxesBase

# However small the figure, the plot itself keeps this share of its width and height.
_LEAST_SHARE = 0.4
_KEY_GAP = 9.0


class Margins:
    """Adds bands from the inside out. Lengths are in points. It is also the Axes' locator."""

    def __init__(self, ax: Axes) -> None:
        self.ax, self.taken = ax, np.zeros(2)
        previous = ax.get_axes_locator()
        self._outer: Callable[[_AxesBase, RendererBase], Bbox] | None = (
            previous._outer if isinstance(previous, Margins) else previous
        )
        ax.set_axes_locator(self)
        self.room = size_in_points(ax)
        # Keys are at least this tall, though a square plot in a narrow cell may be less.
        self.key_height = 0.0

    def __call__(self, ax: _AxesBase, renderer: RendererBase) -> Bbox:
        box = self._outer(ax, renderer) if self._outer else ax.get_position(original=True)
        shares = self.taken * ax.figure.dpi / 72 / np.array(ax.figure.bbox.size)
        return Bbox(
            [box.p0, box.p0 + np.maximum(box.size - shares, _LEAST_SHARE * np.array(box.size))]
        )

    def get_subplotspec(self) -> SubplotSpec | None:
        """`tight_layout` asks a locator for this."""
        return self.ax.get_subplotspec()

    def beside(self, rows: bool, thickness: float, gap: float = 2.0) -> Axes:
        """A bare band that shares its coordinate with the rows (on the right) or the columns."""
        band = self._band(rows, thickness, gap, (0, 1), shared=True)
        band.set_axis_off()
        return band

    def key(self, thickness: float, span: tuple[float, float], labels: float) -> Axes:
        """A band on the right over `span` of the height, with room for `labels` beyond it."""
        band = self._band(True, thickness, _KEY_GAP, span)
        self.taken[0] += labels
        return band

    def legend_holder(self, width: float) -> Axes:
        """A bare band to anchor a legend. With no `width`, it shares the room of the next key."""
        taken, band = self.taken[0], self._band(True, 0.1, _KEY_GAP, (0, 1))
        self.taken[0] = taken + (width and width + _KEY_GAP)
        band.set_axis_off()
        return band

    def _band(
        self,
        right: bool,
        thickness: float,
        gap: float,
        span: tuple[float, float],
        shared: bool = False,
    ) -> Axes:
        across = 0 if right else 1
        band = self.ax.inset_axes(
            (0, 0, 1, 1),
            sharex=self.ax if shared and not right else None,
            sharey=self.ax if shared and right else None,
        )
        reach = self.taken[across] + gap + np.array([0, thickness])
        band.set_axes_locator(_Band(self.ax, across, reach, span, 0 if shared else self.key_height))
        self.taken[across] += gap + thickness
        return band


class _Band:
    def __init__(
        self, parent: Axes, across: int, reach: np.ndarray, span: tuple[float, float], height: float
    ) -> None:
        self.parent, self.across, self.span = parent, across, np.array(span)
        self.reach, self.height = reach / 72, height / 72

    def __call__(self, ax: _AxesBase, renderer: RendererBase) -> Bbox:
        box, figure = self.parent.bbox, self.parent.figure
        size = np.maximum(box.size, [0, self.height * figure.dpi])
        corners = (box.p0 + box.p1) / 2 + (self.span[:, None] - 0.5) * size
        corners[:, self.across] = box.p1[self.across] + self.reach * figure.dpi
        return Bbox(corners).transformed(figure.transSubfigure.inverted())
