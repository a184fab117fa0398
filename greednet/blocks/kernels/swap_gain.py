"""The exact gain of moving one node to another cluster, in O(K)."""

import numpy as np

from greednet.blocks.kernels.state import BlockState, facing, side_of
from greednet.blocks.kernels.terms import clusters
from greednet.blocks.kernels.terms.blocks import (
    evaluate_blocks,
    inner_pairs,
    inner_share,
    outer_gain,
)
from greednet.core.jit import entry, inline, kernel, signed, unsigned

ALONE = -1


@kernel
def gather_links(state: BlockState, node: int) -> None:
    """Hold the node, and count its edges to each cluster. `clear_links` must follow."""
    problem, labels, linked = state.problem, state.labels, state.linked
    neighbours, weights = problem.neighbours, problem.weights
    found, state.held_size = unsigned(0), 1.0
    for at in range(state.held_totals.size):
        state.held_totals[at] = problem.totals[node, at]
    for channel in range(problem.n_channels):
        links = state.links[0, channel]
        begin, end = problem.starts[channel, node], problem.starts[channel, node + 1]
        for edge in range(begin, end):
            k = labels[neighbours[edge]]
            linked[found] = k
            found += unsigned(links[k] == 0)
            links[k] += weights[0, edge] if weights.size else 1
        state.linked_starts[channel + 1] = found
        for plane in range(1, problem.n_planes):
            for edge in range(begin, end):
                state.links[plane, channel, labels[neighbours[edge]]] += weights[plane, edge]
        for plane in range(problem.n_planes):
            loops = problem.loops[node, channel, plane] if problem.loops.size else 0
            state.held_loops[channel, plane] = loops
        state.work += 20 + 2 * signed(end - begin)


@inline
def clear_links(state: BlockState) -> None:
    for plane in range(state.problem.n_planes):
        for channel in range(state.problem.n_channels):
            links = state.links[plane, channel]
            for item in range(state.linked_starts[channel], state.linked_starts[channel + 1]):
                links[state.linked[item]] = 0


@inline
def _corner_gain(state: BlockState, channel: int, g: int, h: int) -> float:
    """The change in the blocks (g, g), (h, h) and (g, h)."""
    problem, pairs, values = state.problem, state.listed_pairs, state.listed_values
    halve = problem.undirected
    for plane in range(problem.n_planes):
        blocks, listed = state.blocks[channel, plane], state.listed[plane]
        out, back = state.links[plane, channel], state.links[plane, problem.mirrors[channel]]
        loops = state.held_loops[channel, plane]
        listed[0], listed[1] = blocks[g, g] >> halve, blocks[h, h] >> halve
        listed[2] = (blocks[g, g] - out[g] - back[g] - loops) >> halve
        listed[3] = (blocks[h, h] + out[h] + back[h] + loops) >> halve
        listed[4], listed[5] = blocks[g, h], blocks[g, h] - out[h] + back[g]
    size_g, size_h = state.sizes[g], state.sizes[h]
    shrunk, grown = size_g - state.held_size, size_h + state.held_size
    pairs[0], pairs[1] = inner_pairs(problem, size_g), inner_pairs(problem, size_h)
    pairs[2], pairs[3] = inner_pairs(problem, shrunk), inner_pairs(problem, grown)
    pairs[4], pairs[5] = size_g * size_h, shrunk * grown
    evaluate_blocks(state, channel, 6)
    inner = values[2] + values[3] - values[0] - values[1]
    return inner_share(problem) * inner + values[5] - values[4]


@kernel
def swap_gain(state: BlockState, node: int, h: int) -> float:
    """The change in ICL if the node, whose links are gathered, joins the cluster in slot h."""
    problem, g = state.problem, state.labels[node]
    gain = clusters.swap_gain(state, node, g, h)
    low, high = facing(state, problem.sides[node])
    for channel in range(problem.n_channels):
        part = outer_gain(state, channel, g, h, low, high)
        if problem.n_sides == 1:
            part += _corner_gain(state, channel, g, h)
        gain += problem.copies[channel] * part
    state.work += 60 + problem.n_channels * (50 + 2 * (high - low)) + 4 * state.n_columns
    return gain


@entry
def swap_gains(
    state: BlockState, nodes: np.ndarray, targets: np.ndarray, gains: np.ndarray
) -> None:
    """Fill gains[node, target]: 0 where the node is, -inf on the other side.

    A target is a slot, or ALONE for a new cluster.
    """
    for row in range(nodes.size):
        node = nodes[row]
        side = state.problem.sides[node]
        gather_links(state, node)
        for column in range(targets.size):
            h = state.last[side] if targets[column] == ALONE else targets[column]
            if h == state.labels[node]:
                gains[row, column] = 0.0
            elif side_of(state, h) == side:
                gains[row, column] = swap_gain(state, node, h)
            else:
                gains[row, column] = -np.inf
        clear_links(state)
