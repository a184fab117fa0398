"""Positions for a graph's nodes: a disc for each cluster, with related clusters side by side.

Positions are complex numbers, and each node has an area of π.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.sparse import csr_array

if TYPE_CHECKING:
    from greednet.result.solution import Solution

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
# Two groups of discs are tried in 12 by 12 turns, or fewer beyond this many pairs of discs.
_MANY_PAIRS = 1500


def cluster_discs(result: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Centres and radii of discs that never overlap, joined in the order of the hierarchy."""
    radii, count = np.sqrt(result.sizes) + 0.6, result.n_clusters
    counts = result.block_tables[0].sum(0)
    links = np.zeros((count, count))
    links[: counts.shape[0], count - counts.shape[1] :] = counts
    links += links.T
    merges = result.tree.linkage()
    if len(result.tree.side_counts) == 2:
        # The hierarchy keeps the sides apart, but rows belong beside the columns they link to.
        ends = np.sqrt(np.maximum(links.sum(0), 1))
        merges = linkage((1 - links / np.outer(ends, ends))[np.triu_indices(count, 1)], "average")
        merges[:, 2] = 0
    centres, groups = np.zeros(count, complex), {at: np.array([at]) for at in range(count)}
    for at, (left, right, height, _) in enumerate(merges.tolist()):
        one, other = groups.pop(int(left)), groups.pop(int(right))
        gap = radii.mean() * (0.3 + 0.9 * (height / (merges[-1, 2] or 1.0)) ** 2)
        _join(centres, radii, one, other, links[np.ix_(one, other)], gap)
        groups[count + at] = np.concatenate([one, other])
    # Turn the longest extent to the horizontal.
    return centres * np.exp(-0.5j * np.angle((radii**2 * centres**2).sum())), radii


def _join(
    centres: np.ndarray,
    radii: np.ndarray,
    one: np.ndarray,
    other: np.ndarray,
    links: np.ndarray,
    gap: float,
) -> None:
    """Slide two groups together, turned so that the whole is compact and its links are short."""
    turns = np.exp(2j * np.pi * np.linspace(0, 1, 12 if links.size < _MANY_PAIRS else 4, False))
    first, second = (
        centres[group] * (turns[:, None] if group.size > 1 else np.ones((1, 1)))
        for group in (one, other)
    )
    apart = first[:, None, :, None] - second[None, :, None, :]
    slack = (radii[one, None] + radii[other] + gap) ** 2 - apart.imag**2
    # Groups that would slide past each other stop with their centres together.
    shifts = np.where(slack > 0, apart.real + np.sqrt(np.abs(slack)), 0).max(axis=(2, 3))
    areas = np.outer(radii[one], radii[other]) ** 2
    weights = areas / areas.sum() + 0.5 * links / (links.sum() or 1)
    costs = (weights * np.abs(apart - shifts[:, :, None, None]) ** 2).sum(axis=(2, 3))
    best = np.unravel_index(costs.argmin(), costs.shape)
    centres[one], centres[other] = first[best[0]], second[best[1]] + shifts[best]
    both = np.concatenate([one, other])
    centres[both] -= np.average(centres[both], weights=radii[both] ** 2)


def node_positions(
    labels: np.ndarray, centres: np.ndarray, edges: csr_array, degrees: np.ndarray
) -> np.ndarray:
    """A sunflower in each disc: hubs in the middle, and each ring's nodes facing their links."""
    order = np.lexsort((-degrees, labels))
    clusters = labels[order]
    ranks = np.arange(order.size) - np.searchsorted(clusters, clusters)
    alone = np.bincount(labels)[clusters] == 1
    slots = np.sqrt(ranks + 0.5) * np.exp(1j * _GOLDEN_ANGLE * ranks) * ~alone
    homes = centres[labels]
    pulls = edges @ homes + edges.T @ homes - homes * (edges.sum(0) + edges.sum(1))
    rings = np.floor(np.sqrt(ranks) / 2)
    nodes = order[np.lexsort((np.angle(pulls)[order], rings, clusters))]
    homes[nodes] += slots[np.lexsort((np.angle(slots), rings, clusters))]
    return homes
