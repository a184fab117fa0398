"""Improving a partition: exact moves and merges, splits, and the rules that communities keep."""

from typing import NamedTuple

import numpy as np

from greednet.planted.borders import blurred_pairs
from greednet.planted.criterion import DEGREE, INSIDE, SIZE, GraphTotals, add_up
from greednet.planted.kernels.gains import make_state, value_of
from greednet.planted.kernels.links import Graph
from greednet.planted.kernels.moves import Rules
from greednet.planted.seeds import coarsen
from greednet.planted.sweeps import Sweeper, identity

_MOST_SWEEPS = 30
# Turns of moves and merges. Later ones change next to nothing.
_MOST_TURNS = 5


class Communities(NamedTuple):
    """Labels from 0, the graph of their communities, and the criterion."""

    labels: np.ndarray
    quotient: Graph
    value: float


class Optimiser:
    """Steps from partition to partition. Polished communities are connected and dense."""

    def __init__(self, graph: Graph, totals: GraphTotals, sweeper: Sweeper) -> None:
        self.graph, self.totals, self.sweeper = graph, totals, sweeper
        # Below this, a gain may be rounding.
        self.rules = Rules(1e-9 + 1e-13 * totals.total)

    def found(self, labels: np.ndarray) -> Communities:
        """`labels` as they are, but renumbered."""
        quotient = self.sweeper.aggregate(self.graph, labels)
        return Communities(labels, quotient, value_of(self.totals, quotient.sums))

    def joined(self, found: Communities, groups: np.ndarray) -> Communities:
        """`found` with its communities in `groups`."""
        quotient = self.sweeper.aggregate(found.quotient, groups)
        return Communities(groups[found.labels], quotient, value_of(self.totals, quotient.sums))

    def moved(self, labels: np.ndarray, sums: np.ndarray, rules: Rules) -> Communities:
        """The connected pieces of the communities after moves of single nodes."""
        state = make_state(self.totals, labels.copy(), sums)
        self.sweeper.climb(self.graph, self.totals, state, rules, _MOST_SWEEPS)
        return self.found(self.sweeper.pieces(self.graph, state.labels))

    def merged(self, found: Communities, rules: Rules) -> Communities:
        """`found` itself if `rules` move none of its communities."""
        while True:
            state = make_state(self.totals, identity(len(found.quotient.sums)), found.quotient.sums)
            close = self.sweeper.thinned(found.quotient)
            if not self.sweeper.climb(close, self.totals, state, rules, _MOST_SWEEPS):
                return found
            found = self.joined(found, state.labels)

    def polished(self, labels: np.ndarray, sums: np.ndarray) -> Communities:
        """Moves and merges in turn, until no merge is left."""
        for turn in range(1, _MOST_TURNS + 1):
            moved = self.moved(labels, sums, self.rules)
            # A community that only merges cannot disconnect the one that it would leave.
            found = self.merged(moved, self.rules._replace(merging=turn == _MOST_TURNS))
            if found is moved:
                break
            labels, sums = found.labels, found.quotient.sums
        return found

    def split(self, found: Communities) -> Communities:
        """Search each community as a graph of its own, and keep the divisions that gain."""
        totals, sums = self.totals, found.quotient.sums
        inner = Optimiser(self.sweeper.inside(self.graph, found.labels), totals, self.sweeper)
        # Twice the resolution of a community's own modularity, as merges can follow.
        resolutions = 4 * sums[:, INSIDE] / np.maximum(sums[:, DEGREE], 1e-100) ** 2
        parts = inner.polished(*coarsen(inner.graph, resolutions[found.labels], self.sweeper))
        parents = np.empty(len(parts.quotient.sums), np.int64)
        parents[parts.labels] = found.labels
        kept = self._split_gains(sums, parts.quotient.sums, parents) > self.rules.least_gain
        if not kept.any():
            return found
        names = np.where(kept[parents], len(sums) + np.arange(parents.size), parents)
        groups = np.unique(names, return_inverse=True)[1].astype(np.int32)
        start = add_up(parts.quotient.sums, groups)
        whole = ~kept[parents]
        start[groups[whole]] = sums[parents[whole]]
        return max(found, self.polished(groups[parts.labels], start), key=lambda one: one.value)

    def _split_gains(self, sums: np.ndarray, parts: np.ndarray, parents: np.ndarray) -> np.ndarray:
        """For each community, the gain if it alone is replaced by its parts."""
        totals = self.totals

        def terms(rows: np.ndarray) -> np.ndarray:
            shared = rows[:, INSIDE], totals.exposures(rows), rows[:, SIZE] > 0
            return np.column_stack([totals.own_values(rows), *shared])

        before = terms(sums)
        changes, inside = add_up(terms(parts), parents) - before, before[:, 1:].sum(axis=0)
        shared = totals.shared_value(*(inside + changes[:, 1:]).T) - totals.shared_value(*inside)
        return changes[:, 0] + shared

    def without_blurred_borders(self, found: Communities) -> Communities:
        """`found` itself if all its borders are real."""
        start, state = found, (self.totals, self.sweeper)
        while (
            groups := blurred_pairs(self.graph, found.labels, found.quotient, *state)
        ) is not None:
            found = self.joined(found, groups)
        return found if found is start else self.polished(found.labels, found.quotient.sums)

    def folded(self, found: Communities, min_size: int) -> Communities:
        """Each community of fewer than `min_size` nodes merged into its best neighbour."""
        return self.merged(found, Rules(np.inf, float(min_size), merging=True))

    def components(self, found: Communities) -> Communities:
        whole = np.zeros(len(found.quotient.sums), np.int32)
        return self.joined(found, self.sweeper.pieces(found.quotient, whole))
