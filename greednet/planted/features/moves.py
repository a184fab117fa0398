"""Correcting single nodes, for features that agree with the edges' communities but add none.

A node goes to its likeliest community by Bayes' rule: the planted model for its edges, and linear
discriminant analysis for its features. Only a node whose features favour the move is moved, so
weak features leave the result as it was.
"""

import numpy as np
from scipy.linalg import solve
from scipy.optimize import minimize_scalar
from scipy.sparse import csr_array
from scipy.special import log_softmax

from greednet.core.edges import sum_columns
from greednet.core.partition import Partition

# Sweeps end early once no more than this share of the nodes has moved.
_SWEEPS, _SETTLED = 3, 0.002
# Nodes move among this many of the largest communities, this many at a time.
_MOST_COMMUNITIES, _BATCH = 256, 1024
# The scale of the features' evidence is fitted to this many nodes.
_FITTED = 2000


def corrected(
    labels: np.ndarray, positions: np.ndarray, edges: csr_array, rng: np.random.Generator
) -> np.ndarray:
    """`labels` after the moves. They keep their numbers, of which some may fall out of use."""
    movable = positions.any(axis=1) & (np.diff(edges.indptr) > 0)
    for _ in range(_SWEEPS):
        sizes = np.bincount(labels[movable], minlength=labels.max() + 1)
        homes = (-sizes).argsort(kind="stable")[: min(_MOST_COMMUNITIES, np.sum(sizes > 1))]
        if homes.size < 2:
            break
        # All other communities are lumped in one last place.
        places = np.full(sizes.size, homes.size)
        places[homes] = np.arange(homes.size)
        nodes = rng.permutation(np.flatnonzero(movable & (places[labels] < homes.size)))
        best = _likeliest(nodes, places[labels], positions, edges)
        n_moved, labels = np.count_nonzero(homes[best] != labels[nodes]), labels.copy()
        labels[nodes] = homes[best]
        if n_moved <= _SETTLED * nodes.size:
            break
    return labels


def _likeliest(
    nodes: np.ndarray, places: np.ndarray, positions: np.ndarray, edges: csr_array
) -> np.ndarray:
    """The new place of each of `nodes`, which are in random order."""
    points, own = positions[nodes], places[nodes]
    sizes = np.bincount(own)
    priors, count = np.log(sizes), sizes.size
    slopes, offsets = _discriminants(points, own, priors)

    degrees, ties = edges.sum(axis=1), sum_columns(edges, places, count + 1)[:, :count]
    total, volumes = degrees.sum(), np.bincount(places, degrees)[:count]
    inside = Partition(places).sum_rows(ties).diagonal()[:count]
    rates = (1 + inside) * total / (volumes + volumes**2)
    between = (1 + total - inside.sum()) / (1 + total - (volumes**2).sum() / total)

    best = own.copy()
    for start in range(0, nodes.size, _BATCH):
        part = slice(start, start + _BATCH)
        of_features = points[part] @ slopes + offsets
        of_edges = ties[nodes[part]].toarray() * np.log(rates / between)
        of_edges -= np.outer(degrees[nodes[part]], volumes / total * (rates - between))
        lead = of_features - np.take_along_axis(of_features, own[part, None], 1)
        is_open = (lead > 0) | (own[part, None] == np.arange(count))
        best[part] = np.where(is_open, of_features + of_edges + priors, -np.inf).argmax(axis=1)
    return best


def _discriminants(
    points: np.ndarray, labels: np.ndarray, priors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The slopes and offsets of each label's log likelihood, as a linear function of a point."""
    members = csr_array((np.ones(labels.size), (labels, np.arange(labels.size))))
    sums, squares = members @ points, points.T @ points
    means = sums / np.bincount(labels)[:, None]
    ridge = 1e-3 * squares.diagonal().mean() * np.eye(len(squares))
    slopes = solve((squares - sums.T @ means + ridge) / len(points), means.T, assume_a="pos")
    offsets = -np.einsum("ij,ji->i", means, slopes) / 2
    # Categories are not Gaussian, and would seem too sure. So the scale is fitted to the labels.
    scores, truths = points[:_FITTED] @ slopes + offsets, labels[:_FITTED, None]

    def loss(scale: float) -> float:
        return -np.take_along_axis(log_softmax(scale * scores + priors, axis=1), truths, 1).mean()

    scale = minimize_scalar(loss, bounds=(0, 1), options={"xatol": 0.01}).x
    return scale * slopes, scale * offsets
