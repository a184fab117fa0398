"""What the figures share."""

from collections.abc import Mapping
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# The paper's algorithm, greednet's own search, and everything else.
_COLOURS = {"Hybrid": "#e69f00", "Auto": "#56b4e9", "Default": "#56b4e9"}
_OTHER = "0.75"


def colour(method: str) -> str:
    return _COLOURS.get(method.split()[0].rstrip(","), _OTHER)


def panels(
    n_rows: int, n_columns: int, width: float, height: float, shared: bool = False
) -> tuple[Figure, np.ndarray]:
    """A figure and its grid of axes, each of this size in inches."""
    figure = Figure(figsize=(n_columns * width, n_rows * height), layout="constrained")
    return figure, figure.subplots(n_rows, n_columns, squeeze=False, sharex=shared, sharey=shared)


def tidy(ax: Axes, grid: Literal["x", "y"]) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color="0.92")
    ax.set_axisbelow(True)


def box_plot(ax: Axes, samples: Mapping[str, Any], label: str) -> None:
    """A horizontal box for each method, the first on top."""
    # matplotlib 3.10 replaced `vert` with `orientation`.
    is_recent = matplotlib.__version_info__ >= (3, 10)
    drawn = ax.boxplot(
        list(samples.values()),
        positions=range(len(samples)),
        widths=0.6,
        patch_artist=True,
        medianprops={"color": "black", "linewidth": 1.5},
        flierprops={"markersize": 3},
        **({"orientation": "horizontal"} if is_recent else {"vert": False}),
    )
    for box, method in zip(drawn["boxes"], samples, strict=True):
        box.set(facecolor=colour(method), edgecolor="0.3")
    ax.set_yticks(range(len(samples)), list(samples))
    ax.set(xlabel=label, ylim=(len(samples) - 0.5, -0.5))
    ax.ticklabel_format(axis="x", useOffset=False, style="plain")
    ax.locator_params(axis="x", nbins=5)
    tidy(ax, "x")
