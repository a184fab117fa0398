"""A whole fit: the search that was asked for, and then the hierarchy of its best partition."""

from contextlib import closing

import numpy as np

from greednet.blocks.hierarchy import build_hierarchy
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.search.algorithms import Greedy, Hybrid, Multistart
from greednet.blocks.search.auto import run_auto
from greednet.blocks.search.climber import Bounds, Individual
from greednet.blocks.search.population import Population
from greednet.blocks.search.published import run_baseline, run_hybrid
from greednet.blocks.search.variation import keep_largest, one_cluster
from greednet.blocks.search.workers import Workers, local_workers
from greednet.core.backends import open_backend
from greednet.core.family import Outcome, Request, Runtime

# The kernels' rounding error, in nats, grows with the counts. Past the first of these, the last
# generation is scored again by the criterion, at the cost of a pass over the data for each member.
_EXACT_WITHIN, _WORTH_A_NOTE = 1e-4, 1.0


def search_and_nest(
    criterion: Criterion, request: Request, bounds: Bounds, runtime: Runtime
) -> Outcome:
    """The search runs on the user's executor, if there is one, and the hierarchy on threads."""
    with closing(runtime.progress), local_workers(criterion, runtime, bounds) as local:
        if runtime.executor is None:
            population = _search(local, request, bounds)
        else:
            with open_backend(local.workspace, 1, runtime.executor) as backend:
                population = _search(Workers(local.workspace, backend, runtime), request, bounds)
        runtime.progress.expect(1.0)
        whole = local.map([(one_cluster,)]) if bounds.fewest == (1, 1) else []
        if inexact := local.problem.tolerance > _EXACT_WITHIN:
            _note_rounding(criterion, local.problem.tolerance)
            whole = [_rescored(criterion, each) for each in whole]
            population.replace([_rescored(criterion, each) for each in population.members])
        for one in whole:
            if one.icl >= population.best.icl and one.n_clusters < population.best.n_clusters:
                population.replace([one])
        labels, icl, tree = build_hierarchy(local, population.best.labels)
    return Outcome(labels, population.best.icl if inexact else icl, tree, population.history)


def _search(workers: Workers, request: Request, bounds: Bounds) -> Population:
    init = None if request.init is None else keep_largest(request.init, bounds.working_limit)
    if isinstance(request.algorithm, Hybrid):
        return run_hybrid(workers, request.algorithm, init)
    if isinstance(request.algorithm, Greedy | Multistart):
        return run_baseline(workers, request.algorithm, init)
    return run_auto(workers, request.effort, init)


def _rescored(criterion: Criterion, found: Individual) -> Individual:
    labels = np.unique(found.labels, return_inverse=True)[1]
    return found._replace(icl=criterion.icl(criterion.partition(labels)))


def _note_rounding(criterion: Criterion, tolerance: float) -> None:
    if tolerance > _WORTH_A_NOTE:
        criterion.notes.append(
            f"The counts are so large that the search and the hierarchy cannot see gains below "
            f"about {tolerance:,.0f} nats. The ICL itself is exact."
        )
