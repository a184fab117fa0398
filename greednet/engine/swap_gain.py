"""The exact gain of moving one node to another cluster, in O(K)."""

import numpy as np

from . import doubles
from .doubles import STEP
from .jit import entry, inline, kernel, signed, unsigned
from .special import log_ratio, tabled_rising
from .state import State
from .terms import (
    count_prior,
    evaluate_blocks,
    facing,
    inner_pairs,
    inner_share,
    side_of,
    totals_value,
)

ALONE = -1


@kernel
def gather_links(state: State, node: int) -> None:
    """Count the node's edges to each cluster. `clear_links` must follow."""
    problem, labels, linked = state.problem, state.labels, state.linked
    neighbours, weights = problem.neighbours, problem.weights
    found = unsigned(0)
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
        state.work += 20 + 2 * signed(end - begin)


@inline
def clear_links(state: State) -> None:
    for plane in range(state.problem.n_planes):
        for channel in range(state.problem.n_channels):
            links = state.links[plane, channel]
            for item in range(state.linked_starts[channel], state.linked_starts[channel + 1]):
                links[state.linked[item]] = 0


@inline
def _both_ways(forward: np.ndarray, back: np.ndarray, start: int) -> float:
    return doubles.load(forward, start) + doubles.load(back, start)


@inline
def _poisson_outer_gain(state: State, channel: int, g: int, h: int, low: int, high: int) -> float:
    """`_listed_outer_gain` for Poisson blocks, with a third of the logs and fewer look-ups."""
    problem, sizes, gain = state.problem, state.sizes, 0.0
    mirror, beta = problem.mirrors[channel], problem.block_priors[channel, 0]
    origin, target = state.blocks[channel, 0, g], state.blocks[channel, 0, h]
    links = state.links[0, channel]
    if channel <= mirror:
        # A channel and its mirror have the same exposures, so one pass serves both.
        origin_back, target_back = state.blocks[mirror, 0, g], state.blocks[mirror, 0, h]
        links_back, size_g, size_h = state.links[0, mirror], sizes[g], sizes[h]
        gains = doubles.zeros()
        for k in range(low, high, STEP):
            step = doubles.without(beta * doubles.load(sizes, k), g - k, h - k)
            shrunk, grown = 1.0 + step * (size_g - 1.0), 1.0 + step * (size_h + 1.0)
            gains += (_both_ways(origin, origin_back, k) + 2.0) * log_ratio(shrunk + step, shrunk)
            gains -= (_both_ways(target, target_back, k) + 2.0) * log_ratio(grown, grown - step)
            gains += _both_ways(links, links_back, k) * log_ratio(shrunk, grown)
        gain = doubles.total(gains) * (0.5 if channel == mirror else 1.0)
    table = problem.log_factorials
    for item in range(state.linked_starts[channel], state.linked_starts[channel + 1]):
        k = state.linked[item]
        moved = 0 if (k == g) | (k == h) else links[k]
        gain += tabled_rising(table, 1.0, origin[k] - moved) - tabled_rising(table, 1.0, origin[k])
        gain += tabled_rising(table, 1.0, target[k] + moved) - tabled_rising(table, 1.0, target[k])
    return gain


@kernel
def _listed_outer_gain(state: State, channel: int, g: int, h: int, low: int, high: int) -> float:
    """The change in the blocks between g or h and every other cluster."""
    sizes, gain = state.sizes, 0.0
    for version in range(4):
        cluster = g if version < 2 else h
        change = (version & 1) * (version - 2)
        for plane in range(state.problem.n_planes):
            row, links = state.blocks[channel, plane, cluster], state.links[plane, channel]
            for k in range(low, high):
                edges = 0 if (k == g) | (k == h) else row[k] + change * links[k]
                state.listed[plane, unsigned(k - low)] = edges
        for k in range(low, high):
            pairs = 0.0 if (k == g) | (k == h) else (sizes[cluster] + change) * sizes[k]
            state.listed_pairs[unsigned(k - low)] = pairs
        evaluate_blocks(state, channel, high - low)
        for item in range(high - low):
            gain += state.listed_values[item] if change else -state.listed_values[item]
    state.work += 16 * (high - low)
    return gain


@inline
def _corner_gain(state: State, channel: int, node: int, g: int, h: int) -> float:
    """The change in the blocks (g, g), (h, h) and (g, h)."""
    problem, pairs, values = state.problem, state.listed_pairs, state.listed_values
    halve = problem.undirected
    for plane in range(problem.n_planes):
        blocks, listed = state.blocks[channel, plane], state.listed[plane]
        out, back = state.links[plane, channel], state.links[plane, problem.mirrors[channel]]
        loops = problem.loops[node, channel, plane] if problem.loops.size else 0
        listed[0], listed[1] = blocks[g, g] >> halve, blocks[h, h] >> halve
        listed[2] = (blocks[g, g] - out[g] - back[g] - loops) >> halve
        listed[3] = (blocks[h, h] + out[h] + back[h] + loops) >> halve
        listed[4], listed[5] = blocks[g, h], blocks[g, h] - out[h] + back[g]
    size_g, size_h = state.sizes[g], state.sizes[h]
    pairs[0], pairs[1] = inner_pairs(problem, size_g), inner_pairs(problem, size_h)
    pairs[2], pairs[3] = inner_pairs(problem, size_g - 1.0), inner_pairs(problem, size_h + 1.0)
    pairs[4], pairs[5] = size_g * size_h, (size_g - 1.0) * (size_h + 1.0)
    evaluate_blocks(state, channel, 6)
    inner = values[2] + values[3] - values[0] - values[1]
    return inner_share(problem) * inner + values[5] - values[4]


@inline
def _feature_gain(state: State, node: int, g: int, h: int) -> float:
    problem, gain = state.problem, 0.0
    table, prior = problem.feature_rising, problem.feature_prior
    for item in range(problem.feature_starts[node], problem.feature_starts[node + 1]):
        feature, moved = problem.features[item], problem.feature_counts[item]
        origin, target = state.feature_counts[g, feature], state.feature_counts[h, feature]
        gain += tabled_rising(table, prior, origin - moved) - tabled_rising(table, prior, origin)
        gain += tabled_rising(table, prior, target + moved) - tabled_rising(table, prior, target)
    return gain


@kernel
def swap_gain(state: State, node: int, h: int) -> float:
    """The change in ICL if the node, whose links are gathered, joins the cluster in slot h."""
    problem, g = state.problem, state.labels[node]
    side, own = problem.sides[node], problem.totals[node]
    size_g, size_h = state.sizes[g], state.sizes[h]
    gain = log_ratio(problem.alpha + size_h, problem.alpha + (size_g - 1.0))
    if size_g == 1 or size_h == 0:
        count, change = state.n_clusters[side], int(size_h == 0) - int(size_g == 1)
        gain += count_prior(problem, side, count + change) - count_prior(problem, side, count)
    for version in range(4):
        cluster = g if version < 2 else h
        change = (version & 1) * (version - 2)
        size = state.sizes[cluster] + change
        value = totals_value(problem, size, state.totals[cluster], change, own)
        gain += value if change else -value
    gain += _feature_gain(state, node, g, h)
    low, high = facing(state, side)
    for channel in range(problem.n_channels):
        if problem.bernoulli or problem.n_planes > 1:
            part = _listed_outer_gain(state, channel, g, h, low, high)
        else:
            part = _poisson_outer_gain(state, channel, g, h, low, high)
        if problem.n_sides == 1:
            part += _corner_gain(state, channel, node, g, h)
        gain += problem.copies[channel] * part
    state.work += 60 + problem.n_channels * (50 + 2 * (high - low)) + 4 * state.n_columns
    return gain


@entry
def swap_gains(state: State, nodes: np.ndarray, targets: np.ndarray, gains: np.ndarray) -> None:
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
