"""The graph itself, laid out by its edges and clusters. A large one is drawn as a sample."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from scipy.sparse import csr_array

from greednet.core.checks import check_count
from greednet.core.errors import first_few
from greednet.core.seeds import as_generator
from greednet.plot import canvas
from greednet.plot.attribute_colors import Coloring, read_coloring
from greednet.plot.cells import chosen_layers, require_graph
from greednet.plot.fonts import with_fonts
from greednet.plot.labels import label_marks
from greednet.plot.layout import Layout, as_rows
from greednet.plot.level import Level
from greednet.plot.margins import Margins
from greednet.plot.positions import edge_matrix, place_nodes, size_factors
from greednet.result.colors import leaf_colors
from greednet.result.links import node_degrees
from greednet.result.names import node_names, short_names, shortened

if TYPE_CHECKING:
    from greednet.result.solution import Solution

_MAX_NODES, _MAX_NUMBERED = 30_000, 25
# Nodes are named unasked up to the first count. The second is the most names that are tried.
_MAX_NAMED, _MAX_TRIED = 80, 400
# The most that the diameters of a usual node and of a hub can be, in points.
_USUAL_NODE, _LARGEST_NODE = 13.0, 18.0
_NEGATIVE = (0.8, 0.2, 0.2)


class DrawnEdges(NamedTuple):
    """Rows of two ends, their weights, and the number of edges that they were chosen from."""

    ends: np.ndarray
    weights: np.ndarray
    total: int


@with_fonts
def plot_graph(
    result: Solution,
    ax: Axes | None,
    *,
    by: Any,
    palette: Mapping[Any, Any] | None,
    pos: Mapping[Any, Any] | None,
    names: bool | None,
    layer: Hashable | None,
    max_edges: int,
) -> Axes:
    require_graph(result, "plot_graph")
    result.require_edges("plot_graph")
    data, coloring = result.dataset, read_coloring(result, by, palette)
    matrix = edge_matrix(result, chosen_layers(result, layer))
    # The sample is part of the picture, which should not change from one call to the next.
    rng = as_generator(0)
    edges = _choose_edges(matrix, data.directed, check_count("max_edges", max_edges, 0), rng)
    nodes = np.sort(rng.choice(data.n_nodes, min(data.n_nodes, _MAX_NODES), replace=False))
    own_points = None if pos is None else _read_positions(pos, result.nodes)
    canvas.check_axes(ax)
    level, remarks = Level(result), []
    if own_points is None:
        # Discs need a readable level, but a layout of the user's own takes any number of clusters.
        result, remarks = level.result, level.remarks(at_foot=True)
        layout, room = place_nodes(level, matrix)
    else:
        layout = Layout(own_points, np.empty(0, complex), np.empty(0))
        extent = np.ptp(as_rows(own_points), axis=0).max() or 1.0
        room = np.full(data.n_nodes, 0.35 * extent / np.sqrt(data.n_nodes))

    width, height = np.ptp(layout.bounds(), axis=0) + 1e-300
    ax = canvas.axes_or_new(ax, (8.0, float(np.clip(8.0 * height / width, 4.0, 6.5))))
    colors = leaf_colors(result)[result.labels]
    if coloring is not None:
        colors = _color_by(ax, coloring)
    unit = _fit_view(ax, layout)
    if layout.radii.size:
        tints = level.colors if coloring is None else [canvas.ink(ax, 0.6)]
        canvas.add_discs(ax, layout.centres, layout.radii, tints, alpha=0.11, zorder=0)
    _draw_edges(ax, layout.points, edges, colors, result.labels)
    degrees = node_degrees(result)
    # A sample leaves each node more room. Tiny dots fill theirs, and large ones let edges show.
    spacing = unit * room * np.sqrt(data.n_nodes / nodes.size)
    widest = np.minimum(1.3 * spacing, 3.5 + 0.55 * spacing)
    diameters = np.clip(0.8 * widest, 1.8, _USUAL_NODE) * size_factors(degrees)
    diameters = np.minimum(diameters, _LARGEST_NODE)
    _draw_nodes(ax, layout.points, nodes, diameters, colors, data.sides)

    named = nodes if names else nodes[~result.isolated[nodes]]
    is_named = bool(names) or (names is None and named.size <= _MAX_NAMED)
    texts, places = _cluster_names(level, layout, numbered=not is_named)
    chosen = _by_importance(named, result.labels, degrees)[: _MAX_TRIED * is_named]
    if texts or is_named:
        label_marks(
            ax,
            [*texts, *short_names(node_names(data, chosen.tolist()))],
            as_rows(np.append(places, layout.points[chosen])),
            np.append(np.zeros(len(texts)), diameters[chosen] / 2),
            n_headings=len(texts),
        )
    canvas.caption(ax, [*remarks, *_sample_remarks(result, nodes.size, edges)])
    if layer is not None:
        ax.set_title(shortened(layer), **canvas.AS_TYPED)
    return ax


def _color_by(ax: Axes, coloring: Coloring) -> np.ndarray:
    """Add the legend, and return each node's colour."""
    colors, key = coloring.colors(ax)
    missing = colors[:, 3] == 0
    if missing.any():
        colors[missing, :3] = canvas.ink(ax, 0.15)
        key = key._replace(colors=[*key.colors, canvas.ink(ax, 0.15)], names=[*key.names, "none"])
    size = min(0.85 * canvas.font_size(), 0.95 * canvas.size_in_points(ax)[1] / key.ems[1])
    holder = Margins(ax).legend_holder(key.ems[0] * size)
    handles = [
        Line2D([], [], color=color, marker="o", ms=0.8 * size, ls="") for color in key.colors
    ]
    key.add_legend(holder, handles, size, "center left")
    return colors[:, :3]


def _draw_edges(
    ax: Axes, points: np.ndarray, edges: DrawnEdges, colors: np.ndarray, labels: np.ndarray
) -> None:
    """Inside a cluster, edges take their ends' colours. Those between are long, so fainter."""
    sources, targets = edges.ends.T
    inside = labels[sources] == labels[targets]
    tints = (colors[sources] + colors[targets]) / 2
    tints = np.where(inside[:, None], tints, (tints + 2 * np.array(canvas.ink(ax, 0.65))) / 3)
    tints[edges.weights < 0] = _NEGATIVE
    scale = canvas.size_in_points(ax).max() / 450
    crowding = np.sqrt(np.where(inside, inside.sum(), inside.size + (~inside).sum())) / scale
    density = max(np.sqrt(sources.size / points.size / 8), 1)
    strengths = np.abs(edges.weights) / np.median(np.abs(edges.weights)) if sources.size else 1
    lines = LineCollection(
        list(as_rows(points[edges.ends])),
        colors=np.column_stack([tints, np.clip(10 / crowding / density, 0.025, 0.65)]),
        linewidths=np.clip(14 / crowding, 0.3, 1.1) * np.clip(np.sqrt(strengths), 0.5, 3),
        rasterized=sources.size > canvas.MAX_VECTOR_SHAPES,
        zorder=1,
    )
    if (edges.weights < 0).any():
        lines.set_linestyle(["--" if weight < 0 else "-" for weight in edges.weights.tolist()])
    ax.add_collection(lines, autolim=False)


def _draw_nodes(
    ax: Axes,
    points: np.ndarray,
    nodes: np.ndarray,
    diameters: np.ndarray,
    colors: np.ndarray,
    sides: np.ndarray | None,
) -> None:
    for side, marker in enumerate("o" if sides is None else "os"):
        own = nodes if sides is None else nodes[sides[nodes] == side]
        ax.scatter(
            points[own].real,
            points[own].imag,
            s=diameters[own] ** 2 * (0.8 if side else 1),
            c=colors[own],
            marker=marker,
            edgecolors=[canvas.paper(ax)],
            linewidths=0.07 * diameters[own] * (diameters[own] > 3),
            rasterized=nodes.size > canvas.MAX_VECTOR_SHAPES,
            zorder=2,
        )


def _cluster_names(level: Level, layout: Layout, numbered: bool) -> tuple[list[str], np.ndarray]:
    """Texts and places for the clusters with a known label, and if `numbered` the largest."""
    largest = np.argsort(-level.sizes, kind="stable")[: _MAX_NUMBERED * numbered]
    # A number larger than its disc would not show which disc it is of.
    largest = largest[level.sizes[largest] >= 0.007 * level.sizes.sum()]
    if layout.radii.size:
        shown = list(dict.fromkeys([*level.known, *largest.tolist()]))
        return list(level.names[shown]), (layout.centres + 0.97j * layout.radii)[shown]
    shown = list(level.known)
    middles = [layout.points[level.labels == cluster].mean() for cluster in shown]
    return list(level.names[shown]), np.array(middles, complex)


def _sample_remarks(result: Solution, n_nodes: int, edges: DrawnEdges) -> list[str]:
    data, remarks = result.dataset, []
    if n_nodes < data.n_nodes:
        remarks.append(f"{n_nodes:,} of {data.n_nodes:,} nodes")
    if len(edges.ends) < edges.total:
        heaviest = "the heaviest " * (np.unique(np.abs(edges.weights)).size > 1)
        remarks.append(f"{heaviest}{len(edges.ends):,} of {edges.total:,} edges")
    remarks += ["red dashed edges are negative"] * bool((edges.weights < 0).any())
    remarks += ["circles are rows, squares are columns"] * (data.sides is not None)
    return ["; ".join(remarks)] if remarks else []


def _by_importance(nodes: np.ndarray, labels: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    """The best-connected node of each cluster, and then the others, by falling degree."""
    nodes = nodes[np.argsort(-degrees[nodes], kind="stable")]
    hubs = np.sort(np.unique(labels[nodes], return_index=True)[1])
    return np.concatenate([nodes[hubs], np.delete(nodes, hubs)])


def _choose_edges(
    matrix: csr_array, directed: bool, most: int, rng: np.random.Generator
) -> DrawnEdges:
    """The `most` heaviest linked pairs, with ties in random order. The heaviest come last."""
    sources = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    entries = np.flatnonzero(sources != matrix.indices if directed else sources < matrix.indices)
    chosen, weights = entries[:most], np.abs(matrix.data[entries])
    if 0 < most < entries.size:
        least = np.partition(weights, -most)[-most]
        heavier, tied = entries[weights > least], entries[weights == least]
        chosen = np.append(heavier, rng.choice(tied, most - heavier.size, replace=False))
    chosen = chosen[np.lexsort((rng.random(chosen.size), np.abs(matrix.data[chosen])))]
    ends = np.column_stack([sources[chosen], matrix.indices[chosen]])
    return DrawnEdges(ends, matrix.data[chosen], entries.size)


def _read_positions(pos: Mapping[Any, Any], nodes: list[Hashable]) -> np.ndarray:
    form = "pos must map each node to a finite (x, y), as networkx's layouts do"
    if not isinstance(pos, Mapping):
        raise TypeError(f"{form}; got {type(pos).__name__}")
    if missing := [node for node in nodes if node not in pos]:
        raise ValueError(f"{form}; it lacks {first_few(missing)}")
    try:
        points = np.array([pos[node] for node in nodes], float)
    except (TypeError, ValueError):
        raise ValueError(form) from None
    if points.shape != (len(nodes), 2) or not np.isfinite(points).all():
        raise ValueError(form)
    return points @ [1, 1j]


def _fit_view(ax: Axes, layout: Layout) -> float:
    """Show the whole layout at one scale in both directions, and return that in points a unit."""
    low, high = layout.bounds()
    pad = 0.03 * ((high - low).max() or 1.0)
    ax.set(xlim=(low[0] - pad, high[0] + pad), ylim=(low[1] - pad, high[1] + pad), aspect="equal")
    ax.set_axis_off()
    return canvas.size_in_points(ax)[0] / (high[0] - low[0] + 2 * pad)
