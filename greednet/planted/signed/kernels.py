"""Moves of nodes, and merges of communities, by their exact gain in the signed criterion."""

import math
from typing import NamedTuple

import numpy as np

from greednet.core.jit import entry, inline, kernel
from greednet.planted.criterion import DEGREE, INSIDE, SIZE
from greednet.planted.kernels.gains import (
    Sums,
    between_value,
    combined,
    count_value,
    exposure_across,
    exposure_inside,
    own_value,
    sums_of,
)
from greednet.planted.kernels.moves import Rules
from greednet.planted.signed.criterion import (
    COUNT,
    FRIENDLY,
    FRIENDLY_EXPOSURE,
    HOSTILE,
    HOSTILE_EXPOSURE,
    NEGATIVE,
    OWN,
    ROUNDING,
    SignedTotals,
)

Terms = tuple[float, float, float, float, float, float]
Pair = tuple[Sums, Sums]


class Nodes(NamedTuple):
    """A `SignedGraph` as arrays.

    A node may join the communities of its neighbours. If it has a negative edge, or the graph has
    none, it may also join those that `spares` lists from `first_spare[node]` to `end_spare[node]`.
    """

    starts: np.ndarray
    neighbours: np.ndarray
    links: np.ndarray
    sums: np.ndarray
    spares: np.ndarray
    first_spare: np.ndarray
    end_spare: np.ndarray


class State(NamedTuple):
    """A partition, with the sums and the terms of each label, and the total of the terms.

    `links` and `is_listed` are zero between uses. `listed` has room for every label.
    """

    labels: np.ndarray
    sums: np.ndarray
    terms: np.ndarray
    total: np.ndarray
    links: np.ndarray
    is_listed: np.ndarray
    listed: np.ndarray


def make_state(totals: SignedTotals, labels: np.ndarray, sums: np.ndarray) -> State:
    """The state of `labels` and their `sums`, which it takes over."""
    terms, count = totals.terms(sums), len(sums)
    scratch = np.zeros(count, complex), np.zeros(count, np.uint8), np.empty(count, np.int64)
    return State(labels, sums, terms, terms.sum(axis=0), *scratch)


@inline
def _pair_of(table: np.ndarray, row: int) -> Pair:
    at = NEGATIVE
    negative = table[row, at], table[row, at + 1], table[row, at + 2], table[row, at + 3]
    return sums_of(table, row), negative


@inline
def _combined(one: Pair, other: Pair, links: complex, sign: float) -> Pair:
    friendly = combined(one[0], other[0], links.real, sign)
    return friendly, combined(one[1], other[1], links.imag, sign)


@kernel
def _terms(totals: SignedTotals, sums: Pair) -> Terms:
    """`SignedTotals.terms` of one community."""
    positive, friendly, hostile = totals.positive, sums[0], sums[1]
    if friendly[SIZE] == 0:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    inside, exposure = friendly[INSIDE], exposure_inside(positive, friendly)
    if inside > exposure + ROUNDING * positive.total:
        own = own_value(positive, friendly)
    else:
        own = math.lgamma(positive.alpha + friendly[SIZE]) - math.lgamma(positive.alpha)
        inside = exposure = 0.0
    return own, inside, exposure, hostile[INSIDE], exposure_inside(totals.negative, hostile), 1.0


@inline
def _replaced(total: Terms, terms: np.ndarray, label: int, new: Terms) -> Terms:
    """`total`, with `new` in place of the label's terms."""
    return (
        total[0] + new[0] - terms[label, 0],
        total[1] + new[1] - terms[label, 1],
        total[2] + new[2] - terms[label, 2],
        total[3] + new[3] - terms[label, 3],
        total[4] + new[4] - terms[label, 4],
        total[5] + new[5] - terms[label, 5],
    )


@inline
def _hostile_inside(totals: SignedTotals, total: Terms) -> float:
    negative = totals.negative
    by_chance = total[HOSTILE_EXPOSURE] * negative.total / max(2 * negative.exposure, 1e-300)
    return max(min(total[HOSTILE], by_chance), 0.0)


@kernel
def _value(totals: SignedTotals, total: Terms) -> float:
    """`SignedTotals.value_of_terms`, up to a constant."""
    positive, negative = totals
    inside, exposure = _hostile_inside(totals, total), total[HOSTILE_EXPOSURE]
    return (
        total[OWN]
        + count_value(positive, total[COUNT])
        + between_value(
            positive.total / 2 - total[FRIENDLY], positive.exposure - total[FRIENDLY_EXPOSURE]
        )
        + between_value(inside, exposure)
        + between_value(negative.total / 2 - inside, negative.exposure - exposure)
    )


@kernel
def _likeliest(
    totals: SignedTotals, state: State, total: Terms, node: Pair, own: int, n_listed: int
) -> int:
    """The place in `listed` of the best other community, to first order in the node's sums."""
    positive, negative = totals
    between = (1 + max(positive.total / 2 - total[FRIENDLY], 0.0)) / (
        1 + max(positive.exposure - total[FRIENDLY_EXPOSURE], 0.0)
    )
    inside, exposure = _hostile_inside(totals, total), total[HOSTILE_EXPOSURE]
    low = (1 + inside) / (1 + exposure)
    high = (1 + negative.total / 2 - inside) / (1 + max(negative.exposure - exposure, 0.0))
    best, best_score, enmity = 0, -np.inf, math.log(high / low)
    for at in range(n_listed):
        label = state.listed[at]
        friendly, hostile = _pair_of(state.sums, label)
        links, count = state.links[label], state.terms[label, FRIENDLY]
        if label == own or friendly[SIZE] == 0:
            continue
        score = node[0][SIZE] * math.log(1 + friendly[SIZE]) - links.imag * enmity
        score += exposure_across(negative, node[1], hostile) * (high - low)
        if count > 0:
            share = friendly[DEGREE] / positive.total
            rate = (1 + count) / (share + state.terms[label, FRIENDLY_EXPOSURE])
            score += links.real * math.log(rate / between)
            score -= exposure_across(positive, node[0], friendly) * (rate - between)
        if score > best_score:
            best, best_score = at, score
    return best


@inline
def _list(state: State, label: int, n_listed: int) -> int:
    if state.is_listed[label]:
        return n_listed
    state.is_listed[label], state.listed[n_listed] = 1, label
    return n_listed + 1


@inline
def _store(state: State, label: int, sums: Pair, terms: Terms) -> None:
    for column in range(4):
        state.sums[label, column] = sums[0][column]
        state.sums[label, NEGATIVE + column] = sums[1][column]
    for column in range(6):
        state.total[column] += terms[column] - state.terms[label, column]
        state.terms[label, column] = terms[column]


@entry
def signed_moves(
    graph: Nodes,
    totals: SignedTotals,
    state: State,
    rules: Rules,
    order: np.ndarray,
    awake: np.ndarray,
) -> int:
    """One sweep over those in `order` that are `awake`. A move wakes the node's neighbours.

    Of the `rules`, this reads `least_gain`, `min_size` and `keep_count`. Returns how many moved.
    """
    labels, sums, terms, now = state.labels, state.sums, state.terms, state.total
    n_moves = 0
    for node in order:
        if not awake[node]:
            continue
        awake[node] = 0
        own, mine = labels[node], _pair_of(graph.sums, node)
        size, n_left = sums[own, SIZE], sums[own, SIZE] - mine[0][SIZE]
        must_go = size < rules.min_size
        is_held = rules.keep_count if n_left == 0 else n_left < rules.min_size and not must_go
        if is_held or mine[0][SIZE] == 0:
            continue
        n_listed = 0
        for at in range(graph.starts[node], graph.starts[node + 1]):
            label = labels[graph.neighbours[at]]
            n_listed = _list(state, label, n_listed)
            state.links[label] += graph.links[at]
        if mine[1][DEGREE] > 0 or totals.negative.n_linked == 0:
            for at in range(graph.first_spare[node], graph.end_spare[node]):
                n_listed = _list(state, graph.spares[at], n_listed)

        total = now[0], now[1], now[2], now[3], now[4], now[5]
        left = _combined(_pair_of(sums, own), mine, state.links[own], -1.0)
        left_terms = _terms(totals, left)
        without = _replaced(total, terms, own, left_terms)
        best, best_value = own, -np.inf if must_go else _value(totals, total) + rules.least_gain
        # The first order says little of a merge, so there every partner is weighed exactly.
        first = _likeliest(totals, state, total, mine, own, n_listed) if n_left > 0 else 0
        for at in range(first, min(first + 1, n_listed) if n_left > 0 else n_listed):
            label = state.listed[at]
            if label != own and sums[label, SIZE] > 0:
                joined = _combined(_pair_of(sums, label), mine, state.links[label], 1.0)
                value = _value(totals, _replaced(without, terms, label, _terms(totals, joined)))
                if value > best_value:
                    best, best_value = label, value
        if best != own:
            joined = _combined(_pair_of(sums, best), mine, state.links[best], 1.0)
            _store(state, own, left, left_terms)
            _store(state, best, joined, _terms(totals, joined))
            labels[node], n_moves = best, n_moves + 1
            for at in range(graph.starts[node], graph.starts[node + 1]):
                awake[graph.neighbours[at]] = 1
        for at in range(n_listed):
            state.links[state.listed[at]], state.is_listed[state.listed[at]] = 0.0, 0
    return n_moves
