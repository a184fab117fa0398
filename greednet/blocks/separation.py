"""How clearly each cluster stands apart from its nearest neighbour."""

import numpy as np
from scipy.special import betaln

from greednet.blocks.kernels.path import score_pairs
from greednet.blocks.models.log_sums import log_rising
from greednet.blocks.search.climber import Climber


def separation(climber: Climber, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cluster's cheapest merge with another of its side, and what it costs in exact ICL."""
    climber.load(labels)
    gains = np.zeros((climber.n_slots,) * 2)
    score_pairs(climber.state, gains, 0, 1)
    climber.check_running()
    sizes, alpha = np.bincount(labels).astype(float), climber.problem.alpha
    slots, sides = np.empty((2, sizes.size), np.int64)
    slots[labels], sides[labels] = climber.labels, climber.problem.sides
    nearest, least = np.arange(sizes.size), np.full(sizes.size, np.nan)
    for side in range(climber.problem.n_sides):
        clusters = np.flatnonzero(sides == side)
        count, n_nodes = clusters.size, sizes[clusters].sum()
        if count == 1:
            continue
        one_fewer = log_rising(alpha * count, n_nodes) - log_rising(alpha * (count - 1), n_nodes)
        for cluster in clusters.tolist():
            others = clusters[clusters != cluster]
            pairs = np.sort([slots[others], np.full(others.size, slots[cluster])], axis=0)
            # The kernel has the prior of the sizes at its limit for small α.
            one, two = sizes[cluster], sizes[others]
            exact = log_rising(alpha + one, two) - log_rising(alpha, two)
            changes = gains[pairs[1], pairs[0]] + betaln(one, two) + exact + one_fewer
            nearest[cluster], least[cluster] = others[changes.argmax()], -changes.max()
    return nearest, least
