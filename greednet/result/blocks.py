"""A partition's blocks as the user reads them: what they hold, and how full they are."""

import numpy as np

from .._data import Categorical, Dataset
from ..models.blocks import BlockTerm
from ..models.criterion import Criterion
from ..models.multinomial import MultinomialTerm
from ..models.partition import Partition


def block_tables(criterion: Criterion, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
    """Sums of the data's entries and the number of entries summed, as [layer, cluster, ...]."""
    if not criterion.blocks:
        sums, cells = _mixture_table(criterion.dataset, partition)
        return sums[None], cells[None]
    tables = [_layer_table(term, partition) for term in criterion.blocks]
    return np.array([sums for sums, _ in tables]), np.array([cells for _, cells in tables])


def _layer_table(term: BlockTerm, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
    edges, pairs = term.edges_and_pairs(partition)
    if term.sides is not None:
        n_rows = partition.side_sizes[0].size
        return edges[:n_rows, n_rows:], pairs[:n_rows, n_rows:]
    # A node is paired with itself only in a graph that has loops, so a clique has density one.
    sizes = partition.sizes.astype(float)
    inner = sizes * (sizes - 1) / (1 if term.directed else 2)
    np.fill_diagonal(pairs, inner + sizes * term.counts.diagonal().any())
    return edges, pairs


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
