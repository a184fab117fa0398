"""The search of `detect`: from a graph to the communities that it has by itself.

1. Hanging trees are set aside (`trees`).
2. One level of the Louvain method (Blondel, Guillaume, Lambiotte and Lefebvre, 2008) cuts the
   graph into fragments, at a resolution too high to fuse groups.
3. Fragments merge and nodes move by their exact gain in the criterion. As in the Leiden method
   (Traag, Waltman and van Eck, 2019), a community that falls apart becomes its connected pieces.
4. If the communities are weak, the greedy search may have been stuck. Unless the spectrum shows
   that there is nothing to find (`spectrum`), they are split and annealed, and where single labels
   are uncertain, belief propagation takes over (`faint`).
5. Patches of one larger group are joined (`borders`).
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from greednet.core.errors import Message, Option
from greednet.core.threads import ThreadPool
from greednet.planted.borders import without_blurred_borders
from greednet.planted.criterion import DEGREE, INSIDE, SPREAD, GraphTotals
from greednet.planted.kernels.links import Graph
from greednet.planted.optimiser import Communities, Optimiser, by_value
from greednet.planted.seeds import anneal, fine_seed, modularity
from greednet.planted.sweeps import Sweeper, identity, n_entries

_THOROUGH_SEARCHES = 6
# With so few nats of evidence a node, communities are weak, and then their labels are uncertain.
_WEAK, _UNCERTAIN = 3.0, 1.0
# Annealing only helps where modularity is at most this far above that of noise, about 1 / √degree.
_NEAR_NOISE = 0.15
_ANNEALED_RESOLUTION, _ANNEALING_SWEEPS = 2.0, 50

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
    optimiser: Optimiser, effort: str, init: np.ndarray | None, executor: Executor | None
) -> tuple[Communities, History]:
    """Steps 2 and 3, once or several times, with a row of history for each partition."""
    graph, totals, sweeper = optimiser.graph, optimiser.totals, optimiser.sweeper
    if not n_entries(graph):
        found = optimiser.found(identity(len(graph.sums)))
        return found, [(0, found.value, found.n_communities)]
    thorough = effort == "thorough"
    seeds = sweeper.rng.integers(2**63, size=_THOROUGH_SEARCHES if thorough else 1).tolist()
    if executor is None or not thorough:
        runs = (_search(graph, totals, thorough, sweeper, seed) for seed in seeds)
    else:
        futures = [executor.submit(_search, graph, totals, True, None, seed) for seed in seeds]
        runs = (future.result() for future in futures)
    best, history = None, []
    if init is not None:
        start = optimiser.found(sweeper.pieces(graph, init.astype(np.int32)))
        best = optimiser.polished(start.labels, start.sums)
    for generation, found in enumerate(runs):
        history.append((generation, found.value, found.n_communities))
        if best is not None:
            # What two good partitions agree on is a good start for a third.
            pairs = best.labels.astype(np.int64) * found.n_communities + found.labels
            crossed = optimiser.found(np.unique(pairs, return_inverse=True)[1])
            found = max(best, found, _climbed(optimiser, crossed), key=by_value)
            history.append((generation, found.value, found.n_communities))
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
    return optimiser.polished(labels, sums)


def completed(optimiser: Optimiser, found: Communities, effort: str, at_least: int = 0) -> Found:
    """Steps 4 and 5. `at_least` is a number of groups that the user knows of."""
    if effort != "fast" and n_entries(optimiser.graph):
        found, faint = _past_weak_groups(optimiser, found, at_least)
        if faint:
            return faint
    joined = without_blurred_borders(optimiser, found)
    if joined.n_communities >= found.n_communities:
        return Found(found, found)
    note = Message(
        f"The criterion alone would give {found.n_communities:,} communities; those with no clear "
        "border between them were joined. ",
        Option("n_clusters"),
        " can ask for more.",
    )
    return Found(joined, found, (note,))


def _past_weak_groups(
    optimiser: Optimiser, found: Communities, at_least: int
) -> tuple[Communities, Found | None]:
    """Step 4, judged on the largest component: a better partition, and any faint groups."""
    graph, totals, sweeper = optimiser.graph, optimiser.totals, optimiser.sweeper
    members = optimiser.largest_component(found)
    nodes = np.flatnonzero(members[found.labels])
    evidence = _evidence(optimiser, found, members)
    if evidence >= _WEAK * nodes.size or nodes.size < 3:
        return found, None
    search = None
    if evidence < _UNCERTAIN * nodes.size and sweeper.holds(n_entries(graph)):
        from greednet.planted.faint import FaintSearch

        sides = (graph.sums[nodes, SPREAD] < 0).astype(np.uint8)
        search = FaintSearch(_pattern(sweeper.subgraph(graph, nodes)), sides, sweeper.rng)
        if at_least <= members.sum() and not search.hessian.has_groups(sweeper.rng):
            return found, None

    found = optimiser.split(found)
    if modularity(totals, found.sums) < (totals.n_linked / n_entries(graph)) ** 0.5 + _NEAR_NOISE:
        start = fine_seed(graph, totals, sweeper)
        labels = anneal(graph, totals, sweeper, start, _ANNEALED_RESOLUTION, _ANNEALING_SWEEPS)
        annealed = optimiser.found(labels)
        found = max(found, optimiser.polished(annealed.labels, annealed.sums), key=by_value)
    evidence = _evidence(optimiser, found, optimiser.largest_component(found))
    if search is None or optimiser.raw_weights or evidence >= _UNCERTAIN * nodes.size:
        return found, None
    groups = search.best(np.unique(found.labels[nodes], return_inverse=True)[1], at_least)
    # Belief propagation ignores the weights, which may be where the criterion's evidence lies.
    if groups is None or groups.evidence <= evidence / 2:
        return found, None
    labels = found.labels.copy()
    labels[nodes] = found.n_communities + search.connected_labels(groups)
    faint = optimiser.found(np.unique(labels, return_inverse=True)[1])
    return found, Found(faint, faint, groups.notes(), True)


def _evidence(optimiser: Optimiser, found: Communities, members: np.ndarray) -> float:
    """What the criterion loses if the `members`, which make up a component, are merged."""
    union = found.sums[members].sum(axis=0)
    union[INSIDE] = union[DEGREE] / 2
    return max(found.value - optimiser.totals.value(np.vstack([found.sums[~members], union])), 0.0)


def _pattern(matrix: csr_array) -> csr_array:
    return csr_array((np.ones(matrix.nnz, np.float32), matrix.indices, matrix.indptr), matrix.shape)
