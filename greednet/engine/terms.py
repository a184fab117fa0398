"""The terms of the ICL as functions of sufficient statistics, each zero when it has no data.

Parts that are the same for every partition are left to `Problem.constant`.
"""

import math

import numpy as np

from . import doubles
from .doubles import STEP
from .jit import inline, kernel
from .special import log_ratio, log_rising, rising, tabled_rising
from .state import FIXED_POINT, Problem, State


@inline
def posterior_rate(kappa: float, rate: float, count: int, total: int, squares: int) -> float:
    """The Gamma rate of a Normal-Gamma posterior, from fixed-point moments."""
    linear = total / FIXED_POINT
    return rate + 0.5 * max(squares / FIXED_POINT - linear * linear / (kappa + count), 0.0)


@kernel
def gaussian_value(prior: np.ndarray, count: int, total: int, squares: int) -> float:
    """The Normal-Gamma term of `count` standardised values."""
    if count == 0:
        return 0.0
    kappa, shape, rate = prior[0], prior[1], prior[2]
    after = posterior_rate(kappa, rate, count, total, squares)
    spread = shape * log_ratio(rate, after) - 0.5 * count * log_ratio(after, 1.0)
    return rising(shape, 0.5 * count) + spread + 0.5 * log_ratio(kappa, kappa + count)


@inline
def is_weighted(problem: Problem, channel: int) -> bool:
    return problem.weight_priors[channel, 0] > 0


@inline
def exposure_value(problem: Problem, channel: int, edges: float, pairs: float) -> float:
    """The part of a block's term that depends on its number of pairs, for eight blocks."""
    a, b = problem.block_priors[channel, 0], problem.block_priors[channel, 1]
    if problem.bernoulli:
        return (
            log_rising(a, edges) - log_rising(b + (pairs - edges), a + edges) + problem.empty_block
        )
    return (edges + 1.0) * log_ratio(1.0, 1.0 + a * pairs)


@inline
def content_value(problem: Problem, channel: int, edges: int, total: int, squares: int) -> float:
    """The rest of a block's term, which is zero without edges."""
    value = 0.0 if problem.bernoulli else tabled_rising(problem.log_factorials, 1.0, edges)
    if is_weighted(problem, channel):
        value += gaussian_value(problem.weight_priors[channel], edges, total, squares)
    return value


@kernel
def evaluate_blocks(state: State, channel: int, n_listed: int) -> None:
    """The term of each listed block, into `listed_values`."""
    problem, values, last = state.problem, state.listed_values, state.problem.n_planes - 1
    edges, totals, squares = state.listed[0], state.listed[last // 2], state.listed[last]
    for item in range(0, n_listed, STEP):
        present, pairs = doubles.load(edges, item), doubles.load(state.listed_pairs, item)
        doubles.store(values, item, exposure_value(problem, channel, present, pairs))
    for item in range(n_listed):
        values[item] += content_value(problem, channel, edges[item], totals[item], squares[item])


@inline
def inner_pairs(problem: Problem, size: float) -> float:
    """The exposure of a cluster's block with itself."""
    ordered = size * (size - problem.bernoulli)
    return 0.5 * ordered if problem.undirected else ordered


@inline
def inner_share(problem: Problem) -> float:
    """Both channels of a directed layer hold a cluster's inner block, so each counts half."""
    return 1.0 if problem.undirected else 0.5


@kernel
def totals_value(
    problem: Problem, size: float, base: np.ndarray, sign: int, extra: np.ndarray
) -> float:
    """The degree, feature-group and numeric terms of a cluster with totals base + sign * extra."""
    if size == 0:
        return 0.0
    value = 0.0
    if problem.n_channels and not problem.bernoulli:
        table, before, log_size = problem.log_factorials, int(size) - 1, log_ratio(size, 1.0)
        for channel in range(problem.n_channels):
            degree = base[channel] + sign * extra[channel]
            ways = tabled_rising(table, 1.0, before + degree) - tabled_rising(table, 1.0, before)
            value += problem.copies[channel] * (degree * log_size - ways)
    at = problem.n_channels
    for prior in problem.group_priors:
        value -= rising(prior, float(base[at] + sign * extra[at]))
        at += 1
    for attribute in range(problem.numeric_priors.shape[0]):
        value += gaussian_value(
            problem.numeric_priors[attribute],
            base[at] + sign * extra[at],
            base[at + 1] + sign * extra[at + 1],
            base[at + 2] + sign * extra[at + 2],
        )
        at += 3
    return value


@kernel
def count_prior(problem: Problem, side: int, n_clusters: int) -> float:
    """The part of log p(Z) that depends on the number of clusters alone."""
    mass = n_clusters * problem.alpha
    return math.lgamma(mass) - math.lgamma(mass + problem.side_sizes[side])


@inline
def facing(state: State, side: int) -> tuple[int, int]:
    """The slots that a cluster of this side has blocks with, padded to whole vectors."""
    other = state.problem.n_sides - 1 - side
    return state.first[other], (state.last[other] + STEP - 1) & -STEP


@inline
def side_of(state: State, cluster: int) -> int:
    return 1 if cluster >= state.first[1] else 0
