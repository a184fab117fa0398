"""log p(Z): the clusters' sizes under a symmetric Dirichlet prior."""

from greednet.blocks.kernels.special import log_ratio, rising
from greednet.blocks.kernels.state import BlockState, Problem
from greednet.core.jit import inline, kernel


@kernel
def count_prior(problem: Problem, side: int, n_clusters: int) -> float:
    """The part that depends on the number of clusters alone."""
    return -rising(n_clusters * problem.alpha, float(problem.side_sizes[side]))


@inline
def size_value(problem: Problem, size: float) -> float:
    return rising(problem.alpha, size)


@inline
def size_rate(problem: Problem, size: float) -> float:
    return log_ratio(size + problem.alpha, 1.0)


@inline
def swap_gain(state: BlockState, side: int, g: int, h: int) -> float:
    """The change when the held nodes go from g to h."""
    problem, size_g, size_h = state.problem, state.sizes[g], state.sizes[h]
    moved = state.held_size
    gain = log_ratio(problem.alpha + size_h, problem.alpha + (size_g - moved))
    if moved > 1:
        gain += rising(problem.alpha + (size_h + 1.0), moved - 1.0)
        gain -= rising(problem.alpha + (size_g - moved + 1.0), moved - 1.0)
    if size_g == moved or size_h == 0:
        count, change = state.n_clusters[side], int(size_h == 0) - int(size_g == moved)
        gain += count_prior(problem, side, count + change) - count_prior(problem, side, count)
    return gain
