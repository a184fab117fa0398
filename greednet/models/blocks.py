"""Which edges exist: the degree-corrected Poisson term and the Bernoulli term of one layer."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import betaln, gammaln, xlogy

from .partition import Partition


def log_factorials(counts: np.ndarray) -> float:
    """The sum of log(count!)."""
    return float(gammaln(counts[counts > 1] + 1.0).sum())


def without_loops(matrix: csr_array) -> csr_array:
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    kept = np.flatnonzero(rows != matrix.indices)
    starts = np.searchsorted(kept, matrix.indptr).astype(matrix.indptr.dtype)
    return csr_array((matrix.data[kept], matrix.indices[kept], starts), matrix.shape)


def sum_edges(partition: Partition, matrix: csr_array, directed: bool) -> csr_array:
    """Block sums in which an undirected edge inside a cluster counts once."""
    blocks = partition.sum_blocks(matrix)
    if not directed:
        rows = np.repeat(np.arange(blocks.shape[0]), np.diff(blocks.indptr))
        inner = rows == blocks.indices
        doubled = blocks.data[inner] + partition.sum_rows(matrix.diagonal())[rows[inner]]
        blocks.data[inner] = doubled // 2 if doubled.dtype.kind == "i" else doubled / 2
    return blocks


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
    def block_value(self, edges: np.ndarray | float, pairs: np.ndarray) -> np.ndarray: ...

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

    def value(self, partition: Partition) -> float:
        """log p(layer | Z), without ever holding K² numbers."""
        blocks = sum_edges(partition, self.counts, self.directed).tocoo()
        once = slice(None) if self.directed else blocks.row <= blocks.col
        rows, columns, edges = blocks.row[once], blocks.col[once], blocks.data[once]
        sizes = partition.sizes.astype(float)
        pairs = np.where(
            rows == columns, self.inner_pairs(sizes[rows]), sizes[rows] * sizes[columns]
        )
        filled = self.block_value(edges, pairs) - self.block_value(0.0, pairs)
        return float(self.constant + filled.sum() + self._value_if_empty(partition))

    def _value_if_empty(self, partition: Partition) -> float:
        """All blocks with no edges. These depend on sizes alone, of which few are distinct."""
        rows, n_rows = np.unique(partition.side_sizes[0].astype(float), return_counts=True)
        columns, n_columns = np.unique(partition.side_sizes[-1].astype(float), return_counts=True)
        total = n_rows @ self.block_value(0.0, np.outer(rows, columns)) @ n_columns
        if self.sides is not None:
            return float(total)
        outer = total - n_rows @ self.block_value(0.0, rows * rows)
        inner = n_rows @ self.block_value(0.0, self.inner_pairs(rows))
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
    def constant(self) -> float:
        n_edges, repeats = float(self.degrees[0].sum()), log_factorials(self.counts.data)
        if not self.directed:
            n_edges /= 2
            repeats = (repeats + log_factorials(self.loops)) / 2 + self.loops.sum() * np.log(2)
        return float(sum(map(log_factorials, self.degrees)) - repeats + xlogy(n_edges, self.beta))

    def block_value(self, edges: np.ndarray | float, pairs: np.ndarray) -> np.ndarray:
        return gammaln(edges + 1.0) - (edges + 1.0) * np.log1p(self.beta * pairs)

    def value(self, partition: Partition) -> float:
        total, sizes = super().value(partition), partition.sizes
        for degrees in map(partition.sum_values, self.degrees):
            total += (gammaln(sizes) - gammaln(sizes + degrees) + degrees * np.log(sizes)).sum()
        return float(total)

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

    def block_value(self, edges: np.ndarray | float, pairs: np.ndarray) -> np.ndarray:
        a, b = self.prior
        return betaln(a + edges, b + (pairs - edges)) - betaln(a, b)

    def parameters(self, partition: Partition) -> dict[str, np.ndarray]:
        (edges, pairs), (a, b) = self.edges_and_pairs(partition), self.prior
        possible = True if self.sides is None else pairs > 0
        return {"probabilities": possible * (a + edges) / (a + b + pairs)}

    def predict(self, partition: Partition, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        probabilities = self.parameters(partition)["probabilities"]
        labels = partition.labels
        return probabilities[labels[sources], labels[targets]] * (sources != targets)
