"""The exact change in the criterion when a node, or a whole community, joins another."""

import math
from typing import NamedTuple

import numpy as np

from ...engine.jit import inline, kernel, unsigned
from ..criterion import DEGREE, INSIDE, MANY, SIZE, SPREAD, Frame
from . import entry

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


def make_state(frame: Frame, labels: np.ndarray, sums: np.ndarray) -> State:
    """The state of `labels`, which it takes over, given their `sums`."""
    state = State(labels, np.empty((len(sums), 8)), np.empty(4))
    _fill_rows(frame, sums, state.rows, state.shared)
    return state


def value_of(frame: Frame, sums: np.ndarray) -> float:
    """`frame.value(sums)`, without numpy's cost for each call."""
    return _fill_rows(frame, sums, np.empty((1, 8)), np.empty(4))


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
def exposure_across(frame: Frame, one: Sums, other: Sums) -> float:
    """The count that the degrees alone would put between two sets of nodes."""
    alike = one[SPREAD] * other[SPREAD] if frame.two_sided else 0.0
    return (one[DEGREE] * other[DEGREE] - alike) / frame.total


@inline
def exposure_inside(frame: Frame, sums: Sums) -> float:
    spread = sums[SPREAD] * sums[SPREAD] if frame.two_sided else sums[SPREAD]
    return max(sums[DEGREE] * sums[DEGREE] - spread, 0.0) / (2 * frame.total)


@inline
def is_sparse(frame: Frame, sums: Sums) -> bool:
    """Whether a set is no denser inside than chance, as modularity reckons it."""
    spread = sums[SPREAD] * sums[SPREAD] if frame.two_sided else 0.0
    chance = (sums[DEGREE] * sums[DEGREE] - spread) / (2 * frame.total)
    return sums[INSIDE] <= chance + 1e-9 * sums[DEGREE]


@kernel
def own_value(frame: Frame, sums: Sums) -> float:
    """`Frame.own_values` of one community."""
    if sums[SIZE] == 0:
        return 0.0
    inside, share = max(sums[INSIDE], 0.0), max(sums[DEGREE] / frame.total, 1e-300)
    rate = math.log(share) - (1 + inside) * math.log(share + exposure_inside(frame, sums))
    size = math.lgamma(frame.alpha + sums[SIZE]) - math.lgamma(frame.alpha)
    return math.lgamma(1 + inside) + rate + size


@kernel
def between_value(between: float, exposure: float) -> float:
    count = 1 + max(between, 0.0)
    return math.lgamma(count) - count * math.log(1 + max(exposure, 0.0))


@kernel
def count_value(frame: Frame, count: float) -> float:
    mass, many = frame.alpha * count, max(count, MANY)
    bonus = math.lgamma(many + 1) - math.lgamma(MANY + 1) - (many - MANY) * math.log(MANY)
    return math.lgamma(mass) - math.lgamma(mass + frame.n_linked) + bonus


@kernel
def move_gain(
    frame: Frame, state: State, node: Sums, own: int, own_links: float, to: int, links: float
) -> float:
    """The gain when `node` leaves `own` for `to`, with so many links to each. `to` may be empty."""
    rows, shared = state.rows, state.shared
    left, target = combined(sums_of(rows, own), node, own_links, -1.0), sums_of(rows, to)
    gain = own_value(frame, left) + own_value(frame, combined(target, node, links, 1.0))
    exposure = exposure_across(frame, node, left) - exposure_across(frame, node, target)
    gain += between_value(shared[BETWEEN] + own_links - links, shared[EXPOSURE] + exposure)
    change = (target[SIZE] == 0) - (left[SIZE] == 0)
    if change != 0:
        gain += count_value(frame, shared[COUNT] + change) - count_value(frame, shared[COUNT])
    return gain - rows[unsigned(own), VALUE] - rows[unsigned(to), VALUE] - shared[BETWEEN_VALUE]


@kernel
def set_row(frame: Frame, rows: np.ndarray, label: int, sums: Sums) -> None:
    at = unsigned(label)
    size, degree, spread, inside = sums if sums[SIZE] > 0 else (0.0, 0.0, 0.0, 0.0)
    rows[at, SIZE], rows[at, DEGREE], rows[at, SPREAD], rows[at, INSIDE] = (
        size,
        degree,
        spread,
        inside,
    )
    rate = (1 + inside) / max(degree / frame.total + exposure_inside(frame, sums), 1e-300)
    rows[at, VALUE], rows[at, RATE] = own_value(frame, sums), rate
    rows[at, LOG_RATE], rows[at, LOG_SIZE] = math.log(rate), math.log(1 + size)


@kernel
def apply_move(
    frame: Frame, state: State, node: Sums, own: int, own_links: float, to: int, links: float
) -> None:
    """Make the move of `move_gain` in the rows and totals. The caller sets the label."""
    rows, shared = state.rows, state.shared
    left, target = combined(sums_of(rows, own), node, own_links, -1.0), sums_of(rows, to)
    shared[BETWEEN] += own_links - links
    shared[EXPOSURE] += exposure_across(frame, node, left) - exposure_across(frame, node, target)
    shared[COUNT] += (target[SIZE] == 0) - (left[SIZE] == 0)
    shared[BETWEEN_VALUE] = between_value(shared[BETWEEN], shared[EXPOSURE])
    set_row(frame, rows, own, left)
    set_row(frame, rows, to, combined(target, node, links, 1.0))


@entry
def _fill_rows(frame: Frame, sums: np.ndarray, rows: np.ndarray, shared: np.ndarray) -> float:
    """Fill a state, and return the criterion. If `rows` are too few, the last is reused."""
    value, between, exposure, count = 0.0, frame.total / 2, frame.exposure, 0.0
    for label in range(sums.shape[0]):
        mine, row = sums_of(sums, label), min(label, rows.shape[0] - 1)
        set_row(frame, rows, row, mine)
        value += rows[row, VALUE]
        between -= mine[INSIDE]
        exposure -= exposure_inside(frame, mine)
        count += mine[SIZE] > 0
    shared[BETWEEN], shared[EXPOSURE], shared[COUNT] = between, exposure, count
    shared[BETWEEN_VALUE] = between_value(between, exposure)
    return value + shared[BETWEEN_VALUE] + count_value(frame, count) if count else 0.0
