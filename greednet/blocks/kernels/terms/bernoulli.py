"""Blocks of edges that are present or absent, each with a Beta(a, b) probability."""

from greednet.blocks.kernels.special import log_ratio, log_rising
from greednet.blocks.kernels.state import Problem
from greednet.core.jit import inline


@inline
def exposure_value(problem: Problem, channel: int, edges: float, pairs: float) -> float:
    a, b = problem.block_priors[channel, 0], problem.block_priors[channel, 1]
    present, absent = log_rising(a, edges), pairs - edges
    # Two large numbers cancel in either form: of the size of `pairs` in this, and of a in the next.
    if problem.strong_prior:
        return present + log_rising(b, absent) - log_rising(a + b, pairs)
    return present - log_rising(b + absent, a + edges) + problem.empty_block


@inline
def block_rates(
    problem: Problem, channel: int, edges: float, pairs: float, grown: float
) -> tuple[float, float]:
    a, b = problem.block_priors[channel, 0], problem.block_priors[channel, 1]
    middle = 0.5 * (pairs + grown)
    absent = b + (middle - edges)
    return log_ratio(a + edges, absent), (grown - pairs) * log_ratio(absent, a + b + middle)
