"""What a networkx graph, an igraph graph or an AnnData holds."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, compress
from operator import contains, methodcaller
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.options import ReadOptions
from greednet.data.network import Columns, Network
from greednet.data.objects import (
    graph_nodes,
    is_anndata,
    is_igraph,
    is_instance,
    node_columns,
    positions,
    positions_behind_view,
)
from greednet.data.sides import marked_sides
from greednet.data.single_cell import read_anndata

_values = methodcaller("values")
_ENTRIES_AT_ONCE = 2**11
_VIEWS = "networkx.classes.reportviews"


def read_graph(graph: Any, options: ReadOptions) -> Network:
    if is_anndata(graph):
        return read_anndata(graph, options)
    nodes, columns = graph_nodes(graph), node_columns(graph)
    if is_igraph(graph):
        network = _igraph_edges(graph, nodes)
        if "name" in columns and isinstance(nodes, range):
            network.notes.append(
                "Some vertex names are repeated or missing, so nodes go by their index."
            )
    else:
        network = _networkx_edges(graph, nodes, options)
    network.directed, network.node_columns = graph.is_directed(), Columns.of(columns)
    if "bipartite" in columns:
        network.sides = marked_sides(columns["bipartite"], positions_behind_view(graph, nodes))
    return network


def graph_of_edge_view(data: Any) -> Any:
    """The graph of networkx's `G.edges` or `G.edges(data=...)`. Other data is returned as it is."""
    if is_instance(data, _VIEWS, "OutEdgeView"):
        return data._graph
    if not any(is_instance(data, _VIEWS, f"Out{kind}EdgeDataView") for kind in ("", "Multi")):
        return data
    whole, shown = data._viewer._graph, data._data
    graph = whole.__class__()
    graph.add_nodes_from(whole.nodes(data=True) if data._nbunch is None else ())
    graph.add_edges_from(
        (*edge[:2], {} if shown is False else edge[-1] if shown is True else {"weight": edge[-1]})
        for edge in data
    )
    return graph


def _igraph_edges(graph: Any, nodes: Sequence[Hashable]) -> Network:
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount())
    columns = Columns(graph.es.attributes(), graph.es.__getitem__)
    return Network(nodes, ends[::2], ends[1::2], columns=columns, may_have_types=True)


def _networkx_edges(graph: Any, nodes: Sequence[Hashable], options: ReadOptions) -> Network:
    # Iterators over the adjacency dicts keep every per-edge loop in C.
    index = positions(nodes).__getitem__
    rows = list(map(dict(graph.adjacency()).__getitem__, nodes))
    if not set(map(type, rows)) <= {dict}:
        # A view's neighbours are slow to walk twice, and may come in the order of a set.
        rows = [
            dict(row) if isinstance(row, dict) else {n: row[n] for n in sorted(row, key=index)}
            for row in rows
        ]
    degrees = np.fromiter(map(len, rows), np.int64, len(rows))
    sources = np.repeat(np.arange(len(rows), dtype=np.int32), degrees)
    targets, is_bare = None, False
    if not graph.is_directed():
        addresses, is_bare = _dict_addresses(rows, degrees)
        n_loops = sum(map(contains, rows, nodes))
        targets = _other_ends(addresses, sources, n_loops)
    if targets is None:
        targets = np.fromiter(map(index, chain.from_iterable(rows)), np.int32, len(sources))
    once = np.ones(len(sources), dtype=bool) if graph.is_directed() else sources <= targets
    sources, targets = sources[once], targets[once]

    def pairs() -> Iterator[Any]:
        return compress(chain.from_iterable(map(dict.values, rows)), once.tobytes())

    def records() -> Iterator[Any]:
        return chain.from_iterable(map(_values, pairs())) if graph.is_multigraph() else pairs()

    if graph.is_multigraph():
        parallel = np.fromiter(map(len, pairs()), np.int64, len(sources))
        sources, targets = np.repeat(sources, parallel), np.repeat(targets, parallel)
    # Visiting every edge's dict is slow, and the first often settles what we need to know.
    wanted = {options.weight or "weight", options.layer, options.time, options.signed and "sign"}
    names = list(next(records(), ()))
    if not (is_bare or (wanted - {None, False}).issubset(names)):
        names = list(dict.fromkeys(chain.from_iterable(filter(None, records()))))
    columns = Columns(names, lambda name: [edge.get(name) for edge in records()])
    return Network(nodes, sources, targets, columns=columns)


def _dict_addresses(rows: list[Any], degrees: NDArray[np.int64]) -> tuple[NDArray[np.intp], bool]:
    """The identity of each entry's dict, and whether all the dicts are empty."""
    blocks, is_bare = [], True
    # A block's dicts stay in the cache between the two looks at them.
    step = max(1, _ENTRIES_AT_ONCE * len(rows) // max(int(degrees.sum()), 1))
    for start in range(0, len(rows), step):
        entries = chain.from_iterable(map(dict.values, rows[start : start + step]))
        dicts = np.fromiter(entries, object, degrees[start : start + step].sum())
        is_bare = is_bare and not np.count_nonzero(dicts)
        blocks.append(dicts.tobytes())
    return np.frombuffer(b"".join(blocks), np.intp), is_bare


def _other_ends(
    addresses: NDArray[np.intp], sources: NDArray[np.int32], n_loops: int
) -> NDArray[np.int32] | None:
    """Each entry's neighbour, found without looking up its name; or None if that cannot be done.

    networkx keeps one dict for an undirected edge, and lists it at both ends. So sorting the
    entries by their dicts brings the ends together. A subclass may share its dicts otherwise.
    """
    bits = len(addresses).bit_length()
    if not len(addresses) or int(np.ptp(addresses)) >> 3 >> (63 - bits):
        return None
    keys = (addresses - addresses.min()).astype(np.int64, copy=False)
    keys >>= 3
    keys <<= bits
    keys |= np.arange(len(keys))
    keys.sort()
    entries = keys & (2**bits - 1)
    keys >>= bits
    is_paired = keys[1:] == keys[:-1]
    first, second = entries[:-1][is_paired], entries[1:][is_paired]
    if 2 * len(first) + n_loops != len(keys) or (is_paired[1:] & is_paired[:-1]).any():
        return None
    targets = sources.copy()
    targets[first], targets[second] = sources[second], sources[first]
    return targets
