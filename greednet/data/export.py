"""Out to users' graphs: results written onto them by node identity, and a network made one."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any

from greednet.core.checks import require
from greednet.core.errors import counted, first_few, warn_caller
from greednet.data.identity import ABSENT, find_names
from greednet.data.network import Network, Record
from greednet.data.node_table import NodeTable, describe_nodes
from greednet.data.objects import (
    graph_nodes,
    is_anndata,
    is_graph,
    is_igraph,
    is_missing,
    match_nodes,
    node_columns,
    plain_list,
)
from greednet.data.single_cell import write_obs
from greednet.data.weights import file_weights, weight_hint


def write_attributes(
    graph: Any,
    nodes: Sequence[Hashable],
    columns: Mapping[str, Sequence[Any]],
    partial: bool = False,
) -> None:
    """Write each column, given in the order of `nodes`, as a node attribute of plain values.

    If the graph has other nodes than `nodes`, nothing is written. With `partial` it may have
    more, which are left as they are.

    >>> import networkx as nx
    >>> graph = nx.Graph([("a", "b")])
    >>> write_attributes(graph, ["b", "a"], {"community": [0, 1]})
    >>> graph.nodes["a"]
    {'community': 1}
    """
    if not is_graph(graph):
        raise TypeError(
            "attributes go on a networkx or igraph graph or an AnnData, not a "
            f"{type(graph).__name__}; for other data use the result's labels, to_dict() or "
            "to_frame()"
        )
    for name in columns if is_igraph(graph) else ():
        if not isinstance(name, str):
            raise TypeError(f"igraph's attribute names are strings, and {name!r} is not")
        if name == "name":
            raise ValueError("'name' identifies igraph's vertices; choose another attribute name")
    order = _order(graph, nodes, partial)
    ordered = _in_order(columns, order, len(nodes))
    if None in order:
        _keep_earlier_values(graph, ordered, order)
    if is_anndata(graph):
        write_obs(graph, ordered)
        return
    for name, values in ordered.items():
        if is_igraph(graph):
            graph.vs[name] = values
            continue
        for node, value, position in zip(graph, values, order, strict=True):
            if position is not None and value is None:
                graph.nodes[node].pop(name, None)  # networkx cannot write None to a file.
            elif position is not None:
                graph.nodes[node][name] = value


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
    membership = _in_order({"labels": labels}, _order(graph, nodes), len(nodes))["labels"]
    return igraph.VertexClustering(graph, membership)


def _order(
    graph: Any, nodes: Sequence[Hashable], partial: bool | None = None
) -> Sequence[int | None]:
    """Where each of the graph's nodes stands in `nodes`. `partial` is None if not on offer."""
    own = graph_nodes(graph)
    if len(own) > len(nodes) and isinstance(own, range) and partial:
        raise ValueError(
            "the graph's nodes have no distinct names, and a subgraph numbers them anew; name them "
            "(igraph's vs['name'], or obs_names_make_unique()) before taking the subgraph"
        )
    places = find_names(own, nodes).tolist()
    has_all = len(places) - places.count(ABSENT) == len(nodes)
    is_part = has_all and len(own) > len(nodes) and not isinstance(own, range)
    if (has_all and len(own) == len(nodes)) or (is_part and partial):
        return [None if place == ABSENT else place for place in places]
    try:
        return match_nodes(own, nodes, "the graph", "the result")
    except ValueError as error:
        if is_part and partial is False:
            raise ValueError(f"{error}; partial=True annotates those that it has") from None
        if partial and (known := set(own)) and (absent := [n for n in nodes if n not in known]):
            raise ValueError(
                f"the graph must have all the result's nodes, and lacks {first_few(absent)}"
            ) from None
        raise


def _in_order(
    columns: Mapping[str, Sequence[Any]], order: Sequence[int | None], n_nodes: int
) -> dict[str, list[Any]]:
    ordered = {}
    for name, column in columns.items():
        values = plain_list(column)
        if len(values) != n_nodes:
            raise ValueError(f"{name!r} has {len(values):,} values for {n_nodes:,} nodes")
        ordered[name] = [None if position is None else values[position] for position in order]
    return ordered


def _keep_earlier_values(
    graph: Any, ordered: dict[str, list[Any]], order: Sequence[int | None]
) -> None:
    others = [at for at, position in enumerate(order) if position is None]
    earlier = node_columns(graph)
    mixed = []
    for name in filter(earlier.__contains__, ordered):
        for at in others:
            ordered[name][at] = earlier[name][at]
        if not all(is_missing(earlier[name][at]) for at in others):
            mixed.append(name)
    if mixed:
        warn_caller(
            f"Nodes outside the result keep their earlier {first_few(mixed)}, whose numbers mean "
            "other clusters; pass another name to keep the two apart.",
        )


def to_networkx(network: Network, nodes: NodeTable | None = None) -> Any:
    """A settled network as a new graph with every attribute, and its notes as "read_as"."""
    import networkx as nx

    notes, columns, size = list(network.notes), network.columns, len(network.sources)
    if n_repeats := network.count_repeats(ordered=bool(network.directed)):
        notes.append(f"Kept {counted(n_repeats, 'repeat')} of an earlier edge as parallel edges.")
    if columns and network.form == "table":
        notes.append(f"Edge attributes: {', '.join(map(repr, columns))}.")
    if "weight" not in columns:
        notes += weight_hint(network).values()
    records = columns.rows(size)
    if network.weight is not None and size:
        keys = [network.weight] if "weight" in columns else [network.weight, "weight"]
        records = _with_weights(records, keys, file_weights(network))
        if len(keys) > 1:
            notes.append(f"The edge attribute 'weight' is a copy of {network.weight!r}.")
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if n_repeats else (nx.Graph, nx.DiGraph)
    graph, names = kinds[bool(network.directed)](), network.nodes
    graph.add_nodes_from(names)
    for node, record in zip(names, network.node_columns.rows(len(names)), strict=True):
        graph.nodes[node].update(record)
    for node, side in zip(names, [] if network.sides is None else network.sides, strict=False):
        graph.nodes[node].setdefault("bipartite", int(side))
    ends = (map(names.__getitem__, end.data) for end in (network.sources, network.targets))
    graph.add_edges_from(zip(*ends, records, strict=True))
    if nodes is not None:
        notes += describe_nodes(graph, nodes, may_add=network.sides is None)
    graph.graph.update(deepcopy(network.graph_record), read_as=" ".join(notes))
    return graph


def _with_weights(
    records: Iterator[Record], keys: list[Hashable], weights: list[Any]
) -> Iterator[Record]:
    for record, weight in zip(records, weights, strict=True):
        record[keys[0]] = record[keys[-1]] = weight
        yield record
