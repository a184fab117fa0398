"""Colours for the values of a node attribute, and the entries of their legend."""

from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba, to_rgba_array

from greednet.core.dataset import Categorical, Numeric
from greednet.data.objects import first_few
from greednet.plot.canvas import ink

# matplotlib's usual ten less their grey, which stands for the rarer categories, and three more.
_COLORS = [
    *(mpl.colormaps["tab10"](at) for at in (0, 1, 2, 3, 4, 5, 6, 8, 9)),
    *("#1b3a6b", "#f5d7a1", "#8ee0a0"),
]
MAX_CATEGORIES = len(_COLORS)
_NUMERIC_KEYS = 5


def read_palette(palette: Any, attribute: Categorical | Numeric | None) -> dict[Any, Any]:
    """The user's colours by category, as RGBA. It may name more categories than the data has."""
    if palette is None:
        return {}
    if not isinstance(palette, Mapping):
        raise TypeError(f"palette must be a dict of category to colour, not {palette!r}")
    if not isinstance(attribute, Categorical):
        raise ValueError("palette colours categories, so it needs by= with a categorical attribute")
    if not any(category in palette for category in attribute.categories):
        raise ValueError(
            f"palette names no category of {attribute.name!r}; "
            f"there are: {first_few(attribute.categories)}"
        )
    return {category: to_rgba(color) for category, color in palette.items()}


def attribute_colors(
    ax: Axes, attribute: Categorical | Numeric, nodes: np.ndarray, palette: dict[Any, Any]
) -> tuple[np.ndarray, list[Any], list[Any]]:
    """RGBA for these nodes, clear where the value is missing; and a legend's colours and names."""
    if isinstance(attribute, Numeric):
        low, high = np.nanmin(attribute.values), np.nanmax(attribute.values)
        scale = ScalarMappable(Normalize(low, high), "plasma")
        marks = np.unique(np.linspace(low, high, _NUMERIC_KEYS))[::-1]
        digits = 2 - int(np.floor(np.log10(high - low or abs(high) or 1.0)))
        numbers = [f"{round(mark, digits):.12g}" for mark in marks.tolist()]
        return scale.to_rgba(attribute.values[nodes]), list(scale.to_rgba(marks)), numbers
    categories, grey = attribute.categories, ink(ax, 0.3)
    own = {**dict(zip(categories, _COLORS, strict=False)), **palette}
    names = [category for category in categories if category in own]
    keys = [own[name] for name in names]
    if rest := len(categories) - len(names):
        names, keys = [*names, f"{rest:,} more"], [*keys, grey]
    colors = to_rgba_array([*(own.get(category, grey) for category in categories), "none"])
    return colors[attribute.codes[nodes]], keys, names
