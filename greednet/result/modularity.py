"""Modularity and conductance, as networkx defines them, of the data as it was read."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from greednet.core.dataset import Layer

if TYPE_CHECKING:
    from greednet.result.solution import Solution


class Volumes(NamedTuple):
    """For each cluster, the weight of the arcs inside it, that leave from it and that reach it.

    An undirected edge is an arc in each direction. `negative` edges have their own volumes.
    """

    inside: np.ndarray
    sent: np.ndarray
    received: np.ndarray
    directed: bool
    negative: Volumes | None = None

    def modularities(self) -> np.ndarray:
        """Each cluster's term of the modularity; if directed, that of Leicht and Newman (2008).

        With negative edges it is that of Gómez, Jensen and Arenas (2009).
        """
        if (negative := self.negative) is not None:
            plus, minus = self.sent.sum(), negative.sent.sum()
            positive = self._replace(negative=None).modularities()
            return (plus * positive - minus * negative.modularities()) / (plus + minus or 1.0)
        total = self.sent.sum() or 1.0
        return self.inside / total - (self.sent / total) * (self.received / total)

    def conductances(self) -> np.ndarray:
        """The weight across each cluster's border, over its volume or the rest's, if smaller."""
        across = self.sent - self.inside + self.directed * (self.received - self.inside)
        smaller = np.minimum(self.sent, self.sent.sum() - self.sent)
        return np.maximum(across, 0) / np.where(smaller > 0, smaller, np.nan)


def cluster_volumes(result: Solution) -> Volumes:
    """The volumes of the leaves, over all layers."""
    data, partition = result.dataset, result.partition
    if data.sums is not None:
        ends = partition.sum_values(data.sums.node_degrees())
        return Volumes(2 * data.sums.between(partition).diagonal(), ends, ends, False)
    inside, sent, received = np.zeros((3, result.n_clusters))
    for layer in data.layers:
        matrix = _weights(layer, data.directed)
        # The matrix holds an undirected loop once, and it has two ends.
        loops = 0.0 if data.directed else partition.sum_values(matrix.diagonal())
        inside += partition.sum_inside(matrix) + loops
        sent += partition.sum_values(matrix.sum(axis=1)) + loops
        received += partition.sum_values(matrix.sum(axis=0)) if data.directed else 0.0
    negative = None
    if data.negative is not None:
        ends = partition.sum_values(data.negative.sum(axis=1))
        negative = Volumes(partition.sum_inside(data.negative), ends, ends, False)
    return Volumes(inside, sent, received if data.directed else sent, data.directed, negative)


def _weights(layer: Layer, directed: bool) -> csr_array:
    """The layer's weights as a matrix. Modularity means nothing for negative ones: edges count."""
    edges = layer.weights
    if edges is None or edges.values.min(initial=0) < 0:
        return layer.counts
    matrix = csr_array((edges.values, (edges.sources, edges.targets)), layer.counts.shape)
    return matrix if directed else csr_array(matrix + matrix.T - diags_array(matrix.diagonal()))
