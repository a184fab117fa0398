"""From a partition to its hierarchy, with clusters renumbered in leaf order."""

import numpy as np

from ..engine.path import follow_path, score_pairs
from ..models.partition import Partition
from ..search.climber import Climber
from ..search.workers import Workers
from .ordering import optimal_leaf_order
from .tree import Hierarchy, make_hierarchy

# From this many clusters, scoring all pairs is worth sharing among threads.
_SHARED_FROM, _N_SHARES = 200, 4


def build_hierarchy(workers: Workers, labels: np.ndarray) -> tuple[np.ndarray, float, Hierarchy]:
    """The labels in leaf order, their ICL, and their hierarchy. `workers` must be threads."""
    n_shares = _N_SHARES if labels.max() >= _SHARED_FROM else 1
    gains = sum(workers.map([(_pair_gains, labels, at, n_shares) for at in range(n_shares)]))
    return workers.map([(_merge_and_order, labels, gains)])[0]


def _pair_gains(climber: Climber, labels: np.ndarray, share: int, n_shares: int) -> np.ndarray:
    climber.load(labels)
    gains = np.zeros((climber.n_slots, climber.n_slots))
    score_pairs(climber.state, gains, share, n_shares)
    return gains


def _merge_and_order(
    climber: Climber, labels: np.ndarray, gains: np.ndarray
) -> tuple[np.ndarray, float, Hierarchy]:
    climber.load(labels)
    problem, state, icl = climber.problem, climber.state, climber.icl()
    counts = state.n_clusters.tolist()[: problem.n_sides]
    costs, steps = -(gains + gains.T), np.empty((sum(counts) - len(counts), 3))
    follow_path(state, gains, steps, np.empty(len(gains), np.int64), np.empty((2, len(gains))))
    climber.check_running()
    merges = steps[:, :2].astype(np.int64)
    positions = np.zeros(len(gains), np.int64)
    for side, count in enumerate(counts):
        first = state.first[side]
        own, slots = (
            (merges[:, 0] >= first) & (merges[:, 0] < first + count),
            slice(first, first + count),
        )
        order = optimal_leaf_order((merges[own] - first).tolist(), costs[slots, slots])
        positions[first + order] = sum(counts[:side]) + np.arange(count)
    ordered = positions[climber.labels]
    partition = Partition(ordered, problem.sides if problem.n_sides == 2 else None)
    intercept = icl - partition.log_prior(problem.alpha) + partition.log_prior_intercept()
    intercepts = intercept + np.concatenate([[0.0], np.cumsum(steps[:, 2])])
    return ordered, icl, make_hierarchy(_closed_gaps(merges, positions), intercepts, counts)


def _closed_gaps(merges: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """For each merge, the last leaf of the subtree on its left."""
    lasts, gaps = positions.tolist(), []
    for kept, absorbed in merges.tolist():
        gaps.append(min(lasts[kept], lasts[absorbed]))
        lasts[kept] = max(lasts[kept], lasts[absorbed])
    return np.array(gaps, np.int64)
