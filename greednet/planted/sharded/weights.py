"""The effective counts of `planted.counts`, from sums over the shards."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from greednet.planted.counts import CAP_QUANTILE, Tempering, dispersion, weights_note
from greednet.planted.criterion import node_sums
from greednet.planted.sharded.cluster import Cluster
from greednet.planted.sharded.graph import ShardedGraph
from greednet.planted.sharded.ranking import weight_of_rank
from greednet.planted.sharded.reading import Table
from greednet.planted.sharded.rows import Shard, lone_if_equal, row_lengths


class Weighed(NamedTuple):
    """The graph of effective counts. `totals` and `typical_weight` are in the user's own unit."""

    graph: ShardedGraph
    totals: np.ndarray
    typical_weight: float
    note: str | None


def weigh(cluster: Cluster, table: Table, raw: bool) -> Weighed:
    *by_node, lowest, highest = zip(*cluster.ask(_survey, table.shards), strict=True)
    (lengths, totals), largest = map(np.concatenate, by_node), max(highest) or 1.0
    count, are_equal = int(lengths.sum()), min(lowest) >= largest
    tempering, typical = Tempering(largest), largest

    def moments() -> np.ndarray:
        return np.sum(cluster.ask(partial(_moments, tempering=tempering), table.shards), axis=0)

    if not are_equal:
        total, squares = moments()
        typical = largest * squares / total
        if not raw:
            rank = math.ceil((count - 1) * CAP_QUANTILE)
            tempering = Tempering(weight_of_rank(cluster, table.shards, rank))
            n_linked = int(np.count_nonzero(lengths))
            while stronger := tempering.stronger(n_linked, count, *moments()):
                tempering = stronger
    tempered = cluster.map(partial(_tempered, tempering=tempering), table.shards)
    degrees = lengths * 1.0 if are_equal else np.concatenate(cluster.ask(_degrees, tempered))
    scale = tempering.cap
    if count and not raw:
        squares, products = np.sum(cluster.ask(_products, tempered, cluster.share(degrees)), axis=0)
        scale = 1 / dispersion(degrees, table.sides, squares, products)
    n_rows = None if table.sides is None else int(np.count_nonzero(table.sides == 0))
    shards = cluster.map(partial(_with_sums, scale=scale, n_rows=n_rows), tempered)
    sums = node_sums(degrees * scale, table.sides)
    graph = ShardedGraph(shards, table.bounds, lengths, scale, sums)
    note = weights_note(raw, are_equal, tempering.cap, tempering.steps(largest))
    return Weighed(graph, totals, float(typical), note)


def _survey(shard: Shard) -> tuple[np.ndarray, np.ndarray, float, float]:
    extremes = float(shard.weights.min(initial=np.inf)), float(shard.weights.max(initial=0))
    return row_lengths(shard), _degrees(shard), *extremes


def _degrees(shard: Shard) -> np.ndarray:
    return shard.sum_rows(shard.each_weight)


def _moments(shard: Shard, tempering: Tempering) -> tuple[float, float]:
    weights = tempering.applied(shard.each_weight).astype(float)
    return weights.sum(), np.square(weights).sum()


def _tempered(shard: Shard, tempering: Tempering) -> Shard:
    return shard._replace(weights=lone_if_equal(tempering.applied(shard.weights)))


def _products(shard: Shard, degrees: np.ndarray) -> tuple[float, float]:
    """This shard's part of the `squares` and the `products` of `dispersion`."""
    weights = shard.each_weight.astype(float)
    beside = shard.sum_rows(weights * degrees[shard.neighbours])
    return np.square(weights).sum(), (degrees[shard.nodes] * beside).sum()


def _with_sums(shard: Shard, scale: float, n_rows: int | None) -> Shard:
    sides = None if n_rows is None else np.arange(shard.nodes.start, shard.nodes.stop) >= n_rows
    return shard._replace(sums=node_sums(_degrees(shard) * scale, sides))
