"""Whether clusters hold communities that the block model could not afford to tell apart."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from greednet.blocks.models.criterion import Criterion
from greednet.blocks.search.modularity import louvain_level
from greednet.core.dataset import AMOUNTS, Dataset, Layer
from greednet.core.threads import ThreadPool
from greednet.data.csr import entry_rows
from greednet.planted.criterion import PlantedCriterion, node_sums
from greednet.planted.kernels.links import Graph
from greednet.planted.model import Planted
from greednet.planted.sweeps import Sweeper, identity

# Odds of 20 to 1.
_DECISIVE = 3.0
# A few clusters that split are a difference of opinion between the models, and no failure.
_MANY_MORE = 1.5
# Of a larger graph only some clusters are examined, with about this many entries.
_SAMPLE = 10_000
# Of Louvain's levels. The last gives the halves of a small graph, which has no more to pay for.
_RESOLUTIONS = (1.0, 1.0, 0.5)


def hides_communities(criterion: Criterion, labels: np.ndarray, icl: float) -> bool:
    """Whether the planted model much prefers a split of the clusters that the ICL rejects."""
    nodes = _sampled_nodes(criterion, labels)
    split = _better_split(criterion, nodes, labels[nodes]) if nodes.size else None
    if split is None:
        return False
    # If the ICL prefers it too, a weak search is at fault and the prior is not.
    refined = labels.astype(np.int64)
    refined[nodes] = labels.size + split
    return criterion.icl(criterion.partition(np.unique(refined, return_inverse=True)[1])) < icl


def _better_split(criterion: Criterion, nodes: np.ndarray, labels: np.ndarray) -> np.ndarray | None:
    parts = [term.counts for term in criterion.blocks]
    if nodes.size < criterion.dataset.n_nodes:
        parts = [counts[nodes][:, nodes] for counts in parts]
    layers, labels = tuple(map(Layer, parts)), np.unique(labels, return_inverse=True)[1]
    data = Dataset(range(nodes.size), layers, criterion.dataset.directed, weight_model=AMOUNTS)
    planted = PlantedCriterion(data, Planted())
    graph = planted.dataset.layers[0].counts
    if graph.nnz == 0:
        return None

    def value(labels: np.ndarray) -> float:
        return planted.value(labels)

    def n_linked(labels: np.ndarray) -> int:
        return int(np.count_nonzero(np.bincount(labels, np.diff(graph.indptr))))

    best, to_beat = None, value(labels) + _DECISIVE
    for split in _splits_by_modularity(graph, labels):
        if n_linked(split) >= _MANY_MORE * n_linked(labels) and (found := value(split)) > to_beat:
            best, to_beat = split, found
    return best if best is not None and to_beat > value(0 * labels) + _DECISIVE else None


def _sampled_nodes(criterion: Criterion, labels: np.ndarray) -> np.ndarray:
    """The nodes of a run of clusters. Neighbours in leaf order have edges between them too."""
    entries = np.bincount(labels, sum(np.diff(term.counts.indptr) for term in criterion.blocks))
    distances = abs(np.arange(entries.size) - np.argsort(entries)[entries.size // 2])
    order = np.argsort(distances, kind="stable")
    count = int(np.searchsorted(np.cumsum(entries[order]), _SAMPLE)) + 1
    if entries[order[:count]].sum() > max(2 * _SAMPLE, entries.sum() / 10):
        count = 0  # Clusters this large can pay for any split.
    return np.flatnonzero(np.isin(labels, order[:count]))


def _splits_by_modularity(graph: csr_array, labels: np.ndarray) -> Iterator[np.ndarray]:
    """Louvain's partitions of each cluster on its own, from fine to coarse."""
    rows = entry_rows(graph)
    inside = labels[rows] == labels[graph.indices]
    rows, columns, weights = rows[inside], graph.indices[inside], graph.data[inside]
    # With a total of 1 in each cluster, one resolution is right for them all.
    weights = weights / np.bincount(labels[rows], weights)[labels[rows]]
    starts = np.searchsorted(rows, np.arange(labels.size + 1))
    entries = columns.astype(np.int32), weights.astype(np.float32)
    sums = node_sums(np.bincount(rows, weights, labels.size), None)
    level = Graph(starts[:-1], starts[1:], *entries, 1.0, sums)
    sweeper, split = Sweeper(ThreadPool(1), np.random.default_rng(0)), identity(labels.size)
    for depth, resolution in enumerate(_RESOLUTIONS):
        groups, level = louvain_level(level, sweeper, resolution)
        split = groups[split]
        if depth:
            yield split
