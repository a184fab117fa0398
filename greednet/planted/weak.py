"""What a search still does when its communities are weak, judged on the largest component."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from greednet.planted.criterion import DEGREE, INSIDE, SIZE, SPREAD
from greednet.planted.kernels.gains import value_of
from greednet.planted.optimiser import Communities, Optimiser, by_value
from greednet.planted.seeds import annealed_seed, coarsen, modularity
from greednet.planted.sweeps import n_entries

if TYPE_CHECKING:
    from greednet.planted.faint import FaintSearch, Groups

# Nats of evidence for each node. Below these, communities are split, then annealed too, then
# labelled by belief propagation, and at last not trusted even for their number.
_PLAIN, _WEAK, _UNCERTAIN, _FAINT = 10.0, 3.0, 2.0, 0.5
# If fewer of the communities have clear borders, a finer optimum would only be joined again.
_MOSTLY = 0.9
# Annealing only helps where modularity is at most this far above that of noise, about 1 / √degree.
_NEAR_NOISE = 0.15
# The spectrum and belief propagation are approximations for large graphs.
_FEWEST_NODES = 100


class LargestComponent:
    """The nodes of the largest component, and the steps that help where its groups are weak."""

    def __init__(self, optimiser: Optimiser, found: Communities) -> None:
        self.optimiser = optimiser
        self.nodes = np.flatnonzero(optimiser.largest_component(found)[found.labels])

    def may_hide_more(self, found: Communities, joined: Communities, told: int) -> bool:
        """Whether to go on from `found`, which is `joined` once its blurred borders are gone."""
        nats = self._nats(found)
        if nats >= _FAINT:
            n_found, n_clear = (self._members(each).sum() for each in (found, joined))
            return nats < _PLAIN and n_clear >= _MOSTLY * n_found
        search = self._faint_search
        return told > 1 or search is None or search.hessian.has_groups(search.rng)

    def improved(self, found: Communities) -> Communities:
        """`found`, or a better optimum from annealing and splits."""
        optimiser = self.optimiser
        graph, totals = optimiser.graph, optimiser.totals
        noise = (totals.n_linked / n_entries(graph)) ** 0.5
        if self._nats(found) < _WEAK and modularity(totals, found.sums) < noise + _NEAR_NOISE:
            annealed = optimiser.found(annealed_seed(graph, totals, optimiser.sweeper))
            found = max(found, optimiser.polished(annealed.labels, annealed.sums), key=by_value)
        return optimiser.split(found)

    def propagated(self, found: Communities, told: int) -> tuple[Communities, str] | None:
        """Better groups by belief propagation, and a note; None if `found` should stand."""
        nats = self._nats(found)
        if nats >= _UNCERTAIN or self.optimiser.raw_weights:
            return None
        search = self._faint_search
        start = np.unique(found.labels[self.nodes], return_inverse=True)[1]
        if search is None or max(start.max(), 1) >= search.most:
            return None
        if nats < _FAINT:
            groups = search.best(start, told)
        # It counts each edge once, so it is no judge of weights that have shown something.
        elif search.is_weighted or (groups := search.propagated(start)).are_certain:
            return None
        return (
            self._taken(found, search, groups) if groups.evidence > nats * start.size / 2 else None
        )

    def past_a_giant(self, found: Communities) -> tuple[Communities, str] | None:
        """As `propagated`, for one giant beside too many small communities to propagate."""
        sizes = found.sums[self._members(found), SIZE]
        if self._nats(found) >= _FAINT or 2 * sizes.max() < sizes.sum():
            return None
        optimiser, search = self.optimiser, self._faint_search
        if search is None or not 2 <= search.most < sizes.size or optimiser.raw_weights:
            return None
        resolutions = np.full(found.labels.size, 1 / optimiser.totals.total)
        labels = coarsen(optimiser.graph, resolutions, optimiser.sweeper)[0]
        groups = search.rough(labels[self.nodes])
        return (
            self._taken(found, search, groups) if groups.evidence > _FAINT * sizes.sum() else None
        )

    def _taken(
        self, found: Communities, search: "FaintSearch", groups: "Groups"
    ) -> tuple[Communities, str]:
        labels = found.labels.copy()
        labels[self.nodes] = found.n_communities + search.connected_labels(groups)
        return self.optimiser.found(np.unique(labels, return_inverse=True)[1]), groups.note()

    def _members(self, found: Communities) -> np.ndarray:
        return np.bincount(found.labels[self.nodes], minlength=found.n_communities) > 0

    def _nats(self, found: Communities) -> float:
        """For each node, what the criterion loses if the component's communities are merged."""
        members = self._members(found)
        union = found.sums[members].sum(axis=0)
        union[INSIDE] = union[DEGREE] / 2
        merged = value_of(self.optimiser.totals, np.vstack([found.sums[~members], union]))
        return max(found.value - merged, 0.0) / self.nodes.size

    @cached_property
    def _faint_search(self) -> "FaintSearch | None":
        """None if the component is too small for one, or too large for this process."""
        graph, sweeper = self.optimiser.graph, self.optimiser.sweeper
        if self.nodes.size < _FEWEST_NODES or not sweeper.holds(n_entries(graph)):
            return None
        # scipy's solvers are slow to import, and most graphs never get here.
        from greednet.planted.faint import FaintSearch

        sides = (graph.sums[self.nodes, SPREAD] < 0).astype(np.uint8)
        return FaintSearch(sweeper.subgraph(graph, self.nodes), sides, sweeper.rng)
