"""A whole detection: the search, then the user's constraints, then the hierarchy."""

from concurrent.futures import Executor

import numpy as np

from greednet.core.family import HISTORY, Outcome, Request, single_outcome
from greednet.planted.constraints import with_count, with_max_size
from greednet.planted.optimiser import Communities, Optimiser
from greednet.planted.search import best_of_searches, completed
from greednet.planted.trees import Core, two_core


def detect_and_nest(
    whole: Optimiser, request: Request, executor: Executor | None = None
) -> Outcome:
    core = two_core(whole)
    best, history = best_of_searches(core, request.effort, request.init, executor)
    outcome = finished(core, best, request)
    if (last := (history[-1][0], outcome.icl, outcome.tree.n_leaves)) != history[-1]:
        history.append(last)
    return outcome._replace(history=np.array(history, HISTORY))


def finished(core: Core, best: Communities, request: Request, is_update: bool = False) -> Outcome:
    """The result from the `best` partition of the core that moves and merges have reached."""
    if request.n_clusters is not None:
        return with_count(core, best, request)
    found = completed(core.optimiser, best, request.effort, is_update=is_update)
    if request.min_size > 1:
        nested = core.nest(core.folded(found.communities.labels[core.places], request.min_size))
    else:
        nested = core.nest_core(found.communities)
    outcome = single_outcome(*nested)._replace(notes=(*core.notes(found.communities), *found.notes))
    return outcome if request.max_size is None else with_max_size(core.whole, outcome, request)
