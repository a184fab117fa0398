"""The graph of clusters: discs in leaf order, joined by their strongest links."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from scipy.special import kl_div

from greednet.core.checks import check_count
from greednet.core.seeds import as_generator
from greednet.plot import canvas
from greednet.plot.cells import (
    COUNT_LABELS,
    block_cells,
    block_sums,
    chosen_layers,
    expected,
    require_graph,
    resolve_values,
)
from greednet.plot.fonts import with_fonts
from greednet.plot.layout import as_rows
from greednet.plot.level import Level
from greednet.plot.margins import Margins
from greednet.result.links import is_directed, typical_weight
from greednet.result.names import shortened

if TYPE_CHECKING:
    from greednet.result.solution import Solution

_REACH, _LARGEST_RADIUS, _CURVE_POINTS = 1.32, 0.19, 32
# Among more clusters than this, links that chance explains would hide the others.
_FEW_CLUSTERS = 30


@with_fonts
def plot_nodelink(
    result: Solution, ax: Axes | None, values: str, layer: Hashable | None, max_links: int | None
) -> Axes:
    require_graph(result, "plot_nodelink")
    layers = chosen_layers(result, layer)
    if values == "attributes":
        raise ValueError('links have no attributes; use plot_blocks(values="attributes")')
    level = Level(result)
    values = resolve_values(result, values, layers)
    cells = block_cells(level, values, layers)
    count, sides = level.n_clusters, level.sides
    most = (
        min(40 + 3 * count, 1000) if max_links is None else check_count("max_links", max_links, 1)
    )
    directed = is_directed(result)
    ax = canvas.axes_or_new(ax, (6.6, 5.4))
    key = Margins(ax).legend_holder(7.5 * canvas.font_size())
    ax.set(xlim=(-_REACH, _REACH), ylim=(-_REACH, _REACH), aspect="equal")
    ax.set_axis_off()
    unit = canvas.size_in_points(ax).min() / (2 * _REACH)

    strengths = np.zeros((count, count))
    strengths[: sides[0].stop, sides[-1].start :] = np.nan_to_num(cells.values)
    top = np.abs(strengths).max() or 1.0
    widest = np.clip(unit * 1.2 / count, 0.015 * unit, 0.06 * unit)
    inner = strengths.diagonal().copy()
    np.fill_diagonal(strengths, 0)
    # Shuffled, or ties would all go to the last clusters.
    links = as_generator(0).permutation(np.argwhere(strengths if directed else np.triu(strengths)))
    remarks, kind = level.remarks(), "links"
    crowded = count > _FEW_CLUSTERS and len(links) > 2 * count
    if crowded and max_links is None and values != "weights" and cells.scale != "balance":
        n_links, links = len(links), links[_exceed_chance(level, layers, links)]
        remarks.append(f"{len(links):,} of {n_links:,} links exceed chance; the rest are not drawn")
        kind = "such links"
    sources, targets = links[np.argsort(np.abs(strengths[tuple(links.T)]), kind="stable")[-most:]].T
    shown = strengths[sources, targets]
    if crowded:
        # The values inside would dwarf the links, and so many rims would only overlap.
        inner, top = np.zeros(count), np.abs(shown).max(initial=0) or 1.0
    if sources.size < len(links):
        remarks.append(f"The {sources.size:,} strongest of {len(links):,} {kind}")
    canvas.caption(ax, remarks)

    centres, radii = _ring(level.sizes, sides, sources, targets)
    colors = level.colors
    rims = _widths(inner / top, widest)
    curves = _curves(centres, sources, targets, directed)
    widths = _widths(shown / top, widest)
    tints = colors[sources] if directed else (colors[sources] + colors[targets]) / 2
    tints = np.column_stack(
        [tints, 0.4 + 0.5 * np.sqrt(np.abs(shown) / np.abs(shown).max(initial=1e-300))]
    )
    if directed:
        clearances = radii[targets] + (rims[targets] + 1) / unit
        curves, heads = _arrows(curves, clearances, (4 + 1.8 * widths) / unit)
        ax.add_collection(PolyCollection(list(as_rows(heads)), facecolors=tints, lw=0, zorder=2))
    lines = LineCollection(list(as_rows(curves)), colors=tints, linewidths=widths, zorder=1)
    if (shown < 0).any():
        lines.set_linestyle(["--" if value < 0 else "-" for value in shown])
    ax.add_collection(lines)
    # A rim is a larger disc behind, so that it takes nothing from the area that shows the size.
    rim_colors = np.where(inner[:, None] < 0, canvas.ink(ax, 0.8), (colors + canvas.paper(ax)) / 2)
    canvas.add_discs(ax, centres, radii + rims / unit, rim_colors, zorder=3)
    canvas.add_discs(ax, centres, radii, colors, zorder=4)
    _name_discs(ax, centres, radii + rims / unit, unit, level)
    if len(sides) == 2:
        for x, title, align in ((0, "Rows", "left"), (1, "Columns", "right")):
            ax.text(x, 1, title, ha=align, va="top", transform=ax.transAxes)
    if inner.any() or shown.size:
        _width_key(key, cells.label, top, widest, bool((shown < 0).any()), bool(inner.any()))
    if layer is not None:
        ax.set_title(shortened(layer), **canvas.AS_TYPED)
    return ax


def _exceed_chance(level: Level, layers: list[int], links: np.ndarray) -> np.ndarray:
    """Whether each link has more edges than chance would give to any pair of clusters.

    Chance pairs off the edges that leave their clusters: those inside would make every link look
    weak. A Poisson count has a deviance above 2 log(pairs) less than once in so many pairs.
    """
    counts = block_sums(level, layers).counts
    if len(level.sides) == 1:
        np.fill_diagonal(counts, 0)
    blocks = links[:, 0], links[:, 1] - level.sides[-1].start
    observed, by_chance = counts[blocks], expected(level, counts)[blocks]
    excess = kl_div(observed, by_chance) / typical_weight(level.result)
    return (observed > by_chance) & (excess > np.log(counts.size))


def _widths(shares: np.ndarray, widest: float) -> np.ndarray:
    return np.where(shares == 0, 0, np.maximum(widest * np.abs(shares), 0.35))


def _ring(
    sizes: np.ndarray, sides: list[range], sources: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Complex centres on the unit circle, and radii. Two sides face each other."""
    radii = np.sqrt(sizes / sizes.max())
    if sizes.size == 1:
        return np.zeros(1, complex), radii * 2 * _LARGEST_RADIUS
    arcs = [(0.5, -2.0)] if len(sides) == 1 else [(0.58, 0.84), (0.42, -0.84)]
    if len(sides) == 2 and sources.size > 1 and np.cov(sources, targets)[0, 1] < 0:
        arcs[1] = (-0.42, 0.84)  # columns from the bottom up, so that fewer links cross
    angles, scale = [], _LARGEST_RADIUS
    for clusters, (start, sweep) in zip(sides, arcs, strict=True):
        slots = radii[clusters] + 0.6 * radii.mean()
        angles.append(np.pi * (start + sweep * (np.cumsum(slots) - slots / 2) / slots.sum()))
        scale = min(scale, 0.45 * np.pi * abs(sweep) / slots.sum())
    return np.exp(1j * np.concatenate(angles)), radii * scale


def _curves(
    centres: np.ndarray, sources: np.ndarray, targets: np.ndarray, directed: bool
) -> np.ndarray:
    """Parabolas that bow towards the middle; the two directions of a pair keep apart."""
    start, end = centres[sources, None], centres[targets, None]
    chord = end - start
    control = (start + end) / 2 * np.clip(0.8 - 0.45 * np.abs(chord), 0.2, 1)
    control = control + 0.16j * chord / np.abs(chord) ** 0.5 * directed
    t = np.linspace(0, 1, _CURVE_POINTS)
    return (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end


def _arrows(
    curves: np.ndarray, clearances: np.ndarray, lengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Curves that stop at the base of their heads, and the heads, whose tips touch the discs."""
    heads = np.zeros((len(curves), 3), complex)
    for curve, head, clearance, length in zip(curves, heads, clearances, lengths, strict=True):
        away = np.maximum.accumulate(np.abs(curve[::-1] - curve[-1]))
        tip, base = np.interp([clearance, clearance + length], away, curve[::-1])
        curve[away[::-1] < clearance + length] = base
        head[:] = tip, base + 0.45j * (tip - base), base - 0.45j * (tip - base)
    return curves, heads


def _name_discs(
    ax: Axes, centres: np.ndarray, radii: np.ndarray, unit: float, level: Level
) -> None:
    size = canvas.font_size()
    room = size * (0.5 + 0.5 * len(str(level.numbers.max()))) / unit
    outward = np.where(centres == 0, 1j, centres)
    places = centres + outward * (radii + 0.6 * room)
    order = np.argsort(-radii, kind="stable")
    for cluster in order[canvas.spaced(places[order], room)].tolist():
        x, y = places[cluster].real, places[cluster].imag
        text = ax.text(x, y, level.names[cluster], ha="center", va="center_baseline")
        text.set(**canvas.halo(ax), **canvas.AS_TYPED, zorder=5)


def _width_key(key: Axes, label: str, top: float, widest: float, signed: bool, rims: bool) -> None:
    marks = np.array([float(f"{top * share:.1g}") for share in (0.9, 0.35, 0.1)])
    if label in COUNT_LABELS:
        marks = np.unique(np.ceil(marks))[::-1]
    grey = canvas.ink(key, 0.55)
    widths = _widths(marks / top, widest)
    handles = [Line2D([], [], lw=width, color=grey, solid_capstyle="butt") for width in widths]
    names = [f"{mark:,g}" for mark in marks]
    if signed:
        handles.append(Line2D([], [], linestyle="--", color=grey))
        names.append("negative")
    if rims:
        pale = canvas.ink(key, 0.35)
        handles.append(Line2D([], [], ls="", marker="o", mfc="none", mew=2, ms=9, color=pale))
        names.append("rim: inside")
    title = "\n".join(textwrap.wrap(label, 13))
    canvas.typed_legend(key, handles, names, title=title, loc="center left", borderaxespad=0)
