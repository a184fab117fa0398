"""What every plot needs of matplotlib: an Axes, the style's inks, and text that stays text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.patheffects import withStroke
from matplotlib.ticker import Formatter, Locator, NullLocator

from greednet.result.names import short_names

# Text properties under which neither mathtext nor TeX reads a user's words.
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
# Beyond this many shapes, a collection goes into PDF and SVG files as an image.
MAX_VECTOR_SHAPES = 3000
SMALLEST_FONT = 5.0


def check_axes(ax: Any) -> None:
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(
            f"ax must be one matplotlib Axes or None, not {type(ax).__name__}; "
            "pass the other options by keyword"
        )


def new_figure(inches: tuple[float, float]) -> Figure:
    """A pyplot figure, of this size unless the user's style sets one."""
    import matplotlib.pyplot as plt

    styled = list(mpl.rcParams["figure.figsize"]) != list(mpl.rcParamsDefault["figure.figsize"])
    return plt.figure(figsize=None if styled else inches, layout="constrained")


def axes_or_new(ax: Axes | None, inches: tuple[float, float] = (6.4, 4.2)) -> Axes:
    check_axes(ax)
    return new_figure(inches).add_subplot() if ax is None else ax


def size_in_points(ax: Axes) -> np.ndarray:
    """The width and height that `ax` has now; a layout engine may yet adjust them."""
    locator: Any = ax.get_axes_locator()
    ax.apply_aspect(locator(ax, None) if locator else None)
    return np.array(ax.bbox.size) * 72 / ax.figure.dpi


def font_size() -> float:
    """The style's size for tick labels, in points."""
    return FontProperties(size=mpl.rcParams["xtick.labelsize"]).get_size_in_points()


def paper(ax: Axes) -> tuple[float, float, float]:
    """The colour behind the data."""
    for color in (ax.get_facecolor(), ax.figure.get_facecolor()):
        if to_rgba(color)[3] > 0:
            return to_rgb(color)
    return (1.0, 1.0, 1.0) if sum(to_rgb(mpl.rcParams["text.color"])) < 1.5 else (0.0, 0.0, 0.0)


def is_dark(ax: Axes) -> bool:
    return sum(paper(ax)) < 1.5


def ink(ax: Axes, strength: float = 1.0) -> tuple[float, float, float]:
    """A grey that stands out from the background by `strength`, from 0 to 1."""
    full = 0.95 if is_dark(ax) else 0.1
    red, green, blue = (back + strength * (full - back) for back in paper(ax))
    return red, green, blue


def halo(ax: Axes) -> dict[str, Any]:
    """Text properties for a small label over other marks."""
    outline = withStroke(linewidth=2.2, foreground=paper(ax))
    return {"path_effects": [outline], "color": ink(ax), "fontsize": 0.85 * font_size()}


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(which="both", top=False, right=False)


def caption(ax: Axes, remarks: list[str]) -> None:
    """Remarks under a plot that has no axis lines."""
    if not remarks:
        return
    ax.annotate(
        "\n".join(remarks),
        (0.5, 0),
        (0, -0.6 * font_size()),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="center",
        va="top",
        fontsize=0.8 * font_size(),
    )


def typed_legend(ax: Axes, handles: Sequence[Any], names: Sequence[Any], **options: Any) -> Legend:
    """A legend of users' words. They are set afterwards, or a leading "_" would hide one."""
    small = options.pop("fontsize", 0.85 * font_size())
    style: dict[str, Any] = {
        "frameon": False,
        "fontsize": small,
        "title_fontsize": small,
        "alignment": "left",
    }
    legend = ax.legend(handles, ["-"] * len(names), **{**style, **options})
    for text, name in zip(legend.get_texts(), short_names(names), strict=True):
        text.set(text=name, **AS_TYPED)
    legend.get_title().set(**AS_TYPED)
    return legend


def number_ticks(
    axis: Axis, positions: np.ndarray, widths: np.ndarray, labels: Sequence[int]
) -> None:
    """Number as many clusters as fit, the widest first, and more on zooming in."""
    across = axis is axis.axes.xaxis
    axis.set_tick_params(labelsize=0.85 * font_size())
    room = font_size() * (0.55 * len(str(max(labels))) + 0.35 if across else 0.95)
    axis.set_major_locator(_FittingLocator(positions, widths, room))
    axis.set_major_formatter(_NumberFormatter(positions, labels))
    axis.set_minor_locator(NullLocator())


def spaced(places: np.ndarray, room: float) -> list[int]:
    """Indices of real or complex `places` that stand `room` apart; earlier ones have priority."""
    kept: list[int] = []
    for index, place in enumerate(places.tolist()):
        if (np.abs(places[kept] - place) >= room).all():
            kept.append(index)
    return kept


class _FittingLocator(Locator):
    def __init__(self, positions: np.ndarray, widths: np.ndarray, room: float) -> None:
        self.positions, self.room = positions[np.argsort(-widths, kind="stable")], room

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        pixels = axis.axes.bbox.width if axis is axis.axes.xaxis else axis.axes.bbox.height
        room = self.room * axis.axes.figure.dpi / 72 * (high - low) / max(pixels, 1)
        shown = self.positions[(self.positions >= low) & (self.positions <= high)]
        kept = spaced(shown, room)
        return sorted(shown[kept if len(kept) == shown.size else spaced(shown, 1.2 * room)])


class _NumberFormatter(Formatter):
    def __init__(self, positions: np.ndarray, labels: Sequence[int]) -> None:
        self.positions, self.labels = positions, labels

    def __call__(self, x: float, pos: int | None = None) -> str:
        return str(self.labels[int(np.abs(self.positions - x).argmin())])
