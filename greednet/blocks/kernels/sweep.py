"""Sweeps of node moves, greedy or at a temperature.

A visit screens all clusters, computes the exact gain of the best, and moves the node if it gains.
At a temperature, Gumbel noise is added to the scores, which makes the choice a Gibbs step. A node
that is far from moving sleeps, until time and its neighbours' moves have worn down its margin.
"""

import numpy as np

from greednet.blocks.kernels.screen import (
    add_column,
    add_totals,
    best_destination,
    refresh_rates,
    score_profile,
)
from greednet.blocks.kernels.special import self_bias
from greednet.blocks.kernels.state import BARRED, NOISE_PERIOD, BlockState
from greednet.blocks.kernels.swap_gain import clear_links, gather_links, swap_gain
from greednet.blocks.kernels.terms import clusters
from greednet.blocks.kernels.terms.multinomial import move_features
from greednet.core.jit import entry, inline, kernel, signed
from greednet.core.prefetch import PREFETCH_FROM, prefetch_neighbours

# A destination is verified when the screen puts it within this many nats of winning.
SCREEN_SLACK = 1.0
# In clusters of at least this size, the screen's error is small beside the noise of annealing, so
# hot sweeps may skip the exact gain. Greedy sweeps never do.
_TRUSTED_SIZE = 4
# A node sleeps while its margin exceeds one nat plus this many times the temperature.
_WAKE_TEMPERATURES = 4.0
# What a sleeping node's margin is taken to lose per sweep, and per neighbour that moves.
_DRIFT = 1.0
_KICK = 1.0
# Annealing ends here: below it, sweeps differ little from greedy ones.
COLD = 0.4


@inline
def draw(state: BlockState, bound: int) -> int:
    """A random integer below `bound`, from the high bits of a linear congruential stream."""
    state.random = state.random * 6364136223846793005 + 1442695040888963407
    return (((state.random >> 32) & 0xFFFFFFFF) * bound) >> 32


@kernel
def profile_node(state: BlockState, node: int) -> float:
    """List the profile of a node whose links are gathered, and return its `self_bias`."""
    problem, g, bias = state.problem, state.labels[node], 0.0
    own, capacity = state.held_totals, state.capacity
    columns, amounts, linked = state.columns, state.amounts, state.linked
    for channel in range(problem.n_channels):
        links, row, part = state.links[0, channel], state.blocks[channel, 0, g], 0.0
        for item in range(state.linked_starts[channel], state.linked_starts[channel + 1]):
            k = linked[item]
            columns[item], amounts[item] = channel * capacity + k, links[k]
            part += self_bias(links[k], row[k] + 1.0)
        bias += problem.copies[channel] * part
    n_linked = signed(state.linked_starts[problem.n_channels])
    state.n_columns = n_linked
    for plane in range(1, problem.n_planes):
        for channel in range(problem.n_channels):
            column = (plane * problem.n_channels + channel) * capacity
            for item in range(state.linked_starts[channel], state.linked_starts[channel + 1]):
                add_column(state, column + linked[item], state.links[plane, channel, linked[item]])
    add_totals(state, state.held_size, own)
    for item in range(problem.feature_starts[node], problem.feature_starts[node + 1]):
        column = state.feature_column + problem.features[item]
        add_column(state, column, problem.feature_counts[item])
    return bias + clusters.bias(state, node, g, n_linked)


@kernel
def move_statistics(state: BlockState, node: int, h: int) -> None:
    """Move the held nodes' statistics to h. Labels are left to the caller."""
    problem, g, totals = state.problem, state.labels[node], state.held_totals
    for channel in range(problem.n_channels):
        for plane in range(problem.n_planes):
            blocks = state.blocks[channel, plane]
            back = state.blocks[problem.mirrors[channel], plane]
            for item in range(state.linked_starts[channel], state.linked_starts[channel + 1]):
                k = state.linked[item]
                moved = state.links[plane, channel, k]
                blocks[g, k] -= moved
                blocks[h, k] += moved
                back[k, g] -= moved
                back[k, h] += moved
            loops = state.held_loops[channel, plane]
            blocks[g, g] -= loops
            blocks[h, h] += loops
    for at in range(totals.size):
        state.totals[g, at] -= totals[at]
        state.totals[h, at] += totals[at]
    move_features(state, node, g, h)
    state.sizes[g] -= state.held_size
    state.sizes[h] += state.held_size
    if state.sizes[g] == 0:
        state.n_clusters[problem.sides[node]] -= 1
        state.rates[state.size_column, g] = BARRED
    state.work += 30 + 6 * state.n_columns


@inline
def lower_margins(state: BlockState, node: int) -> None:
    problem = state.problem
    for channel in range(problem.n_channels):
        for edge in range(problem.starts[channel, node], problem.starts[channel, node + 1]):
            state.margins[problem.neighbours[edge]] -= np.float32(_KICK)


@kernel
def choose(state: BlockState, node: int, temperature: float, n_candidates: int) -> int:
    """The best of the screened clusters that truly gains, or -1.

    It sets the node's margin, and leaves its links gathered.
    """
    problem, g = state.problem, state.labels[node]
    side, alone = problem.sides[node], state.sizes[g] == 1
    gather_links(state, node)
    bias = profile_node(state, node)
    noise_start = draw(state, NOISE_PERIOD)
    score_profile(state, side, temperature, noise_start)
    best, best_gain, margin = -1, problem.tolerance, np.inf
    for _ in range(n_candidates):
        h = best_destination(state, side, g)
        if h < 0:
            break
        luck = temperature * (problem.noise[noise_start + h] - problem.noise[noise_start + g])
        estimate = state.scores[h] - state.scores[g] + bias
        # With more than two candidates the caller wants the exact best, so none is skipped.
        if estimate < -SCREEN_SLACK and not alone and n_candidates <= 2:
            margin = min(margin, luck - estimate)
            break
        slight = (
            abs(bias) < problem.trusted_bias
            and min(state.sizes[g], state.sizes[h]) >= _TRUSTED_SIZE
        )
        gain = estimate - luck if temperature and slight else swap_gain(state, node, h)
        margin = min(margin, -gain)
        if gain + luck > best_gain:
            best, best_gain = h, gain + luck
        state.scores[h] = BARRED
    state.margins[node] = margin
    return best


@inline
def move_node(state: BlockState, node: int, h: int) -> None:
    move_statistics(state, node, h)
    lower_margins(state, node)
    state.labels[node] = h


@kernel
def visit(state: BlockState, node: int, temperature: float, n_candidates: int) -> bool:
    """Move the node where `choose` says, and tell whether it did move."""
    side = state.problem.sides[node]
    if state.sizes[state.labels[node]] == 1 and state.n_clusters[side] <= state.fewest[side]:
        return False
    h = choose(state, node, temperature, n_candidates)
    if h >= 0:
        move_node(state, node, h)
    clear_links(state)
    return h >= 0


@inline
def is_awake(state: BlockState, node: int, temperature: float) -> bool:
    """Whether to visit the node in this sweep. If not, it comes a little closer to waking."""
    if state.margins[node] > 1.0 + _WAKE_TEMPERATURES * temperature:
        state.margins[node] -= np.float32(_DRIFT)
        return False
    return True


@inline
def _prefetch_next(state: BlockState, node: int, wake_below: float) -> None:
    """Ask for the labels that the next visit will read."""
    problem = state.problem
    for ahead in range(node + 1, problem.n_nodes):
        if state.margins[ahead] <= wake_below:
            for channel in range(problem.n_channels):
                starts = problem.starts[channel]
                prefetch_neighbours(state.labels, starts, problem.neighbours, ahead)
            break


@inline
def moves_per_refresh(state: BlockState) -> int:
    """Fresher rates miss fewer moves, and cost K² logarithms."""
    usual = max(4 * (state.n_clusters[0] + state.n_clusters[1]), state.problem.n_nodes // 50)
    return max(usual // state.refresh_factor, 1)


@inline
def _sweep(state: BlockState, temperature: float, n_candidates: int, stale: bool) -> int:
    """Visit every node that is awake, and return how many moved."""
    n_nodes = state.problem.n_nodes
    refresh_every = moves_per_refresh(state)
    wake_below = 1.0 + _WAKE_TEMPERATURES * temperature
    until_refresh = 0 if stale else refresh_every
    # Storage order is the quickest for the caches. Only the start is random.
    node, moves = draw(state, n_nodes), 0
    for _ in range(n_nodes):
        node = node + 1 if node + 1 < n_nodes else 0
        if not is_awake(state, node, temperature):
            continue
        if state.problem.stop[0]:
            return 0
        if until_refresh == 0:
            refresh_rates(state)
            until_refresh = refresh_every
        if n_nodes >= PREFETCH_FROM:
            _prefetch_next(state, node, wake_below)
        if visit(state, node, temperature, n_candidates):
            moves += 1
            until_refresh -= 1
    state.work += 2 * n_nodes
    return moves


@entry
def anneal(
    state: BlockState,
    hot: float,
    n_hot: int,
    work: int,
    n_greedy: int,
    settled: int,
    n_candidates: int,
) -> None:
    """Cool from `hot` over `n_hot` sweeps or so much `work`, whichever ends first.

    Then make up to `n_greedy` greedy sweeps, until one has no more than `settled` moves.
    """
    for node in range(state.problem.n_nodes):
        state.margins[node] = 0.0
    begun, n_sweeps, unrated = state.work, 0, 1 << 30
    while not state.problem.stop[0]:
        cooled = max(n_sweeps / n_hot, (state.work - begun) / work) if n_hot and work > 0 else 1.0
        if cooled >= 1:
            n_greedy -= 1
        if n_greedy < 0:
            break
        temperature = hot + cooled * (min(COLD, hot) - hot) if cooled < 1 else 0.0
        stale = 2 * unrated >= state.n_clusters[0] + state.n_clusters[1]
        moves = _sweep(state, temperature, n_candidates, stale)
        if moves <= settled and cooled >= 1:
            break
        unrated = moves if stale else unrated + moves
        n_sweeps += 1
