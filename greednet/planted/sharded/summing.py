"""Taking from the shards, once the search is over, the sums that its result keeps."""

import math
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from greednet.core.edges import BlockSums, EdgeSums
from greednet.core.hierarchy import Tree
from greednet.planted.criterion import DEGREE
from greednet.planted.sharded.cluster import Cluster
from greednet.planted.sharded.reading import Table
from greednet.planted.sharded.rows import Entries, Shard, between_labels, summed
from greednet.planted.sharded.weights import Weighed

# Where the totals between communities are sampled, a level of this many is kept exactly too.
# Plots show no more.
_MOST_EXACT = 500


def sum_edges(
    cluster: Cluster,
    table: Table,
    weighed: Weighed,
    labels: np.ndarray,
    tree: Tree,
    most_links: int,
) -> EdgeSums:
    """Of more than `most_links` linked pairs of communities, about so many are sampled."""
    graph, count, shared = weighed.graph, tree.n_leaves, cluster.share(labels)
    parts = cluster.map(_by_merge, graph.shards, shared, cluster.share(tree))
    inside, by_step = sum(cluster.stream(parts), np.zeros((2, count))) * (graph.scale / 2)
    joins = np.empty(count - 1)
    joins[tree.gaps] = by_step[1:]

    def blocks(groups: np.ndarray, most: float, bar: float = 0.0) -> BlockSums | None:
        size = int(groups[-1]) + 1
        total, work = csr_array((size, size)), partial(_links, count=size, bar=bar)
        parts = cluster.map(work, table.shards, cluster.share(groups[labels].astype(np.int32)))
        for part in cluster.stream(parts):
            total = total + summed([part], range(size), size)
            if total.nnz > most + size:
                return None
        return BlockSums(groups, total)

    levels = [blocks(np.arange(count), most_links)]
    if levels[0] is None:
        coarse = tree.after(count - min(math.isqrt(2 * most_links), _MOST_EXACT))[0]
        bar = weighed.totals.sum() / 2 / most_links
        levels = [blocks(np.arange(count), math.inf, bar), blocks(coarse, math.inf)]
    degrees, kept = graph.sums[:, DEGREE].copy(), tuple(filter(None, levels))
    return EdgeSums(
        graph.size, weighed.typical_weight, weighed.totals, labels, kept, degrees, inside, joins
    )


def _by_merge(shard: Shard, labels: np.ndarray, tree: Tree) -> np.ndarray:
    """The weight inside each leaf, and that which each number of merges first brings inside."""
    count = tree.n_leaves
    links = between_labels(shard, labels, count)
    one, other, weights = links.take(np.flatnonzero(links.rows <= links.columns))
    assert weights is not None
    weights = np.where(one == other, weights, 2.0 * weights)  # for the lower triangle too
    steps = tree.steps_to_join(one, other)
    inside = np.bincount(one, np.where(steps == 0, weights, 0), count)
    return np.array([inside, np.bincount(steps, weights, count)])


def _links(shard: Shard, labels: np.ndarray, count: int, bar: float) -> Entries:
    """This shard's part of the upper triangle.

    A link lighter than `bar` becomes either `bar` or nothing, so that sums stay right on average.
    """
    links = between_labels(shard, labels, count)
    one, other, weights = links.take(np.flatnonzero(links.rows <= links.columns))
    assert weights is not None
    is_drawn = weights >= bar * np.random.default_rng(shard.first).random(one.size)
    weights = np.where(one == other, weights / 2, np.maximum(weights, bar))
    return Entries(one, other, weights).take(is_drawn | (one == other))
