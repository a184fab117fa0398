"""Direction, sides and repeats, settled in one way for every format."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.assumptions import BOTH_WAYS_NOTE
from greednet.data.tables.pairs import count_doubles, pair_keys, sides_by_column
from greednet.io.network import FileNetwork
from greednet.io.options import ReadOptions, counted, option


def settle_sides(network: FileNetwork, options: ReadOptions) -> None:
    """Find the sides of nodes that were read as one set."""
    records, bipartite = network.node_records, options.bipartite
    if records is None:
        if options.prefers_two_sides and bipartite is None and network.sides is None:
            network.sides = sides_by_column(*network.ends)
        return
    marked = bool(records) and all(record.get("bipartite") in (0, 1) for record in records)
    if marked and bipartite is False:
        for record in records:
            record["bipartite_side"] = record.pop("bipartite")
        network.notes.append("The node attribute 'bipartite' is kept as 'bipartite_side'.")
    elif marked:
        network.sides = np.array([record["bipartite"] for record in records], np.uint8)
    elif bipartite:
        network.sides = _two_colouring(network)


def _two_colouring(network: FileNetwork) -> NDArray[np.uint8]:
    import networkx as nx

    types = [record.get("type") for record in network.node_records or ()]
    if all(kind in (0, 1) for kind in types):  # igraph's mark
        return np.array(types, np.uint8)
    if (sides := sides_by_column(*network.ends)) is not None:
        return sides
    graph = nx.empty_graph(len(network.nodes))
    graph.add_edges_from(zip(network.sources.tolist(), network.targets.tolist(), strict=True))
    try:
        colours = nx.bipartite.color(graph)
    except nx.NetworkXError:
        raise ValueError(
            f"an odd cycle keeps it from having two sides; drop {option('bipartite', True)}"
        ) from None
    return np.array([1 - colours[node] if graph[node] else 0 for node in graph], np.uint8)


def settle_direction(network: FileNetwork, asked: bool | None) -> None:
    """Make `network.directed` final, add or fold edges to match, and say so in its notes."""
    n_repeats = None
    if network.sides is not None:
        _settle_two_sided(network, asked)
    elif asked or (asked is None and network.directed):
        _settle_directed(network, asked)
    elif network.directed is False:
        network.notes.append("Undirected, as the file says.")
        if network.node_records is None:
            _fold_mirrored(network)
    else:
        n_repeats = _settle_undeclared(network, asked)
    if n_repeats is None:
        keys = pair_keys(*network.ends, ordered=bool(network.directed))
        keys.sort()
        n_repeats = int(np.count_nonzero(keys[1:] == keys[:-1]))
    network.n_repeats = n_repeats
    network.notes.append(
        f"Kept {counted(network.n_repeats, 'repeat')} of an earlier edge as parallel edges."
        if network.n_repeats
        else "No edge is repeated."
    )


def _settle_two_sided(network: FileNetwork, asked: bool | None) -> None:
    if asked:
        raise ValueError(
            f"it is read as two-sided, which has no direction; drop {option('directed', True)} "
            f"or set {option('bipartite', False)}"
        )
    # A graph file keeps its arrows, so that it can be written back as it was.
    network.directed = bool(network.directed and network.node_records and asked is None)
    n_columns = int(np.sum(network.sides == 1))
    network.notes.append(f"Two-sided: {len(network.nodes) - n_columns:,} by {n_columns:,} nodes.")


def _settle_directed(network: FileNetwork, asked: bool | None) -> None:
    network.notes.append(f"Directed, as {'asked' if asked else 'the file says'}.")
    two_way = network.undirected_edges
    if network.directed is False and (network.node_records or not _is_mirrored(network)):
        two_way = np.ones(len(network.sources), bool)
    if two_way is not None:
        network.add_reversed(two_way & (network.sources != network.targets))
        is_doubled = asked and two_way.all()
        network.notes.append(
            BOTH_WAYS_NOTE if is_doubled else "The file's undirected edges go both ways."
        )
    elif not asked and _is_mirrored(network):
        network.notes.append(
            f"Every edge is listed both ways, which suggests {option('directed', False)}."
        )
    network.directed = True


def _settle_undeclared(network: FileNetwork, asked: bool | None) -> int | None:
    """Undirected is asked for, or nobody says. Returns the repeats, if it has counted them."""
    n_repeats = None
    notes, forward = network.notes, network.sources < network.targets
    network.directed = False
    if network.is_matrix and asked is None:
        backward = network.sources > network.targets
        if _fold_mirrored(network) or not (forward.any() or backward.any()):
            notes.append("Undirected, as the matrix is symmetric.")
            return None
        network.directed = True
        notes.append("Directed from row to column, as the matrix is not symmetric.")
        if not (forward.any() and backward.any()):
            notes.append(
                f"Only one triangle is filled, which suggests {option('directed', False)}."
            )
    elif asked is False:
        notes.append("Undirected, as asked.")
        _fold_mirrored(network)
    else:
        notes.append(
            f"Undirected, as the file does not say; {option('directed', True)} says otherwise."
        )
        _fold_mirrored(network)
        n_mutual, n_repeats = count_doubles(*network.ends)
        if n_mutual:
            notes.append(
                f"It lists {counted(n_mutual, 'pair')} in both directions, which suggests a "
                "directed graph."
            )
        if network.node_records is None and _ends_differ(network):
            notes.append(f"No source is also a target, which suggests {option('bipartite', True)}.")
    return n_repeats


def _ends_differ(network: FileNetwork) -> bool:
    """Whether sources and targets are apart, in a graph too dense for that to be chance."""
    return len(network.sources) >= len(network.nodes) and sides_by_column(*network.ends) is not None


def _is_mirrored(network: FileNetwork) -> bool:
    """Whether every edge but the loops is also listed backwards, with the same attributes."""
    forward, backward = network.sources < network.targets, network.sources > network.targets
    if not forward.any() or np.count_nonzero(forward) != np.count_nonzero(backward):
        return False
    keys = pair_keys(*network.ends, ordered=False)
    there, back = np.flatnonzero(forward), np.flatnonzero(backward)
    there, back = (edges[keys[edges].argsort(kind="stable")] for edges in (there, back))
    compared = [keys, *(v for name, v in network.columns.items() if name.casefold() != "id")]
    if network.edge_records is not None:
        compared.append(np.array([{**record, "id": 0} for record in network.edge_records]))
    return all(_are_alike(values[there], values[back]) for values in compared)


def _are_alike(first: NDArray[Any], second: NDArray[Any]) -> bool:
    if first.dtype.kind == "f":  # correlations are often symmetric only up to rounding
        return np.allclose(first, second, rtol=1e-9, atol=0, equal_nan=True)
    return np.array_equal(first, second)


def _fold_mirrored(network: FileNetwork) -> bool:
    if not _is_mirrored(network):
        return False
    network.take(network.sources <= network.targets)
    if not network.is_matrix:
        network.notes.append("Every edge is listed both ways, and is kept once.")
    return True
