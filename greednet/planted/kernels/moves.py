"""Moves of nodes, and merges of communities, by their exact gain in the criterion."""

import math
from typing import NamedTuple

import numpy as np

from greednet.core.jit import entry, inline, signed, unsigned
from greednet.planted.criterion import DEGREE, INSIDE, SIZE, GraphTotals
from greednet.planted.kernels.gains import (
    BETWEEN,
    EXPOSURE,
    LOG_RATE,
    LOG_SIZE,
    RATE,
    State,
    Sums,
    apply_move,
    combined,
    exposure_across,
    is_sparse,
    move_gain,
    sums_of,
)
from greednet.planted.kernels.links import (
    Graph,
    Tally,
    add_links,
    links_to,
    look_ahead,
    see_link,
    slot_mask,
    take_link,
    wake_neighbours,
)


class Rules(NamedTuple):
    """Which moves are made.

    A move must gain more than `least_gain`, unless the node's community has fewer than `min_size`
    nodes, or is no denser than chance and `dense_only` is set. With `merging`, only a node that
    is alone may move. With `keep_count`, none may leave a community empty. A node without
    links may join `spares[node]`, if those are given.
    """

    least_gain: float
    min_size: float = 0.0
    dense_only: bool = True
    merging: bool = False
    keep_count: bool = False
    spares: np.ndarray = np.empty(0, np.int32)


@inline
def _score(
    totals: GraphTotals,
    rows: np.ndarray,
    label: int,
    node: Sums,
    links: float,
    screen: tuple[float, ...],
) -> float:
    """What the node adds to a community, to first order in its sums."""
    top_rate, low_size, rate_between, log_between = screen
    row, across = unsigned(label), exposure_across(totals, node, sums_of(rows, label))
    return (
        (links + node[INSIDE]) * (min(rows[row, LOG_RATE], top_rate) - log_between)
        - across * (rows[row, RATE] - rate_between)
        + node[SIZE] * max(rows[row, LOG_SIZE], low_size)
    )


@inline
def _error(node: Sums, community: Sums) -> float:
    """How far `_score` may be out, from the second order."""
    return 0.5 + node[DEGREE] ** 2 / (1 + community[INSIDE])


@entry
def exact_moves(
    graph: Graph,
    totals: GraphTotals,
    state: State,
    rules: Rules,
    awake: np.ndarray,
    nodes: np.ndarray,
    gains: np.ndarray,
    n_sweeps: int,
    tally: Tally,
) -> int:
    """Find each node's best move among linked communities: two by a screen, then exactly.

    With `n_sweeps` of 0 nothing moves. Otherwise the nodes that are `awake` move at once, for at
    most so many sweeps. `gains[at]` is that of the move of `nodes[at]`, or −inf for none.
    """
    labels, rows, shared = state
    n_moves, log_nodes = 0, math.log(1 + totals.n_linked)
    for _ in range(max(n_sweeps, 1)):
        before = n_moves
        rate_between = (1 + shared[BETWEEN]) / (1 + shared[EXPOSURE])
        log_between = math.log(rate_between)
        for at in range(nodes.size):
            node = unsigned(nodes[at])
            gains[at] = -np.inf
            if n_sweeps == 0:
                look_ahead(graph, labels, nodes, at, nodes.size)
            elif awake[node]:
                awake[node] = 0
            else:
                continue
            own, mine = signed(labels[node]), sums_of(graph.sums, node)
            home = sums_of(rows, own)
            alone = home[SIZE] == mine[SIZE]
            if mine[SIZE] == 0 or (rules.keep_count if alone else rules.merging):
                continue

            mask = slot_mask(tally, graph.ends[node] - graph.starts[node])
            n_used = add_links(graph, labels, node, tally, mask, 0)
            own_links = links_to(tally, own, mask) * graph.scale
            left = combined(home, mine, own_links, -1.0)
            must_go = home[SIZE] < rules.min_size or (rules.dense_only and is_sparse(totals, home))
            # A community that merges is often the larger of the two, and then its own rate and
            # size are nearer to those of the union.
            screen = (np.inf, 0.0, rate_between, log_between)
            own_score = least_links = -np.inf
            if alone:
                screen = (rows[own, LOG_RATE], rows[own, LOG_SIZE], rate_between, log_between)
            elif not must_go:
                own_score = _score(totals, rows, own, mine, own_links, screen) - _error(mine, left)
                # With fewer links, not even the densest and largest community would do better.
                top_rate = max(1 + math.log(totals.total / mine[DEGREE]) - log_between, 1.0)
                least_links = (own_score - mine[SIZE] * log_nodes) / top_rate - mine[INSIDE]
            first, first_score, first_links = -1, -np.inf, 0.0
            second, second_score, second_links = -1, -np.inf, 0.0
            for position in range(n_used):
                label, links = see_link(tally, position)
                links *= graph.scale
                if links > least_links:
                    score = _score(totals, rows, label, mine, links, screen)
                    if (score > second_score) & (label != own):
                        second, second_score, second_links = label, score, links
                        if score > first_score:
                            second, second_score, second_links = first, first_score, first_links
                            first, first_score, first_links = label, score, links
            for position in range(n_used):
                take_link(tally, position)
            if rules.spares.size > 0 and first < 0 and rules.spares[node] != own:
                first, first_score = signed(labels[rules.spares[node]]), 0.0

            thins = rules.dense_only and left[SIZE] > 1 and is_sparse(totals, left)
            if not must_go and (thins or 0 < left[SIZE] < rules.min_size):
                continue
            best, best_gain, best_links = own, -np.inf if must_go else rules.least_gain, 0.0
            for _ in range(2):
                if first < 0:
                    break
                target = sums_of(rows, first)
                joined = combined(target, mine, first_links, 1.0)
                # The whole graph is just as dense as chance, and may always be formed.
                thins = is_sparse(totals, joined) and joined[SIZE] < totals.n_linked
                if must_go or (
                    first_score + _error(mine, target) > own_score
                    and not (rules.dense_only and thins)
                ):
                    gain = move_gain(totals, state, mine, own, own_links, first, first_links)
                    if gain > best_gain:
                        best, best_gain, best_links = first, gain, first_links
                first, first_score, first_links = second, second_score, second_links
            if best == own:
                continue
            gains[at] = best_gain
            if n_sweeps > 0:
                apply_move(totals, state, mine, own, own_links, best, best_links)
                labels[node] = best
                n_moves += 1
                if not rules.merging:
                    wake_neighbours(graph, labels, node, best, awake)
        if n_moves == before:
            break
    return n_moves
