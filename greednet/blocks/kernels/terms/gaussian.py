"""Real values with a Normal-Gamma prior: the weights of a block, and numeric attributes."""

import numpy as np

from greednet.blocks.kernels.special import log_ratio, rising
from greednet.blocks.kernels.state import FIXED_POINT, BlockState, Problem
from greednet.core.jit import inline, kernel


@inline
def _posterior_rate(kappa: float, rate: float, count: int, total: int, squares: int) -> float:
    """The Gamma rate of a Normal-Gamma posterior, from fixed-point moments."""
    linear = total / FIXED_POINT
    return rate + 0.5 * max(squares / FIXED_POINT - linear * linear / (kappa + count), 0.0)


@kernel
def moments_value(prior: np.ndarray, count: int, total: int, squares: int) -> float:
    """The Normal-Gamma term of `count` standardised values."""
    if count == 0:
        return 0.0
    kappa, shape, rate = prior[0], prior[1], prior[2]
    after = _posterior_rate(kappa, rate, count, total, squares)
    spread = shape * log_ratio(rate, after) - 0.5 * count * log_ratio(after, 1.0)
    return rising(shape, 0.5 * count) + spread + 0.5 * log_ratio(kappa, kappa + count)


@kernel
def _moment_rates(
    prior: np.ndarray, count: int, total: int, squares: int
) -> tuple[float, float, float]:
    """The log density of a new value, as coefficients of its three fixed-point moments."""
    kappa = prior[0] + count
    mean = total / FIXED_POINT / kappa
    rate = _posterior_rate(prior[0], prior[2], count, total, squares)
    precision = (prior[1] + 0.5 * count) / rate * kappa / (kappa + 1.0)
    level = 0.5 * (log_ratio(precision, 1.0) - precision * mean * mean)
    return level, precision * mean / FIXED_POINT, -0.5 * precision / FIXED_POINT


@inline
def is_weighted(problem: Problem, channel: int) -> bool:
    return problem.weight_priors[channel, 0] > 0


@inline
def rate_weights(state: BlockState, channel: int, k: int, low: int, high: int) -> None:
    """For each destination, the rates of the three moments of a link to cluster k."""
    problem, rates = state.problem, state.rates
    blocks, column = state.blocks[problem.mirrors[channel]], channel * state.capacity + k
    step = problem.n_channels * state.capacity
    for h in range(low, high):
        shift = problem.undirected if h == k else 0
        level, linear, square = _moment_rates(
            problem.weight_priors[channel],
            blocks[0, k, h] >> shift,
            blocks[1, k, h] >> shift,
            blocks[2, k, h] >> shift,
        )
        rates[column, h] += level
        rates[column + step, h], rates[column + 2 * step, h] = linear, square


@inline
def _first_moment(problem: Problem, attribute: int) -> int:
    return problem.n_channels + problem.group_priors.size + 3 * attribute


@inline
def attributes_value(problem: Problem, base: np.ndarray, sign: int, extra: np.ndarray) -> float:
    value = 0.0
    for attribute in range(problem.numeric_priors.shape[0]):
        at = _first_moment(problem, attribute)
        value += moments_value(
            problem.numeric_priors[attribute],
            base[at] + sign * extra[at],
            base[at + 1] + sign * extra[at + 1],
            base[at + 2] + sign * extra[at + 2],
        )
    return value


@inline
def rate_attributes(state: BlockState, h: int) -> None:
    problem, totals, rates = state.problem, state.totals[h], state.rates[state.size_column + 1 :]
    for attribute in range(problem.numeric_priors.shape[0]):
        prior, at = problem.numeric_priors[attribute], _first_moment(problem, attribute)
        level, linear, square = _moment_rates(prior, totals[at], totals[at + 1], totals[at + 2])
        rates[at, h], rates[at + 1, h], rates[at + 2, h] = level, linear, square


@inline
def bias(state: BlockState, n_linked: int, g: int) -> float:
    """For a node with links in so many blocks: each moment that it adds to counts alike."""
    problem = state.problem
    n_moments = (problem.n_planes - 1) * n_linked + 3 * problem.numeric_priors.shape[0]
    return 1.5 * n_moments / state.sizes[g]
