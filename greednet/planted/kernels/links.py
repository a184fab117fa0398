"""A graph as the kernels read it, and the sum of a node's links to each community."""

from typing import NamedTuple

import numpy as np

from greednet.core.jit import inline, signed, unsigned
from greednet.core.prefetch import prefetch

# With fewer nodes all labels stay in the cache, and hints cost more than they save.
_PREFETCH_FROM = 30_000
_LEAST_SLOTS = 4096


class Graph(NamedTuple):
    """Nodes, or communities as nodes. Rows run from `starts` to `ends`, and may leave gaps.

    Entry e has the count `scale * weights[e]`, where a lone weight stands for all. `sums` has the
    criterion's four sums for each node, so what lies inside a node is not among the entries.
    """

    starts: np.ndarray
    ends: np.ndarray
    neighbours: np.ndarray
    weights: np.ndarray
    scale: float
    sums: np.ndarray


class Tally(NamedTuple):
    """One thread's hash table from label + 1 to weight, empty between uses, and its used slots."""

    keys: np.ndarray
    weights: np.ndarray
    used: np.ndarray


def make_tally(n_labels: int) -> Tally:
    size = 1 << n_labels.bit_length()
    return Tally(np.zeros(size, np.int32), np.zeros(size), np.empty(size + 1, np.int32))


@inline
def slot_mask(tally: Tally, n_entries: int) -> int:
    """As few slots as make collisions rare, so that the table stays in the nearest cache."""
    size = _LEAST_SLOTS
    while size < 16 * n_entries:
        size *= 2
    return min(size, tally.keys.size) - 1


@inline
def _find_slot(keys: np.ndarray, key: int, mask: int) -> int:
    slot = unsigned(key & mask)
    # One test for "neither empty nor ours", which is rare and so well predicted.
    while signed(keys[slot]) * (keys[slot] - key) != 0:
        slot = unsigned((signed(slot) + ((key * 40503) >> 5 | 1)) & mask)
    return slot


@inline
def add_links(
    graph: Graph, labels: np.ndarray, node: int, tally: Tally, mask: int, n_used: int
) -> int:
    """Add the node's row to the tally, and return the number of slots now used."""
    keys, weights, used = tally
    step = unsigned(graph.weights.size > 1)
    for at in range(unsigned(graph.starts[unsigned(node)]), unsigned(graph.ends[unsigned(node)])):
        key = labels[unsigned(graph.neighbours[at])] + 1
        slot = _find_slot(keys, key, mask)
        used[unsigned(n_used)] = slot
        n_used += keys[slot] == 0
        keys[slot] = key
        weights[slot] += graph.weights[at * step]
    return n_used


@inline
def links_to(tally: Tally, label: int, mask: int) -> float:
    return tally.weights[_find_slot(tally.keys, label + 1, mask)]


@inline
def see_link(tally: Tally, position: int) -> tuple[int, float]:
    """The label and the weight in a used slot. A loop without writes overlaps its cache misses."""
    slot = unsigned(tally.used[unsigned(position)])
    return tally.keys[slot] - 1, tally.weights[slot]


@inline
def take_link(tally: Tally, position: int) -> tuple[int, float]:
    """The label and the weight in a used slot, which is emptied."""
    slot = unsigned(tally.used[unsigned(position)])
    label, weight = tally.keys[slot] - 1, tally.weights[slot]
    tally.keys[slot], tally.weights[slot] = 0, 0.0
    return label, weight


@inline
def look_ahead(graph: Graph, labels: np.ndarray, nodes: np.ndarray, at: int, end: int) -> None:
    """Ask for the rows of the nodes after `nodes[at]`, and for their neighbours' labels."""
    if at + 12 < end:
        far, near = signed(nodes[unsigned(at + 12)]), unsigned(nodes[unsigned(at + 6)])
        prefetch(graph.starts, far)
        prefetch(graph.ends, far)
        prefetch(graph.sums, 4 * far)
        prefetch(graph.neighbours, graph.starts[near])
        prefetch(graph.neighbours, graph.ends[near])
        if labels.size >= _PREFETCH_FROM:
            soon = unsigned(nodes[unsigned(at + 2)])
            for entry in range(unsigned(graph.starts[soon]), unsigned(graph.ends[soon])):
                prefetch(labels, signed(graph.neighbours[entry]))


@inline
def wake_neighbours(
    graph: Graph, labels: np.ndarray, node: int, to: int, awake: np.ndarray
) -> None:
    """Mark for another visit the neighbours outside the community that the node goes `to`."""
    for at in range(unsigned(graph.starts[unsigned(node)]), unsigned(graph.ends[unsigned(node)])):
        other = unsigned(graph.neighbours[at])
        # Threads only ever store a 1, so their order does not matter.
        awake[other if labels[other] != to else unsigned(node)] = 1
