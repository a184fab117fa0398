"""Improving a partition: exact moves and merges, splits, and the rules that communities keep."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from greednet.planted.counts import Counts
from greednet.planted.criterion import (
    DEGREE,
    INSIDE,
    SIZE,
    GraphTotals,
    PlantedCriterion,
    add_up,
)
from greednet.planted.kernels.gains import make_state, value_of
from greednet.planted.kernels.links import Graph
from greednet.planted.kernels.moves import Rules
from greednet.planted.seeds import coarsen
from greednet.planted.sweeps import Sweeper, identity

by_value = attrgetter("value")


class Communities(NamedTuple):
    """Labels from 0, the graph of their communities, and the criterion."""

    labels: np.ndarray
    quotient: Graph
    value: float

    @property
    def sums(self) -> np.ndarray:
        return self.quotient.sums

    @property
    def n_communities(self) -> int:
        return len(self.quotient.sums)


def node_graph(criterion: PlantedCriterion) -> Graph:
    """The criterion's data as the kernels read it."""
    return counts_graph(criterion.counts, criterion.node_sums)


def counts_graph(counts: Counts, sums: np.ndarray) -> Graph:
    rows = counts.starts[:-1], counts.starts[1:], counts.neighbours, counts.weights
    return Graph(*rows, counts.scale, sums)


class Optimiser:
    """Steps from partition to partition. Polished communities are connected and dense.

    With `raw_weights`, a part of the graph that is searched on its own keeps these counts.
    """

    def __init__(
        self, graph: Graph, totals: GraphTotals, sweeper: Sweeper, raw_weights: bool = False
    ) -> None:
        self.graph, self.totals, self.sweeper = graph, totals, sweeper
        self.raw_weights = raw_weights
        # Below this, a gain may be rounding.
        self.rules = Rules(1e-9 + 1e-13 * totals.total)

    @classmethod
    def of(cls, criterion: PlantedCriterion, sweeper: Sweeper) -> "Optimiser":
        return cls(node_graph(criterion), criterion.totals, sweeper, criterion.model.raw_weights)

    def found(self, labels: np.ndarray) -> Communities:
        """`labels` as they are, but renumbered."""
        labels = labels.astype(np.int32)
        quotient = self.sweeper.aggregate(self.graph, labels)
        return Communities(labels, quotient, value_of(self.totals, quotient.sums))

    def joined(self, found: Communities, groups: np.ndarray) -> Communities:
        """`found` with its communities in `groups`."""
        quotient = self.sweeper.aggregate(found.quotient, groups)
        return Communities(groups[found.labels], quotient, value_of(self.totals, quotient.sums))

    def moved(
        self, labels: np.ndarray, sums: np.ndarray, rules: Rules, awake: np.ndarray | None = None
    ) -> Communities:
        """The connected pieces of the communities after moves, from all nodes or those `awake`."""
        state = make_state(self.totals, labels.copy(), sums)
        self.sweeper.climb(self.graph, self.totals, state, rules, awake)
        return self.found(self.sweeper.pieces(self.graph, state.labels))

    def merged(self, found: Communities, rules: Rules) -> Communities:
        """`found` itself if `rules` move none of its communities."""
        while True:
            state = make_state(self.totals, identity(found.n_communities), found.sums)
            close = self.sweeper.thinned(found.quotient)
            if not self.sweeper.climb(close, self.totals, state, rules):
                return found
            found = self.joined(found, state.labels)

    def polished(
        self, labels: np.ndarray, sums: np.ndarray, awake: np.ndarray | None = None
    ) -> Communities:
        """Moves, of all nodes or from those that are `awake`, and then merges."""
        moved = self.moved(labels, sums, self.rules, awake)
        # A community that only merges cannot disconnect the one that it would leave.
        return self.merged(moved, self.rules._replace(merging=True))

    def split(self, found: Communities) -> Communities:
        """Look for parts of each community, and keep the divisions that raise the criterion."""
        totals, sums = self.totals, found.sums
        inner = Optimiser(self.sweeper.inside(self.graph, found.labels), totals, self.sweeper)
        # Twice the resolution of a community's own modularity, as merges can follow.
        resolutions = 4 * sums[:, INSIDE] / np.maximum(sums[:, DEGREE], 1e-100) ** 2
        parts = inner.polished(*coarsen(inner.graph, resolutions[found.labels], self.sweeper))
        parents = np.empty(parts.n_communities, np.int64)
        parents[parts.labels] = found.labels
        kept = self._split_gains(sums, parts.sums, parents) > self.rules.least_gain
        if not kept.any():
            return found
        names = np.where(kept[parents], len(sums) + np.arange(parents.size), parents)
        groups = np.unique(names, return_inverse=True)[1].astype(np.int32)
        start = add_up(parts.sums, groups)
        whole = ~kept[parents]
        start[groups[whole]] = sums[parents[whole]]
        return max(found, self.polished(groups[parts.labels], start), key=by_value)

    def _split_gains(self, sums: np.ndarray, parts: np.ndarray, parents: np.ndarray) -> np.ndarray:
        """For each community, the gain if it alone is replaced by its parts."""
        totals = self.totals
        before = totals.terms(sums)
        changes, inside = add_up(totals.terms(parts), parents) - before, before[:, 1:].sum(axis=0)
        shared = totals.shared_value(*(inside + changes[:, 1:]).T) - totals.shared_value(*inside)
        return changes[:, 0] + shared

    def folded(self, found: Communities, min_size: int) -> Communities:
        """Each community of fewer than `min_size` nodes merged into its best neighbour."""
        return self.merged(found, Rules(np.inf, float(min_size), merging=True))

    def or_components(self, found: Communities) -> Communities:
        """`found`, unless it is better to leave the largest component whole, or all of them.

        In noise, merges can end at many communities that no single merge improves.
        """
        components, largest = self._components(found)
        with_largest = np.where(components == largest, components, identity(components.size))
        best, best_value = None, found.value + self.rules.least_gain
        for groups in with_largest, components:
            sums = add_up(found.sums, groups)
            is_joined = np.bincount(groups) > 1
            sums[is_joined, INSIDE] = sums[is_joined, DEGREE] / 2
            if (value := value_of(self.totals, sums)) > best_value:
                best, best_value = groups, value
        return found if best is None else self.joined(found, best)

    def largest_component(self, found: Communities) -> np.ndarray:
        """Which communities lie in the component with the most linked nodes."""
        components, largest = self._components(found)
        return components == largest

    def _components(self, found: Communities) -> tuple[np.ndarray, int]:
        """Each community's component, and the component with the most linked nodes."""
        components = self.sweeper.pieces(found.quotient, np.zeros(found.n_communities, np.int32))
        return components, int(np.bincount(components, found.sums[:, SIZE]).argmax())
