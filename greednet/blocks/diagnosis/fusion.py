"""Whether clusters hold communities that the block model could not afford to tell apart."""

import threading
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.layout import build_problem
from greednet.blocks.search.climber import Climber
from greednet.blocks.search.modularity import _local_moves
from greednet.core.dataset import AMOUNTS, Dataset, Layer
from greednet.data.csr import entry_rows
from greednet.planted.criterion import PlantedCriterion
from greednet.planted.model import Planted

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
    totals = np.bincount(labels[rows], weights)
    weights, split = weights / totals[labels[rows]], np.arange(labels.size)
    climber = _ENGINE.climber
    climber.restart(1)
    for level, resolution in enumerate(_RESOLUTIONS):
        # The kernel adds up repeated entries itself, so they need only be sorted by row.
        order, count = np.argsort(split[rows], kind="stable"), split.max() + 1
        starts = np.append(0, np.cumsum(np.bincount(split[rows], minlength=count)))
        groups = csr_array((weights[order], split[columns[order]], starts), (count, count))
        split = _local_moves(climber, groups, resolution * np.count_nonzero(totals))[split]
        if level:
            yield split


class _Engine(threading.local):
    """Modularity's kernel takes only random numbers from the engine's state, so any will do."""

    @cached_property
    def climber(self) -> Climber:
        edge = csr_array(np.array([[0, 1], [1, 0]], np.int64))
        return Climber(build_problem(Criterion(Dataset(range(2), (Layer(edge),)), None)))


_ENGINE = _Engine()
