"""Features (words, categories) in groups, each multinomial with a Dirichlet prior."""

import numpy as np

from greednet.blocks.kernels.special import log_ratio, rising, self_bias, tabled_rising
from greednet.blocks.kernels.state import BlockState, Problem
from greednet.core.jit import inline, kernel


@inline
def groups_value(problem: Problem, base: np.ndarray, sign: int, extra: np.ndarray) -> float:
    """The part that depends on each group's total."""
    value = 0.0
    for group in range(problem.group_priors.size):
        at = problem.n_channels + group
        value -= rising(problem.group_priors[group], float(base[at] + sign * extra[at]))
    return value


@inline
def features_value(state: BlockState, g: int, h: int) -> float:
    """The rest, for the union of g and h."""
    problem, both, value = state.problem, int(g != h), 0.0
    one, two = state.feature_counts[g], state.feature_counts[h]
    for feature in range(problem.n_features):
        count = one[feature] + both * two[feature]
        value += tabled_rising(problem.feature_rising, problem.feature_prior, count)
    return value


@inline
def features_gain(state: BlockState, node: int, g: int, h: int) -> float:
    """The change in `features_value` when the node goes from g to h."""
    problem, gain = state.problem, 0.0
    table, prior = problem.feature_rising, problem.feature_prior
    for item in range(problem.feature_starts[node], problem.feature_starts[node + 1]):
        feature, moved = problem.features[item], problem.feature_counts[item]
        origin, target = state.feature_counts[g, feature], state.feature_counts[h, feature]
        gain += tabled_rising(table, prior, origin - moved) - tabled_rising(table, prior, origin)
        gain += tabled_rising(table, prior, target + moved) - tabled_rising(table, prior, target)
    return gain


@inline
def rate_groups(state: BlockState, h: int) -> None:
    """The rate of each group of features' total, for destination h."""
    problem = state.problem
    for group in range(problem.group_priors.size):
        at = problem.n_channels + group
        held = problem.group_priors[group] + state.totals[h, at]
        state.rates[state.size_column + 1 + at, h] = log_ratio(1.0, held)


@kernel
def rate_features(state: BlockState, k: int) -> None:
    """Refresh the screen's rate of every feature in cluster k."""
    problem = state.problem
    unseen = log_ratio(problem.feature_prior, 1.0)
    for feature in range(problem.n_features):
        count = state.feature_counts[k, feature]
        rate = log_ratio(problem.feature_prior + count, 1.0) if count else unseen
        state.rates[state.feature_column + feature, k] = rate


@inline
def bias(state: BlockState, node: int, g: int) -> float:
    problem, total = state.problem, 0.0
    for item in range(problem.feature_starts[node], problem.feature_starts[node + 1]):
        held = state.feature_counts[g, problem.features[item]] + problem.feature_prior
        total += self_bias(problem.feature_counts[item], held)
    for group in range(problem.group_priors.size):
        at = problem.n_channels + group
        held = state.totals[g, at] + problem.group_priors[group]
        total -= self_bias(problem.totals[node, at], held)
    return total


@inline
def move_features(state: BlockState, node: int, g: int, h: int) -> None:
    """Move the node's features from g to h, after its totals, and keep their rates up to date."""
    problem = state.problem
    for item in range(problem.feature_starts[node], problem.feature_starts[node + 1]):
        feature = problem.features[item]
        state.feature_counts[g, feature] -= problem.feature_counts[item]
        state.feature_counts[h, feature] += problem.feature_counts[item]
        rates = state.rates[state.feature_column + feature]
        rates[g] = log_ratio(problem.feature_prior + state.feature_counts[g, feature], 1.0)
        rates[h] = log_ratio(problem.feature_prior + state.feature_counts[h, feature], 1.0)
    # Fresh feature rates over stale totals would draw every node to the clusters that just grew.
    rate_groups(state, g)
    rate_groups(state, h)
