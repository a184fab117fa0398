"""Joining communities that have no real border between them.

A cloud of points, or any group whose edges are local, is denser in every patch than as a whole,
so the criterion cuts it up. Such a cut gives itself away twice. Its two sides share more edges
than their degrees would put there, and those edges fall on the few nodes along the cut, which
belong about as much to one side as to the other. Between two true communities, the edges are
spread over all the members.
"""

import numpy as np
from scipy.sparse import coo_array

from greednet.planted.criterion import DEGREE, INSIDE, GraphTotals, add_up
from greednet.planted.optimiser import Communities, Optimiser
from greednet.planted.sweeps import identity, join_pairs, row_entries

# A border is thin, and so real, if it has less than this share of the smaller side's edges.
_THIN = 0.03
# A border with no more edges may be those of a node or two that belong to both groups.
_FEWEST_EDGES = 20
# A border is blurred if a member with one edge across it is this much likelier than the others to
# have a given second edge across. Planted groups give 0, school classes up to about 0.02, and
# patches of nearest-neighbour graphs 0.05 to 0.15.
_BLURRED = 0.025
# Standard deviations by which a border must exceed the rate between communities.
_SIGNIFICANT = 3.0
# It must also have this multiple of what the degrees expect, or a block plot shows two groups.
_DENSE = 1.2
_MUCH_JOINED = 4


def without_blurred_borders(optimiser: Optimiser, found: Communities) -> Communities:
    """`found` itself if all its borders are real."""
    joined = _joined_once(optimiser, found)
    # Where most were joined, the nodes that then moved have changed the borders that are left.
    if _MUCH_JOINED * joined.n_communities < found.n_communities:
        return _joined_once(optimiser, joined)
    return joined


def _joined_once(optimiser: Optimiser, found: Communities) -> Communities:
    totals, sweeper, sums = optimiser.totals, optimiser.sweeper, found.sums
    rate, count = totals.rates(sums)[1], len(sums)
    quotient = sweeper.strongest(sweeper.thinned(found.quotient))
    entries, bounds = row_entries(quotient.starts, quotient.ends)
    one, counts = np.repeat(identity(count), np.diff(bounds)), quotient.weights[entries]
    if not _widths(
        totals, sums, rate, one, quotient.neighbours[entries], counts * quotient.scale
    ).any():
        return found

    borders = sweeper.border_links(optimiser.graph, found.labels, count).tocoo()
    one, other, counts = borders.row, borders.col, borders.data.real
    # What the repeats would be if every member sent the same share of its edges across.
    values = (borders.data - 1j * counts**2 / (2 * sums[one, INSIDE] + counts)) / 2
    groups = identity(count)
    while True:
        apart = one != other
        ends = np.minimum(one, other)[apart], np.maximum(one, other)[apart]
        pairs = coo_array((values[apart], ends), (len(sums),) * 2).tocsr().tocoo()
        one, other, values = pairs.row, pairs.col, pairs.data
        widths = _widths(totals, sums, rate, one, other, values.real)
        blurred = np.flatnonzero(widths * (values.imag > _BLURRED * values.real))
        if not blurred.size:
            break
        blurred = blurred[(-widths[blurred]).argsort(kind="stable")]
        joined = join_pairs(one[blurred], other[blurred], sums[:, DEGREE])
        one, other, groups, sums = joined[one], joined[other], joined[groups], add_up(sums, joined)
    if len(sums) == count:
        return found
    found = optimiser.joined(found, groups)
    awake = np.bincount(groups)[found.labels] > 1
    return optimiser.polished(found.labels, found.sums, awake)


def _widths(
    totals: GraphTotals,
    sums: np.ndarray,
    rate: float,
    one: np.ndarray,
    other: np.ndarray,
    counts: np.ndarray,
) -> np.ndarray:
    """Each border's share of its smaller side's edges; 0 if it is thin, or not dense."""
    widths = counts / np.minimum(sums[one, DEGREE], sums[other, DEGREE])
    wide = np.flatnonzero(widths > _THIN)
    chance, counts = totals.exposures_across(sums[one[wide]], sums[other[wide]]), counts[wide]
    expected, kept = rate * chance, np.zeros(widths.size)
    least = np.maximum(expected + _SIGNIFICANT * np.sqrt(expected), _FEWEST_EDGES)
    dense = (counts > _DENSE * chance) & (counts > least)
    kept[wide] = widths[wide] * dense
    return kept
