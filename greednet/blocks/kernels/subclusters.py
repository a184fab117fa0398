"""Moving subclusters: sets of linked nodes that gain by moving together, though none does alone.

They are the cliques and small communities of real graphs. They are built as in the Leiden
algorithm's refinement, by joining neighbours within a cluster. Features are not moved with them,
so this is only for problems that have none.
"""

import numpy as np

from greednet.blocks.kernels.screen import (
    add_column,
    best_destination,
    refresh_rates,
    score_profile,
)
from greednet.blocks.kernels.state import BlockState, n_slots
from greednet.blocks.kernels.swap_gain import clear_links, swap_gain
from greednet.blocks.kernels.sweep import SCREEN_SLACK, move_statistics, profile_node
from greednet.core.jit import entry, inline, kernel, signed, unsigned
from greednet.core.prefetch import prefetch
from greednet.core.struct import Bytes, Indices, Singles, Struct


class Subclusters(Struct):
    """Linked lists of nodes."""

    leaders: Indices  # [node]: the first node of its subcluster
    followers: Indices  # [node]: the next one, or itself at the end
    volumes: Singles  # [leader]: the subcluster's degree
    grown: Bytes  # [leader]: whether others have joined it in this round
    links: Singles  # [leader]: scratch, all zero


def lone_nodes(degrees: np.ndarray) -> Subclusters:
    return Subclusters(
        leaders=np.arange(degrees.size, dtype=np.uint32),
        followers=np.arange(degrees.size, dtype=np.uint32),
        volumes=degrees.astype(np.float32),
        grown=np.zeros(degrees.size, np.uint8),
        links=np.zeros(degrees.size, np.float32),
    )


@inline
def _prefetch_follower(state: BlockState, subclusters: Subclusters, node: int) -> None:
    starts, near = state.problem.starts, subclusters.followers[node]
    far = subclusters.followers[near]
    prefetch(state.problem.neighbours, starts[0, near])
    prefetch(starts, far)
    prefetch(subclusters.followers, far)


@inline
def _join(subclusters: Subclusters, leader: int, last: int, host: int) -> None:
    """Put the subcluster from `leader` to `last` right behind the first node of another."""
    leaders, followers, node = subclusters.leaders, subclusters.followers, leader
    while node != last:
        leaders[node], node = host, signed(followers[node])
    leaders[last] = host
    followers[last] = last if followers[host] == host else followers[host]
    followers[host] = leader
    subclusters.volumes[host] += subclusters.volumes[leader]
    subclusters.grown[host] = 1


@entry
def join_subclusters(
    state: BlockState, subclusters: Subclusters, first: int, chosen: np.ndarray, linked: np.ndarray
) -> None:
    """Let each subcluster join the neighbour that adds most to the modularity within their cluster.

    Only the `chosen` slots are touched, so threads can take different ones. `linked` is scratch.
    """
    problem, labels, neighbours = state.problem, state.labels, state.problem.neighbours
    leaders, links, leader = subclusters.leaders, subclusters.links, first
    for _ in range(problem.n_nodes):
        leader = leader + 1 if leader + 1 < problem.n_nodes else 0
        if not chosen[labels[leader]] or leaders[leader] != leader or subclusters.grown[leader]:
            continue
        g, node, found, whole = labels[leader], leader, unsigned(0), 1.0
        while True:
            _prefetch_follower(state, subclusters, node)
            for channel in range(problem.n_channels):
                begin, end = problem.starts[channel, node], problem.starts[channel, node + 1]
                for edge in range(begin, end):
                    # A neighbour in another cluster is counted as a member, which saves a branch.
                    inside = labels[neighbours[edge]] == g
                    other = leaders[neighbours[edge] if inside else unsigned(leader)]
                    linked[found] = other
                    found += unsigned(links[other] == 0)
                    links[other] += np.float32(1.0)
                state.work += 10 + 4 * signed(end - begin)
            if subclusters.followers[node] == node:
                break
            node = signed(subclusters.followers[node])
        for channel in range(problem.n_channels):
            whole += state.totals[g, channel]
        host, top, cost = leader, 0.0, subclusters.volumes[leader] / whole
        for item in range(found):
            other = linked[item]
            score = links[other] - cost * subclusters.volumes[other]
            if score > top and other != leader:
                host, top = signed(other), score
            links[other] = 0
        if host != leader:
            _join(subclusters, leader, node, host)


@kernel
def gather_subcluster(state: BlockState, subclusters: Subclusters, leader: int) -> None:
    """`gather_links` for a subcluster."""
    leaders, followers = subclusters.leaders, subclusters.followers
    problem, labels, linked = state.problem, state.labels, state.linked
    neighbours, weights, found = problem.neighbours, problem.weights, unsigned(0)
    for channel in range(problem.n_channels):
        for plane in range(problem.n_planes):
            links, node, loops = state.links[plane, channel], leader, 0
            while True:
                _prefetch_follower(state, subclusters, node)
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
def _weigh_subcluster(state: BlockState, leader: int) -> tuple[int, float]:
    """The best-screened destination of the held subcluster and its exact gain, or no gain."""
    problem, g, side = state.problem, state.labels[leader], state.problem.sides[leader]
    if state.held_size == state.sizes[g]:
        return g, 0.0
    bias = profile_node(state, leader)
    for channel in range(problem.n_channels):
        add_column(state, state.loop_column + channel, 0.5 * state.held_loops[channel, 0])
    score_profile(state, side, 0.0, 0)
    h = best_destination(state, side, g)
    if h < 0 or state.scores[h] - state.scores[g] + bias < -SCREEN_SLACK:
        return g, 0.0
    return h, swap_gain(state, leader, h)


@entry
def refresh(state: BlockState) -> None:
    """For `mark_gaining`, which only reads the rates."""
    refresh_rates(state)


@entry
def mark_gaining(state: BlockState, leaders: np.ndarray, subclusters: Subclusters) -> None:
    """Leave `grown` set only for those of these subclusters that would gain by moving."""
    for leader in leaders:
        gather_subcluster(state, subclusters, leader)
        subclusters.grown[leader] = _weigh_subcluster(state, leader)[1] > state.problem.tolerance
        clear_links(state)


@entry
def move_subclusters(state: BlockState, leaders: np.ndarray, subclusters: Subclusters) -> float:
    """Move each of these subclusters if that gains, and return the gain."""
    total, unrated = 0.0, np.inf
    for leader in leaders:
        if unrated >= 4 * n_slots(state):
            refresh_rates(state)
            unrated = 0.0
        gather_subcluster(state, subclusters, leader)
        h, gain = _weigh_subcluster(state, leader)
        if gain > state.problem.tolerance:
            move_statistics(state, leader, h)
            total, unrated, node = total + gain, unrated + state.held_size, signed(leader)
            state.labels[node] = h
            while subclusters.followers[node] != node:
                node = signed(subclusters.followers[node])
                state.labels[node] = h
        clear_links(state)
        if state.problem.stop[0]:
            break
    return total
