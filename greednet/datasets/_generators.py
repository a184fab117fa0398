"""Random data from each block model, with the groups that produced it.

Nodes come group by group, and matrices hold 64-bit integer counts.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from greednet.core.seeds import Seed, as_generator
from greednet.datasets._checks import (
    as_blocks,
    as_counts,
    as_numbers,
    as_probabilities,
    as_propensities,
    as_sizes,
)
from greednet.datasets._sampling import (
    bernoulli_cells,
    binary_matrix,
    count_matrix,
    mirrored,
    poisson_cells,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from scipy.sparse import csr_array


def make_sbm(
    sizes: ArrayLike, probabilities: ArrayLike, *, directed: bool = False, seed: Seed = None
) -> tuple[csr_array, np.ndarray]:
    """A simple graph from the stochastic block model, as `(X, labels)`.

    Group k has `sizes[k]` nodes. A node of group k links to each other node of group l with
    probability `probabilities[k][l]`. X is symmetric unless `directed`.

    >>> X, labels = make_sbm([2, 1], [[0, 1], [1, 0]], seed=0)
    >>> X.toarray().tolist(), labels.tolist()
    ([[0, 0, 1], [0, 0, 1], [1, 1, 0]], [0, 0, 1])
    """
    sizes = as_sizes("sizes", sizes)
    blocks = as_probabilities(probabilities, (sizes.size, sizes.size), symmetric=not directed)
    if not directed:
        blocks = np.triu(blocks)
    rows, columns = bernoulli_cells(as_generator(seed), sizes, sizes, blocks)
    kept = rows != columns if directed else rows < columns
    cells = rows[kept], columns[kept]
    labels = _labels(sizes)
    return binary_matrix(cells if directed else mirrored(cells), (labels.size, labels.size)), labels


def make_dcsbm(
    sizes: ArrayLike,
    rates: ArrayLike,
    *,
    propensities: ArrayLike | None = None,
    in_propensities: ArrayLike | None = None,
    directed: bool = False,
    seed: Seed = None,
) -> tuple[csr_array, np.ndarray]:
    """A multigraph from the degree-corrected stochastic block model, as `(X, labels)`.

    For node i of group k and node j of group l, `X[i, j]` is Poisson with mean
    θ_i θ_j `rates[k][l]`. θ is `propensities`, one number a node, scaled to a mean of 1 in each
    group; by default all are equal. In a directed graph, `in_propensities` gives θ_j values of
    its own. Otherwise X is symmetric, and `X[i, i]`, the number of loops, has half that mean.

    >>> hubs = [20] + [1] * 99
    >>> X, labels = make_dcsbm([50, 50], [[0.3, 0.02], [0.02, 0.3]], propensities=hubs, seed=0)
    >>> int(X.sum(axis=1).argmax())
    0
    """
    sizes = as_sizes("sizes", sizes)
    labels = _labels(sizes)
    blocks = as_blocks("rates", rates, (sizes.size, sizes.size), symmetric=not directed)
    sending = receiving = as_propensities("propensities", propensities, labels)
    if in_propensities is not None:
        if not directed:
            raise ValueError("in_propensities is for directed graphs; pass directed=True with it")
        receiving = as_propensities("in_propensities", in_propensities, labels)
    if not directed:
        # Inside a group, a pair is drawn in either order.
        blocks = np.triu(blocks, 1) + np.diag(blocks.diagonal() / 2)
    cells = poisson_cells(as_generator(seed), sizes, sizes, blocks, sending, receiving)
    return count_matrix(cells if directed else mirrored(cells), (labels.size, labels.size)), labels


def make_lbm(
    row_sizes: ArrayLike, column_sizes: ArrayLike, probabilities: ArrayLike, *, seed: Seed = None
) -> tuple[csr_array, tuple[np.ndarray, np.ndarray]]:
    """A binary matrix from the latent block model, as `(X, (row_labels, column_labels))`.

    A cell in row group k and column group l is 1 with probability `probabilities[k][l]`.
    A square X looks like a graph, so give `fit` a two-sided model for it.

    >>> X, (rows, columns) = make_lbm([1, 1], [2, 1], [[1, 0], [0, 1]], seed=0)
    >>> X.toarray().tolist(), rows.tolist(), columns.tolist()
    ([[1, 1, 0], [0, 0, 1]], [0, 1], [0, 0, 1])
    """
    row_sizes = as_sizes("row_sizes", row_sizes)
    column_sizes = as_sizes("column_sizes", column_sizes)
    blocks = as_probabilities(probabilities, (row_sizes.size, column_sizes.size), symmetric=False)
    cells = bernoulli_cells(as_generator(seed), row_sizes, column_sizes, blocks)
    row_labels, column_labels = _labels(row_sizes), _labels(column_sizes)
    return binary_matrix(cells, (row_labels.size, column_labels.size)), (row_labels, column_labels)


def make_multinomial_mixture(
    sizes: ArrayLike, profiles: ArrayLike, n_draws: ArrayLike, *, seed: Seed = None
) -> tuple[csr_array, np.ndarray]:
    """Rows of counts from a mixture of multinomials, as `(X, labels)`.

    Group k has `sizes[k]` rows. Each spreads `n_draws` (one number, or one a row) over the
    columns in proportion to `profiles[k]`, which need not sum to 1.

    >>> X, labels = make_multinomial_mixture([2, 1], [[3, 1, 0], [0, 1, 3]], 10, seed=0)
    >>> X.shape, X.sum(axis=1).tolist()
    ((3, 3), [10, 10, 10])
    """
    from scipy.sparse import csr_array, vstack

    sizes = as_sizes("sizes", sizes)
    labels = _labels(sizes)
    weights = as_numbers("profiles", profiles)
    if weights.ndim != 2 or len(weights) != sizes.size:
        raise ValueError(
            f"profiles must have one row for each of the {sizes.size} groups, "
            f"not shape {weights.shape}"
        )
    if not weights.any(axis=1).all():
        raise ValueError("every row of profiles needs an entry above 0")
    draws = as_counts("n_draws", n_draws)
    if draws.shape not in ((), labels.shape):
        raise ValueError(
            f"n_draws must be one number, or one for each of the {labels.size} rows, "
            f"not shape {draws.shape}"
        )
    rng = as_generator(seed)
    draws_by_group = np.split(np.broadcast_to(draws, labels.shape), np.cumsum(sizes)[:-1])
    parts = [
        _multinomial_rows(rng, totals, profile / profile.max())
        for totals, profile in zip(draws_by_group, weights, strict=True)
    ]
    return csr_array(vstack(parts, format="csr")), labels


def _multinomial_rows(
    rng: np.random.Generator, totals: np.ndarray, profile: np.ndarray
) -> csr_array:
    """Cell by cell or draw by draw, whichever there are fewer of."""
    from scipy.sparse import csr_array

    probabilities = profile / profile.sum()
    if totals.mean() > profile.size:
        return csr_array(rng.multinomial(totals, probabilities))
    rows = np.repeat(np.arange(totals.size), totals)
    columns = rng.choice(profile.size, size=rows.size, p=probabilities)
    return count_matrix((rows, columns), (totals.size, profile.size))


def _labels(sizes: np.ndarray) -> np.ndarray:
    return np.repeat(np.arange(sizes.size), sizes)
