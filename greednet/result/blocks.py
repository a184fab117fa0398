"""A partition's blocks as the user reads them: what they hold, and how full they are."""

from typing import Any

import numpy as np

from greednet.blocks.models.blocks import sum_edges
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.multinomial import MultinomialTerm
from greednet.blocks.models.partition import Partition
from greednet.core.dataset import Categorical, Dataset


def block_tables(criterion: Criterion, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
    """Sums of the data's entries and the number of entries summed, as [layer, cluster, ...]."""
    if not criterion.blocks:
        sums, cells = _mixture_table(criterion.dataset, partition)
        return sums[None], cells[None]
    rows = columns = np.arange(partition.sizes.size)
    if partition.sides is not None:
        rows, columns = np.split(rows, [partition.side_sizes[0].size])
    block = np.ix_(rows, columns)
    edges = [sum_edges(partition, t.counts, t.directed).toarray()[block] for t in criterion.blocks]
    pairs = [node_pairs(term, partition, *block) for term in criterion.blocks]
    return np.array(edges), np.array(pairs)


def node_pairs(term: Any, partition: Partition, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The pairs of nodes that could hold an edge of `term` from clusters `one` to `other`."""
    sizes = partition.sizes.astype(float)
    if term.sides is not None:
        columns = partition.sum_values(term.sides)
        rows = sizes - columns
        return rows[one] * columns[other] + (one != other) * rows[other] * columns[one]
    # A node is paired with itself only in a graph that has loops, so a clique has density one.
    inner = sizes * (sizes - 1) / (1 if term.directed else 2) + sizes * term.counts.diagonal().any()
    return np.where(one == other, inner[one], sizes[one] * sizes[other])


def _mixture_table(dataset: Dataset, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
    if dataset.table:
        counts = partition.sum_rows(dataset.table.counts).toarray()
        return counts, np.broadcast_to(partition.sizes[:, None], counts.shape)
    sums, cells = [], []
    for attribute in dataset.attributes:
        if isinstance(attribute, Categorical):
            counts = MultinomialTerm.of_attribute(attribute, 1.0).counts
            sums.append(partition.sum_rows(counts).toarray())
            known = attribute.codes >= 0
        else:
            sums.append(partition.sum_values(np.nan_to_num(attribute.values))[:, None])
            known = ~np.isnan(attribute.values)
        cells.append(np.broadcast_to(partition.sum_values(known)[:, None], sums[-1].shape))
    return np.hstack(sums), np.hstack(cells)
