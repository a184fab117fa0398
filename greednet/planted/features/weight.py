"""How much the features count, from how well they predict the edges.

Both tests ask how often a node is more like its neighbour than like a rival for that place, which
is an AUC. The curves from AUC to weight were chosen on the graphs that docs/features.md names.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

_SAMPLED_EDGES, _RIVALS = 30_000, 4
# The standard deviation of the AUC of one trial, which is that of a uniform rank.
_RANK_DEVIATION = 12**-0.5
# Weights are the degree, in links, of the average node. Features that only agree with the edges
# earn up to the first of these, at that AUC.
_LIGHT_WEIGHT, _LIGHT_AUC = 8.0, 0.65
# Those that know more of the edges than the communities do earn up to this, and so can lead.
_FULL_WEIGHT, _FULL_AUC = 60.0, 0.543
# Lighter links only blur the edges, and are not drawn.
_LEAST_WEIGHT = 0.5


class Weight(NamedTuple):
    """The AUC against any rival, that against one of the neighbour's community, and their weight.

    The second is 1/2 both for features that say nothing and for those that repeat the communities.
    """

    overall: float = 0.5
    within: float = 0.5
    degree: float = 0.0

    @property
    def reshapes(self) -> bool:
        """Whether the features may make and merge communities, and not only move single nodes."""
        return self.degree > _LIGHT_WEIGHT


def weigh(
    points: np.ndarray, edges: csr_array, communities: np.ndarray, rng: np.random.Generator
) -> Weight:
    """The weight falls steeply as an AUC nears 1/2, of which two standard errors do not count."""
    totals = edges.data.cumsum()
    entries = totals.searchsorted(np.sort(rng.random(_SAMPLED_EDGES)) * totals[-1])
    entries = entries[communities[edges.indices[entries]].argsort(kind="stable")]
    nodes, neighbours = edges.indptr.searchsorted(entries, "right") - 1, edges.indices[entries]
    homes = communities[neighbours]
    overall = _auc(points, nodes, neighbours, np.zeros_like(homes), rng)
    within = _auc(points, nodes, neighbours, homes, rng)
    doubt = 2 * _RANK_DEVIATION / min(edges.nnz / 2, _SAMPLED_EDGES) ** 0.5

    def progress(auc: float, goal: float) -> float:
        return min(max(auc - doubt - 0.5, 0.0) / (goal - 0.5), 1.0)

    degree = max(
        _LIGHT_WEIGHT * progress(overall, _LIGHT_AUC) ** 2,
        _FULL_WEIGHT * progress(within, _FULL_AUC) ** 3,
    )
    return Weight(overall, within, degree if degree >= _LEAST_WEIGHT else 0.0)


def _auc(
    points: np.ndarray,
    nodes: np.ndarray,
    neighbours: np.ndarray,
    homes: np.ndarray,
    rng: np.random.Generator,
) -> float:
    """A rival is another of the `neighbours` with the same entry in the sorted `homes`."""
    first, last = homes.searchsorted(homes), homes.searchsorted(homes, "right")
    own, excess = points[nodes], 0.0
    likeness = np.einsum("ij,ij->i", own, points[neighbours])
    for _ in range(_RIVALS):
        rivals = neighbours[rng.integers(first, last)]
        wins = np.sign(likeness - np.einsum("ij,ij->i", own, points[rivals]))
        excess += float(np.mean(wins * (rivals != nodes))) / (2 * _RIVALS)
    return 0.5 + excess
