"""The paper's searches: Algorithm 1, and the greedy baselines that it is compared with.

Côme, Jouvin, Latouche and Bouveyron (2021), "Hierarchical clustering with discrete latent variable
models and the integrated classification likelihood". A baseline alternates greedy moves of nodes
with greedy merges. Algorithm 1 breeds a population of such partitions: a child is the cross
partition of two parents, in which only clusters with a parent cluster in common may merge or
exchange nodes.
"""

import numpy as np

from greednet.blocks.search.algorithms import Greedy, Hybrid, Multistart
from greednet.blocks.search.climber import ALL, Climber, Individual
from greednet.blocks.search.population import Population
from greednet.blocks.search.splits import at_random, split
from greednet.blocks.search.starts import start_labels
from greednet.blocks.search.variation import cross, finish
from greednet.blocks.search.workers import Task, Workers

# The paper moves a node to its best cluster. We take the better of the two best-screened ones.
_CANDIDATES = 2


def run_baseline(
    workers: Workers, settings: Greedy | Multistart, init: np.ndarray | None
) -> Population:
    count = settings.starts if isinstance(settings, Multistart) else 1
    workers.progress.expect(1.0)
    return _first_generation(workers, settings, count, init, merge=True)


def run_hybrid(workers: Workers, settings: Hybrid, init: np.ndarray | None) -> Population:
    workers.progress.expect(1 / settings.generations)
    population = _first_generation(workers, settings, settings.population, init, merge=False)
    while population.generation < settings.generations:
        workers.progress.expect((population.generation + 1) / settings.generations)
        pairs = population.draw_pairs(workers.rng, settings.population - 1)
        children = workers.map([(_breed, *pair, settings.mutation) for pair in pairs])
        population.replace([population.best, *children])
    return population


def _first_generation(
    workers: Workers,
    settings: Greedy | Multistart | Hybrid,
    count: int,
    init: np.ndarray | None,
    merge: bool,
) -> Population:
    tasks: list[Task] = [(_start, settings.start, settings.initial_clusters, merge)] * count
    if init is not None:
        tasks[0] = (_climb, init, merge)
    population = Population(workers.progress)
    population.replace(workers.map(tasks))
    return population


def _start(climber: Climber, start: str, n_clusters: int, merge: bool) -> Individual:
    n_clusters = max(min(n_clusters, climber.bounds.working_limit), *climber.bounds.fewest)
    return _climb(climber, start_labels(climber, start, n_clusters), merge)


def _climb(climber: Climber, labels: np.ndarray, merge: bool) -> Individual:
    climber.load(labels)
    climber.settle(_CANDIDATES)
    while merge and climber.merge(ALL):
        climber.compact()
        climber.settle(_CANDIDATES)
    return finish(climber)


def _breed(climber: Climber, first: np.ndarray, second: np.ndarray, mutation: float) -> Individual:
    climber.load(cross(first, second, climber.bounds.working_limit))
    one, two = climber.origins(first), climber.origins(second)
    climber.restrict((one[:, None] == one) | (two[:, None] == two))
    climber.merge(ALL)
    merged, related = climber.labels.copy(), climber.related()
    chosen = np.zeros(climber.n_slots, bool)
    if climber.rng.random() < mutation:
        chosen[climber.rng.choice(np.flatnonzero(climber.sizes))] = True
    split(climber, chosen, at_random)
    origins = climber.origins(merged)
    climber.restrict(related[origins][:, origins])
    climber.settle(_CANDIDATES)
    return finish(climber)
