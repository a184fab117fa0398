"""The paper's starting partitions: random, regularised spectral, and k-means."""

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack, issparse

from greednet.blocks.kernels.state import FIXED_POINT, Problem
from greednet.blocks.search.climber import Climber
from greednet.blocks.search.modularity import channel_matrix

# More steps give a truer start, for time that the swaps after it would use better.
_POWER_STEPS = 12
_KMEANS_STEPS = 20


def start_labels(climber: Climber, start: str, n_clusters: int) -> np.ndarray:
    """Labels with at most `n_clusters` clusters on each side."""
    problem, rng = climber.problem, climber.rng
    if start == "random":
        return rng.integers(n_clusters, size=problem.n_nodes)
    table = _node_table(problem)
    points = _spectral_points(table, n_clusters, climber) if start == "spectral" else table
    labels = np.empty(problem.n_nodes, np.int64)
    for side in range(problem.n_sides):
        nodes = np.flatnonzero(problem.sides == side)
        labels[nodes] = _kmeans(points[nodes], n_clusters, climber)
    return labels


def _node_table(problem: Problem) -> csr_array:
    """A row for each node: its links in each channel, its features, its numeric attributes."""
    parts = [channel_matrix(problem, channel) for channel in range(problem.n_channels)]
    starts = problem.feature_starts.astype(np.int64)
    shape = (problem.n_nodes, problem.n_features)
    parts.append(csr_array((problem.feature_counts, problem.features, starts), shape))
    first_value = problem.n_channels + problem.group_priors.size + 1
    parts.append(csr_array(problem.totals[:, first_value::3] / FIXED_POINT))
    parts.append(csr_array((problem.n_nodes, 1)))
    return hstack(parts, "csr", dtype=float)


def _spectral_points(table: csr_array, rank: int, climber: Climber) -> np.ndarray:
    """Unit-length rows of the leading singular vectors, regularised as in Qin and Rohe (2013).

    Subspace iteration stands in for ARPACK, which cannot be interrupted and, on some scipy
    versions, restarts from a random state that all threads share.
    """
    from scipy.linalg import lu

    left, right = (
        diags_array((degrees + degrees.mean() + 1e-9) ** -0.5)
        for degrees in (abs(table).sum(1), abs(table).sum(0))
    )
    scaled = left @ table @ right
    basis = climber.rng.standard_normal((table.shape[0], min(rank + 10, *table.shape)))
    for _ in range(_POWER_STEPS):
        climber.check_running()
        basis = lu(scaled @ (scaled.T @ basis), permute_l=True)[0]
    basis = np.linalg.qr(basis)[0]
    projected = scaled.T @ basis
    values, vectors = np.linalg.eigh(projected.T @ projected)
    points = (basis @ vectors * np.sqrt(values.clip(0)))[:, -rank:]
    return points / (np.linalg.norm(points, axis=1, keepdims=True) + 1e-12)


def _kmeans(points: np.ndarray | csr_array, n_clusters: int, climber: Climber) -> np.ndarray:
    """Lloyd's algorithm from k-means++ centres. scipy's own would make sparse points dense."""

    def dense(matrix: np.ndarray | csr_array) -> np.ndarray:
        return csr_array(matrix).toarray() if issparse(matrix) else matrix

    n, norms = points.shape[0], (points * points).sum(1)
    nearest, labels = np.full(n, np.inf), np.zeros(n, np.int64)
    for cluster in range(min(n_clusters, n)):
        odds = nearest.clip(0) + 1e-12 if cluster else np.ones(n)
        centre = climber.rng.choice(n, p=odds / odds.sum())
        distances = norms + norms[centre] - 2 * (points @ dense(points[[centre]])[0])
        labels[distances < nearest] = cluster
        nearest = np.minimum(nearest, distances)
    for _ in range(_KMEANS_STEPS):
        climber.check_running()
        _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        centres = dense(csr_array((1 / sizes[labels], (labels, np.arange(n)))) @ points)
        before, labels = labels, ((centres**2).sum(1) - 2 * (points @ centres.T)).argmin(1)
        if np.array_equal(before, labels):
            break
    return labels
