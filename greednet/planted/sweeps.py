"""The steps of a search, each on all threads: sweeps of moves, and graphs made from graphs.

A large graph's nodes are dealt into batches. A batch's moves are proposed in parallel against a
frozen state and then made in order, so one seed gives one result on any number of threads.
"""

import copy
import math
from collections.abc import Callable, Iterator
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from greednet.core.threads import ThreadPool
from greednet.planted.criterion import DEGREE, GraphTotals
from greednet.planted.kernels.borders import Borders, make_borders, sum_borders
from greednet.planted.kernels.gains import State
from greednet.planted.kernels.links import Graph, Tally, make_tally
from greednet.planted.kernels.moves import Rules, exact_moves
from greednet.planted.kernels.potts import commit_potts, potts_moves
from greednet.planted.kernels.quotient import (
    Members,
    aggregate,
    cut_between,
    find_pieces,
    keep_closest,
    list_members,
    renumber,
    take_awake,
)
from greednet.planted.kernels.trees import add_moments, add_neighbours, copy_core

# Moves end by themselves long before this.
MOST_SWEEPS = 30
# Exact moves after these change little, but a hub that fits nowhere would go on changing sides.
_EXACT_SWEEPS = 5
# Smaller graphs are swept node by node, which needs fewer sweeps but only one thread.
_BATCHED_FROM = 400_000
# More batches see fresher labels, and spend more on waking threads.
_N_BATCHES = 12
# A sweep that moves less than this share of the nodes is the last of a seed.
_SETTLED = 0.002
# Links that a thinned community keeps. More find a few better merges, and cost in proportion.
_CLOSEST = 16

# A search reads its graph about this often, which is all that a progress bar can go by.
_USUAL_READS = 25

_NO_LABELS, _NO_REALS = np.empty(0, np.int32), np.empty(0)


def n_entries(graph: Graph) -> int:
    return int(np.add.reduce(graph.ends) - np.add.reduce(graph.starts))


def _entries_before(graph: Graph) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(graph.ends - graph.starts)])


def _empty_like(graph: Graph, size: int, sums: np.ndarray) -> Graph:
    """Room for `size` of the entries of `graph`, in a row for each of `sums`."""
    starts, ends = np.empty((2, len(sums)), np.int64)
    weights = graph.weights if graph.weights.size == 1 else np.empty(size + 2, np.float32)
    return Graph(starts, ends, np.empty(size + 2, np.int32), weights, graph.scale, sums)


def row_entries(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positions of the entries of these rows, end to end, and the bounds of the rows there."""
    bounds = np.append(0, np.cumsum(ends - starts))
    return np.repeat(starts - bounds[:-1], ends - starts) + np.arange(bounds[-1]), bounds


def border_matrix(borders: Borders) -> csr_array:
    """The counts as real parts and the repeats as imaginary ones, so that one sum adds both."""
    entries, bounds = row_entries(borders.starts, borders.ends)
    values = borders.counts[entries] + 1j * borders.repeats[entries]
    return csr_array((values, borders.others[entries], bounds), (bounds.size - 1,) * 2)


def identity(count: int) -> np.ndarray:
    return np.arange(count, dtype=np.int32)


def awake_flags(awake: np.ndarray | None, count: int) -> np.ndarray:
    return np.ones(count, np.uint8) if awake is None else awake.astype(np.uint8)


def join_pairs(
    one: np.ndarray, other: np.ndarray, sizes: np.ndarray, cap: float = math.inf, fewest: int = 1
) -> np.ndarray:
    """Labels from 0 after the smaller of each pair has joined the larger, in the order given.

    A group that has moved takes no other, and one that has taken another stays, so no chain forms.
    None grows past `cap`, and at least `fewest` are left.
    """
    flip = sizes[one] > sizes[other]
    joined, grown, count = list(range(sizes.size)), sizes.tolist(), sizes.size
    taken: set[int] = set()
    pairs = np.where(flip, other, one).tolist(), np.where(flip, one, other).tolist()
    for small, large in zip(*pairs, strict=True):
        is_free = small not in taken and joined[large] == large
        if is_free and grown[small] + grown[large] <= cap and count > fewest:
            joined[small], grown[large], count = large, grown[large] + grown[small], count - 1
            taken.update((small, large))
    labels = np.array(joined, np.int32)
    compact(labels)
    return labels


def compact(labels: np.ndarray) -> int:
    """Renumber `labels`, each below their number, from 0 in order of appearance; count them."""
    return renumber(labels, np.full(labels.size, -1, np.int32))


class Sweeper:
    """Runs the kernels of one search in the random orders of `rng`, and reports the share done.

    The search reads a graph's entries only through these methods, which `sharded` overrides.
    """

    def __init__(
        self,
        pool: ThreadPool,
        rng: np.random.Generator,
        report: Callable[[float], None] | None = None,
    ) -> None:
        self.pool, self.rng, self.report = pool, rng, report
        self._read = self._largest = 1.0
        self._tallies: dict[int, Tally] = {}

    def tally(self, n_labels: int, thread: int = 0) -> Tally:
        """That thread's hash table, with room for so many labels."""
        if thread not in self._tallies or self._tallies[thread].keys.size <= n_labels:
            self._tallies[thread] = make_tally(n_labels)
        return self._tallies[thread]

    def reseeded(self, rng: np.random.Generator) -> Self:
        """A sweeper like this one, for another search."""
        other = copy.copy(self)
        other.rng = rng
        return other

    def potts(
        self,
        graph: Graph,
        labels: np.ndarray,
        resolutions: np.ndarray | float,
        n_sweeps: int,
        noise: np.ndarray = _NO_REALS,
    ) -> int:
        """Raise modularity in `labels`, and count the moves. `resolutions` are in units of 1/T."""
        degrees, count = graph.sums[:, DEGREE], labels.size
        volumes = np.bincount(labels, degrees, count)
        pulls, awake = degrees * (resolutions / graph.scale), np.ones(count, np.uint8)
        state, size = (graph, labels, volumes, pulls, awake, noise), n_entries(graph)
        if size < _BATCHED_FROM:
            order, tally = self._shuffled(count), self.tally(count)
            return potts_moves(*state, order, _NO_LABELS, _NO_REALS, n_sweeps, tally)

        def move(nodes: np.ndarray) -> int:
            targets, margins = np.empty(nodes.size, np.int32), np.empty(nodes.size)
            self._share(
                count,
                nodes.size,
                size,
                lambda tally, part: potts_moves(
                    *state, nodes[part], targets[part], margins[part], 0, tally
                ),
            )
            return commit_potts(graph.sums, labels, volumes, pulls, nodes, targets, margins)

        return self._in_batches(move, awake, n_sweeps, _SETTLED)

    def climb(
        self,
        graph: Graph,
        totals: GraphTotals,
        state: State,
        rules: Rules,
        awake: np.ndarray | None = None,
    ) -> int:
        """Raise the criterion in `state`, and count the moves.

        All nodes are visited first, or only the `awake`. A move wakes the node's neighbours.
        """
        count, size = state.labels.size, n_entries(graph)
        awake, tally = awake_flags(awake, count), self.tally(count)
        if size < _BATCHED_FROM:
            order, gains = self._shuffled(count), np.empty(count)
            return exact_moves(
                graph, totals, state, rules, awake, order, gains, _EXACT_SWEEPS, tally
            )

        def move(nodes: np.ndarray) -> int:
            gains = self.propose(graph, totals, state, rules, nodes, size)
            movers = nodes[gains > -np.inf]
            awake[movers] = 1
            return exact_moves(graph, totals, state, rules, awake, movers, gains, 1, tally)

        return self._in_batches(move, awake, _EXACT_SWEEPS, 0.0)

    def propose(
        self,
        graph: Graph,
        totals: GraphTotals,
        state: State,
        rules: Rules,
        nodes: np.ndarray,
        size: int,
    ) -> np.ndarray:
        """The gain of the best move of each of `nodes`, or −inf, in a graph of `size` entries."""
        gains, unused = np.empty(nodes.size), np.empty(0, np.uint8)
        self._share(
            state.labels.size,
            nodes.size,
            size,
            lambda tally, part: exact_moves(
                graph, totals, state, rules, unused, nodes[part], gains[part], 0, tally
            ),
        )
        return gains

    def commit(
        self, graph: Graph, totals: GraphTotals, state: State, rules: Rules, nodes: np.ndarray
    ) -> np.ndarray:
        """Make the best move of each of `nodes` in turn. Returns the gains, or −inf."""
        count = state.labels.size
        gains, awake = np.empty(nodes.size), np.ones(count, np.uint8)
        exact_moves(graph, totals, state, rules, awake, nodes, gains, 1, self.tally(count))
        return gains

    def strongest(self, graph: Graph) -> Graph:
        """As many of the links of `graph` as this process can hold: here, all."""
        return graph

    def thinned(self, quotient: Graph) -> Graph:
        """Each community's closest links, or `quotient` itself if it is small or has few more.

        In a large graph most pairs of communities are linked by chance, and need not be weighed.
        """
        count = len(quotient.sums)
        if n_entries(quotient) < max(_BATCHED_FROM, 4 * _CLOSEST * count):
            return quotient
        starts, room = np.arange(count) * _CLOSEST, count * _CLOSEST + 2
        entries = np.zeros(room, np.int32), np.zeros(room, np.float32)
        out = Graph(starts, starts.copy(), *entries, quotient.scale, quotient.sums)
        inverses = (1 / np.maximum(quotient.sums[:, DEGREE], 1e-30)).astype(np.float32)
        self.share_by(
            1,
            _entries_before(quotient),
            lambda _, *ends: keep_closest(quotient, inverses, out, np.empty(_CLOSEST), *ends),
        )
        return out

    def border_links(self, graph: Graph, labels: np.ndarray, count: int) -> csr_array:
        """`border_matrix` of the `count` communities."""
        members = self.members(graph, labels, count)
        out = make_borders(count, members.entries[-1])
        self.share_by(
            count,
            members.entries,
            lambda tally, begin, end: sum_borders(
                graph, labels, members, out, np.full(count, -1), begin, end, tally
            ),
        )
        return border_matrix(out)

    def neighbour_sums(self, graph: Graph) -> np.ndarray:
        """For each node, the sum of its neighbours' numbers."""
        sums = np.empty(len(graph.sums), np.int64)
        self.share_by(
            1, _entries_before(graph), lambda _, *ends: add_neighbours(graph, sums, *ends)
        )
        return sums

    def moments(self, graph: Graph) -> tuple[float, float]:
        """The sum of the counts squared, and that of the counts times their ends' degrees."""
        sums = np.empty((len(graph.sums), 2))
        self.share_by(1, _entries_before(graph), lambda _, *ends: add_moments(graph, sums, *ends))
        products = (sums[:, 1] * graph.sums[:, DEGREE]).sum()
        return sums[:, 0].sum() * graph.scale**2, products * graph.scale

    def without_trees(
        self, graph: Graph, places: np.ndarray, roots: np.ndarray, sums: np.ndarray
    ) -> Graph:
        """The graph among `roots`, with these `sums`. `places` numbers each node's root."""
        before = np.append(0, np.cumsum(graph.ends[roots] - graph.starts[roots]))
        out = _empty_like(graph, before[-1], sums)
        self.share_by(
            1,
            before,
            lambda _, begin, end: copy_core(graph, places, roots, out, begin, end, before[begin]),
        )
        return out

    def rescaled(self, graph: Graph, scale: float, sums: np.ndarray) -> Graph:
        return graph._replace(scale=scale, sums=sums)

    def rows(self, graph: Graph, nodes: np.ndarray) -> csr_array:
        """The rows of `nodes`, in counts."""
        entries, bounds = row_entries(graph.starts[nodes], graph.ends[nodes])
        weights = graph.weights[entries if graph.weights.size > 1 else np.zeros_like(entries)]
        parts = weights * np.float64(graph.scale), graph.neighbours[entries], bounds
        return csr_array(parts, (nodes.size, len(graph.sums)))

    def subgraph(self, graph: Graph, nodes: np.ndarray) -> csr_array:
        """The counts among `nodes`, which are in rising order."""
        rows = self.rows(graph, nodes)
        if nodes.size == len(graph.sums):
            return rows
        if 100 * rows.nnz > len(graph.sums):
            return rows[:, nodes]
        # scipy's own indexing would cost the whole graph's size for each small community.
        places = nodes.searchsorted(rows.indices).clip(max=nodes.size - 1)
        kept = np.flatnonzero(nodes[places] == rows.indices)
        parts = rows.data[kept], places[kept], kept.searchsorted(rows.indptr)
        return csr_array(parts, (nodes.size,) * 2)

    def holds(self, n_entries: int) -> bool:
        """Whether so many entries fit in this process: here, always."""
        return True

    def aggregate(self, graph: Graph, labels: np.ndarray) -> Graph:
        """The graph of communities, whose gaps hold zeros. `labels` are renumbered to its nodes."""
        count = compact(labels)
        members = self.members(graph, labels, count)
        (starts, ends), room = np.empty((2, count), np.int64), members.entries[-1] + 2
        entries = np.empty(room, np.int32), np.zeros(room, np.float32)
        out = Graph(starts, ends, *entries, graph.scale, np.zeros((count, 4)))
        self.share_by(
            count,
            members.entries,
            lambda tally, begin, end: aggregate(graph, labels, members, out, begin, end, tally),
        )
        return out

    def inside(self, graph: Graph, labels: np.ndarray) -> Graph:
        """`graph` without the links between communities."""
        before = _entries_before(graph)
        out = _empty_like(graph, before[-1], graph.sums)
        self.share_by(
            1,
            before,
            lambda _, begin, end: cut_between(graph, labels, out, begin, end, before[begin]),
        )
        return out

    def pieces(self, graph: Graph, labels: np.ndarray) -> np.ndarray:
        """Labels, each below the number of nodes, for the connected pieces of the communities."""
        members = self.members(graph, labels, int(labels.max()) + 1)
        pieces, queue = -1 - labels, np.empty(labels.size, np.int32)
        self.share_by(
            1,
            members.entries,
            lambda _, *ends: find_pieces(graph, members, pieces, queue, *ends),
        )
        return pieces

    def members(self, graph: Graph, labels: np.ndarray, count: int) -> Members:
        members = Members(np.empty(labels.size, np.int32), *np.zeros((2, count + 1), np.int64))
        list_members(graph.starts, graph.ends, labels, members)
        return members

    def share_by(self, n_labels: int, before: np.ndarray, work: Callable[..., object]) -> None:
        """Call `work(tally, begin, end)` on ranges of items, given the entries `before` each."""
        size = int(before[-1])

        def item(place: float) -> int:
            return int(before.searchsorted(int(place * size))) if place < 1 else before.size - 1

        self.pool.deal(
            lambda at, begin, end: work(self.tally(n_labels, at), item(begin), item(end)),
            size / 4,
        )
        self._count(size, size)

    def _share(self, n_nodes: int, count: int, size: int, work: Callable[..., object]) -> None:
        """Call `work(tally, part)` on slices of `count` of a graph's nodes."""
        pool, read = self.pool, size * count / n_nodes
        pool.deal(
            lambda at, begin, end: work(
                self.tally(n_nodes, at), slice(int(count * begin), int(count * end))
            ),
            read,
        )
        self._count(read, size)

    def _count(self, read: float, size: float) -> None:
        if self.report:
            self._read, self._largest = self._read + read, max(self._largest, size)
            self.report(1 - math.exp(-2 * self._read / self._largest / _USUAL_READS))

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
            if n_moves - before <= settled * awake.size:
                break
        return n_moves

    def _deal(self, count: int) -> Iterator[np.ndarray]:
        """Random batches, each in rising order so that it reads memory forwards."""
        lots = self.rng.integers(_N_BATCHES, size=count, dtype=np.uint8)
        order = lots.argsort(kind="stable").astype(np.int32)
        yield from np.split(order, np.bincount(lots).cumsum()[:-1])
