"""Moving *bunches*: linked nodes that hold each other in their cluster, so that none moves alone.

They are the cliques and small communities of real graphs, for which single moves would have to
climb over a loss. Features are not carried along, so a problem that has them gets no bunches.
"""

import numpy as np

from greednet.blocks.kernels.screen import (
    add_column,
    best_destination,
    refresh_rates,
    score_profile,
)
from greednet.blocks.kernels.slots import n_slots
from greednet.blocks.kernels.state import State
from greednet.blocks.kernels.swap_gain import clear_links, swap_gain
from greednet.blocks.kernels.sweep import SCREEN_SLACK, move_statistics, profile_node
from greednet.core.jit import entry, inline, kernel, signed, unsigned
from greednet.core.prefetch import prefetch
from greednet.core.struct import Bytes, Indices, Singles, Struct


class Bunches(Struct):
    """Linked lists of nodes."""

    leaders: Indices  # [node]: the first node of its bunch
    followers: Indices  # [node]: the next one, or itself at the end
    volumes: Singles  # [leader]: the bunch's degree
    grown: Bytes  # [leader]: whether others have joined it in this round
    links: Singles  # [leader]: scratch, all zero


def lone_nodes(degrees: np.ndarray) -> Bunches:
    return Bunches(
        leaders=np.arange(degrees.size, dtype=np.uint32),
        followers=np.arange(degrees.size, dtype=np.uint32),
        volumes=degrees.astype(np.float32),
        grown=np.zeros(degrees.size, np.uint8),
        links=np.zeros(degrees.size, np.float32),
    )


@inline
def _prefetch_follower(state: State, bunches: Bunches, node: int) -> None:
    starts, near = state.problem.starts, bunches.followers[node]
    far = bunches.followers[near]
    prefetch(state.problem.neighbours, starts[0, near])
    prefetch(starts, far)
    prefetch(bunches.followers, far)


@inline
def _join(bunches: Bunches, leader: int, last: int, host: int) -> None:
    """Put the bunch from `leader` to `last` right behind the first node of another."""
    leaders, followers, node = bunches.leaders, bunches.followers, leader
    while node != last:
        leaders[node], node = host, signed(followers[node])
    leaders[last] = host
    followers[last] = last if followers[host] == host else followers[host]
    followers[host] = leader
    bunches.volumes[host] += bunches.volumes[leader]
    bunches.grown[host] = 1


@entry
def join_bunches(
    state: State, bunches: Bunches, first: int, chosen: np.ndarray, linked: np.ndarray
) -> None:
    """Let each bunch join the neighbour that adds most to the modularity within their cluster.

    Only the `chosen` slots are touched, so threads can take different ones. `linked` is scratch.
    """
    problem, labels, neighbours = state.problem, state.labels, state.problem.neighbours
    leaders, links, leader = bunches.leaders, bunches.links, first
    for _ in range(problem.n_nodes):
        leader = leader + 1 if leader + 1 < problem.n_nodes else 0
        if not chosen[labels[leader]] or leaders[leader] != leader or bunches.grown[leader]:
            continue
        g, node, found, whole = labels[leader], leader, unsigned(0), 1.0
        while True:
            _prefetch_follower(state, bunches, node)
            for channel in range(problem.n_channels):
                begin, end = problem.starts[channel, node], problem.starts[channel, node + 1]
                for edge in range(begin, end):
                    # Outsiders count for the bunch itself, which saves a branch.
                    inside = labels[neighbours[edge]] == g
                    other = leaders[neighbours[edge] if inside else unsigned(leader)]
                    linked[found] = other
                    found += unsigned(links[other] == 0)
                    links[other] += np.float32(1.0)
                state.work += 10 + 4 * signed(end - begin)
            if bunches.followers[node] == node:
                break
            node = signed(bunches.followers[node])
        for channel in range(problem.n_channels):
            whole += state.totals[g, channel]
        host, top, cost = leader, 0.0, bunches.volumes[leader] / whole
        for item in range(found):
            other = linked[item]
            score = links[other] - cost * bunches.volumes[other]
            if score > top and other != leader:
                host, top = signed(other), score
            links[other] = 0
        if host != leader:
            _join(bunches, leader, node, host)


@kernel
def gather_bunch(state: State, bunches: Bunches, leader: int) -> None:
    """`gather_links` for a bunch."""
    leaders, followers = bunches.leaders, bunches.followers
    problem, labels, linked = state.problem, state.labels, state.linked
    neighbours, weights, found = problem.neighbours, problem.weights, unsigned(0)
    for channel in range(problem.n_channels):
        for plane in range(problem.n_planes):
            links, node, loops = state.links[plane, channel], leader, 0
            while True:
                _prefetch_follower(state, bunches, node)
                begin, end = problem.starts[channel, node], problem.starts[channel, node + 1]
                for edge in range(begin, end):
                    k, amount = (
                        labels[neighbours[edge]],
                        weights[plane, edge] if weights.size else 1,
                    )
                    outside = leaders[neighbours[edge]] != leader
                    linked[found] = k
                    found += unsigned(outside & (links[k] == 0) & (plane == 0))
                    links[k] += amount * outside
                    loops += amount * (not outside)
                loops += problem.loops[node, channel, plane] if problem.loops.size else 0
                state.work += 10 + 4 * signed(end - begin)
                if followers[node] == node:
                    break
                node = signed(followers[node])
            state.held_loops[channel, plane] = loops
        state.linked_starts[channel + 1] = found
    totals, node, state.held_size = state.held_totals, leader, 1.0
    for at in range(totals.size):
        totals[at] = problem.totals[leader, at]
    while followers[node] != node:
        node = signed(followers[node])
        state.held_size += 1.0
        for at in range(totals.size):
            totals[at] += problem.totals[node, at]


@kernel
def _weigh_bunch(state: State, leader: int) -> tuple[int, float]:
    """The best-screened destination of the bunch in hand and its exact gain, or no gain."""
    problem, g, side = state.problem, state.labels[leader], state.problem.sides[leader]
    if state.held_size == state.sizes[g]:
        return g, 0.0
    pull = profile_node(state, leader)
    for channel in range(problem.n_channels):
        add_column(state, state.loop_column + channel, 0.5 * state.held_loops[channel, 0])
    score_profile(state, side, 0.0, 0)
    h = best_destination(state, side, g)
    if h < 0 or state.scores[h] - state.scores[g] + pull < -SCREEN_SLACK:
        return g, 0.0
    return h, swap_gain(state, leader, h)


@entry
def refresh(state: State) -> None:
    """For `mark_restless`, which only reads the rates."""
    refresh_rates(state)


@entry
def mark_restless(state: State, leaders: np.ndarray, bunches: Bunches) -> None:
    """Leave `grown` set only for those of these bunches that would gain by moving."""
    for leader in leaders:
        gather_bunch(state, bunches, leader)
        bunches.grown[leader] = _weigh_bunch(state, leader)[1] > state.problem.tolerance
        clear_links(state)


@entry
def move_bunches(state: State, leaders: np.ndarray, bunches: Bunches) -> float:
    """Move each of these bunches if that gains, and return the gain."""
    total, unrated = 0.0, np.inf
    for leader in leaders:
        if unrated >= 4 * n_slots(state):
            refresh_rates(state)
            unrated = 0.0
        gather_bunch(state, bunches, leader)
        h, gain = _weigh_bunch(state, leader)
        if gain > state.problem.tolerance:
            move_statistics(state, leader, h)
            total, unrated, node = total + gain, unrated + state.held_size, signed(leader)
            state.labels[node] = h
            while bunches.followers[node] != node:
                node = signed(bunches.followers[node])
                state.labels[node] = h
        clear_links(state)
        if state.problem.stop[0]:
            break
    return total
