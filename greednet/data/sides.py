"""Deciding whether a network has two sides, and which node is on which."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from greednet.data.csr import entry_at, with_data
from greednet.data.network import ONE_SIDED_MODELS, UNKNOWN_SIDE, Network, Options

_ONE_SIDED = 'pass model="dcsbm" to read the graph as one-sided'
_UNMARKED = "delete the nodes' 'bipartite' or 'type' attribute to read the graph as one-sided"


def settle_sides(network: Network, options: Options, notes: list[str]) -> NDArray[np.uint8] | None:
    """The side of each node, or None for one-sided data. Adds what it assumed to `notes`."""
    sides, model = network.sides, options.model
    if model in ONE_SIDED_MODELS or (model == "auto" and sides is None):
        return None
    if sides is None or sides.min() == UNKNOWN_SIDE:
        if model == "auto":
            notes.append("Only some nodes are marked with a side, so the graph is one-sided.")
            return None
        sides = _two_colouring(network, notes)
    elif model == "auto" and sides.min() == sides.max():
        notes.append("All nodes are marked with the same side, so the graph is one-sided.")
        return None
    _check_edges_cross(network, sides, options.way_out(_ONE_SIDED, _UNMARKED))
    if sides.min() == sides.max():
        raise ValueError(
            f'model="{model}" needs nodes on two sides, and all are on one; mark them with '
            f"networkx's 'bipartite' or igraph's 'type' attribute, or {_ONE_SIDED}"
        )
    return sides.astype(np.uint8)


def _two_colouring(network: Network, notes: list[str]) -> NDArray[np.int8]:
    """Sides that alternate along paths, from marked nodes or else from a component's first."""
    from scipy.sparse.csgraph import connected_components, dijkstra

    size = len(network.nodes)
    links = csr_array((size, size))
    for layer in network.layers:
        links = links + with_data(layer.counts, np.ones(layer.counts.nnz))
    sends, receives = np.diff(links.indptr) > 0, np.bincount(links.indices, minlength=size) > 0
    known = network.sides
    if known is None:
        if not (sends & receives).any():
            return receives.astype(np.int8)
        known = np.full(size, UNKNOWN_SIDE, dtype=np.int8)

    _, component = connected_components(links, directed=False)
    marked_first = np.argsort(known == UNKNOWN_SIDE, kind="stable")
    roots = marked_first[np.unique(component[marked_first], return_index=True)[1]]
    steps = dijkstra(links, directed=False, indices=roots, unweighted=True, min_only=True)
    sides = (steps.astype(np.int64) + np.maximum(known[roots], 0)[component]) % 2
    if len(roots) > 1 and (known[roots] == UNKNOWN_SIDE).any():
        notes.append(
            "The graph is disconnected, so its edges do not settle the sides: "
            "the first node of each unmarked component was taken as a row."
        )
    return np.where(known == UNKNOWN_SIDE, sides, known).astype(np.int8)


def _check_edges_cross(network: Network, sides: NDArray[np.int8], way_out: str) -> None:
    for layer in network.layers:
        counts = layer.counts
        inside = np.repeat(sides, np.diff(counts.indptr)) == sides[counts.indices]
        if inside.any():
            source, target = (network.nodes[end] for end in entry_at(counts, int(inside.argmax())))
            raise ValueError(
                f"edge ({source!r}, {target!r}) lies inside one side, so the graph is not "
                f"bipartite; remove the edge, give the two sides distinct node names, "
                f"or {way_out}"
            )
