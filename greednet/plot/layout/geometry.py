"""What the two layouts share. Positions are complex numbers."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

# The room between a group's outermost nodes and the rim of its disc, and between two discs.
MARGIN, _GAP = 0.8, 0.3


class Layout(NamedTuple):
    """Each node's position, and each group's disc. Nodes are kept about one unit apart."""

    points: np.ndarray
    centres: np.ndarray
    radii: np.ndarray

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest (x, y) of the nodes and the discs."""
        corner = self.radii * (1 + 1j)
        rows = as_rows(np.concatenate([self.points, self.centres - corner, self.centres + corner]))
        return rows.min(0), rows.max(0)

    def turned(self) -> "Layout":
        """About the origin, with the longest extent horizontal."""
        middle = self.points.mean()
        turn = np.exp(-0.5j * np.angle(((self.points - middle) ** 2).sum()))
        return Layout((self.points - middle) * turn, (self.centres - middle) * turn, self.radii)


def as_rows(points: np.ndarray) -> np.ndarray:
    """The same memory, as (x, y) along a last axis."""
    return np.ascontiguousarray(points, complex)[..., None].view(float)


def sum_by(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(groups, values.real, count) + 1j * np.bincount(groups, values.imag, count)


def mean_by(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    sizes = np.bincount(groups)
    return sum_by(groups, values, sizes.size) / sizes


def part_nodes(points: np.ndarray) -> np.ndarray:
    """One step in which nodes less than a unit apart push each other away."""
    rows = as_rows(points)
    distances, near = KDTree(rows, balanced_tree=False).query(rows, 7, distance_upper_bound=1.0)
    nodes, ranks = np.nonzero((distances > 0) & (distances < 1))
    gaps = distances[nodes, ranks]
    pushes = (points[nodes] - points[near[nodes, ranks]]) * (1 - gaps) / gaps
    return points + 0.55 * sum_by(nodes, pushes, points.size)


def part_discs(centres: np.ndarray, radii: np.ndarray, rounds: int) -> np.ndarray:
    """Push discs apart until none overlap, or for so many rounds. Smaller ones move further."""
    reaches = radii[:, None] + radii
    shares, reaches = radii / reaches, (reaches + _GAP) * (1 - np.eye(radii.size))
    for _ in range(rounds):
        apart = centres[:, None] - centres
        overlaps = reaches - np.abs(apart)
        if overlaps.max() < _GAP / 2:
            break
        hit = np.nonzero(overlaps > 0)
        pushes = overlaps[hit] * shares[hit] * np.exp(1j * np.angle(apart[hit]))
        centres = centres + sum_by(hit[0], pushes, radii.size)
    return centres


def enclose(points: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Centres and radii of nearly the smallest circle around each group.

    Each centre moves ever less towards its farthest member (Bădoiu and Clarkson, 2003).
    """
    centres, lasts = mean_by(labels, points), np.cumsum(np.bincount(labels)) - 1
    for step in range(3, 16):
        farthest = points[np.lexsort((np.abs(points - centres[labels]), labels))[lasts]]
        radii = np.abs(farthest - centres)
        last, centres = centres, centres + (farthest - centres) / step
    return last, radii
