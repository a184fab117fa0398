"""The default search: a portfolio of seeds, then crossover and splits under annealing."""

import numpy as np

from .climber import Climber, Individual
from .modularity import modularity_labels
from .population import Population
from .variation import cross, finish, split
from .workers import Task, Workers

_COOLING = np.concatenate([np.linspace(1, 0.2, 10), np.zeros(10)])


def run_auto(workers: Workers, effort: str, init: np.ndarray | None) -> Population:
    population = Population(workers.progress)
    tasks: list[Task] = [(_seed, kind, None) for kind in ("modularity", "random") * 3]
    if init is not None:
        tasks[0] = (_seed, "", init)
    population.replace(workers.map(tasks))
    for _ in range(5):
        children = workers.map([(_breed, *pair) for pair in population.draw_pairs(workers.rng, 4)])
        population.replace(sorted(population.members + children, key=lambda m: -m.icl)[:6])
    return population


def _seed(climber: Climber, kind: str, init: np.ndarray | None) -> Individual:
    problem = climber.problem
    if init is not None:
        climber.load(init)
    elif kind == "modularity" and problem.n_channels:
        climber.load(modularity_labels(climber, int(problem.neighbours.size**0.5) + 2, 2.0))
    else:
        climber.load(climber.rng.integers(10, size=problem.n_nodes))
    return _improve(climber, ("spin", "profile", "degree", "spin"))


def _breed(climber: Climber, first: np.ndarray, second: np.ndarray) -> Individual:
    climber.load(cross(first, second, climber.bounds.working_limit))
    return _improve(climber, (str(climber.rng.choice(["spin", "profile", "degree"])),))


def _improve(climber: Climber, ways: tuple[str, ...]) -> Individual:
    climber.settle(sweeps=3)
    climber.merge()
    found = [finish(climber)]
    for way in ways:
        split(climber, climber.sizes > 1, way)
        climber.settle(sweeps=3)
        climber.merge()
        climber.compact()
        climber.anneal(_COOLING)
        found.append(finish(climber))
    return max(found, key=lambda member: member.icl)
