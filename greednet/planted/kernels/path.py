"""The last merges of the α-path, with every pair weighed, and a leaf order for large trees."""

import math

import numpy as np

from greednet.core.jit import entry, signed, unsigned
from greednet.planted.criterion import DEGREE, SIZE, GraphTotals
from greednet.planted.kernels.gains import (
    BETWEEN,
    BETWEEN_VALUE,
    EXPOSURE,
    VALUE,
    State,
    apply_move,
    between_value,
    combined,
    exposure_across,
    move_gain,
    own_value,
    sums_of,
)
from greednet.planted.kernels.links import Graph

# With more communities, a merge changes so little between them that two orders of its effect on
# the shared rate find the best pair.
_EXPANDED_FROM = 32


@entry
def follow_path(
    totals: GraphTotals,
    state: State,
    links: np.ndarray,
    own_gains: np.ndarray,
    first_gains: np.ndarray,
    steps: np.ndarray,
) -> None:
    """Merge the best pair until one community is left; a step is (kept, absorbed, gain).

    A pair must be linked, unless one of the two has no link at all. `links` is the symmetric
    matrix of counts, and is used up, with the sum of each row on its diagonal. The lower triangle
    of `first_gains` gets the gains before any merge, but for a constant. `own_gains` is scratch.
    """
    _, rows, shared = state
    count, kept = links.shape[0], -1
    for step in range(count - 1):
        between, exposure = shared[BETWEEN], shared[EXPOSURE]
        rate = (1 + between) / (1 + exposure)
        log_rate, absorbed, changed, best = math.log(rate), -1, kept, -np.inf
        for one in range(1, count):
            mine = sums_of(rows, one)
            for other in range(one if mine[SIZE] > 0 else 0):
                theirs, link = sums_of(rows, other), links[one, other]
                if theirs[SIZE] == 0:
                    continue
                if step == 0 or one == changed or other == changed:
                    joined = own_value(totals, combined(mine, theirs, link, 1.0))
                    own_gains[one, other] = joined - rows[one, VALUE] - rows[other, VALUE]
                gain, across = own_gains[one, other], exposure_across(totals, mine, theirs)
                if count - step < _EXPANDED_FROM or step == 0:
                    gain += between_value(between - link, exposure - across) - shared[BETWEEN_VALUE]
                else:
                    gain += rate * across - link * log_rate
                    gain += (link - rate * across) ** 2 / (2 + 2 * between)
                if step == 0:
                    first_gains[one, other] = gain
                if gain > best and (link > 0 or links[one, one] == 0 or links[other, other] == 0):
                    best, kept, absorbed = gain, other, one
        node, link = sums_of(rows, absorbed), links[absorbed, kept]
        steps[step, 0], steps[step, 1] = kept, absorbed
        steps[step, 2] = move_gain(totals, state, node, absorbed, 0.0, kept, link)
        apply_move(totals, state, node, absorbed, 0.0, kept, link)
        total = 0.0
        for other in range(count):
            if other != kept and rows[other, SIZE] > 0:
                links[kept, other] = links[other, kept] = (
                    links[kept, other] + links[absorbed, other]
                )
                total += links[kept, other]
        links[kept, kept] = total


@entry
def chain_leaves(
    graph: Graph,
    joins: np.ndarray,
    n_free: int,
    tips: np.ndarray,
    beside: np.ndarray,
    order: np.ndarray,
) -> None:
    """Fill `order` by joining chains of leaves at the two ends that are most densely linked.

    A join (kept, absorbed) names each chain by a leaf. After the first `n_free` joins, the kept
    chain only grows at its far end. `tips[leaf]` starts as (leaf, leaf). `beside[leaf]` starts at
    zero, and holds the exclusive or of its neighbours, each plus one.
    """
    for step in range(joins.shape[0]):
        kept, absorbed = joins[step, 0], joins[step, 1]
        best, kept_side, absorbed_side = 0.0, 1, 0
        for side in range(0 if step < n_free else 1, 2):
            tip = tips[kept, side]
            for at in range(unsigned(graph.starts[tip]), unsigned(graph.ends[tip])):
                other = graph.neighbours[at]
                if other == tips[absorbed, 0] or other == tips[absorbed, 1]:
                    density = (
                        graph.weights[at] / graph.sums[tip, DEGREE] / graph.sums[other, DEGREE]
                    )
                    if density > best:
                        best, kept_side = density, side
                        absorbed_side = signed(other == tips[absorbed, 1])
        one, other = tips[kept, kept_side], tips[absorbed, absorbed_side]
        beside[one] ^= other + 1
        beside[other] ^= one + 1
        tips[kept, 0], tips[kept, 1] = tips[kept, 1 - kept_side], tips[absorbed, 1 - absorbed_side]
    previous, leaf = -1, tips[joins[joins.shape[0] - 1, 0], 0]
    for position in range(order.size):
        order[position] = leaf
        previous, leaf = leaf, (beside[leaf] ^ (previous + 1)) - 1
