"""Colour scales on which empty cells stand apart, and their colour bars."""

from __future__ import annotations

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation
from matplotlib.typing import ColorType

from greednet.plot.canvas import font_size, ink, is_dark, paper
from greednet.plot.cells import COUNT_LABELS, Cells, Scale
from greednet.plot.margins import Margins

ColorMap = str | Colormap | None
# Values that span less than this factor are on a linear scale from zero.
_LOG_FROM = 8.0
# A ratio near zero stretches the scale this far at most, or the rest would be washed out.
_RATIO_REACH = 10.0


class PlainNumbers(Formatter):
    """0.003 and 1,000 as they are, and powers of ten on an axis that reaches extremes."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.fix_minus(f"{x:,.9g}")

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        low, high = sorted(self.axis.get_view_interval()) if self.axis else (-np.inf, np.inf)
        plain = all(x == 0 or 1e-4 <= abs(x) < 1e6 for x in values if low <= x <= high)
        return [self(x) if plain or x == 0 else self._power(x) for x in values]

    @staticmethod
    def _power(x: float) -> str:
        digits, power = f"{x:.4e}".split("e")
        factor = "" if float(digits) == 1 else rf"{float(digits):g}{{\times}}"
        text = rf"$\mathdefault{{{factor}10^{{{int(power)}}}}}$"
        return text if mpl.rcParams["text.parse_math"] else f"{x:.5g}"


def named_colormap(cmap: ColorMap) -> Colormap | None:
    return None if cmap is None else mpl.colormaps.get_cmap(cmap)


def color_scale(
    ax: Axes, tables: Sequence[Cells], cmap: Colormap | None, faintest: float = 0.1
) -> ScalarMappable:
    """One scale for all these tables. Small marks need a `faintest` shade further up the map."""
    scale: Scale = "signed" if any(t.scale == "signed" for t in tables) else tables[0].scale
    filled = np.concatenate([table.values[~np.isnan(table.values)] for table in tables])
    low, high = (float(filled.min()), float(filled.max())) if filled.size else (1.0, 1.0)
    norm: Normalize
    if scale == "ratio":
        reach = max(high, min(1 / low, _RATIO_REACH), 2.0)
        norm = LogNorm(1 / reach, reach, clip=True)
    elif scale in ("signed", "balance"):
        reach = max(high, -low) or 1.0
        norm = Normalize(-reach, reach)
    elif scale == "log" and high >= _LOG_FROM * low:
        norm = LogNorm(low, high)
    elif low < high and scale == "range":
        norm = Normalize(low, high)
    else:
        norm = Normalize(0, high or 1.0)
    diverging = scale in ("ratio", "signed", "balance")
    # A diverging scale is pale in the middle, where a light background would pass for a value.
    empty = ink(ax, 0.3) if diverging and not is_dark(ax) else paper(ax)
    two_hues = mpl.colormaps["RdBu" if scale == "balance" else "RdBu_r"]
    colors = cmap or (two_hues if diverging else _sequential(ax, faintest))
    return ScalarMappable(norm, colors.with_extremes(bad=empty))


def _sequential(ax: Axes, faintest: float) -> Colormap:
    """The style's own colour map, or one that moves away from the background."""
    if mpl.rcParams["image.cmap"] != mpl.rcParamsDefault["image.cmap"]:
        return mpl.colormaps.get_cmap(mpl.rcParams["image.cmap"])
    colors = mpl.colormaps["viridis" if is_dark(ax) else "YlGnBu"]
    return ListedColormap(colors(np.linspace(faintest, 1, 256)))


def add_colorbar(
    margins: Margins,
    scale: ScalarMappable,
    tables: Sequence[Cells],
    span: tuple[float, float] = (0.15, 0.85),
    labels: float = 0.0,
) -> Axes:
    """The bar, with a swatch below it if any cell is empty. `labels` is the least room beyond."""
    size, norm = font_size(), scale.norm
    band = margins.key(0.9 * size, span, max(5.2 * size, labels))
    floor = 0.999 * scale.get_clim()[0] if tables[0].scale == "ratio" else -np.inf
    clipped = any((table.values < floor).any() for table in tables)
    bar = margins.ax.figure.colorbar(
        scale,
        cax=band,
        format=PlainNumbers(),
        extend="min" if clipped else "neither",
        extendfrac=0.03,
    )
    bar.set_label(tables[0].label, fontsize=0.9 * size)
    if isinstance(norm, LogNorm):
        decades = np.log10(np.divide(*scale.get_clim()[::-1]))
        steps = (1.0,) if decades > 2.6 else (1.0, 3.0) if decades > 1.6 else (1.0, 2.0, 5.0)
        bar.locator = LogLocator(subs=steps, numticks=9)
    else:
        whole = tables[0].label in COUNT_LABELS
        bar.locator = MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole)
    band.yaxis.set_minor_locator(NullLocator())
    band.tick_params(labelsize=0.85 * size, length=2, pad=2)
    band.spines["outline"].set_linewidth(0.5)
    if any(np.isnan(table.values).any() for table in tables):
        _add_empty_swatch(band, tuple(scale.cmap.get_bad()), size, (1.7 if clipped else 1.2) * size)
    return band


def _add_empty_swatch(band: Axes, color: ColorType, size: float, drop: float) -> None:
    below = band.transAxes + ScaledTranslation(0, -drop / 72, band.figure.dpi_scale_trans)
    swatch = Line2D([0.5], [0], marker="s", ms=0.9 * size, mfc=color, mec=ink(band), mew=0.5)
    swatch.set(transform=below, clip_on=False)
    band.add_artist(swatch)
    band.text(1.45, 0, "none", transform=below, va="center_baseline", fontsize=0.85 * size)
