"""A result for a partition that is known already, under any model."""

import numpy as np

from greednet.blocks.models.criterion import Criterion
from greednet.blocks.search.nesting import build_hierarchy
from greednet.blocks.search.run import plain_workers
from greednet.core.threads import ThreadPool
from greednet.planted.criterion import PlantedCriterion
from greednet.planted.hierarchy import nest
from greednet.planted.run import HISTORY, node_graph
from greednet.planted.sweeps import Sweeper
from greednet.result.clustering import Clustering
from greednet.result.coclustering import CoClustering


def from_labels(criterion: Criterion, labels: np.ndarray, is_optimum: bool = False) -> Clustering:
    """The partition as it stands, with its ICL and its hierarchy, renumbered in leaf order.

    `labels` are any integers, in node order. Under a block model no cluster may mix the sides.
    """
    labels = np.unique(labels, return_inverse=True)[1].astype(np.int32)
    kind = Clustering
    if isinstance(criterion, PlantedCriterion):
        with ThreadPool(1) as pool:
            sweeper = Sweeper(pool, np.random.default_rng(0))
            quotient = sweeper.aggregate(node_graph(criterion), labels)
            positions, hierarchy = nest(quotient, criterion.totals, sweeper)
        labels, icl = positions[labels], criterion.totals.value(quotient.sums)
    else:
        with plain_workers(criterion) as workers:
            labels, _, hierarchy = build_hierarchy(workers, labels)
        icl = criterion.icl(criterion.partition(labels))
        kind = Clustering if criterion.dataset.sides is None else CoClustering
    history = np.array([(0, icl, hierarchy._n_leaves)], HISTORY)
    return kind(criterion, labels, icl, hierarchy, history, is_optimum)
