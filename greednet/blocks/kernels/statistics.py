"""Counting a partition's statistics, and its ICL from them."""

import numpy as np

from greednet.blocks.kernels.f32x16 import WIDTH
from greednet.blocks.kernels.state import BARRED, BlockState, facing, n_slots, side_of
from greednet.blocks.kernels.terms import clusters
from greednet.blocks.kernels.terms.blocks import (
    evaluate_blocks,
    inner_pairs,
    inner_share,
    outer_value,
)
from greednet.blocks.kernels.terms.multinomial import rate_features
from greednet.blocks.kernels.terms.partition import count_prior
from greednet.core.jit import entry, inline, kernel


@entry
def assign_slots(state: BlockState, slots: np.ndarray) -> int:
    """Renumber `state.labels` as slots, in order of appearance; return the capacity needed.

    `slots` is scratch, as [label, side].
    """
    problem, labels, counts = state.problem, state.labels, state.n_clusters
    counts[0] = counts[1] = 0
    for node in range(problem.n_nodes):
        slots[labels[node], problem.sides[node]] = -1
    for node in range(problem.n_nodes):
        side = problem.sides[node]
        if slots[labels[node], side] < 0:
            slots[labels[node], side] = counts[side]
            counts[side] += 1
    state.first[1] = (counts[0] + WIDTH) & ~(WIDTH - 1)
    state.last[0], state.last[1] = counts[0], state.first[1] + counts[1]
    for node in range(problem.n_nodes):
        side = problem.sides[node]
        state.labels[node] = state.first[side] + slots[labels[node], side]
    return n_slots(state)


@kernel
def _clear(state: BlockState) -> None:
    problem, slots = state.problem, n_slots(state)
    for k in range(slots):
        state.sizes[k] = 0.0
        for at in range(state.totals.shape[1]):
            state.totals[k, at] = 0
        for feature in range(problem.n_features):
            state.feature_counts[k, feature] = 0
        for channel in range(problem.n_channels):
            for plane in range(problem.n_planes):
                row = state.blocks[channel, plane, k]
                for other in range(slots):
                    row[other] = 0
        for other in range(slots):
            state.barriers[k, other] = 0.0
        state.barriers[k, k] = BARRED


@kernel
def _count_nodes(state: BlockState) -> None:
    _clear(state)
    problem, labels, slots = state.problem, state.labels, n_slots(state)
    for node in range(problem.n_nodes):
        k = labels[node]
        state.sizes[k] += 1.0
        for at in range(state.totals.shape[1]):
            state.totals[k, at] += problem.totals[node, at]
        for item in range(problem.feature_starts[node], problem.feature_starts[node + 1]):
            state.feature_counts[k, problem.features[item]] += problem.feature_counts[item]
    if problem.n_features:
        for k in range(slots):
            rate_features(state, k)
    state.work += problem.neighbours.size + 4 * problem.n_nodes + problem.features.size
    state.work += slots * (slots + 2 * problem.n_features)


@inline
def _count_links(state: BlockState, channel: int, plane: int, node: int) -> None:
    problem, labels = state.problem, state.labels
    neighbours, weights, starts = problem.neighbours, problem.weights, problem.starts[channel]
    row = state.blocks[channel, plane, labels[node]]
    if weights.size:
        for edge in range(starts[node], starts[node + 1]):
            row[labels[neighbours[edge]]] += weights[plane, edge]
    else:
        for edge in range(starts[node], starts[node + 1]):
            row[labels[neighbours[edge]]] += 1
    if problem.loops.size:
        row[labels[node]] += problem.loops[node, channel, plane]


@entry
def count_statistics(state: BlockState) -> None:
    """Count everything from `state.labels`, and allow every move within a side."""
    _count_nodes(state)
    problem, blocks, slots = state.problem, state.blocks, n_slots(state)
    for channel in range(problem.n_channels):
        mirror = problem.mirrors[channel]
        for plane in range(problem.n_planes):
            if mirror < channel:
                for k in range(slots):
                    for other in range(slots):
                        blocks[channel, plane, k, other] = blocks[mirror, plane, other, k]
            else:
                for node in range(problem.n_nodes):
                    _count_links(state, channel, plane, node)


@entry
def count_without_blocks(state: BlockState) -> None:
    """`count_statistics`, but for the blocks, which threads then share by `count_block_rows`."""
    _count_nodes(state)


@entry
def count_block_rows(state: BlockState, chosen: np.ndarray) -> None:
    for channel in range(state.problem.n_channels):
        for plane in range(state.problem.n_planes):
            for node in range(state.problem.n_nodes):
                if chosen[state.labels[node]]:
                    _count_links(state, channel, plane, node)


@kernel
def union_value(state: BlockState, g: int, h: int, outer_share: float) -> float:
    """Every term that involves the union of clusters g and h (or g alone, if they are the same).

    The blocks between g and h, which the union dissolves, are added as well: they are in the
    value of g and in that of h, so the gain of a merge is this less those two.
    """
    problem, both = state.problem, int(g != h)
    size = state.sizes[g] + both * state.sizes[h]
    value = clusters.union_value(state, g, h, size)
    for channel in range(problem.n_channels):
        part = outer_share * outer_value(state, channel, g, h, size)
        if problem.n_sides == 1:
            for plane in range(problem.n_planes):
                blocks = state.blocks[channel, plane]
                inner = blocks[g, g] + both * (blocks[g, h] + blocks[h, g] + blocks[h, h])
                state.listed[plane, 0] = inner >> problem.undirected
                state.listed[plane, 1] = blocks[g, h]
            state.listed_pairs[0] = inner_pairs(problem, size)
            state.listed_pairs[1] = state.sizes[g] * state.sizes[h]
            evaluate_blocks(state, channel, 1 + both)
            part += inner_share(problem) * state.listed_values[0]
            part += state.listed_values[1] if both else 0.0
        value += problem.copies[channel] * part
    low, high = facing(state, side_of(state, g))
    state.work += 40 + problem.n_channels * (high - low + 30) + problem.n_features
    return value


@entry
def total_icl(state: BlockState) -> float:
    """log p(X, Z) of the current partition, less `Problem.constant`."""
    problem, value = state.problem, 0.0
    for side in range(problem.n_sides):
        value += count_prior(problem, side, state.n_clusters[side])
        for k in range(state.first[side], state.last[side]):
            if state.sizes[k]:
                value += union_value(state, k, k, 0.5)
    return value
