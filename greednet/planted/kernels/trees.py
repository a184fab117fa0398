"""Peeling off the trees that hang on a graph, which leaves its 2-core."""

import numpy as np

from greednet.core.jit import entry, signed, unsigned
from greednet.planted.criterion import DEGREE
from greednet.planted.kernels.links import Graph


@entry
def add_neighbours(graph: Graph, sums: np.ndarray, begin: int, end: int) -> None:
    """Write in `sums` the sum of each of these nodes' neighbours."""
    for node in range(begin, end):
        total = 0
        for at in range(unsigned(graph.starts[node]), unsigned(graph.ends[node])):
            total += graph.neighbours[at]
        sums[node] = total


@entry
def add_moments(graph: Graph, moments: np.ndarray, begin: int, end: int) -> None:
    """For each of these nodes, sum its weights squared, and times the neighbours' degrees."""
    step = unsigned(graph.weights.size > 1)
    for node in range(begin, end):
        squares = products = 0.0
        for at in range(unsigned(graph.starts[node]), unsigned(graph.ends[node])):
            weight = np.float64(graph.weights[at * step])
            squares += weight * weight
            products += weight * graph.sums[unsigned(graph.neighbours[at]), DEGREE]
        moments[node, 0], moments[node, 1] = squares, products


@entry
def peel(
    n_neighbours: np.ndarray,
    neighbour_sums: np.ndarray,
    degrees: np.ndarray,
    heavy: float,
    roots: np.ndarray,
    order: np.ndarray,
) -> None:
    """Remove leaves until none is left, and give each node the root of its tree in `roots`.

    A leaf whose edge counts `heavy` or more stays.

    No edge is read: once a node has one neighbour left, the sum of its neighbours names that one.
    The first three arrays are left as those of the core. `roots` starts as each node's own
    number, and `order` is scratch.
    """
    count = 0
    for first in range(roots.size):
        node = first
        while n_neighbours[node] == 1 and degrees[node] < heavy:
            parent = signed(neighbour_sums[node])
            n_neighbours[node], roots[node], order[count] = 0, parent, node
            n_neighbours[parent] -= 1
            neighbour_sums[parent] -= node
            degrees[parent] -= degrees[node]
            node, count = parent, count + 1
    for at in range(count - 1, -1, -1):
        roots[order[at]] = roots[roots[order[at]]]


@entry
def copy_core(
    graph: Graph,
    places: np.ndarray,
    roots: np.ndarray,
    out: Graph,
    begin: int,
    end: int,
    filled: int,
) -> None:
    """Write the rows of these `roots` in `out` from `filled` on, without links to their trees."""
    step = unsigned(graph.weights.size > 1)
    for place in range(begin, end):
        node, out.starts[place] = unsigned(roots[place]), filled
        for at in range(unsigned(graph.starts[node]), unsigned(graph.ends[node])):
            other = places[unsigned(graph.neighbours[at])]
            # Threads write side by side, so nothing may be stored past this row's own entries.
            if other != place:
                out.neighbours[unsigned(filled)] = other
                if step:
                    out.weights[unsigned(filled)] = graph.weights[at]
                filled += 1
        out.ends[place] = filled
