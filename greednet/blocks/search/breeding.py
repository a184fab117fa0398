"""The tasks of the default search. Each makes one individual."""

import math

import numpy as np

from greednet.blocks.search.climber import ALL, Climber, Individual, better
from greednet.blocks.search.modularity import modularity_labels, sampled_labels
from greednet.blocks.search.plan import Plan, data_size
from greednet.blocks.search.splits import Way, at_random, split, structured_ways
from greednet.blocks.search.variation import cross, finish, sprout

# Modularity finds weak assortative groups that no single split reveals. Splitting the whole
# finds groups of any other kind. Random starts stall on large data, but are the most varied.
# The tiniest data also starts with every node apart.
SEEDS = ("fine", "coarse", "whole", "plain", "random", "random", "random", "apart")
# A higher resolution keeps small groups apart, and leaves more fragments to merge. It rises by one
# for so many expected clusters.
_LOWEST_RESOLUTION, _HIGHEST_RESOLUTION, _CLUSTERS_PER_RESOLUTION = 2, 15, 15
# Starts with more clusters miss fewer groups, but order more slowly and cost more a sweep.
_PLAIN_CLUSTERS, _FEWEST_RANDOM, _RANDOM_CLUSTERS = 12, 6, 20
# Hot sweeps before the first merges: too few, and groups that have yet to form are merged away.
_RANDOM_WARM_UP, _WARM_UP = 10, 3
# A sweep costs in proportion to the clusters, so modularity's many fragments are merged before the
# first. Merging them further than this would lose weak groups.
_FRAGMENTS = 200
# Limits for runs that keep gaining a little, and would hold up their whole batch.
_MOST_ROUNDS, _MOST_SWEEPS = 20, 300
# A round of splits counts as a failure below this growth: less finds the last few clusters, slowly.
_LEAST_GROWTH = 1.03
# The share of its work after which a seed gives up the unlikely splits, to keep time for annealing.
_RICH_HURRY, _HURRY = 0.6, 0.3
# How often a child is crossed, loses some clusters, has others split, and founds new ones. Each
# takes it further from its parents' optimum, and takes work from the annealing that repairs it.
_CROSSING, _THINNING, _SPLITTING, _SPROUTING = 0.65, 0.3, 0.9, 0.7
# A cooler child keeps more of its parents, and so more often finds nothing new.
_COOLEST = 0.8
# Of the work left for cooling, the share of hot sweeps; the rest is for the greedy ones after them.
_HOT_SHARE, _SETTLING_SWEEPS = 0.8, 20
# Up to this many nodes × clusters², the polish can afford every move's exact gain.
_EXACT_POLISH = 2e5


def grow_seed(climber: Climber, plan: Plan, kind: str) -> Individual:
    problem = climber.problem
    fine = _fine_count(climber)
    if kind == "whole":
        climber.load(np.zeros(problem.n_nodes, np.int64))
    elif kind == "apart" and problem.n_nodes <= 2 * _RANDOM_CLUSTERS:
        return grow_from(climber, plan, np.arange(problem.n_nodes))
    elif kind == "plain" and problem.n_channels:
        return grow_from(climber, plan, modularity_labels(climber, min(fine, _PLAIN_CLUSTERS), 1.0))
    elif kind in ("fine", "coarse") and problem.n_channels:
        modularity_seed(climber, kind)
    else:
        kind, count = "random", min(max(fine, _FEWEST_RANDOM), _RANDOM_CLUSTERS)
        climber.load(climber.rng.integers(count, size=problem.n_nodes))
    climber.anneal(1.0, _RANDOM_WARM_UP if kind == "random" else _WARM_UP, settle=1)
    climber.merge()
    return _grow(climber, plan)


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


def grow_faint(climber: Climber, plan: Plan, n_colours: int) -> Individual:
    """A seed for groups near the limit of what can be detected."""
    climber.load(sampled_labels(climber, n_colours, plan.faint_sweeps))
    climber.anneal(1.0, _WARM_UP, settle=1)
    climber.merge()
    if climber.n_clusters == climber.problem.n_sides:
        return finish(climber)
    return _grow(climber, plan)


def grow_from(climber: Climber, plan: Plan, labels: np.ndarray) -> Individual:
    """A seed from the user's partition, and never worse than it."""
    climber.load(labels)
    climber.settle()
    climber.merge()
    return better(finish(climber), _grow(climber, plan))


def _grow(climber: Climber, plan: Plan) -> Individual:
    """Split every cluster for as long as that adds clusters, then anneal."""
    ways, failures = structured_ways(climber.problem), 0
    for _ in range(_MOST_ROUNDS):
        before = climber.n_clusters
        climber.compact()
        climber.anneal(0.0, 0, settle=2)
        _split_and_merge(climber, climber.sizes > 1, ways[failures], 0)
        failures += climber.n_clusters <= _LEAST_GROWTH * before
        # The last two ways are the least likely, and are left out when work is short.
        hurried = failures >= max(len(ways) - 2, 1) and climber.work > plan.seed_work * (
            _RICH_HURRY if plan.is_rich else _HURRY
        )
        if hurried or failures == len(ways) or climber.work > plan.growth_limit:
            break
    # Annealing can melt weak groups for good.
    grown = finish(climber)
    _cool(climber, plan.hottest, max(plan.seed_work, climber.work * 9 // 8))
    return better(grown, finish(climber))


def breed(
    climber: Climber, plan: Plan, first: np.ndarray, second: np.ndarray, work: int
) -> Individual:
    rng = climber.rng
    crossed = rng.random() < _CROSSING
    # The many tiny cells of a cross would cost more to merge than all that follows.
    limit = min(3 * int(first.max()) + 64, climber.bounds.working_limit)
    climber.load(cross(first, second, limit) if crossed else first)
    if crossed:
        climber.merge()
    if rng.random() < _THINNING:
        count = climber.n_clusters
        climber.merge(down_to=count - 1 - int(rng.random() * (1 + count // 10)))
    if not crossed or rng.random() < _SPLITTING:
        ways = [*structured_ways(climber.problem), at_random]
        chosen = rng.random(climber.n_slots) < 0.3 + 0.7 * rng.random()
        _split_and_merge(climber, chosen, ways[int(len(ways) * rng.random())], _WARM_UP)
    hot = _COOLEST * (plan.hottest / _COOLEST) ** rng.random()
    _cool(climber, hot, max(work, climber.work * 5 // 4))
    child = finish(climber)
    if plan.is_rich and rng.random() < _SPROUTING:
        return better(child, _sprouted(climber, count=4, spread=4.0, n_candidates=1))
    return child


def polish(climber: Climber, labels: np.ndarray) -> Individual:
    """Climb with every move weighed exactly, a cluster of one's own included."""
    climber.load(labels)
    best = climber.individual()
    # With many clusters, the screen's favourites must do.
    n_candidates = ALL if labels.size * best.n_clusters**2 < _EXACT_POLISH else 3
    for _ in range(_MOST_ROUNDS):
        climber.settle(n_candidates)
        climber.merge(n_candidates)
        found = better(finish(climber), _sprouted(climber, 1, 0.0, min(n_candidates, 3)))
        if found.icl <= best.icl + climber.problem.tolerance:
            break
        best = found
        climber.load(best.labels)
    return best


def _sprouted(climber: Climber, count: int, spread: float, n_candidates: int) -> Individual:
    sprout(climber, count, spread)
    climber.settle(n_candidates)
    if climber.merge():
        climber.settle(n_candidates)
    return finish(climber)


def _split_and_merge(climber: Climber, chosen: np.ndarray, way: Way, n_hot: int) -> None:
    split(climber, chosen, way)
    climber.anneal(1.0, n_hot, settle=1 if n_hot else 2)
    climber.merge()


def _cool(climber: Climber, hot: float, until: int) -> None:
    """Anneal and settle, ending when the task's work is about `until`."""
    climber.compact()
    climber.anneal(
        hot, _MOST_SWEEPS, int(_HOT_SHARE * (until - climber.work)), settle=_SETTLING_SWEEPS
    )
    if climber.merge():
        climber.anneal(0.0, 0, settle=_SETTLING_SWEEPS)
