"""How clearly each community stands apart from its nearest neighbour."""

import numpy as np
from scipy.sparse import csr_array

from greednet.planted.criterion import INSIDE, SIZE, GraphTotals


def separation(
    totals: GraphTotals, sums: np.ndarray, links: csr_array
) -> tuple[np.ndarray, np.ndarray]:
    """Each community's cheapest merge along `links`, the effective counts between communities."""
    entries = links.tocoo()
    apart = entries.row != entries.col
    one, other, counts = entries.row[apart], entries.col[apart], entries.data[apart]
    merged = sums[one] + sums[other]
    merged[:, INSIDE] += counts
    own, exposures = totals.own_values(sums), totals.exposures(sums)
    inside, exposure, count = (
        sums[:, INSIDE].sum(),
        exposures.sum(),
        np.count_nonzero(sums[:, SIZE]),
    )
    added = totals.exposures(merged) - exposures[one] - exposures[other]
    losses = own[one] + own[other] + totals.shared_value(inside, exposure, count)
    losses -= totals.own_values(merged)
    losses -= totals.shared_value(inside + counts, exposure + added, count - 1)

    order = np.lexsort((other, losses, one))
    linked, firsts = np.unique(one[order], return_index=True)
    nearest, least = np.arange(len(sums)), np.full(len(sums), np.nan)
    nearest[linked], least[linked] = other[order[firsts]], losses[order[firsts]]
    return nearest, least
