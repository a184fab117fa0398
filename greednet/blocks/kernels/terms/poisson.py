"""Blocks of edge counts, each with an exponential rate, and the degrees that go with them."""

import numpy as np

from greednet.blocks.kernels import f64x8
from greednet.blocks.kernels.f64x8 import STEP
from greednet.blocks.kernels.special import log_ratio, self_bias, tabled_rising
from greednet.blocks.kernels.state import BlockState, Problem
from greednet.core.jit import inline, unsigned


@inline
def exposure_value(problem: Problem, channel: int, edges: float, pairs: float) -> float:
    return (edges + 1.0) * log_ratio(1.0, 1.0 + problem.block_priors[channel, 0] * pairs)


@inline
def content_value(problem: Problem, edges: int) -> float:
    return tabled_rising(problem.log_factorials, 1.0, edges)


@inline
def block_rates(
    problem: Problem, channel: int, edges: float, pairs: float, grown: float
) -> tuple[float, float]:
    beta = problem.block_priors[channel, 0]
    after = 1.0 + beta * grown
    return log_ratio(edges + 1.0, after), (edges + 1.0) * log_ratio(1.0 + beta * pairs, after)


@inline
def degrees_value(
    problem: Problem, size: float, base: np.ndarray, sign: int, extra: np.ndarray
) -> float:
    table, before, log_size = problem.log_factorials, int(size) - 1, log_ratio(size, 1.0)
    value = 0.0
    for channel in range(problem.n_channels):
        degree = base[channel] + sign * extra[channel]
        ways = tabled_rising(table, 1.0, before + degree) - tabled_rising(table, 1.0, before)
        value += problem.copies[channel] * (degree * log_size - ways)
    return value


@inline
def rate_degrees(state: BlockState, h: int) -> float:
    """Set the rates of degree for destination h, and return what they add to its rate of size."""
    problem, size, growth = state.problem, state.sizes[h], 0.0
    for channel in range(problem.n_channels):
        copies, degree = problem.copies[channel], state.totals[h, channel]
        growth += copies * (log_ratio(size, size + degree) + degree * log_ratio(size + 1.0, size))
        rate = copies * log_ratio(size + 1.0, size + degree + 1.0)
        state.rates[state.size_column + 1 + channel, h] = rate
    return growth


@inline
def degree_bias(state: BlockState, channel: int, g: int) -> float:
    held = state.totals[g, channel] + state.sizes[g]
    return -self_bias(state.held_totals[channel], held)


@inline
def _both_ways(forward: np.ndarray, back: np.ndarray, start: int) -> float:
    return f64x8.load(forward, start) + f64x8.load(back, start)


@inline
def outer_gain(state: BlockState, channel: int, g: int, h: int, low: int, high: int) -> float:
    """`blocks.outer_gain` without weights, with a third of the logs and fewer look-ups."""
    problem, sizes, gain = state.problem, state.sizes, 0.0
    mirror, beta = problem.mirrors[channel], problem.block_priors[channel, 0]
    origin, target = state.blocks[channel, 0, g], state.blocks[channel, 0, h]
    links = state.links[0, channel]
    if channel <= mirror:
        # A channel and its mirror have the same exposures, so one pass serves both.
        origin_back, target_back = state.blocks[mirror, 0, g], state.blocks[mirror, 0, h]
        links_back, size_g, size_h = state.links[0, mirror], sizes[g], sizes[h]
        gains, n_held = f64x8.zeros(), state.held_size
        for k in range(low, high, STEP):
            step = f64x8.without(beta * f64x8.load(sizes, k), g - k, h - k)
            shrunk, grown = 1.0 + step * (size_g - n_held), 1.0 + step * (size_h + n_held)
            step = step * n_held
            gains += (_both_ways(origin, origin_back, k) + 2.0) * log_ratio(shrunk + step, shrunk)
            gains -= (_both_ways(target, target_back, k) + 2.0) * log_ratio(grown, grown - step)
            gains += _both_ways(links, links_back, k) * log_ratio(shrunk, grown)
        gain = f64x8.total(gains) * (0.5 if channel == mirror else 1.0)
    table = problem.log_factorials
    for item in range(state.linked_starts[channel], state.linked_starts[channel + 1]):
        k = state.linked[item]
        moved = 0 if (k == g) | (k == h) else links[k]
        gain += tabled_rising(table, 1.0, origin[k] - moved) - tabled_rising(table, 1.0, origin[k])
        gain += tabled_rising(table, 1.0, target[k] + moved) - tabled_rising(table, 1.0, target[k])
    return gain


@inline
def outer_value(
    state: BlockState, channel: int, g: int, h: int, size: float, low: int, high: int
) -> float:
    """`blocks.outer_value` without weights. This loop is most of the time spent merging."""
    problem, sizes, both, value = state.problem, state.sizes, int(g != h), 0.0
    one, two = state.blocks[channel, 0, g], state.blocks[channel, 0, h]
    scale, table = problem.block_priors[channel, 0] * size, problem.log_factorials
    logs = f64x8.zeros()
    for k in range(low, high, STEP):
        exposure = f64x8.without(scale * f64x8.load(sizes, k), g - k, h - k)
        edges = f64x8.load(one, k) + both * f64x8.load(two, k)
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
    return value + f64x8.total(logs)
