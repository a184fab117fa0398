"""The exact change in the criterion when a node, or a whole community, joins another."""

import math
from typing import NamedTuple

import numpy as np

from greednet.core.jit import entry, inline, kernel, unsigned
from greednet.planted.criterion import DEGREE, INSIDE, MANY, SIZE, SPREAD, GraphTotals

# After its four sums, a community's row holds what is derived from them: one cache line in all.
VALUE, RATE, LOG_RATE, LOG_SIZE = range(4, 8)
# `State.shared`: the count and exposure between communities, their number, and `between_value`.
BETWEEN, EXPOSURE, COUNT, BETWEEN_VALUE = range(4)

Sums = tuple[float, float, float, float]


class State(NamedTuple):
    """A partition of a graph's nodes, with a row of `rows` for each label."""

    labels: np.ndarray
    rows: np.ndarray
    shared: np.ndarray


def make_state(totals: GraphTotals, labels: np.ndarray, sums: np.ndarray) -> State:
    """The state of `labels`, which it takes over, given their `sums`."""
    state = State(labels, np.empty((len(sums), 8)), np.empty(4))
    _fill_rows(totals, sums, state.rows, state.shared)
    return state


def value_of(totals: GraphTotals, sums: np.ndarray) -> float:
    """`totals.value(sums)`, without numpy's cost for each call."""
    return _fill_rows(totals, sums, np.empty((1, 8)), np.empty(4))


@inline
def sums_of(table: np.ndarray, index: int) -> Sums:
    at = unsigned(index)
    return table[at, SIZE], table[at, DEGREE], table[at, SPREAD], table[at, INSIDE]


@inline
def combined(one: Sums, other: Sums, links: float, sign: float) -> Sums:
    """`one` with (`sign` 1) or without (−1) `other`, which has `links` to the rest of it."""
    return (
        one[0] + sign * other[0],
        one[1] + sign * other[1],
        one[2] + sign * other[2],
        one[3] + sign * (other[3] + links),
    )


@inline
def exposure_across(totals: GraphTotals, one: Sums, other: Sums) -> float:
    """The count that the degrees alone would put between two sets of nodes."""
    alike = one[SPREAD] * other[SPREAD] if totals.two_sided else 0.0
    return (one[DEGREE] * other[DEGREE] - alike) / totals.total


@inline
def exposure_inside(totals: GraphTotals, sums: Sums) -> float:
    spread = sums[SPREAD] * sums[SPREAD] if totals.two_sided else sums[SPREAD]
    return max(sums[DEGREE] * sums[DEGREE] - spread, 0.0) / (2 * totals.total)


@inline
def is_sparse(totals: GraphTotals, sums: Sums) -> bool:
    """Whether a set is no denser inside than chance, as modularity reckons it."""
    spread = sums[SPREAD] * sums[SPREAD] if totals.two_sided else 0.0
    chance = (sums[DEGREE] * sums[DEGREE] - spread) / (2 * totals.total)
    return sums[INSIDE] <= chance + 1e-9 * sums[DEGREE]


@kernel
def own_value(totals: GraphTotals, sums: Sums) -> float:
    """`GraphTotals.own_values` of one community."""
    if sums[SIZE] == 0:
        return 0.0
    inside, share = max(sums[INSIDE], 0.0), max(sums[DEGREE] / totals.total, 1e-300)
    rate = math.log(share) - (1 + inside) * math.log(share + exposure_inside(totals, sums))
    size = math.lgamma(totals.alpha + sums[SIZE]) - math.lgamma(totals.alpha)
    return math.lgamma(1 + inside) + rate + size


@kernel
def between_value(between: float, exposure: float) -> float:
    count = 1 + max(between, 0.0)
    return math.lgamma(count) - count * math.log(1 + max(exposure, 0.0))


@kernel
def count_value(totals: GraphTotals, count: float) -> float:
    mass, many = totals.alpha * count, max(count, MANY)
    bonus = math.lgamma(many + 1) - math.lgamma(MANY + 1) - (many - MANY) * math.log(MANY)
    return math.lgamma(mass) - math.lgamma(mass + totals.n_linked) + bonus


@kernel
def _count_step(totals: GraphTotals, count: float) -> float:
    """What `count_value` gains from `count` communities to one more."""
    if totals.alpha != 1:
        return count_value(totals, count + 1) - count_value(totals, count)
    # At the default α the eight log-gammas, which would be half the cost of a merge, cancel.
    return math.log(count / (count + totals.n_linked) * max((count + 1) / MANY, 1.0))


@kernel
def move_gain(
    totals: GraphTotals, state: State, node: Sums, own: int, own_links: float, to: int, links: float
) -> float:
    """The gain when `node` leaves `own` for `to`, with so many links to each. `to` may be empty."""
    rows, shared = state.rows, state.shared
    left, target = combined(sums_of(rows, own), node, own_links, -1.0), sums_of(rows, to)
    gain = own_value(totals, left) + own_value(totals, combined(target, node, links, 1.0))
    exposure = exposure_across(totals, node, left) - exposure_across(totals, node, target)
    gain += between_value(shared[BETWEEN] + own_links - links, shared[EXPOSURE] + exposure)
    change = (target[SIZE] == 0) - (left[SIZE] == 0)
    if change != 0:
        gain += change * _count_step(totals, shared[COUNT] + min(change, 0))
    return gain - rows[unsigned(own), VALUE] - rows[unsigned(to), VALUE] - shared[BETWEEN_VALUE]


@kernel
def set_row(totals: GraphTotals, rows: np.ndarray, label: int, sums: Sums) -> None:
    at = unsigned(label)
    size, degree, spread, inside = sums if sums[SIZE] > 0 else (0.0, 0.0, 0.0, 0.0)
    rows[at, SIZE], rows[at, DEGREE], rows[at, SPREAD], rows[at, INSIDE] = (
        size,
        degree,
        spread,
        inside,
    )
    rate = (1 + inside) / max(degree / totals.total + exposure_inside(totals, sums), 1e-300)
    rows[at, VALUE], rows[at, RATE] = own_value(totals, sums), rate
    rows[at, LOG_RATE], rows[at, LOG_SIZE] = math.log(rate), math.log(1 + size)


@kernel
def apply_move(
    totals: GraphTotals, state: State, node: Sums, own: int, own_links: float, to: int, links: float
) -> None:
    """Make the move of `move_gain` in the rows and totals. The caller sets the label."""
    rows, shared = state.rows, state.shared
    left, target = combined(sums_of(rows, own), node, own_links, -1.0), sums_of(rows, to)
    shared[BETWEEN] += own_links - links
    shared[EXPOSURE] += exposure_across(totals, node, left) - exposure_across(totals, node, target)
    shared[COUNT] += (target[SIZE] == 0) - (left[SIZE] == 0)
    shared[BETWEEN_VALUE] = between_value(shared[BETWEEN], shared[EXPOSURE])
    set_row(totals, rows, own, left)
    set_row(totals, rows, to, combined(target, node, links, 1.0))


@entry
def _fill_rows(
    totals: GraphTotals, sums: np.ndarray, rows: np.ndarray, shared: np.ndarray
) -> float:
    """Fill a state, and return the criterion. If `rows` are too few, the last is reused."""
    value, between, exposure, count = 0.0, totals.total / 2, totals.exposure, 0.0
    for label in range(sums.shape[0]):
        mine, row = sums_of(sums, label), min(label, rows.shape[0] - 1)
        set_row(totals, rows, row, mine)
        value += rows[row, VALUE]
        between -= mine[INSIDE]
        exposure -= exposure_inside(totals, mine)
        count += mine[SIZE] > 0
    shared[BETWEEN], shared[EXPOSURE], shared[COUNT] = between, exposure, count
    shared[BETWEEN_VALUE] = between_value(between, exposure)
    return value + shared[BETWEEN_VALUE] + count_value(totals, count) if count else 0.0
