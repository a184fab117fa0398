"""The search of `detect`: from a graph to the communities that it has by itself.

1. Hanging trees are set aside (`trees`).
2. One level of the Louvain method (Blondel, Guillaume, Lambiotte and Lefebvre, 2008) cuts the
   graph into fragments, at a resolution too high to fuse groups.
3. Fragments merge and nodes move by their exact gain in the criterion. As in the Leiden method
   (Traag, Waltman and van Eck, 2019), a community that falls apart becomes its connected pieces.
4. Patches of one larger group are joined (`borders`).
5. If there are few, and the communities are less than plain, the greedy search may have been
   stuck. They are split, and annealed if they are weak. Where single labels are uncertain, belief
   propagation has the last word (`faint`). The spectrum spares noise all this (`spectrum`).
"""

from concurrent.futures import Executor
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from greednet.core.errors import Message, Option
from greednet.core.threads import ThreadPool
from greednet.planted.borders import without_blurred_borders
from greednet.planted.criterion import DEGREE, INSIDE, SPREAD, GraphTotals
from greednet.planted.kernels.gains import value_of
from greednet.planted.kernels.links import Graph
from greednet.planted.optimiser import Communities, Optimiser, by_value
from greednet.planted.seeds import annealed_seed, fine_seed, modularity
from greednet.planted.sweeps import Sweeper, identity, n_entries

if TYPE_CHECKING:
    from greednet.planted.faint import FaintSearch

_THOROUGH_SEARCHES = 6
# Nats of evidence for each node. Below these, communities are split, then annealed too, then
# labelled by belief propagation, and at last not trusted even for their number.
_PLAIN, _WEAK, _UNCERTAIN, _FAINT = 10.0, 3.0, 2.0, 0.5
# Where step 4 leaves fewer of the communities, it would only undo a finer optimum.
_MOSTLY = 0.9
# Annealing only helps where modularity is at most this far above that of noise, about 1 / √degree.
_NEAR_NOISE = 0.15
# The spectrum and belief propagation are approximations for large graphs.
_FEWEST_NODES = 100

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


def completed(optimiser: Optimiser, found: Communities, effort: str, told: int = 0) -> Found:
    """Steps 4 and 5, given a number of groups that the user has `told` for the largest component.

    At the `effort` "update", step 5 is only belief propagation, and at "fast" it is left out.
    """
    joined = without_blurred_borders(optimiser, found)
    if effort != "fast" and n_entries(optimiser.graph):
        main = _LargestComponent(optimiser, found)
        fits_model = main.count(joined) >= _MOSTLY * main.count(found)
        if main.nats(found) < (_PLAIN if fits_model else _FAINT) and main.has_groups(told):
            better = found if effort == "update" else _unstuck(optimiser, found, main)
            if faint := main.by_belief_propagation(better, told):
                return faint
            if better is not found:
                found, joined = better, without_blurred_borders(optimiser, better)
    if joined.n_communities >= found.n_communities:
        return Found(found, found)
    note = Message(
        f"The criterion alone would give {found.n_communities:,} communities; those with no clear "
        "border between them were joined. ",
        Option("n_clusters"),
        " can ask for more.",
    )
    return Found(joined, found, (note,))


def _unstuck(optimiser: Optimiser, found: Communities, main: "_LargestComponent") -> Communities:
    graph, totals, sweeper = optimiser.graph, optimiser.totals, optimiser.sweeper
    noise = (totals.n_linked / n_entries(graph)) ** 0.5
    if main.nats(found) < _WEAK and modularity(totals, found.sums) < noise + _NEAR_NOISE:
        annealed = optimiser.found(annealed_seed(graph, totals, sweeper))
        found = max(found, optimiser.polished(annealed.labels, annealed.sums), key=by_value)
    return optimiser.split(found)


class _LargestComponent:
    """The part of the graph on which step 5 is judged, and in which faint groups are sought."""

    def __init__(self, optimiser: Optimiser, found: Communities) -> None:
        self.optimiser, self.start = optimiser, found
        self.nodes = np.flatnonzero(optimiser.largest_component(found)[found.labels])

    def count(self, found: Communities) -> int:
        return np.count_nonzero(np.bincount(found.labels[self.nodes]))

    def nats(self, found: Communities) -> float:
        """For each node, what the criterion loses if the component's communities are merged."""
        members = np.bincount(found.labels[self.nodes], minlength=found.n_communities) > 0
        union = found.sums[members].sum(axis=0)
        union[INSIDE] = union[DEGREE] / 2
        merged = value_of(self.optimiser.totals, np.vstack([found.sums[~members], union]))
        return max(found.value - merged, 0.0) / self.nodes.size

    @cached_property
    def search(self) -> "FaintSearch | None":
        """None if the component is too small for one, or too large for this process."""
        graph, sweeper = self.optimiser.graph, self.optimiser.sweeper
        if self.nodes.size < _FEWEST_NODES or not sweeper.holds(n_entries(graph)):
            return None
        from greednet.planted.faint import FaintSearch

        sides = (graph.sums[self.nodes, SPREAD] < 0).astype(np.uint8)
        return FaintSearch(sweeper.subgraph(graph, self.nodes), sides, sweeper.rng)

    def has_groups(self, told: int) -> bool:
        """False only if neither the criterion, the user nor the spectrum knows of any."""
        if self.nats(self.start) >= _FAINT or told > 1 or self.search is None:
            return True
        return self.search.hessian.has_groups(self.search.rng)

    def by_belief_propagation(self, found: Communities, told: int) -> Found | None:
        """Better groups than `found`, if its labels are uncertain and the edges bear them out."""
        nats = self.nats(found)
        if nats >= _UNCERTAIN or self.optimiser.raw_weights:
            return None
        search, start = self.search, np.unique(found.labels[self.nodes], return_inverse=True)[1]
        if search is None or max(start.max(), 1) >= search.most:
            return None
        # It counts each edge once, so it is no judge of weights that have shown something.
        if nats >= _FAINT and search.is_weighted:
            return None
        groups = search.best(start, told) if nats < _FAINT else search.propagated(start)
        if groups.evidence <= nats * start.size / 2 or (nats >= _FAINT and groups.are_certain):
            return None
        labels = found.labels.copy()
        labels[self.nodes] = found.n_communities + search.connected_labels(groups)
        faint = self.optimiser.found(np.unique(labels, return_inverse=True)[1])
        return Found(faint, faint, (groups.note(),), is_faint=True)
