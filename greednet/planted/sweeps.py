"""The steps of a search, each on all threads: sweeps of moves, and graphs made from graphs.

A large graph's nodes are dealt into batches. A batch's moves are proposed in parallel against a
frozen state and then made in order, so one seed gives one result on any number of threads.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .crew import Crew
from .criterion import DEGREE, Frame
from .kernels.gains import State
from .kernels.links import Graph
from .kernels.moves import Rules, exact_moves
from .kernels.potts import commit_potts, potts_moves
from .kernels.quotient import (
    Members,
    contract,
    cut_between,
    find_pieces,
    list_members,
    renumber,
    take_awake,
)

# Smaller graphs are swept node by node, which needs fewer sweeps but only one thread.
_BATCHED_FROM = 400_000
# More batches see fresher labels, and spend more on waking threads.
_N_BATCHES = 12
# A sweep that moves less than this share of the nodes is the last of a seed.
_SETTLED = 0.002

_NO_LABELS, _NO_GAINS = np.empty(0, np.int32), np.empty(0)


def n_entries(graph: Graph) -> int:
    return int((graph.ends - graph.starts).sum())


def identity(count: int) -> np.ndarray:
    return np.arange(count, dtype=np.int32)


class Sweeper:
    """Runs the kernels for one search, in the random orders of its `rng`."""

    def __init__(self, crew: Crew, rng: np.random.Generator, tick: Callable[[], None]) -> None:
        self.crew, self.rng, self.tick = crew, rng, tick

    def potts(
        self, graph: Graph, labels: np.ndarray, resolutions: np.ndarray | float, n_sweeps: int
    ) -> int:
        """Raise modularity in `labels`, and count the moves. `resolutions` are in units of 1/T."""
        degrees = graph.sums[:, DEGREE]
        volumes = np.bincount(labels, degrees, labels.size)
        pulls, awake = degrees * (resolutions / graph.scale), np.ones(labels.size, np.uint8)
        state, size = (graph, labels, volumes, pulls, awake), n_entries(graph)
        if size < _BATCHED_FROM:
            order = self._shuffled(labels.size)
            return potts_moves(*state, order, _NO_LABELS, _NO_GAINS, n_sweeps, self.crew.tally())

        def move(nodes: np.ndarray) -> int:
            targets, margins = np.empty(nodes.size, np.int32), np.empty(nodes.size)
            self._share(
                lambda part, tally: potts_moves(
                    *state, nodes[part], targets[part], margins[part], 0, tally
                ),
                nodes.size,
                size * nodes.size / labels.size,
            )
            return commit_potts(graph.sums, labels, volumes, pulls, nodes, targets, margins)

        return self._in_batches(move, awake, n_sweeps, _SETTLED)

    def climb(self, graph: Graph, frame: Frame, state: State, rules: Rules, n_sweeps: int) -> int:
        """Raise the criterion in `state`, and count the moves."""
        count, size = state.labels.size, n_entries(graph)
        awake, tally = np.ones(count, np.uint8), self.crew.tally()
        if size < _BATCHED_FROM:
            order, gains = self._shuffled(count), np.empty(count)
            return exact_moves(graph, frame, state, rules, awake, order, gains, n_sweeps, tally)

        def move(nodes: np.ndarray) -> int:
            gains = self.propose(graph, frame, state, rules, nodes, size * nodes.size / count)
            movers = nodes[gains > -np.inf]
            awake[movers] = 1
            return exact_moves(graph, frame, state, rules, awake, movers, gains, 1, tally)

        return self._in_batches(move, awake, n_sweeps, 0.0)

    def propose(
        self, graph: Graph, frame: Frame, state: State, rules: Rules, nodes: np.ndarray, size: float
    ) -> np.ndarray:
        """The gain of each node's best move, or −inf. Their rows hold about `size` entries."""
        gains, unused = np.empty(nodes.size), np.empty(0, np.uint8)
        self._share(
            lambda part, tally: exact_moves(
                graph, frame, state, rules, unused, nodes[part], gains[part], 0, tally
            ),
            nodes.size,
            size,
        )
        return gains

    def contract(self, graph: Graph, labels: np.ndarray) -> Graph:
        """The graph of communities. `labels` are renumbered to be its nodes."""
        members = self.members(graph, labels)
        count, room = members.firsts.size - 1, members.entries[-1]
        rows = np.empty(count, np.int64), np.empty(count, np.int64)
        entries = np.empty(room + 1, np.int32), np.empty(room + 2, np.float32)
        out = Graph(*rows, *entries, graph.scale, np.zeros((count, 4)))
        self._share_by(
            members.entries,
            lambda share, *ends: contract(
                graph, labels, members, out, *ends, self.crew.tally(share)
            ),
        )
        return out

    def inside(self, graph: Graph, labels: np.ndarray) -> Graph:
        """`graph` without the links between communities."""
        before = np.concatenate([[0], np.cumsum(graph.ends - graph.starts)])
        weights = graph.weights if graph.weights.size == 1 else np.empty(before[-1] + 2, np.float32)
        rows = np.empty(labels.size, np.int64), np.empty(labels.size, np.int64)
        out = Graph(*rows, np.empty(before[-1] + 1, np.int32), weights, graph.scale, graph.sums)
        self._share_by(
            before,
            lambda _, begin, end: cut_between(graph, labels, out, begin, end, int(before[begin])),
        )
        return out

    def pieces(self, graph: Graph, labels: np.ndarray) -> np.ndarray:
        """Labels, each below the number of nodes, for the connected pieces of the communities."""
        members = self.members(graph, labels)
        pieces, queue = np.full(labels.size, -1, np.int32), np.empty(labels.size, np.int32)
        self._share_by(
            members.entries,
            lambda _, *ends: find_pieces(graph, labels, members, pieces, queue, *ends),
        )
        return pieces

    def members(self, graph: Graph, labels: np.ndarray) -> Members:
        """The nodes of each community, once `labels` are renumbered from 0."""
        count = renumber(labels, np.full(labels.size, -1, np.int32))
        members = Members(np.empty(labels.size, np.int32), *np.zeros((2, count + 1), np.int64))
        list_members(graph.starts, graph.ends, labels, members)
        return members

    def _shuffled(self, count: int) -> np.ndarray:
        order = identity(count)
        self.rng.shuffle(order)
        return order

    def _in_batches(
        self, move: Callable[[np.ndarray], int], awake: np.ndarray, n_sweeps: int, settled: float
    ) -> int:
        batches, n_moves = list(self._deal(awake.size)), 0
        taken = np.empty(awake.size, np.int32)
        for _ in range(n_sweeps):
            before = n_moves
            for batch in batches:
                if count := take_awake(awake, batch, taken):
                    n_moves += move(taken[:count])
                    self.tick()
            if n_moves - before <= settled * awake.size:
                break
        return n_moves

    def _deal(self, count: int) -> Iterator[np.ndarray]:
        """Random batches, each in rising order so that it reads memory forwards."""
        lots = self.rng.integers(_N_BATCHES, size=count, dtype=np.uint8)
        order = lots.argsort(kind="stable").astype(np.int32)
        yield from np.split(order, np.bincount(lots).cumsum()[:-1])

    def _share(self, work: Callable[..., object], count: int, size: float) -> None:
        """Call `work(part, tally)` on equal slices of `count` nodes that have `size` entries."""
        n_shares = self.crew.count_shares(size)
        self.crew.run(
            lambda share: work(
                slice(count * share // n_shares, count * (share + 1) // n_shares),
                self.crew.tally(share),
            ),
            n_shares,
        )

    def _share_by(self, before: np.ndarray, work: Callable[..., object]) -> None:
        """Call `work(share, begin, end)` on ranges of equal weight, given the weight `before` each."""
        n_shares = self.crew.count_shares(before[-1] / 4)
        bounds = [0, before.size - 1]
        if n_shares > 1:
            bounds[1:1] = np.searchsorted(
                before, before[-1] * np.arange(1, n_shares) // n_shares
            ).tolist()
        self.crew.run(lambda share: work(share, bounds[share], bounds[share + 1]), n_shares)
        self.tick()
