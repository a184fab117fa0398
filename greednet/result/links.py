"""The edges between clusters, and what the degrees alone would give. Nothing here is K by K."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import csr_array, triu

from greednet.blocks.models.blocks import sum_edges
from greednet.core.dataset import AMOUNTS, Dataset
from greednet.planted.sharded.sums import EdgeSums

if TYPE_CHECKING:
    from greednet.result.clustering import Clustering

# What the mean of a block's weights is, under each `weight_model`.
MEAN_WEIGHTS = {
    "normal": "Mean weight",
    "lognormal": "Geometric mean weight",
    "ranks": "Mean normal score of the weights",
}


def has_side_clusters(result: Clustering) -> bool:
    """Whether each cluster is of rows or of columns. Communities of two-sided data span both."""
    return len(result.hierarchy._side_counts) == 2


def is_directed(result: Clustering) -> bool:
    data = result._criterion.dataset
    return data.sides is None and any(term.directed for term in result._criterion.blocks)


def is_weighted(data: Dataset) -> bool:
    """Whether the layers hold amounts in the user's own unit, and not numbers of edges."""
    if data.layers and isinstance(sums := data.layers[0].counts, EdgeSums):
        return sums.typical_weight != 1
    return data.weight_model == AMOUNTS and any(
        (layer.counts.data != 1).any() for layer in data.layers
    )


def typical_weight(data: Dataset) -> float:
    """The variance of a chance total over its mean: one, if the totals count edges."""
    if not is_weighted(data):
        return 1.0
    if isinstance(sums := data.layers[0].counts, EdgeSums):
        return sums.typical_weight
    weights = np.concatenate([layer.counts.data for layer in data.layers]).astype(float)
    return float(weights @ (weights / weights.sum()))


def node_degrees(result: Clustering) -> np.ndarray:
    """Each node's ends of edges as the model counts them; in a mixture, its row's total."""
    data = result._criterion.dataset
    degrees = np.zeros(data.n_nodes)
    for term in result._criterion.blocks:
        degrees += term.counts.sum(1)
        degrees += term.counts.sum(0) if term.directed else term.counts.diagonal()
    return degrees + data.table.counts.sum(1) if data.table else degrees


def cluster_edges(result: Clustering) -> csr_array:
    """All layers' edges by cluster, each once: in the upper triangle, unless they are directed."""
    return _by_cluster(result, [term.counts for term in result._criterion.blocks])


def cluster_weights(result: Clustering) -> csr_array | None:
    """`cluster_edges` for the weights as the model reads them, if every layer has some."""
    terms = list(filter(None, result._criterion.weights))
    if not terms or len(terms) < len(result._criterion.blocks):
        return None
    matrices = []
    for term in terms:
        edges = term.blocks.counts
        totals = term.prior.centre * edges.data + term.prior.scale * term.moments[0]
        matrices.append(csr_array((totals, edges.indices, edges.indptr), edges.shape))
    return _by_cluster(result, matrices)


def _by_cluster(result: Clustering, matrices: list[csr_array]) -> csr_array:
    directed = is_directed(result)
    sums = [sum_edges(result._partition, matrix, directed) for matrix in matrices]
    total = sum(sums[1:], sums[0])
    return csr_array(total if directed else triu(total))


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


def chance(result: Clustering, edges: csr_array) -> Chance:
    """The degree-only model of `edges`, which are in the form of `cluster_edges`."""
    sent, received = edges.sum(1).astype(float), edges.sum(0).astype(float)
    sides = result._criterion.dataset.sides
    if is_directed(result) or has_side_clusters(result):
        return Chance(sent, received, is_directed(result))
    ends, of_columns = sent + received, np.full(sent.size, 0.5)
    if sides is not None:
        degrees, by_cluster = node_degrees(result), result._partition.sum_values
        totals = by_cluster(degrees)
        of_columns = by_cluster(degrees * sides) / np.where(totals > 0, totals, 1)
    return Chance(ends * (1 - of_columns), ends * of_columns, False)
