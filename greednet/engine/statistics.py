"""Counting a partition's statistics, and its ICL from them."""

import numpy as np

from . import doubles
from .doubles import STEP
from .jit import entry, inline, kernel, unsigned
from .lanes import WIDTH
from .special import log_ratio, rising, tabled_rising
from .state import BARRED, State
from .terms import (
    count_prior,
    evaluate_blocks,
    facing,
    inner_pairs,
    inner_share,
    side_of,
    totals_value,
)


@inline
def n_slots(state: State) -> int:
    return (state.last[state.problem.n_sides - 1] + WIDTH) & ~(WIDTH - 1)


@entry
def assign_slots(state: State, slots: np.ndarray) -> int:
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
def _clear(state: State) -> None:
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


@entry
def count_statistics(state: State) -> None:
    """Count everything from `state.labels`, and allow every move within a side."""
    _clear(state)
    problem, labels, slots = state.problem, state.labels, n_slots(state)
    neighbours, weights = problem.neighbours, problem.weights
    for node in range(problem.n_nodes):
        k = labels[node]
        state.sizes[k] += 1.0
        for at in range(state.totals.shape[1]):
            state.totals[k, at] += problem.totals[node, at]
        for item in range(problem.feature_starts[node], problem.feature_starts[node + 1]):
            state.feature_counts[k, problem.features[item]] += problem.feature_counts[item]
    for channel in range(problem.n_channels):
        starts, mirror = problem.starts[channel], problem.mirrors[channel]
        for plane in range(problem.n_planes):
            blocks = state.blocks[channel, plane]
            if mirror < channel:
                for k in range(slots):
                    for other in range(slots):
                        blocks[k, other] = state.blocks[mirror, plane, other, k]
                continue
            for node in range(problem.n_nodes):
                row = blocks[labels[node]]
                if weights.size:
                    for edge in range(starts[node], starts[node + 1]):
                        row[labels[neighbours[edge]]] += weights[plane, edge]
                else:
                    for edge in range(starts[node], starts[node + 1]):
                        row[labels[neighbours[edge]]] += 1
                if problem.loops.size:
                    row[labels[node]] += problem.loops[node, channel, plane]
    if problem.n_features:
        for k in range(slots):
            rate_features(state, k)
    state.work += neighbours.size + 4 * problem.n_nodes + problem.features.size
    state.work += slots * (slots + 2 * problem.n_features)


@kernel
def rate_features(state: State, k: int) -> None:
    """Refresh the screen's rate of every feature in cluster k."""
    problem = state.problem
    unseen = log_ratio(problem.feature_prior, 1.0)
    for feature in range(problem.n_features):
        count = state.feature_counts[k, feature]
        rate = log_ratio(problem.feature_prior + count, 1.0) if count else unseen
        state.rates[state.feature_column + feature, k] = rate


@kernel
def _outer_value(state: State, channel: int, g: int, h: int, size: float) -> float:
    """The blocks between the union of g and h, and every other cluster."""
    problem, sizes = state.problem, state.sizes
    low, high = facing(state, side_of(state, g))
    both, value = int(g != h), 0.0
    if not problem.bernoulli and problem.n_planes == 1:
        # The most common model skips the list: this loop is most of the time spent merging.
        one, two = state.blocks[channel, 0, g], state.blocks[channel, 0, h]
        scale, table = problem.block_priors[channel, 0] * size, problem.log_factorials
        logs = doubles.zeros()
        for k in range(low, high, STEP):
            exposure = doubles.without(scale * doubles.load(sizes, k), g - k, h - k)
            edges = doubles.load(one, k) + both * doubles.load(two, k)
            logs += (edges + 1.0) * log_ratio(1.0, 1.0 + exposure)
        if state.totals[g, channel] + both * state.totals[h, channel] < table.size:
            # No count is beyond the table, and a loop without that test vectorises.
            for k in range(unsigned(low), unsigned(high)):
                value += table[unsigned(one[k] + both * two[k])]
        else:
            for k in range(unsigned(low), unsigned(high)):
                value += tabled_rising(table, 1.0, one[k] + both * two[k])
        if problem.n_sides == 1:
            value -= tabled_rising(table, 1.0, one[g] + both * two[g])
            value -= both * tabled_rising(table, 1.0, one[h] + two[h])
        value += doubles.total(logs)
        return value
    for plane in range(problem.n_planes):
        one, two = state.blocks[channel, plane, g], state.blocks[channel, plane, h]
        for k in range(low, high):
            state.listed[plane, k - low] = one[k] + both * two[k]
    for k in range(low, high):
        state.listed_pairs[k - low] = size * sizes[k]
    evaluate_blocks(state, channel, high - low)
    for k in range(low, high):
        value += 0.0 if (k == g) | (k == h) else state.listed_values[k - low]
    return value


@kernel
def union_value(state: State, g: int, h: int, outer_share: float) -> float:
    """Every term that involves the union of clusters g and h (or g alone, if they are the same).

    The blocks between g and h, which the union dissolves, are added as well: they are in the
    value of g and in that of h, so the gain of a merge is this less those two.
    """
    problem, both = state.problem, int(g != h)
    size = state.sizes[g] + both * state.sizes[h]
    value = rising(problem.alpha, size)
    value += totals_value(problem, size, state.totals[g], both, state.totals[h])
    one, two = state.feature_counts[g], state.feature_counts[h]
    for feature in range(problem.n_features):
        count = one[feature] + both * two[feature]
        value += tabled_rising(problem.feature_rising, problem.feature_prior, count)
    for channel in range(problem.n_channels):
        part = outer_share * _outer_value(state, channel, g, h, size)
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
def total_icl(state: State) -> float:
    """log p(X, Z) of the current partition, less `Problem.constant`."""
    problem, value = state.problem, 0.0
    for side in range(problem.n_sides):
        value += count_prior(problem, side, state.n_clusters[side])
        for k in range(state.first[side], state.last[side]):
            if state.sizes[k]:
                value += union_value(state, k, k, 0.5)
    return value
