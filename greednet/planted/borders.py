"""Joining communities that have no real border between them.

A cloud of points, or any group whose edges are local, is denser in every patch than as a whole,
so the criterion cuts it up. Such a cut gives itself away twice: its two sides share more edges
than the rate between communities explains, and those edges fall on the few nodes along the cut.
Two true communities spread the edges between them over their members as the model says.
"""

import numpy as np

from greednet.planted.criterion import DEGREE, INSIDE, SIZE, GraphTotals
from greednet.planted.kernels.links import Graph
from greednet.planted.sweeps import Sweeper, identity

# A border of fewer edges cannot show how they are spread.
_LEAST_COUNT = 3
# A cut pays its misfit up to this many times more. Less keeps more patches; 3 began to join
# groups that are distinct but close.
_MOST_CHARGE = 2.0


def blurred_pairs(
    graph: Graph, labels: np.ndarray, quotient: Graph, totals: GraphTotals, sweeper: Sweeper
) -> np.ndarray | None:
    """Labels that join some pairs of the communities `quotient`, or None if none should be."""
    quotient = sweeper.strongest(quotient)
    entries = np.flatnonzero(quotient.weights[: quotient.ends[-1]] >= _LEAST_COUNT / quotient.scale)
    one, other = (
        np.searchsorted(quotient.starts, entries, "right") - 1,
        quotient.neighbours[entries],
    )
    once = one < other
    one, other, counts = (
        one[once],
        other[once],
        quotient.weights[entries[once]] * np.float64(quotient.scale),
    )
    gains, misfits = _gains_and_misfits(totals, quotient.sums, one, other, counts)
    doubtful = gains + _MOST_CHARGE * misfits > 0
    if not doubtful.any():
        return None
    one, other, counts = one[doubtful], other[doubtful], counts[doubtful]
    excess = _dispersions(graph, labels, quotient, sweeper, one, other, counts) - 1
    gains = gains[doubtful] + _MOST_CHARGE * excess.clip(0, 1) * misfits[doubtful]
    best_first = (-gains).argsort(kind="stable")[: np.count_nonzero(gains > 0)]
    joined = identity(len(quotient.sums))
    taken: set[int] = set()
    for pair in zip(one[best_first].tolist(), other[best_first].tolist(), strict=True):
        if taken.isdisjoint(pair):
            taken.update(pair)
            joined[pair[1]] = pair[0]
    return joined if taken else None


def _gains_and_misfits(
    totals: GraphTotals, sums: np.ndarray, one: np.ndarray, other: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The gain of each merge, and what a rate of its own would gain the pair's border."""
    unions = sums[one] + sums[other]
    unions[:, INSIDE] += counts
    values, exposures = totals.own_values(sums), totals.exposures(sums)
    across = totals.exposures(unions) - exposures[one] - exposures[other]
    inside, exposure, count = (
        sums[:, INSIDE].sum(),
        exposures.sum(),
        np.count_nonzero(sums[:, SIZE]),
    )
    gains = totals.own_values(unions) - values[one] - values[other]
    gains += totals.shared_value(inside + counts, exposure + across, count - 1)
    expected = np.clip(totals.rates(sums)[1] * across, 1e-200, counts)
    misfits = counts * np.log(counts / expected) - (counts - expected)
    return gains - totals.shared_value(inside, exposure, count), misfits


def _dispersions(
    graph: Graph,
    labels: np.ndarray,
    quotient: Graph,
    sweeper: Sweeper,
    one: np.ndarray,
    other: np.ndarray,
    counts: np.ndarray,
) -> np.ndarray:
    """The variance over the mean of the members' counts across each border, given their degrees."""
    homes, others = np.concatenate([one, other]), np.concatenate([other, one])
    order, count = homes.argsort(kind="stable"), len(quotient.sums)
    firsts = np.searchsorted(homes[order], np.arange(count + 1))
    sums = sweeper.border_sums(graph, labels, firsts, others[order])
    sums, shares = sums[order.argsort()], np.tile(counts, 2) / quotient.sums[homes, DEGREE]
    residuals = sums[:, 0] - 2 * shares * sums[:, 1] + shares**2 * sums[:, 2]
    return residuals.reshape(2, -1).sum(axis=0) / (2 * counts)
