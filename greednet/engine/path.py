"""The greedy α-path: the best merge under ICL_lin, again and again, until one cluster a side."""

import math

import numpy as np

from .jit import entry, kernel
from .merge import absorb, forget_values, pair_gain
from .special import rising
from .state import State
from .terms import evaluate_blocks, side_of


@kernel
def _linear_gain(state: State, g: int, h: int) -> float:
    """`pair_gain` with the prior of the sizes at its limit for small α."""
    alpha, one, two = state.problem.alpha, state.sizes[g], state.sizes[h]
    exact = rising(alpha + one, two) - rising(alpha, two)
    return pair_gain(state, g, h) - exact + rising(one, two) - math.lgamma(two)


@entry
def score_pairs(state: State, gains: np.ndarray, offset: int, stride: int) -> None:
    """Fill gains[g, h] for h < g on the same side, for every `stride`-th g from `offset`."""
    forget_values(state)
    for side in range(state.problem.n_sides):
        for g in range(state.first[side] + offset, state.last[side], stride):
            for h in range(state.first[side], g):
                gains[g, h] = _linear_gain(state, g, h)
            if state.problem.stop[0]:
                return


@kernel
def _count_column(
    state: State, gains: np.ndarray, alive: np.ndarray, column: int, sign: float, work: np.ndarray
) -> None:
    """Add or remove what the blocks with one cluster contribute to each pair's gain."""
    problem, listed, values = state.problem, state.listed, state.listed_values
    sizes, alone, offset = work[0], work[1], 2 * state.capacity
    for channel in range(problem.n_channels):
        share = sign * problem.copies[channel]
        for item in range(alive.size):
            sizes[item] = state.listed_pairs[item] = state.sizes[alive[item]] * state.sizes[column]
            for plane in range(problem.n_planes):
                edges = state.blocks[channel, plane, column, alive[item]]
                listed[plane, item] = listed[plane, offset + item] = edges
        evaluate_blocks(state, channel, alive.size)
        for item in range(alive.size):
            alone[item] = values[item]
        for row in range(1, alive.size):
            for plane in range(problem.n_planes):
                joint, single = listed[plane], listed[plane, offset:]
                for item in range(row):
                    joint[item] = single[item] + single[row]
            for item in range(row):
                state.listed_pairs[item] = sizes[item] + sizes[row]
            evaluate_blocks(state, channel, row)
            target = gains[alive[row]]
            for item in range(row):
                target[alive[item]] += share * (values[item] - alone[item] - alone[row])


@entry
def follow_path(
    state: State, gains: np.ndarray, merges: np.ndarray, alive: np.ndarray, work: np.ndarray
) -> None:
    """Fill merges[step] with (kept slot, absorbed slot, change in intercept), using up `gains`.

    A merge changes the gain of any other pair only through their blocks with the merged
    clusters, so each step costs O(K²).
    """
    problem = state.problem
    for step in range(merges.shape[0]):
        best, g, h = -np.inf, 0, 0
        for side in range(problem.n_sides):
            count = state.n_clusters[side]
            shift = math.log(count / max(count - 1, 1))
            for one in range(state.first[side], state.last[side]):
                if state.sizes[one]:
                    for two in range(state.first[side], one):
                        if gains[one, two] + shift > best:
                            best, g, h = gains[one, two] + shift, two, one
        merges[step, 0], merges[step, 1], merges[step, 2] = g, h, best
        side = side_of(state, g)
        other, count = problem.n_sides - 1 - side, 0
        for k in range(state.first[other], state.last[other]):
            if state.sizes[k] and k != g and k != h:
                alive[count] = k
                count += 1
        _count_column(state, gains, alive[:count], g, -1.0, work)
        _count_column(state, gains, alive[:count], h, -1.0, work)
        absorb(state, g, h)
        _count_column(state, gains, alive[:count], g, 1.0, work)
        for k in range(state.first[side], state.last[side]):
            gains[max(k, h), min(k, h)] = -np.inf
            if state.sizes[k] and k != g:
                gains[max(k, g), min(k, g)] = _linear_gain(state, g, k)
        if problem.stop[0]:
            return
