"""A user's table of nodes, joined to the network that the edges give."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.data.frames import Frame, is_any_frame
from greednet.data.network import Network
from greednet.data.objects import first_few, is_series, plain_list, repeated
from greednet.data.tables.node_table import NodeTable, join


def as_node_table(data: Any) -> NodeTable | None:
    """`nodes=` as given: a frame, a Series by node, a dict of columns, or the nodes alone."""
    if data is None or isinstance(data, NodeTable):
        return data
    if is_series(data):
        data = data.to_frame("value" if data.name is None else data.name)
    if is_any_frame(data):
        frame = Frame(data)
        if twice := repeated(frame.names):
            raise ValueError(f"the node table has several columns named {first_few(twice)}")
        names, columns = [*frame.names], [frame.cells(c) for c in range(len(frame.names))]
        if frame.index is None:
            return NodeTable(names, columns, is_numbered=True)
        name = "" if frame.index.name in (None, *names) else frame.index.name
        return NodeTable([name, *names], [plain_list(frame.index), *columns])
    if isinstance(data, list | tuple | range | np.ndarray):
        data = {"id": data}
    columns = list(data.values()) if isinstance(data, Mapping) else []
    if columns and all(np.iterable(c) and not isinstance(c, str | Mapping) for c in columns):
        columns = list(map(plain_list, columns))
        if len(set(map(len, columns))) == 1 and all(isinstance(v, Hashable) for v in columns[0]):
            return NodeTable(list(data), columns)
    raise TypeError(
        "nodes must be a frame or a file with a row for each node, a dict of equally long "
        f"columns, or a list of nodes; this {type(data).__name__} is none of them"
    )


def with_node_table(network: Network, table: NodeTable, may_add: bool, notes: list[str]) -> Network:
    """The network with the table's columns, and with the nodes that no edge mentions."""
    nodes, columns, said = join(table, network.nodes, may_add)
    notes += said
    size, n_new = len(nodes), len(nodes) - len(network.nodes)
    if replaced := [name for name in columns if name in network.columns]:
        notes.append(f"The node table's {first_few(replaced)} replaced the graph's own.")
    own = {name: [*values, *[None] * n_new] for name, values in network.columns.items()}
    network = replace(network, columns=own | columns)
    if not n_new:
        return network

    def grown(counts: csr_array) -> csr_array:
        starts = np.pad(counts.indptr, (0, n_new), "edge")
        return csr_array((counts.data, counts.indices, starts), shape=(size, size))

    layers = tuple(replace(layer, counts=grown(layer.counts)) for layer in network.layers)
    return replace(network, nodes=nodes, layers=layers, sides=None)


def describe_nodes(graph: Any, table: NodeTable, may_add: bool) -> list[str]:
    """Give a networkx graph the table's columns and further nodes. Returns the join's notes."""
    nodes, columns, notes = join(table, list(graph), may_add)
    graph.add_nodes_from(nodes)
    for name, values in columns.items():
        for node, value in zip(nodes, values, strict=True):
            if value is not None:
                graph.nodes[node][name] = value
    return notes
