"""The default search on a large graph, which improves one partition in place of a population.

Sweeps are costly there, so more steps on one partition gain more than a choice among several.

1. Seed with Louvain (Blondel, Guillaume, Lambiotte and Lefebvre, 2008).
2. Split every cluster, move nodes and merge, for as long as that raises the ICL.
3. Anneal.

Between the steps, whole subclusters move, as in the Leiden algorithm (Traag, Waltman and van Eck,
2019). Each step runs as two rival tasks, of which the better is kept. On the largest graphs it is
one task that all threads share.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from greednet.blocks.search.breeding import modularity_seed
from greednet.blocks.search.budget import LargeBudget
from greednet.blocks.search.climber import (
    LEAST_GROWTH,
    MOST_ROUNDS,
    MOST_SWEEPS,
    SETTLING_SWEEPS,
    Climber,
    Individual,
    better,
)
from greednet.blocks.search.parallel import ParallelClimber, in_parallel
from greednet.blocks.search.population import Population
from greednet.blocks.search.splits import split, split_rules
from greednet.blocks.search.variation import finish
from greednet.blocks.search.workers import Workers

# Sweeps this cool are nearly greedy, but may skip the exact gain, which halves their time.
_COOL, _COOL_SWEEPS = 0.1, 2
# After a split, stale rates send many nodes to the same cluster. Refreshing them this many times as
# often adds 5% to a sweep.
_REFRESH_FACTOR = 4
# A third round of subclusters gains a tenth of what the first two do, for a fifth more time.
_SUBCLUSTER_ROUNDS = 2
# Limits on what moving subclusters gains in the seed, in nats per node. Below the first, they are
# not moved again. Above the second, as in most real graphs, they replace the slow annealing.
_WORTH_MOVING, _BEATS_ANNEALING = 0.02, 0.08
# On the largest graphs, subclusters are first tried in one cluster out of this many.
_TRIAL_AMONG = 12
# A split rule is used again if it gained this many nats per node: the first figure if it also added
# clusters, and the second if not. Lower limits find a little more, for a fifth more time.
_LEAST_GAIN, _REGROUPING_GAIN = 0.005, 0.12
# Where subclusters gain nothing, only a split can part two weak groups, and one try may fail.
_TRIES = 2
# A short, mild heating frees more subclusters to move. Each gains about half of what the last did.
_REHEATINGS, _REHEAT_SWEEPS, _REHEAT_SHARE = 2, 5, 0.8
# Clusters up to this share of the median size are dissolved, if that raises the ICL.
_TINY_SHARE = 0.005
# Greedy sweeps after the short heatings.
_LAST_SWEEPS = 3

# A task's partition, and the nats per node that it gained by moving subclusters.
_Step = tuple[Individual, float]


def run_large(
    workers: Workers, budget: LargeBudget, population: Population, init: np.ndarray | None
) -> None:
    """Seed, split for as long as that pays, then cool."""

    def step(share: float, task: Callable[..., _Step], rivals: Sequence[Any]) -> float:
        lead = (_as_rival,) if budget.n_rivals > 1 else (_on_all_threads, workers.n_threads)
        workers.progress.expect(share)
        found, gains = zip(*workers.map([(*lead, task, *each) for each in rivals]), strict=True)
        ranked = sorted([*population.members[:1], *found], key=lambda each: -each.icl)
        population.replace(ranked[: budget.n_rivals])
        return max(gains)

    starts = [("fine",), ("coarse",)][: budget.n_rivals]
    subcluster_gain = step(0.3, _seed, starts if init is None else [(init,), starts[0]])
    with_subclusters = subcluster_gain >= _WORTH_MOVING
    # In a graph with neither clear groups nor tight subclusters, such as a mesh, splits improve the
    # borders without adding clusters.
    diffuse = with_subclusters and subcluster_gain < _BEATS_ANNEALING
    # The last two rules seldom succeed, and are left to the second rival.
    n_rules, n_nodes = len(split_rules(workers.problem)), workers.problem.n_nodes
    failures, tries = 0, 1 if with_subclusters else _TRIES
    for done in range(MOST_ROUNDS):
        before, rules = (
            population.best,
            [failures // tries, n_rules - 1 - done % 2][: budget.n_rivals],
        )
        step(
            0.65 - 0.2 * 0.6**done,
            _split,
            [(before.labels, each, with_subclusters) for each in rules],
        )
        grew = population.best.n_clusters > LEAST_GROWTH * before.n_clusters
        needed = _LEAST_GAIN if grew or diffuse else _REGROUPING_GAIN
        failures += population.best.icl <= before.icl + needed * n_nodes
        if (
            failures == tries * (n_rules - 2)
            or workers.work > budget.n_rivals * budget.growth_limit
        ):
            break
    step(1.0, _cool, [(population.best.labels, budget, subcluster_gain)] * budget.n_rivals)


def _as_rival(climber: Climber, task: Callable[..., _Step], *arguments: Any) -> _Step:
    climber.refresh_factor = _REFRESH_FACTOR
    return task(climber, *arguments)


def _on_all_threads(climber: Climber, n_threads: int, *task: Any) -> _Step:
    with in_parallel(climber, n_threads) as shared:
        return _as_rival(shared, *task)


def _seed(climber: Climber, start: str | np.ndarray) -> _Step:
    """From a kind of modularity seed, or from the user's partition and never worse than it."""
    if isinstance(start, str):
        modularity_seed(climber, start)
        return _tidied(climber, with_subclusters=True)
    climber.load(start)
    given, (found, gain) = finish(climber), _tidied(climber, with_subclusters=True)
    return better(given, found), gain


def _split(climber: Climber, labels: np.ndarray, rule: int, with_subclusters: bool) -> _Step:
    climber.load(labels)
    split(climber, climber.sizes > 1, split_rules(climber.problem)[rule])
    return _tidied(climber, with_subclusters)


def _tidied(climber: Climber, with_subclusters: bool) -> _Step:
    climber.anneal(_COOL, _COOL_SWEEPS)
    climber.merge()
    climber.compact()
    climber.anneal(_COOL, _COOL_SWEEPS)
    gain = _move_subclusters(climber) if with_subclusters else 0.0
    return finish(climber), gain


def _move_subclusters(climber: Climber) -> float:
    slots, gain = np.arange(climber.n_slots), 0.0
    if isinstance(climber, ParallelClimber):
        tried = slots % _TRIAL_AMONG == 0
        gain = climber.move_subclusters(_SUBCLUSTER_ROUNDS, tried)
        if gain < _WORTH_MOVING * climber.sizes[tried].sum():
            return 0.0
    return (
        gain + climber.move_subclusters(_SUBCLUSTER_ROUNDS, slots >= 0)
    ) / climber.problem.n_nodes


def _cool(
    climber: Climber, labels: np.ndarray, budget: LargeBudget, subcluster_gain: float
) -> _Step:
    climber.load(labels)
    if slowly := subcluster_gain < _BEATS_ANNEALING:
        climber.anneal(budget.hottest, MOST_SWEEPS, budget.cooling_work)
        gain = _move_subclusters(climber) if subcluster_gain >= _WORTH_MOVING else 0.0
    else:
        for _ in range(_REHEATINGS):
            climber.anneal(_REHEAT_SHARE * budget.hottest, _REHEAT_SWEEPS)
            gain = _move_subclusters(climber)
    climber.merge()
    climber.anneal(0.0, 0, settle=SETTLING_SWEEPS if slowly else _LAST_SWEEPS)
    return _without_tiny_clusters(climber, finish(climber)), gain


def _without_tiny_clusters(climber: Climber, found: Individual) -> Individual:
    """Dissolve them, as a few nodes can keep a cluster that no single move or merge removes."""
    labels, sizes = found.labels.copy(), np.bincount(found.labels)
    strays = sizes[labels] <= _TINY_SHARE * np.median(sizes[sizes > 0])
    if not strays.any():
        return found
    for side in range(climber.problem.n_sides):
        own = climber.problem.sides == side
        labels[strays & own] = np.bincount(labels[own]).argmax()
    climber.load(labels)
    climber.anneal(0.0, 0, settle=1)
    return better(found, finish(climber))
