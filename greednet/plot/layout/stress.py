"""The layout of a small graph: distances on the page follow the lengths of shortest paths.

The stress is lowered by stochastic gradient descent (Zheng, Pawar and Goodman, "Graph drawing by
stochastic gradient descent", 2019), while groups whose discs overlap are pushed apart. Of several
starts, the one with the fewest crossings is kept.
"""

import numpy as np
from scipy.sparse import csr_array, triu
from scipy.sparse.csgraph import shortest_path

from greednet.plot.layout.geometry import MARGIN, Layout, as_rows, enclose, part_discs, part_nodes
from greednet.plot.layout.kernels import count_crossings, relax_pairs

# The length of an ordinary edge, and the factor on one between groups.
_EDGE, _BETWEEN_GROUPS = 1.9, 1.15
# The rounds before the discs are parted, and in all.
_FREE_ROUNDS, _ROUNDS = 14, 30


def stress_layout(edges: csr_array, labels: np.ndarray, rng: np.random.Generator) -> Layout:
    distances = _distances(edges, labels)
    ends = np.column_stack(triu(edges).nonzero())
    starts = int(np.clip(600 // labels.size, 3, 16))
    layouts = [_descend(distances, labels, rng) for _ in range(starts)]
    return min(layouts, key=lambda one: count_crossings(as_rows(one.points[ends]).reshape(-1, 4)))


def _distances(edges: csr_array, labels: np.ndarray) -> np.ndarray:
    """Edges are longer between groups, and where short random walks from their ends part ways.

    The second opens a gap between two dense parts of one group.
    """
    linked = edges.toarray() > 0
    if not linked.any():
        return np.full(linked.shape, _EDGE)
    near = linked + np.eye(labels.size)
    walks = np.linalg.matrix_power(near / near.sum(1, keepdims=True), 3) / np.sqrt(near.sum(0))
    walks /= np.linalg.norm(walks, axis=1, keepdims=True)
    unlike = np.maximum(1 - walks @ walks.T, 1e-6)
    lengths = _EDGE * np.sqrt(0.5 + 0.5 * np.minimum(unlike / np.median(unlike[linked]), 12))
    lengths[labels[:, None] != labels] *= _BETWEEN_GROUPS
    distances = shortest_path(lengths * linked, directed=False)
    apart = np.isinf(distances)
    distances[apart] = 0.7 * distances[~apart].max() + _EDGE
    return distances


def _descend(distances: np.ndarray, labels: np.ndarray, rng: np.random.Generator) -> Layout:
    pairs = rng.permutation(np.column_stack(np.triu_indices(labels.size, 1)))
    wanted = distances[pairs[:, 0], pairs[:, 1]]
    points = rng.normal(size=labels.size) + 1j * rng.normal(size=labels.size)
    for at, step in enumerate(np.geomspace(distances.max() ** 2, 0.02, _ROUNDS)):
        order = rng.permutation(wanted.size)
        relax_pairs(as_rows(points), pairs[order], wanted[order], step)
        if at >= _FREE_ROUNDS:
            points = _part_groups(part_nodes(points), labels, 3).points
    for _ in range(4):
        points = part_nodes(points)
    return _part_groups(points, labels, 500)


def _part_groups(points: np.ndarray, labels: np.ndarray, rounds: int) -> Layout:
    before, radii = enclose(points, labels)
    centres = part_discs(before, radii + MARGIN, rounds)
    return Layout(points + (centres - before)[labels], centres, radii + MARGIN)
