"""A sweep in batches: threads propose moves against frozen statistics, and one then makes them.

Nodes are dealt out in *stripes* of consecutive nodes, and batch b of B has every B-th stripe from
b. A proposal depends on the node and the sweep's seed alone, not on the thread that made it.
"""

from typing import Annotated

import numpy as np

from greednet.blocks.kernels.screen import refresh_rates
from greednet.blocks.kernels.state import BlockState
from greednet.blocks.kernels.swap_gain import clear_links, gather_links
from greednet.blocks.kernels.sweep import choose, is_awake, move_node, moves_per_refresh, visit
from greednet.core.jit import entry, inline, signed
from greednet.core.prefetch import prefetch, prefetch_neighbours
from greednet.core.struct import Indices, Ints, Singles, Struct

# Longer stripes stream better from memory, and put more neighbours in one batch.
STRIPE = 512
# One batch can change a smaller cluster so much that each move in or out of it is weighed again.
_LARGE_CLUSTER = 64
# How many nodes ahead memory is asked for: first a node's row, then what its neighbours hold.
_FAR, _NEAR = 6, 2


class Proposals(Struct):
    """A sweep's settings, and for each stripe the moves proposed in it, from its first place."""

    n_batches: int
    temperature: float
    seed: int
    unrated: int  # moves since the rates were refreshed
    counts: Ints  # [stripe]
    nodes: Indices
    targets: Annotated[np.ndarray, np.uint16, 1]
    margins: Singles


def new_proposals(n_nodes: int) -> Proposals:
    return Proposals(
        counts=np.zeros(-(-n_nodes // STRIPE), np.int64),
        nodes=np.zeros(n_nodes, np.uint32),
        targets=np.zeros(n_nodes, np.uint16),
        margins=np.zeros(n_nodes, np.float32),
    )


@inline
def _look_ahead(
    state: BlockState, nodes: np.ndarray, at: int, end: int, with_margins: bool
) -> None:
    problem = state.problem
    for channel in range(problem.n_channels):
        starts = problem.starts[channel]
        if at + _FAR < end:
            prefetch(problem.neighbours, starts[nodes[at + _FAR]])
            prefetch(problem.totals, nodes[at + _FAR] * problem.totals.shape[1])
        if at + _NEAR < end:
            prefetch_neighbours(state.labels, starts, problem.neighbours, nodes[at + _NEAR])
            if with_margins:
                prefetch_neighbours(state.margins, starts, problem.neighbours, nodes[at + _NEAR])


@entry
def propose_moves(
    state: BlockState, proposals: Proposals, batch: int, share: int, n_shares: int
) -> int:
    """Weigh the nodes that are awake in one share of a batch, and return their number."""
    nodes, temperature, step = proposals.nodes, proposals.temperature, proposals.n_batches
    n_awake = 0
    for stripe in range(batch + share * step, proposals.counts.size, n_shares * step):
        begin = end = kept = stripe * STRIPE
        for node in range(begin, min(begin + STRIPE, nodes.size)):
            nodes[end] = node
            end += is_awake(state, node, temperature)
        state.random = (proposals.seed + stripe) * 0x5851F42D4C957F2D
        state.random ^= state.random >> 29
        for at in range(begin, end):
            _look_ahead(state, nodes, at, end, False)
            node = signed(nodes[at])
            h = choose(state, node, temperature, 1)
            clear_links(state)
            if h >= 0:
                # The margin is set to zero, and turns negative if a neighbour moves first.
                proposals.margins[kept], state.margins[node] = state.margins[node], 0.0
                nodes[kept], proposals.targets[kept] = node, h
                kept += 1
        proposals.counts[stripe] = kept - begin
        n_awake += end - begin
        state.work += STRIPE
    return n_awake


@entry
def make_moves(state: BlockState, proposals: Proposals, batch: int) -> int:
    """Make a batch's moves, and return how many. A greedy move gets its exact gain afresh."""
    nodes, temperature, sizes = proposals.nodes, proposals.temperature, state.sizes
    # Pack the moves together, so that prefetching can look across stripes.
    moves, end = 0, 0
    for stripe in range(batch, proposals.counts.size, proposals.n_batches):
        for at in range(stripe * STRIPE, stripe * STRIPE + proposals.counts[stripe]):
            nodes[end], proposals.targets[end] = nodes[at], proposals.targets[at]
            proposals.margins[end] = proposals.margins[at]
            end += 1
    state.random = proposals.seed + batch
    for at in range(end):
        _look_ahead(state, nodes, at, end, True)
        node, h = signed(nodes[at]), signed(proposals.targets[at])
        both_large = min(sizes[state.labels[node]], sizes[h]) >= _LARGE_CLUSTER
        if temperature and both_large and state.margins[node] == 0:
            gather_links(state, node)
            # What `move_statistics` counts its work by.
            state.n_columns = state.linked_starts[state.problem.n_channels]
            move_node(state, node, h)
            clear_links(state)
            state.margins[node] = proposals.margins[at]
            moves += 1
        else:
            moves += visit(state, node, temperature, 1)
    proposals.unrated += moves
    return moves


@entry
def keep_rates_fresh(state: BlockState, proposals: Proposals, batch: int) -> None:
    n_clusters = state.n_clusters[0] + state.n_clusters[1]
    if proposals.unrated >= (moves_per_refresh(state) if batch else n_clusters // 2):
        refresh_rates(state)
        proposals.unrated = 0
