"""Merging clusters: the exact gain in O(K), and greedy merging with screened partners."""

import math

import numpy as np

from greednet.blocks.kernels.screen import (
    add_column,
    add_totals,
    best_destination,
    refresh_rates,
    score_profile,
)
from greednet.blocks.kernels.state import BARRED, BlockState, facing, n_slots, side_of
from greednet.blocks.kernels.statistics import union_value
from greednet.blocks.kernels.terms.multinomial import rate_features
from greednet.blocks.kernels.terms.partition import count_prior
from greednet.core.jit import entry, inline, kernel


@kernel
def forget_values(state: BlockState) -> None:
    for k in range(n_slots(state)):
        state.cluster_values[k] = np.nan


@kernel
def pair_gain(state: BlockState, g: int, h: int) -> float:
    """The change in ICL if g and h merge, apart from `count_gain`."""
    values = state.cluster_values
    for k in (g, h):
        if math.isnan(values[k]):
            values[k] = union_value(state, k, k, 1.0)
    return union_value(state, g, h, 1.0) - values[g] - values[h]


@inline
def count_gain(state: BlockState, side: int) -> float:
    count = state.n_clusters[side]
    return count_prior(state.problem, side, count - 1) - count_prior(state.problem, side, count)


@kernel
def absorb(state: BlockState, g: int, h: int) -> None:
    """Add the statistics of h to g. Labels and `cluster_values` are left to the caller."""
    problem, slots = state.problem, n_slots(state)
    for channel in range(problem.n_channels):
        for plane in range(problem.n_planes):
            blocks = state.blocks[channel, plane]
            for k in range(slots):
                blocks[g, k] += blocks[h, k]
                blocks[h, k] = 0
            for k in range(slots):
                blocks[k, g] += blocks[k, h]
                blocks[k, h] = 0
    for at in range(state.totals.shape[1]):
        state.totals[g, at] += state.totals[h, at]
        state.totals[h, at] = 0
    for feature in range(problem.n_features):
        state.feature_counts[g, feature] += state.feature_counts[h, feature]
        state.feature_counts[h, feature] = 0
    rate_features(state, g)
    for k in range(slots):
        state.barriers[g, k] = state.barriers[k, g] = max(
            state.barriers[g, k], state.barriers[h, k]
        )
    state.barriers[g, g] = BARRED
    state.sizes[g] += state.sizes[h]
    state.sizes[h] = 0.0
    state.n_clusters[side_of(state, g)] -= 1
    state.rates[state.size_column, h] = BARRED
    state.work += slots * (6 + 3 * problem.n_channels) + 3 * problem.n_features


@inline
def _profile_cluster(state: BlockState, g: int) -> None:
    problem = state.problem
    low, high = facing(state, side_of(state, g))
    state.n_columns = 0
    for plane in range(problem.n_planes):
        for channel in range(problem.n_channels):
            row = state.blocks[channel, plane, g]
            for k in range(low, high):
                if row[k]:
                    column = (plane * problem.n_channels + channel) * state.capacity + k
                    add_column(state, column, row[k])
    add_totals(state, state.sizes[g], state.totals[g])
    for feature in range(problem.n_features):
        if state.feature_counts[g, feature]:
            add_column(state, state.feature_column + feature, state.feature_counts[g, feature])


@kernel
def _find_partners(state: BlockState, g: int, n_candidates: int, age: int) -> None:
    """Verify the best-screened partners of g, and offer each gain to both clusters."""
    side = side_of(state, g)
    _profile_cluster(state, g)
    score_profile(state, side, 0.0, 0)
    for _ in range(n_candidates):
        h = best_destination(state, side, g)
        if h < 0 or state.problem.stop[0]:
            break
        state.scores[h] = BARRED
        if h == state.partners[g] and state.partner_ages[g] == age:
            continue
        gain = pair_gain(state, g, h)
        for one, other in ((g, h), (h, g)):
            if gain > state.partner_gains[one]:
                state.partners[one], state.partner_gains[one] = other, gain
                state.partner_ages[one] = age


@inline
def _forget_partner(state: BlockState, g: int) -> None:
    state.partners[g], state.partner_gains[g] = -1, -np.inf


@inline
def _survivor(state: BlockState, k: int) -> int:
    while state.absorbers[k] != k:
        k = state.absorbers[k]
    return k


@kernel
def _next_to_merge(state: BlockState, at_most: int) -> int:
    """The cluster with the best merge that gains or is required, or -1."""
    best, best_gain = -1, -np.inf
    too_many = state.n_clusters[0] + state.n_clusters[1] > at_most
    for side in range(state.problem.n_sides):
        if state.n_clusters[side] <= state.fewest[side]:
            continue
        shift = count_gain(state, side)
        required = too_many or state.n_clusters[side] > state.most[side]
        for k in range(state.first[side], state.last[side]):
            gain = state.partner_gains[k] + shift
            if gain > best_gain and (required or gain > state.problem.tolerance):
                best, best_gain = k, gain
        state.work += 60 + state.last[side] - state.first[side]
    return best


@entry
def merge_clusters(state: BlockState, n_candidates: int, at_most: int) -> int:
    """Merge, best first, while that gains or over `at_most` clusters remain; return how often.

    A gain is recomputed before it is acted on, and all partners are sought again
    after a third of the clusters have gone and before giving up.
    """
    slots, merges = n_slots(state), 0
    for k in range(slots):
        state.absorbers[k] = k
    forget_values(state)
    while not state.problem.stop[0]:
        refresh_rates(state)
        for k in range(slots):
            _forget_partner(state, k)
        for k in range(slots):
            if state.sizes[k]:
                _find_partners(state, k, n_candidates, merges)
        before, quota = merges, 1 + (state.n_clusters[0] + state.n_clusters[1]) // 3
        while merges < before + quota:
            g = _next_to_merge(state, at_most)
            if g < 0:
                break
            h = _survivor(state, state.partners[g])
            if state.partner_ages[g] < merges:
                state.partners[g], state.partner_ages[g] = h, merges
                expected, state.partner_gains[g] = state.partner_gains[g], pair_gain(state, g, h)
                # Gains all drift a little after a merge; only a real fall loses the turn.
                fell = state.partner_gains[g] < expected - 0.1 * abs(expected) - 1.0
                if fell or state.partner_gains[g] + count_gain(state, side_of(state, g)) <= 0:
                    continue
            record = state.merged[merges]
            record[4] = state.partner_gains[g]
            if state.sizes[h] > state.sizes[g]:
                g, h = h, g
            record[0], record[1], record[2], record[3] = g, h, state.sizes[g], state.sizes[h]
            absorb(state, g, h)
            forget_values(state)
            state.absorbers[h] = g
            merges += 1
            _forget_partner(state, g)
            _forget_partner(state, h)
            _find_partners(state, g, n_candidates, merges)
        if merges == before:
            break
    for k in range(slots):
        state.absorbers[k] = _survivor(state, k)
    for node in range(state.problem.n_nodes):
        state.labels[node] = state.absorbers[state.labels[node]]
    return merges
