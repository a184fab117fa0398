"""A first-order score of every destination at once: a sparse profile times a table of rates.

The table goes out of date as nodes move. That costs only missed candidates, because no greedy
move or merge is made without its exact gain.
"""

import numpy as np

from . import doubles, lanes
from .doubles import STEP
from .jit import inline, kernel
from .lanes import WIDTH
from .special import log_ratio
from .state import BARRED, FIXED_POINT, Problem, State
from .statistics import n_slots
from .terms import facing, inner_pairs, inner_share, is_weighted, posterior_rate, side_of


@kernel
def _gaussian_rates(
    prior: np.ndarray, count: int, total: int, squares: int
) -> tuple[float, float, float]:
    """The log density of a new value, as coefficients of its three fixed-point moments."""
    kappa = prior[0] + count
    mean = total / FIXED_POINT / kappa
    rate = posterior_rate(prior[0], prior[2], count, total, squares)
    precision = (prior[1] + 0.5 * count) / rate * kappa / (kappa + 1.0)
    level = 0.5 * (log_ratio(precision, 1.0) - precision * mean * mean)
    return level, precision * mean / FIXED_POINT, -0.5 * precision / FIXED_POINT


@inline
def _block_rates(
    problem: Problem, channel: int, edges: float, pairs: float, grown: float
) -> tuple[float, float]:
    """What a block gains from one more edge, and from growing to `grown` pairs."""
    a, b = problem.block_priors[channel, 0], problem.block_priors[channel, 1]
    if problem.bernoulli:
        middle = 0.5 * (pairs + grown)
        absent = b + (middle - edges)
        return log_ratio(a + edges, absent), (grown - pairs) * log_ratio(absent, a + b + middle)
    after = 1.0 + a * grown
    return log_ratio(edges + 1.0, after), (edges + 1.0) * log_ratio(1.0 + a * pairs, after)


@kernel
def _rate_links(state: State, channel: int, k: int) -> None:
    """For each destination, the rate of a link to cluster k and the cost of their block growing."""
    problem, sizes, size = state.problem, state.sizes, state.sizes[k]
    low, high = facing(state, side_of(state, k))
    mirror, copies = problem.mirrors[channel], problem.copies[channel]
    edges = state.blocks[mirror, 0, k]
    column = channel * state.capacity + k
    rates, growth = state.rates[column], state.listed_values
    before = growth[k]
    for h in range(low, high, STEP):
        pairs = size * doubles.load(sizes, h)
        gains, costs = _block_rates(problem, channel, doubles.load(edges, h), pairs, pairs + size)
        doubles.store(rates, h, copies * gains)
        doubles.store(growth, h, doubles.load(growth, h) + copies * costs)
    if problem.n_sides == 1:
        inner, grown = float(edges[k] >> problem.undirected), inner_pairs(problem, size + 1.0)
        rate, cost = _block_rates(problem, channel, inner, inner_pairs(problem, size), grown)
        rates[k] = copies * rate
        growth[k] = before + copies * inner_share(problem) * cost
    if is_weighted(problem, channel):
        blocks, step = state.blocks[mirror], problem.n_channels * state.capacity
        for h in range(low, high):
            shift = problem.undirected if h == k else 0
            level, linear, square = _gaussian_rates(
                problem.weight_priors[channel],
                blocks[0, k, h] >> shift,
                blocks[1, k, h] >> shift,
                blocks[2, k, h] >> shift,
            )
            rates[h] += level
            state.rates[column + step, h], state.rates[column + 2 * step, h] = linear, square
    state.work += 15 + high - low


@inline
def rate_feature_totals(state: State, h: int) -> None:
    """The rate of each group of features' total, for destination h."""
    problem = state.problem
    for group in range(problem.group_priors.size):
        at = problem.n_channels + group
        held = problem.group_priors[group] + state.totals[h, at]
        state.rates[state.size_column + 1 + at, h] = log_ratio(1.0, held)


@kernel
def _rate_totals(state: State, h: int, growth: float) -> None:
    """The rates of size and totals for destination h."""
    problem, size, totals = state.problem, state.sizes[h], state.totals[h]
    rates, column = state.rates, state.size_column + 1
    if size == 0:
        rates[state.size_column, h] = BARRED
        return
    growth += log_ratio(size + problem.alpha, 1.0)
    at = 0
    for channel in range(problem.n_channels):
        copies, degree = problem.copies[channel] * (1 - problem.bernoulli), totals[at]
        growth += copies * (log_ratio(size, size + degree) + degree * log_ratio(size + 1.0, size))
        rates[column + at, h] = copies * log_ratio(size + 1.0, size + degree + 1.0)
        at += 1
    rate_feature_totals(state, h)
    at += problem.group_priors.size
    for attribute in range(problem.numeric_priors.shape[0]):
        prior = problem.numeric_priors[attribute]
        level, linear, square = _gaussian_rates(prior, totals[at], totals[at + 1], totals[at + 2])
        rates[column + at, h], rates[column + at + 1, h] = level, linear
        rates[column + at + 2, h] = square
        at += 3
    rates[state.size_column, h] = growth


@kernel
def refresh_rates(state: State) -> None:
    """Bring the table up to date. Feature rates always are."""
    slots = n_slots(state)
    for h in range(slots):
        state.listed_values[h] = 0.0
    for k in range(slots):
        if state.sizes[k]:
            for channel in range(state.problem.n_channels):
                _rate_links(state, channel, k)
    for h in range(slots):
        _rate_totals(state, h, state.listed_values[h])


@inline
def add_column(state: State, column: int, amount: float) -> None:
    state.columns[np.uint64(state.n_columns)] = column
    state.amounts[np.uint64(state.n_columns)] = amount
    state.n_columns += 1


@inline
def add_totals(state: State, size: float, totals: np.ndarray) -> None:
    add_column(state, state.size_column, size)
    for at in range(totals.size):
        add_column(state, state.size_column + 1 + at, totals[at])


@inline
def score_profile(state: State, side: int, temperature: float, noise_start: int) -> None:
    """Score the profile in hand for each cluster of a side, with Gumbel noise."""
    rates, columns, amounts, capacity = state.rates, state.columns, state.amounts, state.capacity
    for start in range(state.first[side], state.last[side], WIDTH):
        noise = lanes.load(state.problem.noise, noise_start + start)
        total = lanes.add_scaled(noise, temperature - 1.0, noise)
        for item in range(state.n_columns):
            row = lanes.load(rates, columns[item] * capacity + start)
            total = lanes.add_scaled(total, amounts[item], row)
        lanes.store(state.scores, start, total)
    state.work += (state.n_columns + 4) * (state.last[side] - state.first[side] + WIDTH) // WIDTH


@inline
def best_destination(state: State, side: int, origin: int) -> int:
    """The top-scoring cluster that `origin` may send to, or -1."""
    best, top = -1, np.float32(0.5 * BARRED)
    for start in range(state.first[side], state.last[side], WIDTH):
        barriers = lanes.load(state.barriers, origin * state.capacity + start)
        score, lane = lanes.largest(
            lanes.add_scaled(lanes.load(state.scores, start), 1.0, barriers)
        )
        if score > top:
            best, top = start + lane, score
    return best
