"""How much features count in the search: by what they say of the edges that communities do not."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

_SAMPLED_EDGES, _RIVALS = 30_000, 4
# The standard deviation of the AUC of one trial, which is that of a uniform rank.
_RANK_DEVIATION = 12**-0.5
# The links of the average node weigh at most as much as this many edges, which lets the features
# lead, and do so from this AUC. The curve was chosen on the graphs of docs/performance.md.
_FULL_WEIGHT, _FULL_AUC = 60.0, 0.543
# Lighter links blur more faint communities than they bring out, and are not drawn.
_LEAST_WEIGHT = 8.0


class Weight(NamedTuple):
    """The `auc` of the features' test, and the `degree` that it earns the average node in links."""

    auc: float
    degree: float


def weigh(
    points: np.ndarray, edges: csr_array, communities: np.ndarray, rng: np.random.Generator
) -> Weight:
    """Test how often a node is more like its neighbour than like a rival for that place.

    The rival is from the neighbour's own community, so features score 1/2 both if they say nothing
    and if they only repeat the `communities`. The weight grows with the cube of the excess over
    1/2, less two standard errors, so weak features stay far from leading.
    """
    totals = edges.data.cumsum()
    entries = totals.searchsorted(np.sort(rng.random(_SAMPLED_EDGES)) * totals[-1])
    entries = entries[communities[edges.indices[entries]].argsort(kind="stable")]
    nodes, neighbours = edges.indptr.searchsorted(entries, "right") - 1, edges.indices[entries]
    homes = communities[neighbours]
    first, last = homes.searchsorted(homes), homes.searchsorted(homes, "right")
    own, excess = points[nodes], 0.0
    likeness = np.einsum("ij,ij->i", own, points[neighbours])
    for _ in range(_RIVALS):
        rivals = neighbours[rng.integers(first, last)]
        wins = np.sign(likeness - np.einsum("ij,ij->i", own, points[rivals]))
        excess += float(np.mean(wins * (rivals != nodes))) / (2 * _RIVALS)
    sure = excess - 2 * _RANK_DEVIATION / min(edges.nnz / 2, _SAMPLED_EDGES) ** 0.5
    degree = _FULL_WEIGHT * min(sure / (_FULL_AUC - 0.5), 1.0) ** 3
    return Weight(0.5 + excess, degree if degree >= _LEAST_WEIGHT else 0.0)
