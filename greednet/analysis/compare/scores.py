"""Scores of agreement, from a sparse contingency table without empty rows or columns.

They have scikit-learn's definitions, with the arithmetic mean of the two entropies. The adjusted
scores are those of Hubert and Arabie (1985), and of Vinh, Epps and Bailey (2010).
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import entr, gammaln


def contingency(rows: np.ndarray, columns: np.ndarray) -> csr_array:
    """The number of nodes with each pair of labels. Labels run from 0, with none unused."""
    shape = rows.max(initial=-1) + 1, columns.max(initial=-1) + 1
    return csr_array((np.ones(rows.size, np.int64), (rows, columns)), shape)


def _are_equal(table: csr_array) -> bool:
    """Whether the partitions differ only in their labels. Then each score is 1, even for 0 / 0."""
    return table.nnz == table.shape[0] == table.shape[1]


def normalised_mutual_information(table: csr_array) -> float:
    if _are_equal(table):
        return 1.0
    information, mean_entropy = _information(table)
    return min(information / mean_entropy, 1.0)


def adjusted_mutual_information(table: csr_array) -> float:
    if _are_equal(table):
        return 1.0
    if min(table.shape) == 1 or max(table.shape) == table.sum():
        return 0.0  # Against one group, or all nodes apart, any partition does as chance would.
    information, mean_entropy = _information(table)
    expected = _expected_information(table.sum(axis=1), table.sum(axis=0))
    return (information - expected) / (mean_entropy - expected)


def adjusted_rand_index(table: csr_array) -> float:
    if _are_equal(table):
        return 1.0
    # Python's integers, as products of numbers of pairs overflow 64 bits.
    both, first, second, every = (
        int(np.sum(sizes * (sizes - 1) // 2))
        for sizes in (table.data, table.sum(axis=1), table.sum(axis=0), table.sum())
    )
    return 2 * (both * every - first * second) / ((first + second) * every - 2 * first * second)


def _information(table: csr_array) -> tuple[float, float]:
    """The mutual information, and the mean of the two entropies."""
    first, second, joint = (
        float(entr(np.sort(sizes) / table.sum()).sum())
        for sizes in (table.sum(axis=1), table.sum(axis=0), table.data)
    )
    return max(first + second - joint, 0.0), (first + second) / 2


def _expected_information(row_sizes: np.ndarray, column_sizes: np.ndarray) -> float:
    """The mean mutual information of random partitions with groups of these sizes.

    The overlap of two groups is hypergeometric. Groups of one size share their terms, and n nodes
    have fewer than √(2n) sizes, so thousands of groups cost little more than a few.
    """
    n = int(row_sizes.sum())
    log_factorials = gammaln(np.arange(1, n + 2))

    def log_choose(whole: np.ndarray | int, part: np.ndarray | int) -> np.ndarray:
        return log_factorials[whole] - log_factorials[part] - log_factorials[whole - part]

    sizes, n_columns = np.unique(column_sizes, return_counts=True)
    total = 0.0
    for size, n_rows in zip(*np.unique(row_sizes, return_counts=True), strict=True):
        means = size * (sizes / n)
        # By Bernstein's inequality, an overlap beyond this reach has a probability below e⁻³⁰.
        reach = 8 * np.sqrt(means) + 20
        lows = np.maximum(np.maximum(size + sizes - n, 1), means - reach).astype(np.int64)
        highs = np.minimum(np.minimum(size, sizes), means + reach).astype(np.int64)
        lengths = highs - lows + 1
        at = np.repeat(np.arange(sizes.size), lengths)
        overlaps = np.arange(at.size) - (lengths.cumsum() - lengths - lows)[at]
        ways = log_choose(size, overlaps) + log_choose(n - size, sizes[at] - overlaps)
        chances = np.exp(ways - log_choose(n, sizes)[at])
        total += n_rows * np.sum(n_columns[at] * chances * overlaps * np.log(overlaps / means[at]))
    return float(total / n)
