"""The combinations of features that are alike at the two ends of an edge.

They are the eigenvectors of the features' covariance across edges, and each eigenvalue is the
correlation between neighbours: the maximum autocorrelation factors of Switzer and Green (1984).
Shuffled features have such directions too, so only those that beat the shuffles' best are kept.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, eigvalsh
from scipy.sparse import csr_array, diags_array, triu

_SHUFFLES, _SHUFFLED_EDGES = 30, 5_000
# Standard deviations by which a sure correlation exceeds the mean of the shuffles' best.
_MARGIN = 4.0
# The neighbours always count a little, for the nodes that have no features.
_LEAST_SHARE = 0.1


class Directions(NamedTuple):
    """Each direction's correlation between neighbours, less chance, and the nodes along them.

    `positions` are scaled by the correlations, so a row is what a node's features lead one to
    expect of its neighbours'. Those that are not `is_sure` beat chance only narrowly.
    """

    correlations: np.ndarray
    positions: np.ndarray
    is_sure: np.ndarray

    @property
    def n_groups(self) -> float:
        """About how many groups they tell apart: k groups span k − 1 equal directions.

        Weaker directions count little, as they mostly vary inside the groups of the stronger.
        """
        shares = (self.correlations / self.correlations.max()) ** 4
        return 1 + float(shares.sum() ** 2 / (shares**2).sum())


def find_directions(
    scores: np.ndarray, edges: csr_array, rng: np.random.Generator
) -> Directions | None:
    """The directions among the whitened `scores` that beat chance, or None if none does."""
    if not scores.shape[1]:
        return None
    # An edge counts less between hubs, or a few hubs' features would be all of the sample.
    degrees = edges.sum(axis=1)
    scale = diags_array(1 / np.sqrt(np.where(degrees > 0, degrees, 1)))
    shares = scale @ edges @ scale
    shares /= shares.sum()
    centre = shares.sum(axis=1) @ scores
    correlations, axes = eigh(scores.T @ (shares @ scores) - np.outer(centre, centre))
    chance = _best_of_shuffles(scores, shares, np.flatnonzero(degrees), rng)
    usual = max(chance.mean(), 1e-9)
    kept, is_sure = correlations > usual, correlations > usual + _MARGIN * chance.std()
    if not is_sure.any():
        return None
    # Noise adds to a correlation's square.
    correlations = np.sqrt(correlations[kept] ** 2 - usual**2)
    return Directions(correlations, scores @ (axes[:, kept] * correlations), is_sure[kept])


def smoothed(positions: np.ndarray, edges: csr_array) -> np.ndarray:
    """Each node's position plus a share of its neighbours' mean, which also fills its gaps.

    The share is that of the regression that predicts one neighbour from the node and the others.
    It is next to 0 if the node's own features tell all, and is capped at 1.
    """
    counts = np.diff(edges.indptr)
    walk = diags_array(1 / np.where(counts, edges.sum(axis=1), 1)) @ edges
    means, squares = walk @ positions, np.einsum("ij,ij->i", positions, positions)
    # The correlation between neighbours, and that between two neighbours of one node.
    variance, repeats = squares[counts > 0].mean(), walk.power(2)
    adjacent = np.einsum("ij,ij->", positions, means) / np.count_nonzero(counts) / variance
    pairs = np.einsum("ij,ij->", means, means) - (repeats @ squares).sum()
    shared = pairs / max(np.count_nonzero(counts) - repeats.sum(), 1.0) / variance
    each = (shared - adjacent**2) / max(adjacent * (1 - shared), 1e-9)
    return positions + means * np.clip(each * counts, _LEAST_SHARE, 1)[:, None]


def _best_of_shuffles(
    scores: np.ndarray, shares: csr_array, linked: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The highest correlation after each of several shuffles of the `linked` nodes' rows."""
    pairs = triu(shares, format="coo")
    taken = rng.permutation(pairs.nnz)[:_SHUFFLED_EDGES]
    one, other, weights = pairs.row[taken], pairs.col[taken], pairs.data[taken]
    weights = weights / (2 * weights.sum())
    rows, best = np.arange(len(scores)), []
    for _ in range(_SHUFFLES):
        rows[linked] = rng.permutation(linked)
        first, second = scores[rows[one]], scores[rows[other]]
        products, centre = (first.T * weights) @ second, weights @ first + weights @ second
        best.append(eigvalsh(products + products.T - np.outer(centre, centre))[-1])
    # Chance correlations fall with the square root of the number of edges.
    return np.array(best) * np.sqrt((pairs.data**2).sum() / (weights**2).sum())
