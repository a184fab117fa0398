"""Reading networkx and igraph graphs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, compress
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from greednet.data.network import UNKNOWN_SIDE, Network, Options, edge_network, unused_weight_note
from greednet.data.objects import (
    graph_nodes,
    is_anndata,
    is_igraph,
    is_missing,
    node_columns,
    positions,
    steady_positions,
)
from greednet.data.single_cell import read_anndata

_values = methodcaller("values")


class _Edges(NamedTuple):
    """A graph's edges, once each, with names of their attributes and a reader for one."""

    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    fields: list[Hashable]
    read: Callable[[Hashable], list[Any]]


def read_graph(graph: Any, options: Options) -> Network:
    if is_anndata(graph):
        return read_anndata(graph, options)
    nodes, columns = graph_nodes(graph), node_columns(graph)
    marks = columns.get("bipartite")
    order = None if marks is None else steady_positions(graph, nodes)
    sides = _stated_sides(marks, any_two_values=True, order=order)
    notes = []
    if is_igraph(graph):
        edges = _igraph_edges(graph)
        if sides is None:
            # Unlike "bipartite", "type" is also an everyday attribute name: only flags are sides.
            sides = _stated_sides(columns.get("type"), any_two_values=False)
        if "name" in columns and isinstance(nodes, range):
            notes.append("Some vertex names are repeated or missing, so nodes go by their index.")
    else:
        wanted = {"weight" if options.weight is None else options.weight, options.layer} - {None}
        edges = _networkx_edges(graph, nodes, wanted)
    options = options.among(edges.fields)
    options.check_edge_fields(edges.fields, "edge attribute", len(edges.sources))
    if options.weight is None and "weight" in edges.fields and options.layer != "weight":
        notes.append(unused_weight_note("weight"))
    network = edge_network(
        nodes,
        edges.sources,
        edges.targets,
        None if options.weight is None else edges.read(options.weight),
        None if options.layer is None else edges.read(options.layer),
        graph.is_directed(),
        options.weight_model,
    )
    return replace(network, sides=sides, columns=columns, notes=tuple(notes))


def _igraph_edges(graph: Any) -> _Edges:
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount())
    return _Edges(
        ends[::2],
        ends[1::2],
        graph.es.attributes(),
        lambda name: graph.es[name] if len(ends) else [],
    )


def _networkx_edges(graph: Any, nodes: Sequence[Hashable], wanted: set[Hashable]) -> _Edges:
    # Iterators over the adjacency dicts keep every per-edge loop in C.
    adjacency = dict(graph.adjacency())
    index = positions(nodes).__getitem__
    # A view's neighbours are slow to walk twice, and may come in the order of a set.
    rows = [
        row if isinstance(row, dict) else {node: row[node] for node in sorted(row, key=index)}
        for row in map(adjacency.__getitem__, nodes)
    ]
    degrees = np.fromiter(map(len, rows), np.int64, len(rows))
    sources = np.repeat(np.arange(len(rows), dtype=np.int32), degrees)
    targets = np.fromiter(map(index, chain.from_iterable(rows)), np.int32, len(sources))

    once = np.ones(len(sources), dtype=bool) if graph.is_directed() else sources <= targets
    sources, targets = sources[once], targets[once]

    def pairs() -> Iterator[Any]:
        return compress(chain.from_iterable(map(_values, rows)), once.tobytes())

    def records() -> Iterator[Any]:
        return chain.from_iterable(map(_values, pairs())) if graph.is_multigraph() else pairs()

    if graph.is_multigraph():
        parallel = np.fromiter(map(len, pairs()), np.int64, len(sources))
        sources, targets = np.repeat(sources, parallel), np.repeat(targets, parallel)
    # Visiting every edge's dict is slow, and the first often settles what we need to know.
    fields = list(next(records(), ()))
    if not wanted.issubset(fields):
        fields = list(dict.fromkeys(chain.from_iterable(filter(None, records()))))
    return _Edges(sources, targets, fields, lambda name: [edge.get(name) for edge in records()])


def _stated_sides(
    column: list[Any] | None, any_two_values: bool, order: NDArray[np.intp] | None = None
) -> NDArray[np.int8] | None:
    """The sides in an attribute: 0 and 1, or two names, the first in `order` being the rows."""
    if column is None:
        return None
    in_order = column if order is None else [column[position] for position in order]
    try:
        found = [value for value in dict.fromkeys(in_order) if not is_missing(value)]
    except TypeError:
        return None
    side = {0: 0, 1: 1, "0": 0, "1": 1}
    if any(value not in side for value in found):
        if not any_two_values or len(found) > 2:
            return None
        side = positions(found)
    if not found:
        return None
    return np.array([side.get(value, UNKNOWN_SIDE) for value in column], dtype=np.int8)
