"""A graph whose rows are on the workers, and the graphs that are made from one."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from greednet.planted.criterion import INSIDE, add_up
from greednet.planted.kernels.links import Graph
from greednet.planted.sharded.cluster import Cluster
from greednet.planted.sharded.kernels import for_kernel, link_pieces
from greednet.planted.sharded.ranking import weight_of_rank
from greednet.planted.sharded.rows import (
    Entries,
    Shard,
    as_shard,
    between_labels,
    deal,
    even_bounds,
    row_lengths,
    summed,
)

# Two random links for each node connect nearly any community.
_LINKS_TRIED = 2


class ShardedGraph:
    """What the search reads of a `Graph`, which is all but the entries.

    Those are in the futures `shards`, each of which has the rows between two `bounds`.
    """

    def __init__(
        self,
        shards: Sequence[Any],
        bounds: np.ndarray,
        lengths: np.ndarray,
        scale: float,
        sums: np.ndarray,
    ) -> None:
        self.shards, self.bounds, self.scale, self.sums = shards, bounds, scale, sums
        before = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
        self.starts, self.ends, self.size = before[:-1], before[1:], int(before[-1])

    @property
    def ranges(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise(self.bounds.tolist())]


def joined(shards: Sequence[Shard], scale: float, sums: np.ndarray) -> Graph:
    """The graph of shards that have been gathered."""
    lengths = np.concatenate([row_lengths(shard) for shard in shards])
    before = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    # With room to spare, so that one entry's weight is never taken for that of all.
    neighbours = np.concatenate([*(shard.neighbours for shard in shards), np.zeros(2, np.int32)])
    weights = np.concatenate([*(shard.each_weight for shard in shards), np.zeros(2, np.float32)])
    return Graph(before[:-1], before[1:], neighbours, weights, scale, sums)


def aggregate(
    cluster: Cluster, graph: ShardedGraph, labels: np.ndarray, count: int, room: int
) -> Graph | ShardedGraph:
    """The graph of `count` communities: in this process, if it has at most `room` entries."""
    sums, shared = add_up(graph.sums, labels, count), cluster.share(labels)
    lengths = np.bincount(labels, graph.ends - graph.starts, count).astype(np.int64)
    # Each shard sends a community at most one entry for each other.
    lengths = np.minimum(lengths, count * len(graph.shards))
    if lengths.sum() <= room:
        parts = cluster.ask(partial(between_labels, count=count), graph.shards, shared)
        shard = _add_parts(0, sums, count, graph.scale, dict(enumerate(parts)))
        return joined([shard], graph.scale, shard.sums)
    bounds = even_bounds(lengths, -(-int(lengths.sum()) * len(graph.shards) // graph.size))
    joins = [
        partial(_add_parts, first, sums[first:last].copy(), count, graph.scale)
        for first, last in pairwise(bounds.tolist())
    ]
    shards = cluster.shuffle(partial(_split, bounds=bounds), graph.shards, joins, shared)
    lengths, inside = map(np.concatenate, zip(*cluster.ask(_outline, shards), strict=True))
    sums[:, INSIDE] = inside
    quotient = ShardedGraph(shards, bounds, lengths, graph.scale, sums)
    return joined(cluster.gather(shards), graph.scale, sums) if quotient.size <= room else quotient


def _split(shard: Shard, labels: np.ndarray, bounds: np.ndarray) -> dict[int, Entries]:
    return deal(between_labels(shard, labels, int(bounds[-1])), bounds)


def _add_parts(
    first: int, sums: np.ndarray, count: int, scale: float, parts: dict[int, Entries]
) -> Shard:
    """The rows of the communities from `first` on, whose `sums` lack the links within them."""
    rows, sums = range(first, first + len(sums)), sums.copy()
    matrix = summed(list(parts.values()), rows, count, in_order=False)
    sums[:, INSIDE] += scale * matrix.diagonal(first) / 2
    shard = as_shard(first, matrix)
    shard = shard.keep(shard.neighbours != shard.by_entry(first + np.arange(len(sums))))
    return shard._replace(weights=shard.weights.astype(np.float32), sums=sums)


def _outline(shard: Shard) -> tuple[np.ndarray, np.ndarray]:
    return row_lengths(shard), shard.sums[:, INSIDE].copy()


def inside(
    cluster: Cluster, graph: ShardedGraph, labels: np.ndarray, room: int
) -> Graph | ShardedGraph:
    """`graph` without the links between communities."""
    shards = cluster.map(_inside, graph.shards, cluster.share(labels))
    lengths = np.concatenate(cluster.ask(row_lengths, shards))
    inner = ShardedGraph(shards, graph.bounds, lengths, graph.scale, graph.sums)
    return joined(cluster.gather(shards), graph.scale, graph.sums) if inner.size <= room else inner


def _inside(shard: Shard, labels: np.ndarray) -> Shard:
    return shard.keep(labels[shard.neighbours] == shard.by_entry(labels[shard.nodes]))


def without_trees(
    cluster: Cluster,
    graph: ShardedGraph,
    places: np.ndarray,
    roots: np.ndarray,
    sums: np.ndarray,
    room: int,
) -> Graph | ShardedGraph:
    """`Sweeper.without_trees`. Each root stays on its worker, so nothing is shuffled."""
    bounds = np.searchsorted(roots, graph.bounds)
    kept = np.flatnonzero(np.diff(bounds))
    works = [
        partial(_without_trees, roots=roots[first:last], sums=sums[first:last])
        for first, last in zip(bounds[kept], bounds[kept + 1], strict=True)
    ]
    shards = cluster.map(works, [graph.shards[at] for at in kept.tolist()], cluster.share(places))
    lengths = np.concatenate(cluster.ask(row_lengths, shards))
    core = ShardedGraph(shards, np.unique(bounds), lengths, graph.scale, sums)
    return joined(cluster.gather(shards), graph.scale, sums) if core.size <= room else core


def _without_trees(shard: Shard, places: np.ndarray, roots: np.ndarray, sums: np.ndarray) -> Shard:
    shard = shard.keep(places[shard.neighbours] != shard.by_entry(places[shard.nodes]))
    starts = np.append(shard.starts[roots - shard.first], shard.starts[-1])
    return Shard(int(places[roots[0]]), starts, places[shard.neighbours], shard.weights, sums)


def rescaled(cluster: Cluster, graph: ShardedGraph, scale: float, sums: np.ndarray) -> ShardedGraph:
    """`graph` with another scale, and the `sums` that go with it."""
    works = [partial(_with_sums, sums=sums[rows]) for rows in graph.ranges]
    shards = cluster.map(works, graph.shards)
    return ShardedGraph(shards, graph.bounds, graph.ends - graph.starts, scale, sums)


def _with_sums(shard: Shard, sums: np.ndarray) -> Shard:
    return shard._replace(sums=sums)


def strongest(cluster: Cluster, graph: ShardedGraph, room: int) -> Graph:
    """`graph` with only its heaviest links, of which there are at most `room`."""
    bar = weight_of_rank(cluster, graph.shards, graph.size - room - 1) if graph.size > room else 0.0
    return joined(cluster.ask(partial(_heavier, bar=bar), graph.shards), graph.scale, graph.sums)


def _heavier(shard: Shard, bar: float) -> Shard:
    return Shard(*shard.keep(shard.each_weight > bar)[:-1])


def pieces(cluster: Cluster, graph: ShardedGraph, labels: np.ndarray) -> np.ndarray:
    """Labels for the connected pieces of the communities.

    Each round joins nodes to a few neighbours in other pieces of their community. The first leaves
    most communities whole. Later ones skip the largest piece of each, whose links are also listed
    at their other ends. That is Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018).
    """
    shared, found = cluster.share(labels), np.arange(labels.size, dtype=np.int32)
    visited = np.ones(labels.size, bool)
    while visited.any():
        works = [partial(_touching, bits=np.packbits(visited[rows])) for rows in graph.ranges]
        pairs = np.hstack(cluster.ask(works, graph.shards, shared, cluster.share(found)))
        if not pairs.size:
            break
        links = coo_array((np.ones(pairs.shape[1], bool), tuple(pairs)), (found.max() + 1,) * 2)
        found = connected_components(links, directed=False)[1][found].astype(np.int32)
        # The piece's size decides, and among equals its number.
        ranks = np.bincount(found)[found] * labels.size + found
        largest = np.zeros(labels.max() + 1, np.int64)
        np.maximum.at(largest, labels, ranks)
        visited = ranks < largest[labels]
    return found


def _touching(shard: Shard, labels: np.ndarray, found: np.ndarray, bits: np.ndarray) -> np.ndarray:
    """Pairs of linked pieces of one community, for the rows that `bits` mark."""
    nodes = np.flatnonzero(np.unpackbits(bits)) + shard.first
    others = np.full((nodes.size, _LINKS_TRIED), -1, np.int32)
    rows = for_kernel(shard.starts), for_kernel(shard.neighbours), shard.first
    link_pieces(*rows, for_kernel(labels), for_kernel(found), nodes, others)
    which, _ = np.nonzero(others >= 0)
    return np.array([found[nodes[which]], found[others[others >= 0]]])
