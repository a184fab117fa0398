"""The search of `detect`: from a graph to the communities that it has by itself.

1. Hanging trees are set aside (`trees`).
2. One level of the Louvain method (Blondel, Guillaume, Lambiotte and Lefebvre, 2008) cuts the
   graph into fragments, at a resolution too high to fuse groups.
3. Fragments merge and nodes move by their exact gain in the criterion. As in the Leiden method
   (Traag, Waltman and van Eck, 2019), a community that falls apart becomes its connected pieces.
4. Patches of one larger group are joined (`borders`).
5. Weak communities may be the greedy search's fault (`weak`). They are split and annealed, and
   where single labels are uncertain, belief propagation has the last word (`faint`). A graph whose
   spectrum shows that it has no groups is spared the last two (`spectrum`).
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from greednet.core.errors import Message, Option
from greednet.core.threads import ThreadPool
from greednet.planted.borders import without_blurred_borders
from greednet.planted.criterion import GraphTotals
from greednet.planted.kernels.links import Graph
from greednet.planted.optimiser import Communities, Optimiser, by_value
from greednet.planted.seeds import fine_seed
from greednet.planted.sweeps import Sweeper, identity, n_entries
from greednet.planted.trees import Core
from greednet.planted.weak import MainPart

_THOROUGH_SEARCHES = 6

History = list[tuple[int, float, int]]


class Found(NamedTuple):
    """The answer of a search, and the finer `optimum` from before blurred borders were removed.

    If `is_faint`, the communities come from belief propagation, and moves would undo them.
    """

    communities: Communities
    optimum: Communities
    notes: tuple[str, ...] = ()
    is_faint: bool = False


def best_of_searches(
    core: Core, effort: str, init: np.ndarray | None, executor: Executor | None
) -> tuple[Communities, History]:
    """Steps 2 and 3, once or several times, with a row of history for each partition."""
    optimiser = core.optimiser
    graph, totals, sweeper = optimiser.graph, optimiser.totals, optimiser.sweeper
    if not n_entries(graph):
        found = optimiser.found(identity(len(graph.sums)))
        return found, [(0, core.value(found), found.n_communities)]
    thorough = effort == "thorough"
    seeds = sweeper.rng.integers(2**63, size=_THOROUGH_SEARCHES if thorough else 1).tolist()
    if executor is None or not thorough:
        runs = (_search(graph, totals, thorough, sweeper, seed) for seed in seeds)
    else:
        futures = [executor.submit(_search, graph, totals, True, None, seed) for seed in seeds]
        runs = (future.result() for future in futures)
    best, history = None, []
    if init is not None:
        start = optimiser.found(sweeper.pieces(graph, init[core.roots].astype(np.int32)))
        best = optimiser.polished(start.labels, start.sums)
    for generation, found in enumerate(runs):
        history.append((generation, core.value(found), found.n_communities))
        if best is not None:
            # What two good partitions agree on is a good start for a third.
            pairs = best.labels.astype(np.int64) * found.n_communities + found.labels
            crossed = optimiser.found(np.unique(pairs, return_inverse=True)[1])
            found = max(best, found, _climbed(optimiser, crossed), key=by_value)
            history.append((generation, core.value(found), found.n_communities))
        best = found
    assert best is not None
    return best, history


def _search(
    graph: Graph, totals: GraphTotals, splits: bool, local: Sweeper | None, seed: int
) -> Communities:
    """One search, on the threads of `local`, or on one thread of an executor."""
    rng = np.random.default_rng(seed)
    sweeper = Sweeper(ThreadPool(1), rng) if local is None else local.reseeded(rng)
    optimiser = Optimiser(graph, totals, sweeper)
    found = _climbed(optimiser, optimiser.found(fine_seed(graph, totals, sweeper)))
    return optimiser.split(found) if splits else found


def _climbed(optimiser: Optimiser, fragments: Communities) -> Communities:
    # Only the labels and sums are kept, as the graph of fragments is nearly as large as the graph.
    fragments = optimiser.merged(fragments, optimiser.rules)
    labels, sums = fragments.labels, fragments.sums
    del fragments
    return optimiser.or_components(optimiser.polished(labels, sums))


def completed(
    optimiser: Optimiser,
    found: Communities,
    effort: str,
    n_clusters: int = 0,
    is_update: bool = False,
) -> Found:
    """Steps 4 and 5. `n_clusters` is a number of communities that the user has told, if any.

    The effort "fast" leaves out step 5, and an update keeps only its belief propagation.
    """
    joined = without_blurred_borders(optimiser, found)
    goes_on = effort != "fast" and n_entries(optimiser.graph)
    main = MainPart(optimiser, found, n_clusters) if goes_on else None
    if main and main.may_hide_more(joined):
        propagated = main.roughly_propagated()
        if not (propagated or is_update) and (better := main.improved()) is not found:
            found, joined = better, without_blurred_borders(optimiser, better)
            main = MainPart(optimiser, found, n_clusters)
        if propagated := propagated or main.propagated():
            faint, note = propagated
            return Found(faint, faint, (note,), is_faint=True)
    if joined.n_communities >= found.n_communities:
        return Found(found, found)
    message = Message(
        f"The criterion alone would give {found.n_communities:,} communities; those with no clear "
        "border between them were joined. ",
        Option("n_clusters"),
        " can ask for more.",
    )
    return Found(joined, found, (message,))
