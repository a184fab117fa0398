"""What every plot needs of matplotlib: an Axes, the style's inks, and text that stays text."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, TypedDict

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.patheffects import AbstractPathEffect, withStroke
from numpy.typing import ArrayLike

from greednet.result.names import short_names


class _AsTyped(TypedDict):
    parse_math: bool
    usetex: bool


class _Halo(TypedDict):
    path_effects: list[AbstractPathEffect]
    color: tuple[float, float, float]
    fontsize: float


# Text properties under which neither mathtext nor TeX reads a user's words.
AS_TYPED: _AsTyped = {"parse_math": False, "usetex": False}
# Beyond this many shapes, a collection goes into PDF and SVG files as an image.
MAX_VECTOR_SHAPES = 3000
SMALLEST_FONT = 5.0


def check_axes(ax: object) -> None:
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


def halo(ax: Axes) -> _Halo:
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


def add_discs(
    ax: Axes, centres: np.ndarray, radii: np.ndarray, colors: ArrayLike, **style: float
) -> None:
    """Discs in data units, about complex `centres`."""
    offsets = np.column_stack([centres.real, centres.imag])
    discs = EllipseCollection(
        2 * radii, 2 * radii, 0, units="xy", offsets=offsets, offset_transform=ax.transData
    )
    discs.update({"facecolor": colors, "linewidth": 0, **style})
    ax.add_collection(discs, autolim=False)


def typed_legend(
    ax: Axes, handles: Sequence[Artist], names: Sequence[Hashable], **options: Any
) -> Legend:
    """A legend of users' words. They are set afterwards, or a leading "_" would hide one."""
    small = options.pop("fontsize", 0.85 * font_size())
    options.update(frameon=False, fontsize=small, title_fontsize=small, alignment="left")
    legend = ax.legend(handles, ["-"] * len(names), **options)
    for text, name in zip(legend.get_texts(), short_names(names), strict=True):
        text.set(text=name, **AS_TYPED)
    legend.get_title().set(**AS_TYPED)
    return legend


def spaced(places: np.ndarray, room: float | np.ndarray) -> list[int]:
    """Indices of real or complex `places` that stand `room` apart; earlier ones have priority."""
    kept: list[int] = []
    rooms = np.broadcast_to(room, places.shape)
    for index, place in enumerate(places.tolist()):
        if (np.abs(places[kept] - place) >= (rooms[kept] + rooms[index]) / 2).all():
            kept.append(index)
    return kept
