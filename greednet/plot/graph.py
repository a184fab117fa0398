"""The graph itself, coloured and laid out by cluster. A large one is drawn as a sample."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.sparse import csr_array

from greednet.core.checks import check_count
from greednet.core.seeds import as_generator
from greednet.data.objects import first_few
from greednet.plot import canvas
from greednet.plot.cells import chosen_layers, require_graph
from greednet.plot.fonts import with_fonts
from greednet.plot.labels import label_marks
from greednet.plot.layout import cluster_discs, node_positions
from greednet.plot.level import level_remarks, readable_level
from greednet.plot.nodelink import add_discs
from greednet.result.colors import leaf_colors
from greednet.result.links import node_degrees
from greednet.result.names import node_names, short_names, shortened

if TYPE_CHECKING:
    from greednet.result.solution import Solution

_MAX_NODES, _MAX_NUMBERED = 30_000, 50
# Nodes are named unasked up to the first count. The second is the most names that are tried.
_MAX_NAMED, _MAX_TRIED = 40, 400


@with_fonts
def plot_graph(
    result: Solution,
    ax: Axes | None,
    pos: Mapping[Any, Any] | None,
    names: bool | None,
    layer: Hashable | None,
    max_edges: int,
) -> Axes:
    require_graph(result, "plot_graph")
    result.require_edges("plot_graph")
    # Discs are laid out by cluster, but a layout of the user's own takes any number of them.
    whole, result = result, readable_level(result) if pos is None else result
    data, labels, colors = result.dataset, result.labels, leaf_colors(result)
    matrices = [data.layers[at].counts for at in chosen_layers(result, layer)]
    edges, degrees = sum(matrices[1:], matrices[0]), node_degrees(result)
    # The sample is part of the picture, which should not change from one call to the next.
    rng = as_generator(0)
    sources, targets, n_edges = _sample_edges(
        edges, data.directed, check_count("max_edges", max_edges, 0), rng
    )
    points = None if pos is None else _read_positions(pos, result.nodes)
    ax = canvas.axes_or_new(ax, (6.6, 5.2))
    if points is None:
        centres, radii = cluster_discs(result)
        places = node_positions(labels, centres, edges, degrees)
        points = np.column_stack([places.real, places.imag])
        add_discs(ax, centres, radii, facecolors=colors, alpha=0.13, zorder=0)
        corners = np.concatenate([centres - radii * (1 + 1j), centres + radii * (1 + 1j)])
        unit = _fit_view(ax, np.column_stack([corners.real, corners.imag]))
        spacing = 1.7 * unit
    else:
        _fit_view(ax, points)
        spacing = 0.5 * canvas.size_in_points(ax).min() / np.sqrt(data.n_nodes)

    inside = (labels[sources] == labels[targets])[:, None]
    tints = (colors[labels[sources]] + colors[labels[targets]]) / 2
    tints = np.where(inside, tints, (2 * tints + canvas.ink(ax, 0.5)) / 3)
    crowding = np.sqrt(max(sources.size, 1)) * 300 / canvas.size_in_points(ax).max()
    lines = LineCollection(
        list(points[np.column_stack([sources, targets])]),
        colors=tints,
        alpha=float(np.clip(12 / crowding, 0.06, 0.7)),
        linewidths=np.clip(16 / crowding, 0.3, 1.2),
        rasterized=sources.size > canvas.MAX_VECTOR_SHAPES,
        zorder=1,
    )
    ax.add_collection(lines, autolim=False)

    nodes = np.sort(rng.choice(data.n_nodes, min(data.n_nodes, _MAX_NODES), replace=False))
    spacing = min(spacing * np.sqrt(data.n_nodes / nodes.size), 16)
    areas = spacing**2 * (0.25 + 0.75 * np.sqrt(degrees / (degrees.max() or 1)))
    sides = np.zeros(data.n_nodes) if data.sides is None else data.sides
    for side in np.unique(sides).astype(int).tolist():
        own = nodes[sides[nodes] == side]
        ax.scatter(
            points[own, 0],
            points[own, 1],
            s=areas[own] * (0.7 if side else 1),
            c=colors[labels[own]],
            marker="s" if side else "o",
            edgecolors=[canvas.paper(ax)],
            linewidths=0.06 * spacing * (spacing > 3),
            rasterized=nodes.size > canvas.MAX_VECTOR_SHAPES,
            zorder=2,
        )

    if names or (names is None and data.n_nodes <= _MAX_NAMED):
        chosen = _by_importance(nodes, labels, degrees)[:_MAX_TRIED]
        texts = short_names(node_names(data, chosen.tolist()))
        label_marks(ax, texts, points[chosen], np.sqrt(areas[chosen]) / 2)
    elif pos is None and result.n_clusters <= _MAX_NUMBERED:
        order = np.argsort(-radii, kind="stable")
        rims = np.column_stack([centres.real, centres.imag + radii])[order]
        label_marks(
            ax, list(map(str, result.numbers[order])), rims, np.zeros(order.size), above=True
        )
    samples = (("nodes", nodes.size, data.n_nodes), ("edges", sources.size, n_edges))
    remarks = [f"{some:,} of {total:,} {noun}" for noun, some, total in samples if some < total]
    remarks += ["discs are rows, squares are columns"] * (data.sides is not None)
    canvas.caption(ax, [*level_remarks(whole, result), *["; ".join(remarks)] * bool(remarks)])
    if layer is not None:
        ax.set_title(shortened(layer), **canvas.AS_TYPED)
    return ax


def _by_importance(nodes: np.ndarray, labels: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    """The best-connected node of each cluster, and then the others, by falling degree."""
    nodes = nodes[np.argsort(-degrees[nodes], kind="stable")]
    hubs = np.sort(np.unique(labels[nodes], return_index=True)[1])
    return np.concatenate([nodes[hubs], np.delete(nodes, hubs)])


def _sample_edges(
    edges: csr_array, directed: bool, most: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, int]:
    """The ends of at most `most` linked pairs in random order, and how many there are."""
    sources = np.repeat(np.arange(edges.shape[0], dtype=np.int32), np.diff(edges.indptr))
    entries = np.flatnonzero(sources != edges.indices if directed else sources < edges.indices)
    chosen = entries[rng.choice(entries.size, min(most, entries.size), replace=False)]
    return sources[chosen], edges.indices[chosen], entries.size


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
    return points


def _fit_view(ax: Axes, points: np.ndarray) -> float:
    """Show all these points at one scale in both directions, and return it in points a unit."""
    low, high = points.min(0), points.max(0)
    pad = 0.04 * ((high - low).max() or 1.0)
    ax.set(xlim=(low[0] - pad, high[0] + pad), ylim=(low[1] - pad, high[1] + pad), aspect="equal")
    ax.set_axis_off()
    return canvas.size_in_points(ax)[0] / (high[0] - low[0] + 2 * pad)
