"""The steps of a search on a graph that is sharded. Graphs that fit here are swept here.

Workers propose moves against a frozen partition, and the client makes them in a random order of
its own. So a result does not depend on which worker holds a shard, or when it answers.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.core.threads import ThreadPool
from greednet.planted.criterion import DEGREE, GraphTotals
from greednet.planted.kernels.gains import State
from greednet.planted.kernels.links import Graph
from greednet.planted.kernels.moves import Rules, exact_moves
from greednet.planted.kernels.potts import commit_potts
from greednet.planted.sharded import graph as graphs
from greednet.planted.sharded.cluster import Cluster
from greednet.planted.sharded.graph import ShardedGraph
from greednet.planted.sharded.proposals import (
    Batch,
    Change,
    View,
    advance,
    border_part,
    moments_part,
    neighbour_part,
    propose_exact,
    propose_potts,
    rows_of,
)
from greednet.planted.sweeps import MOST_SWEEPS, Sweeper, awake_flags, compact

# Each batch is a round of Dask's. With fewer, too many neighbours move at once.
N_BATCHES = 4
# A sweep that moves less than this share of the nodes is the last of a seed.
_SETTLED = 0.002
# Up to this many workers each get a change from the client. More fetch it from one another.
_FEW_WORKERS = 4
_NO_REALS = np.empty(0)


class _Views:
    """A copy of the partition on each worker that has a shard, kept up to date by changes alone."""

    def __init__(self, cluster: Cluster, graph: ShardedGraph, view: View, fixed: Any) -> None:
        self.cluster, self.graph, self.view = cluster, graph, view
        self.homes, self.fixed = cluster.homes(graph.shards), cluster.share(fixed)
        # Copied, as the client goes on changing these arrays.
        first = cluster.share(View(view.labels.copy(), view.table.copy()))
        self.copies = dict.fromkeys(self.homes, first)

    def ask(self, work: Callable[..., Any], visited: np.ndarray) -> list[Any]:
        """`work(shard, view, fixed, batch=)` for the shards with nodes in the mask `visited`."""
        graph = self.graph
        asked = [(at, visited[rows]) for at, rows in enumerate(graph.ranges) if visited[rows].any()]
        return self.cluster.ask_at(
            [self.homes[at] for at, _ in asked],
            [partial(work, batch=Batch(np.packbits(mask))) for _, mask in asked],
            [graph.shards[at] for at, _ in asked],
            lambda home: (self.copies[home], self.fixed),
        )

    def update(self, nodes: np.ndarray, before: np.ndarray) -> None:
        """Tell the workers of those `nodes` whose labels are no longer as `before`."""
        labels, table = self.view
        moved = labels[nodes] != before
        if moved.any():
            nodes, touched = nodes[moved], np.zeros(len(table), bool)
            touched[before[moved]] = touched[labels[nodes]] = True
            touched = np.flatnonzero(touched).astype(np.int32)
            change = Change(nodes, labels[nodes], touched, table[touched])
            is_few = len(self.copies) <= _FEW_WORKERS
            work = partial(advance, change=change) if is_few else advance
            shared = () if is_few else (self.cluster.share(change),)
            for home, copy in self.copies.items():
                self.copies[home] = self.cluster.submit(work, copy, *shared, home=home)


class ShardedSweeper(Sweeper):
    """A `Sweeper` that also takes a `ShardedGraph`, and gathers at most `room` entries of one."""

    def __init__(
        self,
        pool: ThreadPool,
        rng: np.random.Generator,
        report: Callable[[float], None] | None,
        cluster: Cluster,
        room: int,
    ) -> None:
        super().__init__(pool, rng, report)
        self.cluster, self.room = cluster, room

    def potts(
        self,
        graph: Any,
        labels: np.ndarray,
        resolutions: np.ndarray | float,
        n_sweeps: int,
        noise: np.ndarray = _NO_REALS,
    ) -> int:
        if not isinstance(graph, ShardedGraph):
            return super().potts(graph, labels, resolutions, n_sweeps, noise)
        degrees, count, n_moves = graph.sums[:, DEGREE], labels.size, 0
        volumes, pulls = np.bincount(labels, degrees, count), degrees * (resolutions / graph.scale)
        views = _Views(self.cluster, graph, View(labels, volumes), np.asarray(resolutions))
        batches, awake = self.rng.integers(N_BATCHES, size=count, dtype=np.uint8), degrees > 0
        propose = partial(propose_potts, scale=graph.scale, noise=noise)
        for _ in range(n_sweeps):
            before = n_moves
            for batch in range(N_BATCHES):
                visited = awake & (batches == batch)
                if not (answers := views.ask(propose, visited)):
                    continue
                self._visit(graph, visited, awake)
                *proposals, woken = zip(*answers, strict=True)
                for nodes in [slice(None)] if any(each is None for each in woken) else woken:
                    awake[nodes] = True
                order = self._shuffled(sum(map(len, proposals[0])))
                nodes, *moves = (np.concatenate(parts)[order] for parts in proposals)
                old = labels[nodes]
                n_moves += commit_potts(graph.sums, labels, volumes, pulls, nodes, *moves)
                views.update(nodes, old)
            if n_moves - before <= _SETTLED * count:
                break
        return n_moves

    def climb(
        self,
        graph: Any,
        totals: GraphTotals,
        state: State,
        rules: Rules,
        awake: np.ndarray | None = None,
    ) -> int:
        """Workers find the nodes that have a move, and the client weighs each again on its row."""
        if not isinstance(graph, ShardedGraph):
            return super().climb(graph, totals, state, rules, awake)
        views, n_moves = _Views(self.cluster, graph, View(state.labels, state.rows), rules), 0
        awake, tally = awake_flags(awake, state.labels.size), self.tally(state.labels.size)
        for _ in range(MOST_SWEEPS):
            movers, gains = self._propose(views, totals, state, awake.view(bool))
            self._visit(graph, awake.view(bool), awake)
            self.rng.shuffle(movers)
            before, old, awake[movers] = n_moves, state.labels[movers], 1
            for part, rows in self._fetch(graph, movers):
                n_moves += exact_moves(
                    rows, totals, state, rules, awake, movers[part], gains[part], MOST_SWEEPS, tally
                )
            if n_moves == before:
                break
            views.update(movers, old)
        return n_moves

    def propose(
        self,
        graph: Any,
        totals: GraphTotals,
        state: State,
        rules: Rules,
        nodes: np.ndarray,
        size: int,
    ) -> np.ndarray:
        if not isinstance(graph, ShardedGraph):
            return super().propose(graph, totals, state, rules, nodes, size)
        views = _Views(self.cluster, graph, View(state.labels, state.rows), rules)
        visited, gains = np.zeros(state.labels.size, bool), np.full(state.labels.size, -np.inf)
        visited[nodes] = True
        movers, found = self._propose(views, totals, state, visited)
        gains[movers] = found
        return gains[nodes]

    def commit(
        self, graph: Any, totals: GraphTotals, state: State, rules: Rules, nodes: np.ndarray
    ) -> np.ndarray:
        if not isinstance(graph, ShardedGraph):
            return super().commit(graph, totals, state, rules, nodes)
        gains = np.empty(nodes.size)
        for part, rows in self._fetch(graph, nodes):
            gains[part] = super().commit(rows, totals, state, rules, nodes[part])
        return gains

    def aggregate(self, graph: Any, labels: np.ndarray) -> Any:
        if not isinstance(graph, ShardedGraph):
            return super().aggregate(graph, labels)
        count = compact(labels)
        self._count(graph.size, graph.size)
        return graphs.aggregate(self.cluster, graph, labels.copy(), count, self.room)

    def inside(self, graph: Any, labels: np.ndarray) -> Any:
        if not isinstance(graph, ShardedGraph):
            return super().inside(graph, labels)
        return graphs.inside(self.cluster, graph, labels.copy(), self.room)

    def pieces(self, graph: Any, labels: np.ndarray) -> np.ndarray:
        if not isinstance(graph, ShardedGraph):
            return super().pieces(graph, labels)
        self._count(graph.size, graph.size)
        return graphs.pieces(self.cluster, graph, labels.copy())

    def strongest(self, graph: Any) -> Graph:
        if not isinstance(graph, ShardedGraph):
            return graph
        return graphs.strongest(self.cluster, graph, self.room)

    def thinned(self, quotient: Any) -> Any:
        return quotient if isinstance(quotient, ShardedGraph) else super().thinned(quotient)

    def border_links(self, graph: Any, labels: np.ndarray, count: int) -> csr_array:
        if not isinstance(graph, ShardedGraph):
            return super().border_links(graph, labels, count)
        work = partial(border_part, count=count, scale=graph.scale)
        parts = self.cluster.map(work, graph.shards, self.cluster.share(labels.copy()))
        return sum(self.cluster.stream(parts), csr_array((count, count), dtype=complex))

    def neighbour_sums(self, graph: Any) -> np.ndarray:
        if not isinstance(graph, ShardedGraph):
            return super().neighbour_sums(graph)
        return np.concatenate(self.cluster.ask(neighbour_part, graph.shards)).astype(np.int64)

    def moments(self, graph: Any) -> tuple[float, float]:
        if not isinstance(graph, ShardedGraph):
            return super().moments(graph)
        degrees = self.cluster.share(graph.sums[:, DEGREE].copy())
        squares, products = np.sum(self.cluster.ask(moments_part, graph.shards, degrees), axis=0)
        return squares * graph.scale**2, products * graph.scale

    def without_trees(
        self, graph: Any, places: np.ndarray, roots: np.ndarray, sums: np.ndarray
    ) -> Any:
        if not isinstance(graph, ShardedGraph):
            return super().without_trees(graph, places, roots, sums)
        return graphs.without_trees(self.cluster, graph, places, roots, sums, self.room)

    def rescaled(self, graph: Any, scale: float, sums: np.ndarray) -> Any:
        if not isinstance(graph, ShardedGraph):
            return super().rescaled(graph, scale, sums)
        return graphs.rescaled(self.cluster, graph, scale, sums)

    def rows(self, graph: Any, nodes: np.ndarray) -> csr_array:
        local = self._rows(graph, nodes) if isinstance(graph, ShardedGraph) else graph
        return super().rows(local, nodes)

    def holds(self, n_entries: int) -> bool:
        return n_entries <= self.room

    def _propose(
        self, views: _Views, totals: GraphTotals, state: State, visited: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Those of the nodes `visited` that have a move, and the gains."""
        work = partial(
            propose_exact, scale=views.graph.scale, totals=totals, shared=state.shared.copy()
        )
        answers = [(np.empty(0, np.int32), _NO_REALS), *views.ask(work, visited)]
        nodes, gains = map(np.concatenate, zip(*answers, strict=True))
        return nodes, gains

    def _visit(self, graph: ShardedGraph, visited: np.ndarray, awake: np.ndarray) -> None:
        self._count(graph.size * np.count_nonzero(visited) / visited.size, graph.size)
        awake[np.flatnonzero(visited)] = False

    def _fetch(self, graph: ShardedGraph, nodes: np.ndarray) -> Iterator[tuple[slice, Graph]]:
        """Slices of `nodes` whose rows fit here, each with a graph that has only those rows."""
        lengths = graph.ends[nodes] - graph.starts[nodes]
        after, begin = lengths.cumsum(), 0
        while begin < nodes.size:
            limit = after[begin] - lengths[begin] + self.room
            part = slice(begin, max(int(np.searchsorted(after, limit, "right")), begin + 1))
            yield part, self._rows(graph, np.sort(nodes[part]))
            begin = part.stop

    def _rows(self, graph: ShardedGraph, nodes: np.ndarray) -> Graph:
        wanted = np.split(nodes, np.searchsorted(nodes, graph.bounds[1:-1]))
        asked = [at for at, some in enumerate(wanted) if some.size]
        works = [partial(rows_of, nodes=wanted[at]) for at in asked]
        parts = self.cluster.ask(works, [graph.shards[at] for at in asked])
        neighbours = np.concatenate([*(part for part, _ in parts), np.zeros(2, np.int32)])
        each = [np.broadcast_to(weights, part.size) for part, weights in parts]
        starts, ends = np.zeros((2, len(graph.sums)), np.int64)
        lengths = graph.ends[nodes] - graph.starts[nodes]
        starts[nodes], ends[nodes] = lengths.cumsum() - lengths, lengths.cumsum()
        weights = np.concatenate([*each, np.zeros(2, np.float32)])
        return Graph(starts, ends, neighbours, weights, graph.scale, graph.sums)
