"""A table of how well each cluster stands on its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from greednet.core.checks import require
from greednet.result.blocks import node_pairs
from greednet.result.known import label_column
from greednet.result.solution import Solution

if TYPE_CHECKING:
    from pandas import DataFrame


def quality_columns(result: Solution) -> dict[str, np.ndarray]:
    """The columns of `Clustering.quality`, in table order. `nearest` is None where none is."""
    columns: dict[str, np.ndarray] = {"size": result.sizes}
    if result.dataset.fixed is not None:
        columns = {"label": label_column(result), **columns}
    if result.edges:
        volumes = result.volumes
        columns["density"] = _density(result)
        columns["conductance"] = volumes.conductances()
        columns["modularity"] = volumes.modularities()
    nearest, evidence = result.family.separation(result.labels)
    columns["nearest"] = np.where(np.isnan(evidence), np.array(None), result.numbers[nearest])
    columns["evidence"] = evidence
    return {name: values[result.table_order] for name, values in columns.items()}


def quality(result: Solution) -> DataFrame:
    """See `Clustering.quality`."""
    pandas = require("pandas", "pandas", "quality()")
    index = pandas.Index(result.numbers[result.table_order], name="cluster")
    return pandas.DataFrame(quality_columns(result), index).astype({"nearest": "Int64"})


def _density(result: Solution) -> np.ndarray:
    """The share of the pairs of distinct members that have an edge, in any layer."""
    data, partition, clusters = result.dataset, result.partition, np.arange(result.n_clusters)
    if data.sums is None:
        counts = sum((layer.counts for layer in data.layers[1:]), data.layers[0].counts)
        marks = np.ones(counts.nnz, np.int64)
        pattern = csr_array((marks, counts.indices, counts.indptr), counts.shape)
        entries = partition.sum_inside(pattern) - partition.sum_values(pattern.diagonal())
        linked = entries if data.directed else entries / 2
    elif data.sums.is_weighted:
        return np.full(clusters.size, np.nan)  # Sums of weights do not tell the number of edges.
    else:
        linked = data.sums.between(partition).diagonal()
    return linked / np.maximum(node_pairs(data, False, partition, clusters, clusters), 1)
