"""The pictures behind a result's `plot_*` methods. Importing this does not load matplotlib."""

from collections.abc import Hashable

from greednet.result import Clustering, solution_of
from greednet.result.colors import hex_colors, leaf_colors

__all__ = ["cluster_colors", "gexf_viz", "node_positions"]


def cluster_colors(result: Clustering) -> list[str]:
    """The colour that each cluster has in every plot, as "#rrggbb", indexed by label.

    Large clusters get strong colours that are easily told apart, small ones muted colours, and
    isolated nodes grey. A cluster of a cut has the colour of its largest branch.

    >>> import greednet as gn
    >>> from greednet.plot import cluster_colors
    >>> result = gn.fit(gn.datasets.load_books(), n_clusters=3, seed=0)
    >>> len(set(cluster_colors(result)))
    3
    """
    solution = solution_of(result)
    return hex_colors(leaf_colors(solution)[solution.table_order])


def node_positions(result: Clustering) -> dict[Hashable, tuple[float, float]]:
    """The (x, y) that each node has in `plot_graph`, in the form of networkx's layouts.

    >>> import greednet as gn
    >>> from greednet.plot import node_positions
    >>> len(node_positions(gn.detect(gn.datasets.load_books(), seed=0)))
    105
    """
    from greednet.plot.cells import require_graph
    from greednet.plot.positions import node_points

    solution = solution_of(result)
    require_graph(solution, "node_positions")
    solution.require_edges("node_positions")
    points = node_points(solution).tolist()
    return {node: (at.real, at.imag) for node, at in zip(solution.nodes, points, strict=True)}


def gexf_viz(result: Clustering) -> dict[Hashable, dict[str, object]]:
    """Each node's colour, position and size, as the attribute `viz` of `networkx.write_gexf`.

    Gephi then opens the file on the picture of `plot_graph`. Without edges, there are only colours.

    >>> import networkx as nx, greednet as gn
    >>> from greednet.plot import gexf_viz
    >>> G = gn.datasets.load_books()
    >>> nx.set_node_attributes(G, gexf_viz(gn.detect(G, seed=0)), "viz")
    """
    from greednet.plot.positions import gexf_colors, gexf_places

    solution = solution_of(result)
    looks = zip(solution.nodes, gexf_places(solution), gexf_colors(solution), strict=True)
    return {node: {**place, "color": color} for node, place, color in looks}
