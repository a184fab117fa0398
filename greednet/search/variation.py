"""Ways to make a finer partition: crossing two, and splitting clusters."""

import numpy as np

from ..engine.seeds import project_profiles, propagate_spins
from ..engine.state import FIXED_POINT
from .climber import Climber, Individual


def cross(first: np.ndarray, second: np.ndarray, limit: int) -> np.ndarray:
    """The cross partition. Past `limit` cells, the smallest join their first parent's largest."""
    width = int(second.max()) + 1
    cells = first.astype(np.int64) * width + second
    sizes = np.bincount(cells, minlength=(int(first.max()) + 1) * width)
    used = np.flatnonzero(sizes)
    numbers = np.empty(sizes.size, np.uint32)
    numbers[used] = np.arange(used.size)
    if used.size > limit:
        largest = sizes.reshape(-1, width).argmax(1)[used // width] + used // width * width
        rank = np.argsort(np.where(used == largest, -cells.size, -sizes[used]), kind="stable")
        numbers[used[rank[limit:]]] = numbers[largest[rank[limit:]]]
    return numbers[cells]


def split(climber: Climber, chosen: np.ndarray, way: str, steps: int = 12) -> None:
    """Cut each `chosen` slot in two: "random", by "degree", by "profile", or by "spin"."""
    labels, n = climber.labels, climber.problem.n_nodes
    nodes = np.flatnonzero(chosen[labels])
    if way == "spin" and climber.problem.n_channels:
        fields = _spin_fields(climber, nodes, steps)
    elif way == "degree" and climber.problem.totals.size:
        fields = _degree_fields(climber, nodes)
    elif way == "random":
        fields = climber.rng.random(n) - 0.5
    else:
        fields = _profile_fields(climber, nodes)
    climber.load(2 * labels + (chosen[labels] & (fields > 0)))


def finish(climber: Climber) -> Individual:
    """The current partition, brought within the bounds on its number of clusters."""
    fewest, most = climber.bounds
    counts = climber.state.n_clusters.tolist()
    if not all(fewest[s] <= counts[s] <= most[s] for s in range(climber.problem.n_sides)):
        _add_missing_clusters(climber)
        climber.settle()
        climber.merge()
        climber.compact()
        climber.settle()
    return climber.individual()


def _add_missing_clusters(climber: Climber) -> None:
    """Give nodes drawn at random a cluster each, for swaps to grow."""
    labels, slots = climber.labels.copy(), climber.n_slots
    order = climber.rng.permutation(labels.size)
    spare = np.delete(order, np.unique(labels[order], return_index=True)[1])
    for side in range(climber.problem.n_sides):
        missing = max(climber.bounds.fewest[side] - climber.state.n_clusters[side], 0)
        labels[spare[climber.problem.sides[spare] == side][:missing]] = slots + np.arange(missing)
    climber.load(labels)


def keep_largest(labels: np.ndarray, limit: int) -> np.ndarray:
    """Labels in which all clusters past the `limit` largest share one."""
    ranks = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))
    return np.minimum(ranks, limit - 1)[labels]


def _masses(climber: Climber) -> np.ndarray:
    """How much evidence each node carries: its edges and its counts."""
    problem = climber.problem
    return problem.totals[:, : problem.n_channels + problem.group_priors.size].sum(1) + 1e-3


def _degree_fields(climber: Climber, nodes: np.ndarray) -> np.ndarray:
    problem, labels = climber.problem, climber.labels
    n_counts = max(problem.n_channels + problem.group_priors.size, 1)
    mix = climber.rng.normal(size=n_counts)
    fields = (np.log1p(problem.totals[:, :n_counts]) * mix).sum(1)
    means = np.bincount(labels, fields) / np.maximum(np.bincount(labels), 1)
    return fields - means[labels]


def _profile_fields(climber: Climber, nodes: np.ndarray) -> np.ndarray:
    problem, state = climber.problem, climber.state
    direction = climber.rng.standard_normal(state.columns.size)
    direction[problem.n_channels * state.capacity : state.size_column] /= FIXED_POINT
    direction[state.size_column : state.feature_column] = 0.0
    n_numeric = len(problem.numeric_priors)
    # Each numeric attribute has (count, value, square) among the totals; only values are used.
    values = np.arange(state.feature_column - 3 * n_numeric + 1, state.feature_column, 3)
    masses = _masses(climber)
    direction[values] = climber.rng.standard_normal(n_numeric) * masses.mean() / FIXED_POINT
    fields = np.zeros(problem.n_nodes)
    project_profiles(state, nodes, direction, fields, masses)
    return fields


def _spin_fields(climber: Climber, nodes: np.ndarray, steps: int) -> np.ndarray:
    problem, rng = climber.problem, climber.rng
    channel = int(rng.integers(problem.n_channels))
    plane = int(rng.choice(3, p=(0.3, 0.5, 0.2))) if problem.n_planes > 1 else 0
    spins = np.zeros((problem.n_nodes, 4), np.float32)
    spins[nodes, 0] = rng.random(nodes.size, np.float32) - 0.5
    masses = problem.totals[:, channel] + problem.totals[:, problem.mirrors[channel]] + 1e-3
    fields = np.zeros(problem.n_nodes)
    propagate_spins(climber.state, nodes, channel, plane, steps, spins, fields, masses)
    return fields
