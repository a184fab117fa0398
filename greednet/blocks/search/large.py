"""The default search on a large graph: one line of descent, in place of a population.

There a sweep is dear, and carrying one partition further gains more than comparing several. Each
generation takes a step from the best partition so far: as two rival tasks, or on the largest
graphs as one task that all threads share.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from greednet.blocks.search.breeding import modularity_seed
from greednet.blocks.search.climber import Climber, Individual, better
from greednet.blocks.search.plan import LargePlan
from greednet.blocks.search.population import Population
from greednet.blocks.search.splits import split, structured_ways
from greednet.blocks.search.team import Team, as_team
from greednet.blocks.search.variation import finish
from greednet.blocks.search.workers import Workers

# Sweeps this cool are all but greedy, and may trust the screen, which saves half their time.
_COOL, _COOL_SWEEPS = 0.1, 2
# After a split, nodes herd on stale rates. Refreshing so much oftener adds 5% to a sweep.
_FRESHNESS = 4
# A third round of bunches gains a tenth of what the first two do, for a fifth more time.
_BUNCH_ROUNDS = 2
# Nats a node that bunches gain in the seed. Below the first they are not worth their time. Above
# the second, as in most real graphs, they gain far more than a slow cooling, and take its place.
_BUNCHES_PAY, _BUNCHES_RULE = 0.02, 0.08
# On the largest graphs they are first tried in one of so many clusters.
_TRIAL_AMONG = 12
# A way of splitting is tried again if it added this share of clusters and so many nats a node, or
# many more nats by regrouping alone. Lower limits find a little more, at a fifth more time each.
_LEAST_GROWTH, _LEAST_GAIN, _REGROUPING_GAIN = 1.03, 0.005, 0.12
# Where bunches do not pay, only a split can part two weak groups, and one try may miss them.
_TRIES = 2
# A short, mild heating loosens bunches. Each shake gains about half of what the last one did.
_SHAKES, _SHAKE_SWEEPS, _SHAKE_HEAT = 2, 5, 0.8
# Clusters up to this share of the median size are dissolved on trial, at the cost of a sweep.
_SLIVER_SHARE = 0.005
# Limits for runs that keep gaining a little.
_MOST_ROUNDS, _MOST_SWEEPS, _SETTLING_SWEEPS, _LAST_SWEEPS = 20, 300, 20, 3

# A task's partition, and the nats a node that bunches gained on the way.
_Step = tuple[Individual, float]


def run_large(
    workers: Workers, plan: LargePlan, population: Population, init: np.ndarray | None
) -> None:
    """Seed, split for as long as that pays, then cool."""

    def step(share: float, task: Callable[..., _Step], rivals: Sequence[Any]) -> float:
        lead = (_as_rival,) if plan.n_rivals > 1 else (_as_team, workers.n_threads)
        workers.progress.expect(share)
        found, gains = zip(*workers.map([(*lead, task, *each) for each in rivals]), strict=True)
        ranked = sorted([*population.members[:1], *found], key=lambda each: -each.icl)
        population.replace(ranked[: plan.n_rivals])
        return max(gains)

    starts = [("fine",), ("coarse",)][: plan.n_rivals]
    bunch_gain = step(0.3, _seed, starts if init is None else [(init,), starts[0]])
    with_bunches = bunch_gain >= _BUNCHES_PAY
    # With neither clear groups nor tight bunches, as in a mesh, it is splits that move the borders.
    diffuse = with_bunches and bunch_gain < _BUNCHES_RULE
    # The last two ways are the least likely, and are left to the second rival.
    n_ways, n_nodes = len(structured_ways(workers.problem)), workers.problem.n_nodes
    failures, tries = 0, 1 if with_bunches else _TRIES
    for done in range(_MOST_ROUNDS):
        before, ways = population.best, [failures // tries, n_ways - 1 - done % 2][: plan.n_rivals]
        step(0.65 - 0.2 * 0.6**done, _split, [(before.labels, each, with_bunches) for each in ways])
        grew = population.best.n_clusters > _LEAST_GROWTH * before.n_clusters
        needed = _LEAST_GAIN if grew or diffuse else _REGROUPING_GAIN
        failures += population.best.icl <= before.icl + needed * n_nodes
        if failures == tries * (n_ways - 2) or workers.work > plan.n_rivals * plan.growth_limit:
            break
    step(1.0, _cool, [(population.best.labels, plan, bunch_gain)] * plan.n_rivals)


def _as_rival(climber: Climber, task: Callable[..., _Step], *arguments: Any) -> _Step:
    climber.freshness = _FRESHNESS
    return task(climber, *arguments)


def _as_team(climber: Climber, n_threads: int, *task: Any) -> _Step:
    with as_team(climber, n_threads) as team:
        return _as_rival(team, *task)


def _seed(climber: Climber, start: str | np.ndarray) -> _Step:
    """From a kind of modularity seed, or from the user's partition and never worse than it."""
    if isinstance(start, str):
        modularity_seed(climber, start)
        return _tidied(climber, with_bunches=True)
    climber.load(start)
    given, (found, gain) = finish(climber), _tidied(climber, with_bunches=True)
    return better(given, found), gain


def _split(climber: Climber, labels: np.ndarray, way: int, with_bunches: bool) -> _Step:
    climber.load(labels)
    split(climber, climber.sizes > 1, structured_ways(climber.problem)[way])
    return _tidied(climber, with_bunches)


def _tidied(climber: Climber, with_bunches: bool) -> _Step:
    climber.anneal(_COOL, _COOL_SWEEPS)
    climber.merge()
    climber.compact()
    climber.anneal(_COOL, _COOL_SWEEPS)
    gain = _move_bunches(climber) if with_bunches else 0.0
    return finish(climber), gain


def _move_bunches(climber: Climber) -> float:
    slots, gain = np.arange(climber.n_slots), 0.0
    if isinstance(climber, Team):
        tried = slots % _TRIAL_AMONG == 0
        gain = climber.move_bunches(_BUNCH_ROUNDS, tried)
        if gain < _BUNCHES_PAY * climber.sizes[tried].sum():
            return 0.0
    return (gain + climber.move_bunches(_BUNCH_ROUNDS, slots >= 0)) / climber.problem.n_nodes


def _cool(climber: Climber, labels: np.ndarray, plan: LargePlan, bunch_gain: float) -> _Step:
    climber.load(labels)
    if slowly := bunch_gain < _BUNCHES_RULE:
        climber.anneal(plan.hottest, _MOST_SWEEPS, plan.cooling_work)
        gain = _move_bunches(climber) if bunch_gain >= _BUNCHES_PAY else 0.0
    else:
        for _ in range(_SHAKES):
            climber.anneal(_SHAKE_HEAT * plan.hottest, _SHAKE_SWEEPS)
            gain = _move_bunches(climber)
    climber.merge()
    climber.anneal(0.0, 0, settle=_SETTLING_SWEEPS if slowly else _LAST_SWEEPS)
    return _without_slivers(climber, finish(climber)), gain


def _without_slivers(climber: Climber, found: Individual) -> Individual:
    """A few strays can hold each other in a cluster that no single swap or merge removes."""
    labels, sizes = found.labels.copy(), np.bincount(found.labels)
    strays = sizes[labels] <= _SLIVER_SHARE * np.median(sizes[sizes > 0])
    if not strays.any():
        return found
    for side in range(climber.problem.n_sides):
        own = climber.problem.sides == side
        labels[strays & own] = np.bincount(labels[own]).argmax()
    climber.load(labels)
    climber.anneal(0.0, 0, settle=1)
    return better(found, finish(climber))
