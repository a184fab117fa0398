"""Where a result's nodes are drawn, in `plot_graph` and in a file for Gephi."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from greednet.plot.layout import Layout, lay_out
from greednet.plot.level import Level
from greednet.result.colors import leaf_colors
from greednet.result.links import has_side_clusters, node_degrees

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# The most of the picture's height that the rows of isolated nodes take.
_FOOT = 0.1
# Gephi's units to one of a layout.
_GEPHI_SCALE = 20.0


def edge_matrix(result: Solution, layers: Iterable[int]) -> csr_array:
    """The sum of these layers, with any negative edges."""
    data = result.dataset
    matrices = [data.layers[at].counts for at in layers]
    matrices += [] if data.negative is None else [-data.negative]
    return sum(matrices[1:], matrices[0])


def place_nodes(level: Level, edges: csr_array) -> tuple[Layout, np.ndarray]:
    """The layout with a disc for each cluster of `level`, and the room that each node has.

    Isolated nodes and tiny components stand in rows at the foot.
    """
    isolated = level.result.isolated
    main, rest = np.flatnonzero(~isolated), np.flatnonzero(isolated)
    # A co-clustering's tree keeps the sides apart, but rows belong beside their columns.
    merges = None if has_side_clusters(level.result) else level.tree.linkage()[:, :2].astype(int)
    layout = lay_out(edges[main][:, main] if rest.size else edges, level.labels[main], merges)
    points, room = np.zeros(isolated.size, complex), np.ones(isolated.size)
    points[main] = layout.points
    if rest.size:
        components = level.result.tiny_components[rest]
        rest = rest[np.lexsort((components, -np.bincount(components)[components]))]
        low, high = layout.bounds()
        width, height = np.maximum(high - low, 4)
        step = min(np.sqrt(_FOOT * width * height / rest.size), 1.4)
        n_columns = min(int(width / step), rest.size)
        rows, columns = np.divmod(np.arange(rest.size), n_columns)
        # Every other row runs backwards, so that a component stays together at a row's end.
        across = (columns - (n_columns - 1) / 2) * (-1) ** rows
        points[rest] = complex((low[0] + high[0]) / 2, low[1] - 0.04 * height)
        points[rest] += step * (across - 1j * (rows + 0.5))
        room[rest] = min(0.8 * step, 1)
    return layout._replace(points=points), room


def size_factors(degrees: np.ndarray) -> np.ndarray:
    """Each node's diameter over that of a node of the mean degree."""
    return np.clip((degrees / (degrees.mean() or 1)) ** 0.25, 0.75, 3.5)


def node_points(result: Solution) -> np.ndarray:
    """The positions of `plot_graph`, as complex numbers."""
    return place_nodes(Level(result), edge_matrix(result, range(len(result.edges))))[0].points


def gexf_colors(result: Solution) -> list[dict[str, int]]:
    """Each node's colour, in the form of networkx's attribute `viz`."""
    channels = np.rint(255 * leaf_colors(result)).astype(int)[result.labels]
    return [{"r": red, "g": green, "b": blue} for red, green, blue in channels.tolist()]


def gexf_places(result: Solution) -> list[dict[str, object]]:
    """Each node's position and size, in that form. The rows of a mixture have none."""
    if not result.matrices:
        return [{}] * result.labels.size
    degrees, points = node_degrees(result), (_GEPHI_SCALE * node_points(result)).round(2)
    radii = 0.4 * _GEPHI_SCALE * size_factors(degrees)
    return [
        {"position": {"x": point.real, "y": point.imag, "z": 0.0}, "size": radius}
        for point, radius in zip(points.tolist(), radii.round(2).tolist(), strict=True)
    ]
