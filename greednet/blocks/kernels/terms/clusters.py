"""The terms of each cluster: its size, degrees, features and numeric attributes."""

import numpy as np

from greednet.blocks.kernels.state import BARRED, BlockState, Problem
from greednet.blocks.kernels.terms import gaussian, multinomial, partition, poisson
from greednet.core.jit import inline, kernel


@kernel
def totals_value(
    problem: Problem, size: float, base: np.ndarray, sign: int, extra: np.ndarray
) -> float:
    """The terms that depend on a cluster's totals, which are base + sign * extra."""
    if size == 0:
        return 0.0
    value = multinomial.groups_value(problem, base, sign, extra)
    if problem.n_channels and not problem.bernoulli:
        value += poisson.degrees_value(problem, size, base, sign, extra)
    return value + gaussian.attributes_value(problem, base, sign, extra)


@inline
def union_value(state: BlockState, g: int, h: int, size: float) -> float:
    """These terms for the union of g and h (or g alone, if they are the same)."""
    value = partition.size_value(state.problem, size)
    value += totals_value(state.problem, size, state.totals[g], int(g != h), state.totals[h])
    return value + multinomial.features_value(state, g, h)


@inline
def swap_gain(state: BlockState, node: int, g: int, h: int) -> float:
    """The change in these terms when the node goes from g to h."""
    problem = state.problem
    gain = partition.swap_gain(state, problem.sides[node], g, h)
    for version in range(4):
        cluster = g if version < 2 else h
        change = (version & 1) * (version - 2)
        size = state.sizes[cluster] + change * state.held_size
        value = totals_value(problem, size, state.totals[cluster], change, state.held_totals)
        gain += value if change else -value
    return gain + multinomial.features_gain(state, node, g, h)


@kernel
def rate_totals(state: BlockState, h: int, growth: float) -> None:
    """The rates of size and totals for destination h, whose blocks cost `growth` a node."""
    if state.sizes[h] == 0:
        state.rates[state.size_column, h] = BARRED
        return
    growth += partition.size_rate(state.problem, state.sizes[h])
    if not state.problem.bernoulli:
        growth += poisson.rate_degrees(state, h)
    multinomial.rate_groups(state, h)
    gaussian.rate_attributes(state, h)
    state.rates[state.size_column, h] = growth


@inline
def bias(state: BlockState, node: int, g: int, n_linked: int) -> float:
    """How far the node's own share of these statistics inflates the score of its cluster."""
    problem = state.problem
    total = multinomial.bias(state, node, g) + gaussian.bias(state, n_linked, g)
    if not problem.bernoulli:
        for channel in range(problem.n_channels):
            total += problem.copies[channel] * poisson.degree_bias(state, channel, g)
    return total
