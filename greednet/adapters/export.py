"""Writing results onto users' graphs, by node identity."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from greednet._optional import require
from greednet.adapters.objects import graph_nodes, is_graph, is_igraph, match_nodes, plain_list


def write_attributes(
    graph: Any, nodes: Sequence[Hashable], columns: Mapping[str, Sequence[Any]]
) -> None:
    """Write each column, given in the order of `nodes`, as a node attribute of plain values.

    If the networkx or igraph graph has other nodes than `nodes`, nothing is written.

    >>> import networkx as nx
    >>> graph = nx.Graph([("a", "b")])
    >>> write_attributes(graph, ["b", "a"], {"community": [0, 1]})
    >>> graph.nodes["a"]
    {'community': 1}
    """
    if not is_graph(graph):
        raise TypeError(
            f"attributes go on a networkx or igraph graph, not a {type(graph).__name__}; "
            "for other data use the result's labels, to_dict() or to_frame()"
        )
    ordered = _in_graph_order(graph, nodes, columns)
    if not is_igraph(graph):
        import networkx as nx

        for name, values in ordered.items():
            nx.set_node_attributes(graph, dict(zip(graph, values, strict=True)), name)
        return
    for name in ordered:
        if not isinstance(name, str):
            raise TypeError(f"igraph's attribute names are strings, and {name!r} is not")
        if name == "name":
            raise ValueError("'name' identifies igraph's vertices; choose another attribute name")
    for name, values in ordered.items():
        graph.vs[name] = values


def to_vertex_clustering(graph: Any, nodes: Sequence[Hashable], labels: Sequence[int]) -> Any:
    """The `igraph.VertexClustering` of `graph` that puts `nodes[i]` in cluster `labels[i]`.

    >>> import igraph
    >>> graph = igraph.Graph.TupleList([("a", "b")])
    >>> to_vertex_clustering(graph, ["b", "a"], [0, 1]).membership
    [1, 0]
    """
    igraph = require("igraph", "igraph", "A VertexClustering")
    if not is_igraph(graph):
        raise TypeError(
            f"a VertexClustering needs an igraph.Graph, not a {type(graph).__name__}; "
            "igraph.Graph.from_networkx(graph, vertex_attr_hashable='name') converts one"
        )
    membership = _in_graph_order(graph, nodes, {"labels": labels})["labels"]
    return igraph.VertexClustering(graph, membership)


def _in_graph_order(
    graph: Any, nodes: Sequence[Hashable], columns: Mapping[str, Sequence[Any]]
) -> dict[str, list[Any]]:
    order = match_nodes(graph_nodes(graph), nodes, "the graph", "the result")
    ordered = {}
    for name, column in columns.items():
        values = plain_list(column)
        if len(values) != len(nodes):
            raise ValueError(f"{name!r} has {len(values):,} values for {len(nodes):,} nodes")
        ordered[name] = [values[position] for position in order]
    return ordered
