"""The edges between clusters, and what the degrees alone would give. Nothing here is K by K."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import csr_array, triu

from greednet.core.edges import sum_edges

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# What the mean of a block's weights is, under each `weight_model`.
MEAN_WEIGHTS = {
    "normal": "Mean weight",
    "lognormal": "Geometric mean weight",
    "ranks": "Mean normal score of the weights",
}


def has_side_clusters(result: Solution) -> bool:
    """Whether each cluster is of rows or of columns. Communities of two-sided data span both."""
    return len(result.tree.side_counts) == 2


def is_directed(result: Solution) -> bool:
    return result.dataset.directed and result.dataset.sides is None


def is_weighted(result: Solution) -> bool:
    """Whether sums of edges are amounts in the user's own unit, and not numbers of edges."""
    return any(layer.is_weighted for layer in result.edges)


def typical_weight(result: Solution) -> float:
    """The variance of a chance total over its mean: one, if the totals count edges."""
    return max((layer.typical_weight for layer in result.edges), default=1.0)


def node_degrees(result: Solution) -> np.ndarray:
    """Each node's ends of edges as the model counts them; in a mixture, its row's total."""
    data = result.dataset
    degrees = sum((layer.node_degrees() for layer in result.edges), np.zeros(data.n_nodes))
    return degrees + data.table.counts.sum(1) if data.table else degrees


def cluster_edges(result: Solution) -> csr_array:
    """All layers' edges by cluster, each once: in the upper triangle, unless they are directed."""
    return _each_once(result, [layer.between(result.partition) for layer in result.edges])


def cluster_weights(result: Solution) -> csr_array | None:
    """`cluster_edges` for the weights as the model reads them, if every layer has some."""
    weights = [layer.weights for layer in result.matrices]
    if not weights or any(matrix is None for matrix in weights):
        return None
    directed = is_directed(result)
    return _each_once(result, [sum_edges(result.partition, each, directed) for each in weights])


def _each_once(result: Solution, sums: list[csr_array]) -> csr_array:
    total = sum(sums[1:], sums[0])
    return csr_array(total if is_directed(result) else triu(total))


class Chance(NamedTuple):
    """The ends of edges that each cluster sends and receives, to be paired at random.

    An edge of two-sided data runs from its row to its column, and any other undirected edge runs
    half in each direction.
    """

    sent: np.ndarray
    received: np.ndarray
    directed: bool

    def expected(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The edges to expect from each of `one` to each of `other`."""
        ends = self.sent[one] * self.received[other]
        if not self.directed:
            ends = ends + (one != other) * self.sent[other] * self.received[one]
        return ends / (self.sent.sum() or 1.0)


def chance(result: Solution, edges: csr_array) -> Chance:
    """The degree-only model of `edges`, which are in the form of `cluster_edges`."""
    sent, received = edges.sum(1).astype(float), edges.sum(0).astype(float)
    sides = result.dataset.sides
    if is_directed(result) or has_side_clusters(result):
        return Chance(sent, received, is_directed(result))
    ends, of_columns = sent + received, np.full(sent.size, 0.5)
    if sides is not None:
        degrees, by_cluster = node_degrees(result), result.partition.sum_values
        totals = by_cluster(degrees)
        of_columns = by_cluster(degrees * sides) / np.where(totals > 0, totals, 1)
    return Chance(ends * (1 - of_columns), ends * of_columns, False)
