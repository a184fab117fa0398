"""The tasks of the default search: growing a seed, breeding a child, and the final polish.

Each makes one individual from the same three steps. Clusters are split in two, nodes move at a
falling temperature (simulated annealing; Kirkpatrick, Gelatt and Vecchi, 1983), and clusters merge
while that raises the ICL.
"""

import math

import numpy as np

from greednet.blocks.search.budget import Budget, data_size
from greednet.blocks.search.climber import (
    ALL,
    LEAST_GROWTH,
    MOST_ROUNDS,
    MOST_SWEEPS,
    SETTLING_SWEEPS,
    Climber,
    Individual,
    better,
)
from greednet.blocks.search.modularity import faint_labels, modularity_labels
from greednet.blocks.search.splits import SplitRule, at_random, split, split_rules
from greednet.blocks.search.variation import add_singletons, cross, finish

# The kinds of seed, in order of use. Louvain ("fine", "coarse", "plain") finds weak communities
# that no single split reveals. Splitting one cluster ("whole") finds groups of any other kind.
# Random starts stall on large data, but vary most. Tiny data also starts with every node "apart".
SEEDS = ("fine", "coarse", "whole", "plain", "random", "random", "random", "apart")
# A higher resolution keeps small groups apart, but leaves more fragments to merge. So it grows with
# the number of clusters that the data could support.
_LOWEST_RESOLUTION, _HIGHEST_RESOLUTION, _CLUSTERS_PER_RESOLUTION = 2, 15, 15
# Starts with more clusters miss fewer groups, but their sweeps are slower and more are needed.
_PLAIN_CLUSTERS, _FEWEST_RANDOM, _RANDOM_CLUSTERS = 12, 6, 20
# Hot sweeps before the first merges. With too few, clusters are merged before they have formed.
_RANDOM_WARM_UP, _WARM_UP = 10, 3
# A sweep's cost grows with the number of clusters, so Louvain's fragments are first merged down to
# this many. Merging further would lose weak groups.
_FRAGMENTS = 200
# Once a seed has used this share of its work, it skips the unlikely splits and anneals.
_AMPLE_HURRY, _HURRY = 0.6, 0.3
# The probabilities that a child is crossed, has some clusters merged away, has some split, and gets
# new ones. Each moves it further from its parents, and leaves less work for annealing.
_CROSSING, _THINNING, _SPLITTING, _FOUNDING = 0.65, 0.3, 0.9, 0.7
# The lowest temperature to start from. Cooler children mostly return to their parents.
_COOLEST = 0.8
# Hot sweeps get this share of the remaining work, and greedy sweeps the rest.
_HOT_SHARE = 0.8
# Up to this many nodes × clusters², the polish can afford every move's exact gain.
_EXACT_POLISH = 2e5


def grow_seed(climber: Climber, budget: Budget, kind: str) -> Individual:
    problem = climber.problem
    fine = _fine_count(climber)
    if kind == "whole":
        climber.load(np.zeros(problem.n_nodes, np.int64))
    elif kind == "apart" and problem.n_nodes <= 2 * _RANDOM_CLUSTERS:
        return grow_from(climber, budget, np.arange(problem.n_nodes))
    elif kind == "plain" and problem.n_channels:
        return grow_from(
            climber, budget, modularity_labels(climber, min(fine, _PLAIN_CLUSTERS), 1.0)
        )
    elif kind in ("fine", "coarse") and problem.n_channels:
        modularity_seed(climber, kind)
    else:
        kind, count = "random", min(max(fine, _FEWEST_RANDOM), _RANDOM_CLUSTERS)
        climber.load(climber.rng.integers(count, size=problem.n_nodes))
    climber.anneal(1.0, _RANDOM_WARM_UP if kind == "random" else _WARM_UP, settle=1)
    climber.merge()
    return _grow(climber, budget)


def _fine_count(climber: Climber) -> int:
    """Each block must pay for its parameter, so an optimum seldom has more than √edges clusters."""
    return min(int(math.sqrt(data_size(climber.problem)) / 2) + 2, climber.bounds.working_limit)


def modularity_seed(climber: Climber, kind: str) -> None:
    """Take up a "fine" or a "coarse" partition of high modularity."""
    fine = _fine_count(climber)
    resolution = min(max(fine / _CLUSTERS_PER_RESOLUTION, _LOWEST_RESOLUTION), _HIGHEST_RESOLUTION)
    climber.load(modularity_labels(climber, fine, resolution / (1 if kind == "fine" else 2)))
    if climber.n_clusters > _FRAGMENTS:
        climber.merge_keeping([max(fewest, _FRAGMENTS) for fewest in climber.bounds.fewest])
        climber.compact()


def grow_faint(climber: Climber, budget: Budget) -> Individual:
    """A seed for groups near the limit of what can be detected."""
    climber.load(faint_labels(climber))
    climber.anneal(1.0, _WARM_UP, settle=1)
    climber.merge()
    if climber.n_clusters == climber.problem.n_sides:
        return finish(climber)
    return _grow(climber, budget)


def grow_from(climber: Climber, budget: Budget, labels: np.ndarray) -> Individual:
    """A seed from the user's partition, and never worse than it."""
    climber.load(labels)
    climber.settle()
    climber.merge()
    return better(finish(climber), _grow(climber, budget))


def _grow(climber: Climber, budget: Budget) -> Individual:
    """Split every cluster for as long as that adds clusters, then anneal."""
    rules, failures = split_rules(climber.problem), 0
    for _ in range(MOST_ROUNDS):
        before = climber.n_clusters
        climber.compact()
        climber.anneal(0.0, 0, settle=2)
        _split_and_merge(climber, climber.sizes > 1, rules[failures], 0)
        failures += climber.n_clusters <= LEAST_GROWTH * before
        # The last two rules seldom succeed, and are left out when work is short.
        hurried = failures >= max(len(rules) - 2, 1) and climber.work > budget.seed_work * (
            _AMPLE_HURRY if budget.is_ample else _HURRY
        )
        if hurried or failures == len(rules) or climber.work > budget.growth_limit:
            break
    # Annealing can destroy weak groups, so keep the partition from before it too.
    grown = finish(climber)
    _cool(climber, budget.hottest, max(budget.seed_work, climber.work * 9 // 8))
    return better(grown, finish(climber))


def breed(
    climber: Climber, budget: Budget, first: np.ndarray, second: np.ndarray, work: int
) -> Individual:
    """A child of two partitions, made within about so much `work`."""
    rng = climber.rng
    crossed = rng.random() < _CROSSING
    # Merging all the tiny cells of a cross partition would cost more than the rest of the task.
    limit = min(3 * int(first.max()) + 64, climber.bounds.working_limit)
    climber.load(cross(first, second, limit) if crossed else first)
    if crossed:
        climber.merge()
    if rng.random() < _THINNING:
        count = climber.n_clusters
        climber.merge(down_to=count - 1 - int(rng.random() * (1 + count // 10)))
    if not crossed or rng.random() < _SPLITTING:
        rules = [*split_rules(climber.problem), at_random]
        chosen = rng.random(climber.n_slots) < 0.3 + 0.7 * rng.random()
        _split_and_merge(climber, chosen, rules[int(len(rules) * rng.random())], _WARM_UP)
    hot = _COOLEST * (budget.hottest / _COOLEST) ** rng.random()
    _cool(climber, hot, max(work, climber.work * 5 // 4))
    child = finish(climber)
    if budget.is_ample and rng.random() < _FOUNDING:
        return better(child, _with_singletons(climber, count=4, spread=4.0, n_candidates=1))
    return child


def polish(climber: Climber, labels: np.ndarray) -> Individual:
    """Climb with every move weighed exactly, a cluster of one's own included."""
    climber.load(labels)
    best = climber.individual()
    # With many clusters, only the three best-screened moves get their exact gain.
    n_candidates = ALL if labels.size * best.n_clusters**2 < _EXACT_POLISH else 3
    for _ in range(MOST_ROUNDS):
        climber.settle(n_candidates)
        climber.merge(n_candidates)
        found = better(finish(climber), _with_singletons(climber, 1, 0.0, min(n_candidates, 3)))
        if found.icl <= best.icl + climber.problem.tolerance:
            break
        best = found
        climber.load(best.labels)
    return best


def _with_singletons(climber: Climber, count: int, spread: float, n_candidates: int) -> Individual:
    add_singletons(climber, count, spread)
    climber.settle(n_candidates)
    if climber.merge():
        climber.settle(n_candidates)
    return finish(climber)


def _split_and_merge(climber: Climber, chosen: np.ndarray, rule: SplitRule, n_hot: int) -> None:
    split(climber, chosen, rule)
    climber.anneal(1.0, n_hot, settle=1 if n_hot else 2)
    climber.merge()


def _cool(climber: Climber, hot: float, until: int) -> None:
    """Anneal and settle, ending when the task's work is about `until`."""
    climber.compact()
    climber.anneal(
        hot, MOST_SWEEPS, int(_HOT_SHARE * (until - climber.work)), settle=SETTLING_SWEEPS
    )
    if climber.merge():
        climber.anneal(0.0, 0, settle=SETTLING_SWEEPS)
