"""A whole fit below the adapters: search, then hierarchy."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

import numpy as np

from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.layout import build_problem
from greednet.blocks.search.algorithms import Greedy, Hybrid, Multistart
from greednet.blocks.search.auto import run_auto
from greednet.blocks.search.climber import Bounds, Individual
from greednet.blocks.search.nesting import build_hierarchy
from greednet.blocks.search.population import Population
from greednet.blocks.search.published import run_baseline, run_hybrid
from greednet.blocks.search.tasks import Workspace
from greednet.blocks.search.variation import keep_largest, one_cluster
from greednet.blocks.search.workers import Workers, open_backend
from greednet.core.hierarchy import Hierarchy
from greednet.core.progress import Progress
from greednet.core.threads import allowed_threads

# The engine's rounding error, in nats, grows with the counts. Past the first of these, the last
# generation is scored again by the criterion, at the cost of a pass over the data for each member.
_EXACT_WITHIN, _WORTH_A_NOTE = 1e-4, 1.0


class Outcome(NamedTuple):
    labels: np.ndarray
    icl: float
    hierarchy: Hierarchy
    history: np.ndarray


def search_and_nest(
    criterion: Criterion,
    algorithm: Hybrid | Greedy | Multistart | str,
    bounds: Bounds,
    init: np.ndarray | None,
    rng: np.random.Generator,
    n_threads: int,
    executor: Any,
    progress: Progress,
) -> Outcome:
    """`algorithm` is one of the paper's, or the effort of the automatic search."""
    workspace = Workspace(build_problem(criterion), bounds)
    if init is not None:
        init = keep_largest(init, bounds.working_limit)
    with closing(progress), open_backend(workspace, n_threads) as threads:
        local = Workers(workspace, threads, rng, progress, n_threads)
        with _searchers(local, workspace, executor) as workers:
            population = _search(workers, algorithm, init)
        progress.expect(1.0)
        whole = local.map([(one_cluster,)]) if bounds.fewest == (1, 1) else []
        if inexact := workspace.problem.tolerance > _EXACT_WITHIN:
            _note_rounding(criterion, workspace.problem.tolerance)
            whole = [_rescored(criterion, each) for each in whole]
            population.replace([_rescored(criterion, each) for each in population.members])
        for one in whole:
            if one.icl >= population.best.icl and one.n_clusters < population.best.n_clusters:
                population.replace([one])
        labels, icl, hierarchy = build_hierarchy(local, population.best.labels)
    return Outcome(labels, population.best.icl if inexact else icl, hierarchy, population.history)


def _rescored(criterion: Criterion, found: Individual) -> Individual:
    labels = np.unique(found.labels, return_inverse=True)[1]
    return found._replace(icl=criterion.icl(criterion.partition(labels)))


def _note_rounding(criterion: Criterion, tolerance: float) -> None:
    if tolerance > _WORTH_A_NOTE:
        criterion.notes.append(
            f"The counts are so large that the search and the hierarchy cannot see gains below "
            f"about {tolerance:,.0f} nats. The ICL itself is exact."
        )


@contextmanager
def _searchers(local: Workers, workspace: Workspace, executor: Any) -> Iterator[Workers]:
    if executor is None:
        yield local
        return
    with open_backend(workspace, 0, executor) as backend:
        yield Workers(workspace, backend, local.rng, local.progress)


def _search(
    workers: Workers, algorithm: Hybrid | Greedy | Multistart | str, init: np.ndarray | None
) -> Population:
    if isinstance(algorithm, str):
        return run_auto(workers, algorithm, init)
    if isinstance(algorithm, Hybrid):
        return run_hybrid(workers, algorithm, init)
    return run_baseline(workers, algorithm, init)


@contextmanager
def plain_workers(criterion: Criterion, n_threads: int | None = None) -> Iterator[Workers]:
    """Threads for computing on a result after its fit."""
    workspace = Workspace(build_problem(criterion), Bounds())
    with open_backend(workspace, n_threads or allowed_threads()) as threads:
        yield Workers(workspace, threads, np.random.default_rng(0), Progress(False))
