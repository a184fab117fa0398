"""The default search: a portfolio of seeds, then generations that breed from the best."""

import numpy as np

from greednet.blocks.kernels.state import Problem
from greednet.blocks.search.breeding import SEEDS, breed, grow_faint, grow_from, grow_seed, polish
from greednet.blocks.search.climber import Climber, Individual
from greednet.blocks.search.large import run_large
from greednet.blocks.search.plan import Plan, make_large_plan, make_plan, sweep_work
from greednet.blocks.search.population import Population
from greednet.blocks.search.tasks import Task
from greednet.blocks.search.variation import one_cluster
from greednet.blocks.search.workers import Workers

# A child needs this share of its usual work to stand a chance against its parents.
_LEAST_CHILD = 0.3
# Finding the best partition again counts as this many generations without gain,
# unless there are so few nodes that any local optimum is found again and again.
_REPEAT_WEIGHT, _FEW_NODES = 1.5, 16
# Closer ICLs are taken for one partition: more would drop distinct members, less would keep copies.
_SAME_ICL = 1e-4
# A gain under a nat for so many nodes does not buy more generations.
_NODES_PER_NAT = 1000
# Under this gain for each node, the seeds may have missed faint groups. On few nodes, random
# starts find those.
_FAINT_NATS, _FAINT_FROM_NODES, _COLOURS = 1.0, 500, (16, 32)


def run_auto(workers: Workers, effort: str, init: np.ndarray | None) -> Population:
    problem, plan = workers.problem, make_plan(workers.problem, effort)
    population = Population(workers.progress)
    if large := make_large_plan(problem, effort):
        run_large(workers, large, population, init)
        # Faint groups need the patience of the population's seeds, which then start from this.
        faint = plan.faint_sweeps and _found_little(problem, population.members)
        if not faint and effort != "thorough":
            return population
        init, workers.work = population.best.labels, 0
    _evolve(workers, plan, population, init)
    return population


def _evolve(workers: Workers, plan: Plan, population: Population, init: np.ndarray | None) -> None:
    problem = workers.problem
    tasks: list[Task] = [(grow_seed, plan, SEEDS[at % len(SEEDS)]) for at in range(plan.n_members)]
    if init is not None:
        tasks[0] = (grow_from, plan, init)
    workers.progress.expect(plan.n_members * plan.seed_work / plan.budget)
    seeds = workers.map(tasks)
    # Extra seeds do not count against the generations.
    left = plan.budget - workers.work
    if plan.faint_sweeps and _found_little(problem, seeds):
        seeds += workers.map([(grow_faint, plan, n_colours) for n_colours in _COLOURS])
        seeds = sorted(seeds, key=lambda seed: -seed.icl)[: plan.n_members]
    budget = workers.work + left
    population.replace(seeds)
    real_gain, mark = problem.n_nodes / _NODES_PER_NAT, population.best.icl
    # Seeds that all agree, from different starts, leave large data nothing worth a generation.
    agreed = not plan.is_rich and population.members[-1].icl > mark - real_gain
    idle = plan.patience if agreed else _repeats(population.members[1:], mark)
    while idle < plan.patience:
        usual = plan.child_sweeps * sweep_work(problem, population.best.n_clusters)
        work = int(min(usual, (budget - workers.work) / plan.n_children))
        if work < _LEAST_CHILD * usual:
            break
        workers.progress.expect((workers.work + plan.n_children * work) / budget)
        pairs = population.draw_pairs(workers.rng, plan.n_children)
        children = workers.map([(breed, plan, *pair, work) for pair in pairs])
        population.replace(_survivors(population.members + children, plan.n_members))
        idle += 1 + _repeats(children, mark)
        if population.best.icl > mark + real_gain:
            idle, mark = 0, population.best.icl
    if plan.is_rich:
        finalists = workers.map([(polish, member.labels) for member in population.members[:2]])
        population.replace(_survivors(population.members + finalists, plan.n_members))


def _found_little(problem: Problem, seeds: list[Individual]) -> bool:
    if not problem.n_channels or problem.n_nodes < _FAINT_FROM_NODES:
        return False
    evidence = max(seed.icl for seed in seeds) - one_cluster(Climber(problem)).icl
    return evidence < _FAINT_NATS * problem.n_nodes


def _repeats(found: list[Individual], best_icl: float) -> float:
    if found and found[0].labels.size < _FEW_NODES:
        return 0.0
    return _REPEAT_WEIGHT * sum(abs(member.icl - best_icl) < _SAME_ICL for member in found)


def _survivors(candidates: list[Individual], count: int) -> list[Individual]:
    """The best, without copies: equal ICLs are taken for equal partitions."""
    survivors: list[Individual] = []
    for candidate in sorted(candidates, key=lambda candidate: -candidate.icl):
        if not survivors or survivors[-1].icl - candidate.icl > _SAME_ICL:
            survivors.append(candidate)
    return survivors[:count]
