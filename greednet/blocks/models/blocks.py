"""Which edges exist: the degree-corrected Poisson term and the Bernoulli term of one layer."""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from greednet.blocks.models.log_sums import log_rising, sum_log_factorials, sum_log_rising, sum_logs
from greednet.core.edges import sum_edges, without_loops
from greednet.core.partition import Partition


class BlockTerm(ABC):
    """A likelihood that factorises over blocks, each with a count of edges and of node pairs."""

    counts_loops: bool
    prior: tuple[float, float]

    def __init__(self, counts: csr_array, directed: bool, sides: np.ndarray | None) -> None:
        self.counts, self.directed, self.sides = counts, directed, sides

    @property
    def constant(self) -> float:
        """The part of the term that no partition changes."""
        return 0.0

    @abstractmethod
    def value(self, partition: Partition) -> float:
        """log p(layer | Z), without ever holding K² numbers."""

    @abstractmethod
    def empty_value(self, pairs: np.ndarray) -> np.ndarray:
        """The term of a block with no edges."""

    @abstractmethod
    def parameters(self, partition: Partition) -> dict[str, np.ndarray]:
        """Posterior means."""

    @abstractmethod
    def predict(self, partition: Partition, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The posterior mean of the matrix entry for each pair of nodes."""

    def inner_pairs(self, sizes: np.ndarray) -> np.ndarray:
        ordered = sizes * (sizes - (0.0 if self.counts_loops else 1.0))
        return ordered if self.directed else ordered / 2

    def edges_and_pairs(self, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
        """Dense K by K counts of edges and of the node pairs that could hold them."""
        sizes, sides = partition.sizes.astype(float), partition.cluster_sides
        pairs = np.outer(sizes, sizes)
        np.fill_diagonal(pairs, self.inner_pairs(sizes))
        if self.sides is not None:
            pairs *= sides[:, None] != sides
        return sum_edges(partition, self.counts, self.directed).toarray(), pairs

    def _filled_blocks(self, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
        """The edges and pairs of each block that has edges."""
        blocks = sum_edges(partition, self.counts, self.directed).tocoo()
        once = slice(None) if self.directed else blocks.row <= blocks.col
        rows, columns, edges = blocks.row[once], blocks.col[once], blocks.data[once]
        sizes = partition.sizes.astype(float)
        pairs = np.where(
            rows == columns, self.inner_pairs(sizes[rows]), sizes[rows] * sizes[columns]
        )
        return edges, pairs

    def _value_if_empty(self, partition: Partition) -> float:
        """All blocks with no edges. These depend on sizes alone, of which few are distinct."""
        rows, n_rows = np.unique(partition.side_sizes[0].astype(float), return_counts=True)
        columns, n_columns = np.unique(partition.side_sizes[-1].astype(float), return_counts=True)
        total = n_rows @ self.empty_value(np.outer(rows, columns)) @ n_columns
        if self.sides is not None:
            return float(total)
        outer = total - n_rows @ self.empty_value(rows * rows)
        inner = n_rows @ self.empty_value(self.inner_pairs(rows))
        return float(inner + (outer if self.directed else outer / 2))


class PoissonTerm(BlockTerm):
    """Edge counts with a rate per block and a degree propensity per node."""

    counts_loops = True

    def __init__(
        self, counts: csr_array, directed: bool, sides: np.ndarray | None, beta: float | None
    ) -> None:
        super().__init__(counts, directed, sides)
        self.loops = counts.diagonal()
        out = counts.sum(1)
        self.degrees = [out, counts.sum(0)] if directed else [out + self.loops]
        if beta is None:
            n, ends = counts.shape[0], int(self.degrees[0].sum())
            n_columns = 0 if sides is None else int(np.count_nonzero(sides))
            beta = ends / (n * n if sides is None else 2 * n_columns * (n - n_columns))
        self.beta, self.prior = beta, (beta, 0.0)

    @cached_property
    def _constant(self) -> Fraction:
        n_edges, repeats = self.degrees[0].sum(), sum_log_factorials(self.counts.data)
        if not self.directed:
            n_edges //= 2
            repeats = (repeats + sum_log_factorials(self.loops)) / 2
            repeats += sum_logs(self.loops.sum(), 2.0)
        rates = sum_logs(n_edges, self.beta) if n_edges else Fraction(0)
        return sum(map(sum_log_factorials, self.degrees), rates - repeats)

    @property
    def constant(self) -> float:
        return float(self._constant)

    def empty_value(self, pairs: np.ndarray) -> np.ndarray:
        return -np.log1p(self.beta * pairs)

    def value(self, partition: Partition) -> float:
        (edges, pairs), sizes = self._filled_blocks(partition), partition.sizes
        total = self._constant + sum_log_factorials(edges)
        total -= sum_logs(edges, pairs, times=self.beta, plus=1.0)
        for degrees in map(partition.sum_counts, self.degrees):
            total += sum_logs(degrees, sizes) - sum_log_rising(sizes, degrees)
        return float(total) + self._value_if_empty(partition)

    def parameters(self, partition: Partition) -> dict[str, np.ndarray]:
        edges, pairs = self.edges_and_pairs(partition)
        estimates = {"rates": (pairs > 0) * (edges + 1.0) * self.beta / (1 + self.beta * pairs)}
        names = ["out_propensities", "in_propensities"] if self.directed else ["propensities"]
        for name, degrees in zip(names, self.degrees, strict=True):
            scale = partition.sizes / (partition.sizes + partition.sum_values(degrees))
            estimates[name] = (degrees + 1.0) * scale[partition.labels]
        return estimates

    def predict(self, partition: Partition, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        rates, *propensities = self.parameters(partition).values()
        one, other = partition.labels[sources], partition.labels[targets]
        expected = propensities[0][sources] * rates[one, other] * propensities[-1][targets]
        if not self.directed:
            # Two propensities of one cluster share a Dirichlet, so they are not independent.
            mass = (partition.sizes + partition.sum_values(self.degrees[0]))[one]
            own = self.degrees[0][sources] + 1.0
            expected *= np.where(one == other, mass / (mass + 1), 1.0)
            expected *= np.where(sources == targets, (own + 1) / own / 2, 1.0)
        return expected


class BernoulliTerm(BlockTerm):
    """Presence of edges with a probability per block."""

    counts_loops = False

    def __init__(
        self, counts: csr_array, directed: bool, sides: np.ndarray | None, a: float, b: float
    ) -> None:
        simple = without_loops(counts)
        simple.data[:] = 1
        super().__init__(simple, directed, sides)
        self.prior = (a, b)

    def _block_value(self, edges: np.ndarray | float, pairs: np.ndarray) -> np.ndarray:
        """log B(a + edges, b + absent) − log B(a, b), in the form in which less cancels."""
        (a, b), absent = self.prior, pairs - edges
        under_strong = log_rising(b, absent) - log_rising(a + b, pairs)
        under_weak = log_rising(b, a) - log_rising(b + absent, a + edges)
        return log_rising(a, edges) + np.where(a > pairs, under_strong, under_weak)

    def empty_value(self, pairs: np.ndarray) -> np.ndarray:
        return self._block_value(0.0, pairs)

    def value(self, partition: Partition) -> float:
        edges, pairs = self._filled_blocks(partition)
        filled = self._block_value(edges, pairs) - self.empty_value(pairs)
        return float(filled.sum()) + self._value_if_empty(partition)

    def parameters(self, partition: Partition) -> dict[str, np.ndarray]:
        (edges, pairs), (a, b) = self.edges_and_pairs(partition), self.prior
        possible = True if self.sides is None else pairs > 0
        return {"probabilities": possible * (a + edges) / (a + b + pairs)}

    def predict(self, partition: Partition, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        probabilities = self.parameters(partition)["probabilities"]
        labels = partition.labels
        return probabilities[labels[sources], labels[targets]] * (sources != targets)
