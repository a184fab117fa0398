"""Improving a partition: exact moves and merges, splits, and the rules that communities keep."""

from typing import NamedTuple

import numpy as np

from .borders import blurred_pairs
from .criterion import DEGREE, INSIDE, SIZE, Frame, add_up
from .kernels.gains import make_state, value_of
from .kernels.links import Graph
from .kernels.moves import Rules
from .seeds import coarsen
from .sweeps import Sweeper, identity

_MOST_SWEEPS = 30
# Turns of moves and merges. Later ones change next to nothing.
_MOST_TURNS = 5


class Found(NamedTuple):
    """Labels from 0, the graph of their communities, and the criterion."""

    labels: np.ndarray
    top: Graph
    value: float


class Climber:
    """Steps from partition to partition. Polished communities are connected and dense."""

    def __init__(self, graph: Graph, frame: Frame, sweeper: Sweeper) -> None:
        self.graph, self.frame, self.sweeper = graph, frame, sweeper
        # Below this, a gain may be rounding.
        self.rules = Rules(1e-9 + 1e-13 * frame.total)

    def found(self, labels: np.ndarray) -> Found:
        """`labels` as they are, but renumbered."""
        top = self.sweeper.contract(self.graph, labels)
        return Found(labels, top, value_of(self.frame, top.sums))

    def joined(self, found: Found, groups: np.ndarray) -> Found:
        """`found` with its communities in `groups`."""
        top = self.sweeper.contract(found.top, groups)
        return Found(groups[found.labels], top, value_of(self.frame, top.sums))

    def moved(self, labels: np.ndarray, sums: np.ndarray, rules: Rules) -> Found:
        """The connected pieces of the communities after moves of single nodes."""
        state = make_state(self.frame, labels.copy(), sums)
        self.sweeper.climb(self.graph, self.frame, state, rules, _MOST_SWEEPS)
        return self.found(self.sweeper.pieces(self.graph, state.labels))

    def merged(self, found: Found, rules: Rules) -> Found:
        """`found` itself if `rules` move none of its communities."""
        while True:
            state = make_state(self.frame, identity(len(found.top.sums)), found.top.sums)
            close = self.sweeper.thinned(found.top)
            if not self.sweeper.climb(close, self.frame, state, rules, _MOST_SWEEPS):
                return found
            found = self.joined(found, state.labels)

    def polished(self, labels: np.ndarray, sums: np.ndarray) -> Found:
        """Moves and merges in turn, until no merge is left."""
        for turn in range(1, _MOST_TURNS + 1):
            moved = self.moved(labels, sums, self.rules)
            # A community that only merges cannot disconnect the one that it would leave.
            found = self.merged(moved, self.rules._replace(merging=turn == _MOST_TURNS))
            if found is moved:
                break
            labels, sums = found.labels, found.top.sums
        return found

    def split(self, found: Found) -> Found:
        """Search each community as a graph of its own, and keep the divisions that gain."""
        frame, sums = self.frame, found.top.sums
        inner = Climber(self.sweeper.inside(self.graph, found.labels), frame, self.sweeper)
        # Twice the resolution of a community's own modularity, as merges can follow.
        resolutions = 4 * sums[:, INSIDE] / np.maximum(sums[:, DEGREE], 1e-100) ** 2
        parts = inner.polished(*coarsen(inner.graph, resolutions[found.labels], self.sweeper))
        parents = np.empty(len(parts.top.sums), np.int64)
        parents[parts.labels] = found.labels
        kept = self._split_gains(sums, parts.top.sums, parents) > self.rules.least_gain
        if not kept.any():
            return found
        names = np.where(kept[parents], len(sums) + np.arange(parents.size), parents)
        groups = np.unique(names, return_inverse=True)[1].astype(np.int32)
        start = add_up(parts.top.sums, groups)
        whole = ~kept[parents]
        start[groups[whole]] = sums[parents[whole]]
        return max(found, self.polished(groups[parts.labels], start), key=lambda one: one.value)

    def _split_gains(self, sums: np.ndarray, parts: np.ndarray, parents: np.ndarray) -> np.ndarray:
        """For each community, the gain if it alone is replaced by its parts."""
        frame = self.frame

        def terms(rows: np.ndarray) -> np.ndarray:
            shared = rows[:, INSIDE], frame.exposures(rows), rows[:, SIZE] > 0
            return np.column_stack([frame.own_values(rows), *shared])

        before = terms(sums)
        changes, totals = add_up(terms(parts), parents) - before, before[:, 1:].sum(axis=0)
        shared = frame.shared_value(*(totals + changes[:, 1:]).T) - frame.shared_value(*totals)
        return changes[:, 0] + shared

    def without_blurred_borders(self, found: Found) -> Found:
        """`found` itself if all its borders are real."""
        start, state = found, (self.frame, self.sweeper)
        while (groups := blurred_pairs(self.graph, found.labels, found.top, *state)) is not None:
            found = self.joined(found, groups)
        return found if found is start else self.polished(found.labels, found.top.sums)

    def folded(self, found: Found, min_size: int) -> Found:
        """Each community of fewer than `min_size` nodes merged into its best neighbour."""
        return self.merged(found, Rules(np.inf, float(min_size), merging=True))

    def components(self, found: Found) -> Found:
        whole = np.zeros(len(found.top.sums), np.int32)
        return self.joined(found, self.sweeper.pieces(found.top, whole))
