"""What a search still does when its communities are weak.

That is judged on the main part of the graph: its largest component, or within that the one giant
community, if it has nearly all the nodes. Small clear communities then do not hide a faint rest.
"""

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
# Graphs with fewer entries are always split, which frees a small group from a large neighbour.
_SMALL = 400_000
# A giant community has this share of its component.
_GIANT = 0.8
# If fewer of the communities have clear borders, a finer optimum would only be joined again.
_MOSTLY = 0.9
# Annealing only helps where modularity is at most this far above that of noise, about 1 / √degree.
_NEAR_NOISE = 0.15
# The spectrum and belief propagation are approximations for large graphs, and smaller ones than
# this need no annealing.
_FEWEST_NODES = 100

# Communities from belief propagation, and the summary's note on them.
Propagated = tuple[Communities, str]


class MainPart:
    """The communities `found` in the main part, and `nats`, their evidence for each node."""

    def __init__(self, optimiser: Optimiser, found: Communities, n_clusters: int) -> None:
        self.optimiser, self.found, self.nats = optimiser, found, 0.0
        members = optimiser.largest_component(found)
        sizes, self.n_in_component = found.sums[:, SIZE] * members, int(members.sum())
        if sizes.max() > _GIANT * sizes.sum():
            members = sizes == sizes.max()
        else:
            union = found.sums[members].sum(axis=0)
            union[INSIDE] = union[DEGREE] / 2
            merged = value_of(optimiser.totals, np.vstack([found.sums[~members], union]))
            self.nats = max(found.value - merged, 0.0) / sizes.sum()
        self.nodes, self.n_members = np.flatnonzero(members[found.labels]), int(members.sum())
        # How many of the user's `n_clusters` are left for this part.
        self.told = n_clusters - (found.n_communities - self.n_members)

    def may_hide_more(self, joined: Communities) -> bool:
        """Whether to go on, given the communities once their blurred borders are `joined`."""
        if np.count_nonzero(np.bincount(joined.labels[self.nodes])) < _MOSTLY * self.n_members:
            return self.nats < _FAINT
        is_small = n_entries(self.optimiser.graph) < _SMALL
        return is_small or (self.nats < _PLAIN and not self._is_noise)

    def improved(self) -> Communities:
        """A better optimum from annealing and splits, or else the communities as they are."""
        optimiser, found = self.optimiser, self.found
        graph, totals = optimiser.graph, optimiser.totals
        noise = (totals.n_linked / n_entries(graph)) ** 0.5
        is_weak = self.nats < _WEAK and self.nodes.size >= _FEWEST_NODES and not self._is_noise
        if is_weak and modularity(totals, found.sums) < noise + _NEAR_NOISE:
            annealed = optimiser.found(annealed_seed(graph, totals, optimiser.sweeper))
            found = max(found, optimiser.polished(annealed.labels, annealed.sums), key=by_value)
        return optimiser.split(found)

    def propagated(self) -> Propagated | None:
        """Better groups by belief propagation, or None if the communities should stand."""
        if self.nats >= _UNCERTAIN or self.optimiser.raw_weights or self._is_noise:
            return None
        if not (search := self._search) or max(self.n_members + 1, 2) > search.most:
            return None
        start = np.unique(self.found.labels[self.nodes], return_inverse=True)[1]
        if self.nats < _FAINT:
            groups = search.best(start, self.told)
        # It counts each edge once, so it is no judge of weights that have shown something.
        elif search.is_weighted or (groups := search.propagated(start)).are_certain:
            return None
        return self._taken(search, groups, self.nats / 2)

    def roughly_propagated(self) -> Propagated | None:
        """The main groups of a giant beside very many small ones, where no number stands out."""
        optimiser = self.optimiser
        if self.n_members > 1 or optimiser.raw_weights or self._is_noise:
            return None
        if not (search := self._search) or not 2 <= search.most < self.n_in_component:
            return None
        resolutions = np.full(self.found.labels.size, 1 / optimiser.totals.total)
        labels = coarsen(optimiser.graph, resolutions, optimiser.sweeper)[0]
        return self._taken(search, search.rough(labels[self.nodes]), _FAINT / 2)

    @cached_property
    def _is_noise(self) -> bool:
        """Whether neither the criterion, the user nor the spectrum knows of groups here."""
        if self.nats >= _FAINT or self.told > 1 or not (search := self._search):
            return False
        return not search.hessian.has_groups(search.rng)

    def _taken(self, search: "FaintSearch", groups: "Groups", least: float) -> Propagated | None:
        """The partition with `groups` in this part, if they have over `least` nats a node."""
        if groups.evidence <= least * self.nodes.size:
            return None
        labels = self.found.labels.copy()
        labels[self.nodes] = self.found.n_communities + search.connected_labels(groups)
        return self.optimiser.found(np.unique(labels, return_inverse=True)[1]), groups.note()

    @cached_property
    def _search(self) -> "FaintSearch | None":
        """None if the part is too small for one, or too large for this process."""
        graph, sweeper = self.optimiser.graph, self.optimiser.sweeper
        if self.nodes.size < _FEWEST_NODES or not sweeper.holds(n_entries(graph)):
            return None
        # scipy's solvers are slow to import, and most graphs never get here.
        from greednet.planted.faint import FaintSearch

        sides = (graph.sums[self.nodes, SPREAD] < 0).astype(np.uint8)
        return FaintSearch(sweeper.subgraph(graph, self.nodes), sides, sweeper.rng)
