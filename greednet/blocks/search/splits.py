"""Cutting clusters in two, along whatever structure they hide.

A split rule gives each node a number, its *field*, whose sign chooses its half. Most rules are a
few steps of a power iteration within each cluster: a spectral bisection that stops early.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from greednet.blocks.kernels.splits import (
    SPIN_UNIT,
    align_spins,
    centre_fields,
    project_profiles,
    propagate_features,
    sum_spins,
)
from greednet.blocks.kernels.state import FIXED_POINT, Problem
from greednet.blocks.search.climber import Climber

SplitRule = Callable[[Climber, np.ndarray], np.ndarray]
# Each step is a pass over the data, and lets a fainter pattern rise out of the noise.
_MOST_STEPS = 12


def split(climber: Climber, chosen: np.ndarray, rule: SplitRule) -> None:
    """Cut each slot that is `chosen` in two."""
    members = chosen[climber.labels]
    climber.load(2 * climber.labels + (members & (rule(climber, members.nonzero()[0]) > 0)))


def at_random(climber: Climber, nodes: np.ndarray) -> np.ndarray:
    return climber.rng.random(climber.problem.n_nodes) - 0.5


def by_degree(climber: Climber, nodes: np.ndarray) -> np.ndarray:
    """Hubs from the rest, senders from receivers, or one layer's nodes from another's."""
    problem, labels = climber.problem, climber.labels
    if not problem.n_channels:
        return by_profile(climber, nodes)
    mix = climber.rng.standard_normal(problem.n_channels)
    fields = (np.log1p(problem.totals[:, : problem.n_channels]) * mix).sum(1)
    means = np.bincount(labels, fields, climber.n_slots) / np.maximum(climber.sizes, 1)
    return fields - means[labels]


def by_profile(climber: Climber, nodes: np.ndarray) -> np.ndarray:
    """Nodes that differ in which clusters they link to, or in their features and attributes."""
    problem, state = climber.problem, climber.state
    direction = climber.rng.standard_normal(state.loop_column)
    direction[problem.n_channels * state.capacity : state.size_column] /= FIXED_POINT
    direction[state.size_column : state.feature_column] = 0.0
    masses = problem.totals[:, : problem.n_channels + problem.group_priors.size].sum(1) + 1e-3
    if n_numeric := len(problem.numeric_priors):
        # Each numeric attribute has (count, value, square) among the totals; values are used.
        values = slice(state.feature_column - 3 * n_numeric + 1, state.feature_column, 3)
        direction[values] = climber.rng.standard_normal(n_numeric) * masses.mean() / FIXED_POINT
    fields = np.zeros(problem.n_nodes)
    climber.for_nodes(project_profiles, nodes, direction, fields)
    centre_fields(state, nodes, fields, masses)
    return fields


def by_spins(climber: Climber, nodes: np.ndarray, channel: int, plane: int) -> np.ndarray:
    """Fused groups, found by a power iteration on the edges.

    It finds halves that link to themselves, and halves that link to each other. Plane 0 follows the
    edges, plane 1 their weights, and plane 2 the spread of their weights.
    """
    problem, rng = climber.problem, climber.rng
    spins = np.zeros((problem.n_nodes, 2), np.int16)
    spins[nodes, 0] = (rng.random(nodes.size) - 0.5) * SPIN_UNIT
    masses = problem.totals[:, channel] + problem.totals[:, problem.mirrors[channel]] + 1e-3
    # Noise starts at 1/√size and the pattern grows geometrically, so the steps follow log(size).
    steps = min(max(round(math.log2(problem.n_nodes / climber.n_clusters)) - 1, 2), _MOST_STEPS)
    previous, fields = np.zeros((2, problem.n_nodes))
    for _ in range(steps):
        climber.for_nodes(sum_spins, nodes, channel, plane, spins, previous, fields)
        align_spins(climber.state, nodes, spins, previous, fields, masses)
    return fields


def by_features(climber: Climber, nodes: np.ndarray) -> np.ndarray:
    """Groups that were fused though they use different words or give different answers."""
    problem = climber.problem
    groups = slice(problem.n_channels, problem.n_channels + problem.group_priors.size)
    masses, fields = problem.totals[:, groups].sum(1) + 1e-3, at_random(climber, nodes)
    propagate_features(climber.state, nodes, _MOST_STEPS, fields, masses)
    return fields


def split_rules(problem: Problem) -> list[SplitRule]:
    """The rules that suit the data: spins on each layer's edges and weights, then the others."""
    spins: list[SplitRule] = [
        partial(by_spins, channel=channel, plane=plane)
        for channel, mirror in enumerate(problem.mirrors.tolist())
        if channel <= mirror
        for plane in range(3 if problem.weight_priors[channel, 0] else 1)
    ]
    spins += [by_features] * (2 if problem.n_features else 0)
    spins += [by_profile] * (2 if problem.numeric_priors.size else 0)
    return [*spins, by_profile, by_degree]
