"""What is left of the edges once blocks and degrees are accounted for, in O(edges)."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from greednet.core.partition import Partition

# Of a larger matrix a sample of entries is examined.
_MOST_ENTRIES = 10_000


class Estimate(NamedTuple):
    """A statistic, and its standard error if the model were true."""

    value: float
    error: float


class Means:
    """The entries that the degree-corrected model expects, given the clusters of the rows.

    A square matrix `is_graph` if its columns are the same nodes. Otherwise each stands alone.
    """

    def __init__(
        self, counts: csr_array, partition: Partition, is_graph: bool, directed: bool
    ) -> None:
        if is_graph and not directed and (loops := counts.diagonal()).any():
            counts = counts + diags_array(loops, dtype=loops.dtype)  # A loop has two ends.
        self.labels = partition.labels
        self.column_labels = self.labels if is_graph else np.arange(counts.shape[1])
        self.blocks = partition.sum_blocks(counts) if is_graph else partition.sum_rows(counts)
        self.blocks.sort_indices()
        self.out = _shares(counts.sum(1), self.labels)
        self.into = _shares(counts.sum(0), self.column_labels)
        entries = np.arange(min(counts.nnz, _MOST_ENTRIES))
        if entries.size < counts.nnz:
            entries = np.sort(np.random.default_rng(0).integers(counts.nnz, size=entries.size))
        rows = np.searchsorted(counts.indptr, entries, side="right") - 1
        kept = rows != counts.indices[entries] if is_graph else slice(None)
        self.counts, self.rows, self.columns = counts, rows[kept], counts.indices[entries][kept]

    def at(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        blocks = self.blocks[self.labels[rows], self.column_labels[columns]]
        return blocks * self.out[rows] * self.into[columns]

    def dispersion(self) -> Estimate:
        """The squared residuals of the entries that are not 0, over those of Poisson counts.

        Each is divided by 1 + its mean, so that neither huge nor tiny means decide.
        """
        if self.rows.size == 0:
            return Estimate(1.0, 0.0)
        means = self.at(self.rows, self.columns)
        observed = (self.counts[self.rows, self.columns] - means) ** 2
        expected = means * (1 - means * np.exp(-means)) / -np.expm1(-means)
        variances, weights = 5 * means + 2 * means**2, 1 / (1 + means)
        total = (expected * weights).sum()
        error = np.sqrt((variances * weights**2).sum())
        return Estimate((observed * weights).sum() / total, error / total)

    def reciprocity(self) -> Estimate:
        """The share of arcs that are returned, beyond those that the model expects to be."""
        if self.rows.size == 0:
            return Estimate(0.0, 0.0)
        chances = -np.expm1(-self.at(self.columns, self.rows))
        returned = self.counts[self.columns, self.rows] > 0
        error = np.sqrt(2 * (chances.sum() + 1)) / chances.size
        return Estimate(returned.mean() - chances.mean(), error)


def _shares(degrees: np.ndarray, labels: np.ndarray) -> np.ndarray:
    return degrees / np.maximum(np.bincount(labels, degrees), 1)[labels]
