"""One colour for each cluster, from its place in the hierarchy."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# Oklch hues in degrees, from violet through blue and green to red; with two sides, half each.
_HUES = {1: [(305.0, -15.0)], 2: [(310.0, 140.0), (115.0, -30.0)]}
# The share of a range of hues that the highest merge leaves unused between its two branches.
_HUE_GAP = 0.3
# Neighbours in leaf order have close hues, so they differ in lightness, which all readers see.
_LIGHTNESS, _CHROMA = np.array([0.64, 0.79, 0.5]), 0.16

# Björn Ottosson's definition of the Oklab colour space.
_OKLAB_TO_CONES = np.array(
    [[1, 0.39633778, 0.21580376], [1, -0.10556135, -0.06385417], [1, -0.08948418, -1.29148555]]
)
_CONES_TO_RGB = np.array(
    [
        [4.07674166, -3.30771159, 0.23096993],
        [-1.26843800, 2.60975740, -0.34131940],
        [-0.00419609, -0.70341861, 1.70761470],
    ]
)


def hex_colors(rows: np.ndarray) -> list[str]:
    channels = np.rint(255 * rows).astype(int)
    return ["#{:02x}{:02x}{:02x}".format(*color) for color in channels.tolist()]


def leaf_colors(result: Solution) -> np.ndarray:
    """RGB rows, by label."""
    trees = zip(side_clusters(result), tree_colors(result), strict=True)
    return np.vstack([colors[: len(clusters)] for clusters, colors in trees])


def side_clusters(result: Solution) -> list[range]:
    """The labels of each side."""
    counts = result.tree.side_counts
    ends = np.cumsum(counts).tolist()
    return [range(end - count, end) for end, count in zip(ends, counts, strict=True)]


def tree_colors(result: Solution) -> list[np.ndarray]:
    """For each side, RGB rows for its leaves and then its merges, as a linkage numbers them."""
    sides, trees = side_clusters(result), []
    for clusters, span in zip(sides, _HUES[len(sides)], strict=True):
        linkage = result.tree.linkage(clusters.start, clusters.stop)
        hues = _tree_hues(linkage, result.sizes[clusters], span)
        trees.append(
            _oklch_to_rgb(_LIGHTNESS[_tree_shades(linkage, result.sizes[clusters], hues)], hues)
        )
    return trees


def _tree_shades(linkage: np.ndarray, sizes: np.ndarray, hues: np.ndarray) -> list[int]:
    """One of three shades for each branch, such that neighbours differ at every level.

    From the root down, the larger child keeps its parent's shade, and the smaller takes one that
    neither its sibling nor its other neighbour has.
    """
    children, masses = linkage[:, :2].astype(int).tolist(), sizes.tolist()
    ends = [(leaf, leaf) for leaf in range(sizes.size)]
    for left, right in children:
        masses.append(masses[left] + masses[right])
        ends.append((ends[left][0], ends[right][1]))
    shades = [0] * len(masses)
    # The shades of the present level, kept at each cluster's first and last leaf.
    at_leaf: dict[int, int] = {}
    for merge, (left, right) in reversed(list(enumerate(children))):
        large, small = (left, right) if masses[left] >= masses[right] else (right, left)
        beside = ends[left][0] - 1 if small == left else ends[right][1] + 1
        shades[large] = shades[sizes.size + merge]
        liked = (0, 1, 2) if 20 < hues[small] < 220 else (0, 2, 1)
        shades[small] = next(x for x in liked if x not in (shades[large], at_leaf.get(beside)))
        at_leaf.update({leaf: shades[child] for child in (left, right) for leaf in ends[child]})
    return shades


def _tree_hues(linkage: np.ndarray, sizes: np.ndarray, span: tuple[float, float]) -> np.ndarray:
    """Share out hues from the root down, by sizes and heights alone, which a cut keeps."""
    children, masses = linkage[:, :2].astype(int).tolist(), sizes.tolist()
    for left, right in children:
        masses.append(masses[left] + masses[right])
    spans = np.tile(span, (len(masses), 1))
    top = linkage[:, 2].max(initial=0) or 1.0
    gaps = _HUE_GAP * (linkage[:, 2] / top) ** 3
    for merge, (left, right) in reversed(list(enumerate(children))):
        start, end = spans[sizes.size + merge]
        usable = (end - start) * (1 - gaps[merge])
        share = 1 / (1 + (masses[right] / masses[left]) ** 0.7)
        spans[left], spans[right] = (
            (start, start + share * usable),
            (end - (1 - share) * usable, end),
        )
    # The root's middle would be a green that neither of its halves has.
    return np.append(spans[:-1].mean(axis=1), 0.8 * span[0] + 0.2 * span[1])


def _oklch_to_rgb(lightness: np.ndarray, hues: np.ndarray) -> np.ndarray:
    """sRGB, with the chroma lowered where a screen cannot show it."""
    angles, chroma = np.radians(hues), np.full(hues.size, _CHROMA)
    # Dark yellow reads as mud.
    lightness = lightness + 0.07 * np.exp(-(((hues - 90) / 40) ** 2))
    while True:
        lab = np.column_stack([lightness, chroma * np.cos(angles), chroma * np.sin(angles)])
        linear = (lab @ _OKLAB_TO_CONES.T) ** 3 @ _CONES_TO_RGB.T
        outside = ((linear < 0) | (linear > 1)).any(axis=1)
        if not outside.any():
            return np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
        chroma[outside] *= 0.95
