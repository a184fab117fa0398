"""The planted criterion of a result's cuts, from sums alone."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.blocks.models.partition import Partition
from greednet.blocks.models.priors import Planted
from greednet.core.dataset import Dataset
from greednet.planted.criterion import (
    INSIDE,
    PlantedCriterion,
    PlantedTerm,
    add_up,
    graph_totals,
    node_sums,
)
from greednet.planted.sharded.sums import EdgeSums


class _Cut(Partition):
    def sum_blocks(self, matrix: Any) -> csr_array:
        if isinstance(matrix, EdgeSums):
            return matrix.between(self.labels)
        return super().sum_blocks(matrix)


class _SummedTerm(PlantedTerm):
    def sums(self, labels: np.ndarray) -> np.ndarray:
        sums = add_up(node_sums(self.effective.degrees, self.sides), labels)
        sums[:, INSIDE] = self.counts.counts_inside(labels)
        return sums


class SummedCriterion(PlantedCriterion):
    """The criterion of a `dataset` whose one layer holds `EdgeSums`, which stand for all counts."""

    def __init__(self, dataset: Dataset, model: Planted) -> None:
        self.dataset, self.model, self.notes = dataset, model, list(dataset.notes)
        self.counts = dataset.layers[0].counts
        self.totals = graph_totals(self.counts.degrees, dataset.sides, model.alpha)
        self.blocks = [_SummedTerm(dataset, self.counts, self.totals)]
        self.weights, self.multinomials, self.numerics = [None], [], []

    def partition(self, labels: np.ndarray) -> Partition:
        return _Cut(labels)
