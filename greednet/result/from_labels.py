"""A result for a partition that is known already, under any model."""

import numpy as np

from ..models.criterion import Criterion
from ..planted.crew import Crew
from ..planted.criterion import PlantedCriterion
from ..planted.nesting import nest
from ..planted.run import HISTORY, node_graph
from ..planted.sweeps import Sweeper
from ..search.nesting import build_hierarchy
from ..search.run import plain_workers
from .clustering import Clustering
from .coclustering import CoClustering


def from_labels(criterion: Criterion, labels: np.ndarray, is_optimum: bool = False) -> Clustering:
    """The partition as it stands, with its ICL and its hierarchy, renumbered in leaf order.

    `labels` are any integers, in node order. Under a block model no cluster may mix the sides.
    """
    labels = np.unique(labels, return_inverse=True)[1].astype(np.int32)
    kind = Clustering
    if isinstance(criterion, PlantedCriterion):
        with Crew(1) as crew:
            sweeper = Sweeper(crew, np.random.default_rng(0))
            top = sweeper.contract(node_graph(criterion), labels)
            positions, hierarchy = nest(top, criterion.frame, sweeper)
        labels, icl = positions[labels], criterion.frame.value(top.sums)
    else:
        with plain_workers(criterion) as workers:
            labels, _, hierarchy = build_hierarchy(workers, labels)
        icl = criterion.icl(criterion.partition(labels))
        kind = Clustering if criterion.dataset.sides is None else CoClustering
    history = np.array([(0, icl, hierarchy._n_leaves)], HISTORY)
    return kind(criterion, labels, icl, hierarchy, history, is_optimum)
