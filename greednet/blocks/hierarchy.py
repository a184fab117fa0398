"""From a partition to its hierarchy, with clusters renumbered in leaf order.

For a small Dirichlet parameter α, the ICL is a line in log α whose slope is K − 1. Merging the pair
that keeps the highest intercept, again and again, gives the levels and the α at which each is best
(Côme, Jouvin, Latouche and Bouveyron, 2021).
"""

import numpy as np
from scipy.special import betaln

from greednet.blocks.kernels.f64x8 import STEP
from greednet.blocks.kernels.path import follow_path, score_pairs
from greednet.blocks.models.criterion import log_prior, log_prior_intercept
from greednet.blocks.models.log_sums import log_rising
from greednet.blocks.search.climber import Climber
from greednet.blocks.search.workers import Workers
from greednet.core.hierarchy import Tree, make_tree
from greednet.core.leaf_order import closed_gaps, optimal_leaf_order
from greednet.core.partition import Partition

# From this many clusters, scoring all pairs is worth sharing among threads.
_SHARED_FROM, _N_SHARES = 200, 4
# Weighing every pair at every merge costs K³ in all, which past this would outlast the search.
_EXACT_UP_TO, _CANDIDATES = 400, 8


def build_hierarchy(workers: Workers, labels: np.ndarray) -> tuple[np.ndarray, float, Tree]:
    """The labels in leaf order, their ICL, and their hierarchy. `workers` must be threads."""
    n_clusters = np.count_nonzero(np.bincount(labels))
    n_shares = _N_SHARES if n_clusters >= _SHARED_FROM else 1
    shares = [(_pair_gains, labels, at, n_shares) for at in range(n_shares)]
    if n_clusters > _EXACT_UP_TO:
        steps, *parts = workers.map([(_screened_path, labels), *shares])
    else:
        steps, parts = None, workers.map(shares)
    return workers.map([(_merge_and_order, labels, sum(parts), steps)])[0]


def _pair_gains(climber: Climber, labels: np.ndarray, share: int, n_shares: int) -> np.ndarray:
    climber.load(labels)
    gains = np.zeros((climber.n_slots + STEP,) * 2)
    score_pairs(climber.state, gains, share, n_shares)
    return gains


def _merge_and_order(
    climber: Climber, labels: np.ndarray, gains: np.ndarray, steps: np.ndarray | None
) -> tuple[np.ndarray, float, Tree]:
    climber.load(labels)
    problem, icl, slot_labels = climber.problem, climber.icl(), climber.labels.copy()
    counts, firsts = (
        climber.state.n_clusters.tolist()[: problem.n_sides],
        climber.state.first.copy(),
    )
    costs = -(gains + gains.T)
    if steps is None:
        steps = _exact_path(climber, gains)
    merges = steps[:, :2].astype(np.int64)
    positions = np.zeros(len(gains), np.int64)
    for side, count in enumerate(counts):
        first = firsts[side]
        own, slots = (
            (merges[:, 0] >= first) & (merges[:, 0] < first + count),
            slice(first, first + count),
        )
        order = optimal_leaf_order((merges[own] - first).tolist(), costs[slots, slots])
        positions[first + order] = sum(counts[:side]) + np.arange(count)
    ordered = positions[slot_labels]
    partition = Partition(ordered, problem.sides if problem.n_sides == 2 else None)
    intercept = icl - log_prior(partition, problem.alpha) + log_prior_intercept(partition)
    intercepts = intercept + np.concatenate([[0.0], np.cumsum(steps[:, 2])])
    return ordered, icl, make_tree(closed_gaps(merges, positions), intercepts, counts)


def _exact_path(climber: Climber, gains: np.ndarray) -> np.ndarray:
    """Each merge as (kept slot, absorbed slot, change in intercept)."""
    steps = np.empty((climber.n_clusters - climber.problem.n_sides, 3))
    follow_path(climber.state, gains, steps)
    climber.check_running()
    return steps


def _screened_path(climber: Climber, labels: np.ndarray) -> np.ndarray:
    """`_exact_path`, but the first merges are each the best of a few screened candidates."""
    climber.load(labels)
    state, alpha = climber.state, climber.problem.alpha
    counts = state.n_clusters.copy()
    n_merges = climber.merge_keeping((1, 1), _CANDIDATES, _EXACT_UP_TO)
    kept, absorbed, one, two, changes = state.merged[:n_merges].T
    # From the exact prior of the sizes to its limit for small α.
    exact = log_rising(alpha + one, two) - log_rising(alpha, two)
    changes = changes - exact - betaln(one, two)
    for side, count in enumerate(counts):
        own = np.flatnonzero((kept >= state.first[1]) == side)
        changes[own] += np.log1p(1 / (count - 1 - np.arange(own.size)))
    first_steps, survivors = np.column_stack([kept, absorbed, changes]), climber.labels.copy()
    later_steps = _exact_path(climber, _pair_gains(climber, survivors, 0, 1))
    later_steps[:, :2] = climber.origins(survivors)[later_steps[:, :2].astype(np.int64)]
    return np.vstack([first_steps, later_steps])
