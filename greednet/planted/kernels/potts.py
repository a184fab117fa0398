"""Moves that raise modularity at a given resolution. They seed the search, and propose splits."""

import numpy as np

from greednet.core.jit import entry, signed, unsigned
from greednet.core.prefetch import prefetch
from greednet.planted.criterion import DEGREE
from greednet.planted.kernels.links import (
    Graph,
    Tally,
    add_links,
    links_to,
    look_ahead,
    see_link,
    slot_mask,
    take_link,
    wake_neighbours,
)

_MARGIN = 1e-9


@entry
def potts_moves(
    graph: Graph,
    labels: np.ndarray,
    volumes: np.ndarray,
    pulls: np.ndarray,
    awake: np.ndarray,
    noise: np.ndarray,
    nodes: np.ndarray,
    targets: np.ndarray,
    margins: np.ndarray,
    n_sweeps: int,
    tally: Tally,
) -> int:
    """Find each node's best community, at a cost of `pulls[node]` for each unit of its volume.

    With `n_sweeps` of 0 nothing moves: `targets` and `margins` get each proposal and its gain in
    links. Otherwise the nodes that are `awake` move at once, for at most so many sweeps.
    """
    n_moves, heated = 0, noise.size > 0
    for _ in range(max(n_sweeps, 1)):
        before = n_moves
        for at in range(nodes.size):
            node = unsigned(nodes[at])
            if n_sweeps == 0:
                look_ahead(graph, labels, nodes, at, nodes.size)
            elif awake[node]:
                awake[node] = 0
            else:
                continue
            own, degree, pull = signed(labels[node]), graph.sums[node, DEGREE], pulls[node]
            mask = slot_mask(tally, graph.ends[node] - graph.starts[node])
            n_used = add_links(graph, labels, node, tally, mask, 0)
            own_links, offset = links_to(tally, own, mask), (signed(node) * 2654435761) >> 9
            best, best_links = own, own_links
            bar = own_links * (1 + _MARGIN) - pull * (volumes[unsigned(own)] - degree) * (
                1 - _MARGIN
            )
            if heated:
                bar += noise[unsigned((offset - 1) & (noise.size - 1))]
            best_score = bar
            for position in range(n_used):
                label, links = see_link(tally, position)
                score = links
                if heated:
                    score += noise[unsigned((offset + position) & (noise.size - 1))]
                # A settled node needs none of the other volumes.
                if score > bar:
                    score -= pull * volumes[unsigned(label)]
                    better = (score > best_score) & (label != own)
                    best, best_links = label if better else best, links if better else best_links
                    best_score = score if better else best_score
            for position in range(n_used):
                take_link(tally, position)
            if n_sweeps == 0:
                targets[at], margins[at] = best, best_links - own_links
            if best != own:
                if not heated:
                    wake_neighbours(graph, labels, node, best, awake)
                if n_sweeps > 0:
                    volumes[unsigned(own)] -= degree
                    volumes[unsigned(best)] += degree
                    labels[node] = best
                    n_moves += 1
        if n_moves == before:
            break
    return n_moves


@entry
def commit_potts(
    sums: np.ndarray,
    labels: np.ndarray,
    volumes: np.ndarray,
    pulls: np.ndarray,
    nodes: np.ndarray,
    targets: np.ndarray,
    margins: np.ndarray,
) -> int:
    """Make, in order, the proposed moves that still gain at the present volumes."""
    n_moves = 0
    for at in range(nodes.size):
        if at + 16 < nodes.size:
            ahead = signed(nodes[at + 16])
            prefetch(volumes, signed(targets[at + 16]))
            prefetch(volumes, signed(labels[unsigned(ahead)]))
        node, target = unsigned(nodes[at]), unsigned(targets[at])
        own = unsigned(labels[node])
        if target != own:
            degree = sums[node, DEGREE]
            # A community that has been left since is gone, along with the links to it.
            stands = volumes[target] > 1e-6 * degree
            if stands and margins[at] > pulls[node] * (volumes[target] - volumes[own] + degree):
                volumes[own] -= degree
                volumes[target] += degree
                labels[node] = target
                n_moves += 1
    return n_moves
