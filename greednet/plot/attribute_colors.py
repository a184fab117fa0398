"""Colours for the values of the node attribute that `by=` gives, and their legend."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba, to_rgba_array
from matplotlib.ticker import MaxNLocator
from matplotlib.typing import ColorType

from greednet.core.dataset import Categorical, Numeric
from greednet.core.errors import first_few
from greednet.plot.canvas import ink, typed_legend
from greednet.result.by import MAX_CATEGORIES, node_attribute
from greednet.result.names import short_names, shortened
from greednet.result.palette import distinct_colors

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# matplotlib's usual ten less their grey, which stands for the rarest categories; then others.
_USUAL = mpl.colormaps["tab10"]([0, 1, 2, 3, 4, 5, 6, 8, 9])[:, :3]
_COLORS = [*map(tuple, _USUAL), *map(tuple, distinct_colors(MAX_CATEGORIES - len(_USUAL), _USUAL))]


class Key(NamedTuple):
    """The entries of a legend."""

    title: str
    colors: list[ColorType]
    names: list[Hashable]

    @property
    def ems(self) -> tuple[float, float]:
        """The legend's width and height, in units of its font size."""
        longest = max(map(len, [self.title, *short_names(self.names)]))
        return 1.6 + 0.58 * longest, 1.32 * (len(self.names) + 1)

    def add_legend(
        self,
        holder: Axes,
        handles: Sequence[Artist],
        size: float,
        place: Literal["lower left", "center left"],
    ) -> None:
        typed_legend(
            holder,
            handles,
            self.names,
            title=self.title,
            fontsize=size,
            loc=place,
            bbox_to_anchor=(0, 0.5 * (place == "center left")),
            borderaxespad=0,
            borderpad=0,
            labelspacing=0.25,
            handlelength=1.0,
            handletextpad=0.5,
        )


class Coloring(NamedTuple):
    """An attribute, and the user's own colours for any of its categories."""

    attribute: Categorical | Numeric
    palette: dict[Hashable, ColorType]

    @property
    def values(self) -> np.ndarray:
        """Numbers by which to sort the nodes."""
        attribute = self.attribute
        return attribute.values if isinstance(attribute, Numeric) else attribute.codes

    def colors(self, ax: Axes) -> tuple[np.ndarray, Key]:
        """RGBA for each node, clear where the value is missing; and the legend."""
        attribute, title = self.attribute, shortened(self.attribute.name)
        if isinstance(attribute, Numeric):
            low, high = np.nanmin(attribute.values), np.nanmax(attribute.values)
            scale = ScalarMappable(Normalize(low, high), "plasma")
            ticks = np.array(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
            marks = ticks[(low <= ticks) & (ticks <= high)][::-1] if low < high else np.array([low])
            numbers: list[Hashable] = [f"{mark + 0:.10g}" for mark in marks.tolist()]
            return scale.to_rgba(attribute.values), Key(title, list(scale.to_rgba(marks)), numbers)
        categories, grey = attribute.categories, ink(ax, 0.35)
        own = {**dict(zip(categories, _COLORS, strict=False)), **self.palette}
        names = [category for category in categories if category in own]
        if len(codes := [name for name in names if isinstance(name, int)]) == len(names):
            names = [*sorted(codes)]
        keys = [own[name] for name in names]
        if rest := len(categories) - len(names):
            names, keys = [*names, f"{rest:,} more"], [*keys, grey]
        colors = to_rgba_array([*(own.get(category, grey) for category in categories), "none"])
        return colors[attribute.codes], Key(title, keys, names)


def read_coloring(result: Solution, by: Any, palette: Any) -> Coloring | None:
    """Check `by=` and `palette=`. The palette may name more categories than the data has."""
    attribute = None if by is None else node_attribute(result, by)
    if palette is None:
        return None if attribute is None else Coloring(attribute, {})
    if not isinstance(palette, Mapping):
        raise TypeError(f"palette must be a dict of category to colour, not {palette!r}")
    if not isinstance(attribute, Categorical):
        raise ValueError("palette colours categories, so it needs by= with a categorical attribute")
    if not any(category in palette for category in attribute.categories):
        raise ValueError(
            f"palette names no category of {attribute.name!r}; "
            f"there are: {first_few(attribute.categories)}"
        )
    return Coloring(attribute, {category: to_rgba(color) for category, color in palette.items()})
