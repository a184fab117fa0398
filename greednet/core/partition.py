"""A partition of the nodes, and sums over its clusters."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

# Entries of a matrix that are handled at once.
_CHUNK = 1 << 20

# A larger component is a group in its own right, however large the rest of the graph.
TINY_NODES = 10


@dataclass(frozen=True, eq=False)
class Partition:
    """`labels` run from 0 with none unused, and no cluster mixes the `sides`."""

    labels: np.ndarray
    sides: np.ndarray | None = None

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.labels)

    @cached_property
    def cluster_sides(self) -> np.ndarray:
        sides = np.zeros(self.sizes.size, np.int64)
        if self.sides is not None:
            sides[self.labels] = self.sides
        return sides

    @cached_property
    def side_sizes(self) -> list[np.ndarray]:
        """The sizes of each side's clusters."""
        n_sides = 1 if self.sides is None else 2
        return [self.sizes[self.cluster_sides == side] for side in range(n_sides)]

    @cached_property
    def _members(self) -> csr_array:
        order = np.argsort(self.labels, kind="stable")
        starts = np.concatenate([[0], np.cumsum(self.sizes)])
        return csr_array((np.ones(order.size, np.int64), order, starts))

    def sum_values(self, values: np.ndarray) -> np.ndarray:
        """Sum a vector over each cluster, as floats."""
        return np.bincount(self.labels, values, self.sizes.size)

    def sum_counts(self, counts: np.ndarray) -> np.ndarray:
        """Sum a vector of integers over each cluster, exactly."""
        return self._members @ counts

    def sum_rows(self, matrix: csr_array) -> csr_array:
        """Sum a matrix's rows over each cluster."""
        return self._members @ matrix

    def sum_blocks(self, matrix: csr_array) -> csr_array:
        """Sum a square matrix over each pair of clusters. Sparse, as there may be very many."""
        columns = self.labels.astype(matrix.indices.dtype)[matrix.indices]
        shape = (self.labels.size, self.sizes.size)
        return self.sum_rows(csr_array((matrix.data, columns, matrix.indptr), shape))

    def sum_inside(self, matrix: csr_array) -> np.ndarray:
        """The diagonal of `sum_blocks`, as floats, with no temporary as large as the matrix."""
        sums, starts = np.zeros(self.sizes.size), matrix.indptr
        firsts = np.unique(np.searchsorted(starts, np.arange(0, starts[-1], _CHUNK)))
        for first, end in pairwise([*firsts.tolist(), starts.size - 1]):
            entries = slice(starts[first], starts[end])
            own = np.repeat(self.labels[first:end], np.diff(starts[first : end + 1]))
            is_inside = own == self.labels[matrix.indices[entries]]
            sums += np.bincount(own, matrix.data[entries] * is_inside, sums.size)
        return sums

    def proportions(self, alpha: float) -> np.ndarray:
        """Posterior mean share of each cluster within its side."""
        totals = np.array([sizes.sum() + alpha * sizes.size for sizes in self.side_sizes])
        return (self.sizes + alpha) / totals[self.cluster_sides]


def is_tiny(sizes: np.ndarray, is_component: np.ndarray) -> np.ndarray:
    """Which groups of nodes are whole components that are negligible beside the rest.

    They have at most `TINY_NODES` nodes, and at most the square root of the number of nodes in
    the larger groups. So a graph that is made of small cliques has none.
    """
    is_small = is_component & (sizes <= TINY_NODES)
    return is_small & (sizes**2 <= max(sizes[~is_small].sum(), 1))
