"""Colour scales on which empty cells stand apart, and their colour bars."""

from __future__ import annotations

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator

from .canvas import font_size, ink, is_dark, paper
from .cells import Cells, Scale
from .margins import Margins

ColorMap = str | Colormap | None
# Values that span less than this factor are on a linear scale from zero.
_LOG_FROM = 8.0


class PlainNumbers(Formatter):
    """0.003 and 1,000 as they are, and powers of ten only for extremes."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if x == 0 or 1e-4 <= abs(x) < 1e6:
            return self.fix_minus(f"{x:,.6g}")
        digits, power = f"{x:.1e}".split("e")
        factor = "" if digits == "1.0" else rf"{float(digits):g}{{\times}}"
        text = rf"$\mathdefault{{{factor}10^{{{int(power)}}}}}$"
        return text if mpl.rcParams["text.parse_math"] else f"{x:.2g}"


def named_colormap(cmap: ColorMap) -> Colormap | None:
    return None if cmap is None else mpl.colormaps.get_cmap(cmap)


def color_scale(ax: Axes, tables: Sequence[Cells], cmap: Colormap | None) -> ScalarMappable:
    """One scale for all these tables."""
    scale: Scale = "signed" if any(t.scale == "signed" for t in tables) else tables[0].scale
    filled = np.concatenate([table.values[~np.isnan(table.values)] for table in tables])
    low, high = (float(filled.min()), float(filled.max())) if filled.size else (1.0, 1.0)
    norm: Normalize
    if scale == "ratio":
        reach = max(high, min(1 / low, high**2), 2.0)
        norm = LogNorm(1 / reach, reach, clip=True)
    elif scale == "signed":
        reach = max(high, -low) or 1.0
        norm = Normalize(-reach, reach)
    elif scale == "log" and high >= _LOG_FROM * low:
        norm = LogNorm(low, high)
    elif low < high and tables[0].label.endswith("weight"):
        norm = Normalize(low, high)
    else:
        norm = Normalize(0, high or 1.0)
    diverging = scale in ("ratio", "signed")
    # A diverging scale is pale in the middle, where a light background would pass for a value.
    empty = ink(ax, 0.3) if diverging and not is_dark(ax) else paper(ax)
    colors = cmap or (mpl.colormaps["RdBu_r"] if diverging else _sequential(ax))
    return ScalarMappable(norm, colors.with_extremes(bad=empty))


def _sequential(ax: Axes) -> Colormap:
    """The style's own colour map, or one that moves away from the background."""
    if mpl.rcParams["image.cmap"] != mpl.rcParamsDefault["image.cmap"]:
        return mpl.colormaps.get_cmap(mpl.rcParams["image.cmap"])
    colors = mpl.colormaps["viridis" if is_dark(ax) else "YlGnBu"]
    return ListedColormap(colors(np.linspace(0.1, 1, 256)))


def add_colorbar(
    margins: Margins,
    scale: ScalarMappable,
    tables: Sequence[Cells],
    span: tuple[float, float] = (0.15, 0.85),
    labels: float = 0.0,
) -> Axes:
    """The bar, with a swatch below it if any cell is empty. `labels` is the least room beyond."""
    size, norm = font_size(), scale.norm
    band = margins.key(0.9 * size, span, max(4.6 * size, labels))
    bar = margins.ax.figure.colorbar(scale, cax=band, format=PlainNumbers())
    bar.set_label(tables[0].label, fontsize=0.9 * size)
    if isinstance(norm, LogNorm):
        decades = np.log10(np.divide(norm.vmax, norm.vmin))  # type: ignore[arg-type]
        steps = (1.0,) if decades > 2.6 else (1.0, 3.0) if decades > 1.6 else (1.0, 2.0, 5.0)
        bar.locator = LogLocator(subs=steps, numticks=9)
    else:
        bar.locator = MaxNLocator(5, steps=[1, 2, 5, 10])
    band.yaxis.set_minor_locator(NullLocator())
    band.tick_params(labelsize=0.85 * size, length=2, pad=2)
    bar.outline.set_linewidth(0.5)  # type: ignore[operator]
    if any(np.isnan(table.values).any() for table in tables):
        swatch = {
            "boxstyle": "square,pad=0",
            "fc": scale.cmap.get_bad(),
            "ec": ink(band),
            "lw": 0.5,
        }
        place = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "center"}
        band.annotate("MM", (0.5, 0), (0, -1.3 * size), ha="center", alpha=0, bbox=swatch,
                      fontsize=0.53 * size, **place)  # fmt: skip
        band.annotate("none", (1, 0), (4, -1.3 * size), fontsize=0.85 * size, **place)
    return band
