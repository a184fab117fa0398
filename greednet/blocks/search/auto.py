"""The default search: a genetic algorithm whose individuals are improved by annealing.

It keeps the plan of the hybrid algorithm of Côme, Jouvin, Latouche and Bouveyron (2021), which
`published` has as printed, and changes the steps:

1. The first generation comes from seeds of several kinds: Louvain's partitions, repeated splits of
   one cluster, and random labels. If they find next to nothing, one for faint groups is added.
2. Each child is the cross partition of two parents, merged, split again and annealed.
3. The best distinct partitions survive. The search ends when its budget is spent, or when several
   generations have gained nothing.

On large graphs, `large` improves one partition instead.
"""

import numpy as np

from greednet.blocks.kernels.state import Problem
from greednet.blocks.search.breeding import SEEDS, breed, grow_faint, grow_from, grow_seed, polish
from greednet.blocks.search.budget import Budget, make_budget, make_large_budget, sweep_work
from greednet.blocks.search.climber import Climber, Individual
from greednet.blocks.search.large import run_large
from greednet.blocks.search.population import Population
from greednet.blocks.search.variation import one_cluster
from greednet.blocks.search.workers import Task, Workers

# A child needs this share of its usual work to stand a chance against its parents.
_LEAST_CHILD = 0.3
# Finding the best partition again suggests that it is the optimum, and counts as this many
# generations without gain. Not so on very few nodes, where any local optimum recurs.
_REPEAT_WEIGHT, _FEW_NODES = 1.5, 16
# Two individuals whose ICLs are this close are taken for the same partition.
_SAME_ICL = 1e-4
# A gain counts as progress only if it exceeds one nat for this many nodes.
_NODES_PER_NAT = 1000
# If the seeds gain fewer nats per node than this over one cluster, they may have missed faint
# groups. On small graphs, random starts find those anyway.
_FAINT_NATS, _FAINT_FROM_NODES = 1.0, 500


def run_auto(workers: Workers, effort: str, init: np.ndarray | None) -> Population:
    problem, budget = workers.problem, make_budget(workers.problem, effort)
    population = Population(workers.progress)
    if large := make_large_budget(problem, effort):
        run_large(workers, large, population, init)
        # Faint groups need the population's longer annealing, which then starts from this result.
        faint = budget.seeks_faint and _found_little(problem, population.members)
        if not faint and effort != "thorough":
            return population
        init, workers.work = population.best.labels, 0
    _evolve(workers, budget, population, init)
    return population


def _evolve(
    workers: Workers, budget: Budget, population: Population, init: np.ndarray | None
) -> None:
    problem = workers.problem
    tasks: list[Task] = [
        (grow_seed, budget, SEEDS[at % len(SEEDS)]) for at in range(budget.n_members)
    ]
    if init is not None:
        tasks[0] = (grow_from, budget, init)
    workers.progress.expect(budget.n_members * budget.seed_work / budget.total)
    seeds = workers.map(tasks)
    # Extra seeds do not count against the generations.
    left = budget.total - workers.work
    if budget.seeks_faint and _found_little(problem, seeds):
        seeds += workers.map([(grow_faint, budget)])
        seeds = sorted(seeds, key=lambda seed: -seed.icl)[: budget.n_members]
    total = workers.work + left
    population.replace(seeds)
    real_gain, mark = problem.n_nodes / _NODES_PER_NAT, population.best.icl
    # On a tight budget, stop if all seeds reached the same ICL from their different starts.
    agreed = not budget.is_ample and population.members[-1].icl > mark - real_gain
    idle = budget.patience if agreed else _repeats(population.members[1:], mark)
    while idle < budget.patience:
        usual = budget.child_sweeps * sweep_work(problem, population.best.n_clusters)
        work = int(min(usual, (total - workers.work) / budget.n_children))
        if work < _LEAST_CHILD * usual:
            break
        workers.progress.expect((workers.work + budget.n_children * work) / total)
        pairs = population.draw_pairs(workers.rng, budget.n_children)
        children = workers.map([(breed, budget, *pair, work) for pair in pairs])
        population.replace(_survivors(population.members + children, budget.n_members))
        idle += 1 + _repeats(children, mark)
        if population.best.icl > mark + real_gain:
            idle, mark = 0, population.best.icl
    if budget.is_ample:
        finalists = workers.map([(polish, member.labels) for member in population.members[:2]])
        population.replace(_survivors(population.members + finalists, budget.n_members))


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
