"""The greedy α-path: the best merge under ICL_lin, again and again, until one cluster a side."""

import math

import numpy as np

from greednet.blocks.kernels import f64x8
from greednet.blocks.kernels.f64x8 import STEP
from greednet.blocks.kernels.merge import absorb, forget_values, pair_gain
from greednet.blocks.kernels.special import rising
from greednet.blocks.kernels.state import BlockState, facing, side_of
from greednet.blocks.kernels.terms.blocks import content_value, exposure_value
from greednet.core.jit import entry, kernel, signed, unsigned


@kernel
def _linear_gain(state: BlockState, g: int, h: int) -> float:
    """`pair_gain` with the prior of the sizes at its limit for small α."""
    alpha, one, two = state.problem.alpha, state.sizes[g], state.sizes[h]
    exact = rising(alpha + one, two) - rising(alpha, two)
    return pair_gain(state, g, h) - exact + rising(one, two) - math.lgamma(two)


@entry
def score_pairs(state: BlockState, gains: np.ndarray, offset: int, stride: int) -> None:
    """Fill gains[g, h] for h < g on the same side, for every `stride`-th g from `offset`."""
    forget_values(state)
    for side in range(state.problem.n_sides):
        for g in range(state.first[side] + offset, state.last[side], stride):
            for h in range(state.first[side], g):
                gains[g, h] = _linear_gain(state, g, h)
            if state.problem.stop[0]:
                return


@kernel
def _count_column(state: BlockState, gains: np.ndarray, column: int, sign: float) -> None:
    """Add or remove what the blocks with one cluster give to each value and each pair's gain."""
    problem, sizes, size = state.problem, state.sizes, state.sizes[column]
    low, high = facing(state, side_of(state, column))
    alone, contents, linked = state.listed_values, state.listed_pairs, state.linked
    last = problem.n_planes - 1
    for channel in range(problem.n_channels):
        share, blocks, n_linked = sign * problem.copies[channel], state.blocks[channel], 0
        edges, totals, squares = blocks[0, column], blocks[last // 2, column], blocks[last, column]
        for k in range(low, high, STEP):
            pairs = size * f64x8.load(sizes, k)
            f64x8.store(alone, k, exposure_value(problem, channel, f64x8.load(edges, k), pairs))
        for one in range(low, high):
            if sizes[one] == 0 or one == column:
                continue
            row, own_edges, own_size, own_value = gains[one], edges[one], sizes[one], alone[one]
            for k in range(low, one, STEP):
                pairs = size * (own_size + f64x8.load(sizes, k))
                joint = exposure_value(problem, channel, own_edges + f64x8.load(edges, k), pairs)
                change = joint - f64x8.load(alone, k) - own_value
                f64x8.store(row, k, f64x8.load(row, k) + share * change)
            contents[one] = content_value(problem, channel, own_edges, totals[one], squares[one])
            state.cluster_values[one] += share * (own_value + contents[one])
            if own_edges == 0:
                continue
            # Contents are additive unless both blocks have edges.
            for k in linked[:n_linked]:
                total, square = totals[one] + totals[k], squares[one] + squares[k]
                content = content_value(problem, channel, own_edges + edges[k], total, square)
                row[k] += share * (content - contents[one] - contents[k])
            linked[n_linked] = one
            n_linked += 1


@entry
def follow_path(state: BlockState, gains: np.ndarray, merges: np.ndarray) -> None:
    """Fill merges[step] with (kept slot, absorbed slot, change in intercept), using up `gains`.

    A merge changes the gain of any other pair only through their blocks with the merged
    clusters, so each step costs O(K²). Rows of `gains` are padded to whole vectors.
    """
    problem = state.problem
    forget_values(state)
    for step in range(merges.shape[0]):
        best, g, h = -np.inf, 0, 0
        for side in range(problem.n_sides):
            count = state.n_clusters[side]
            shift = math.log(count / max(count - 1, 1))
            for one in range(state.first[side], state.last[side]):
                if state.sizes[one]:
                    row = gains[one]
                    for two in range(unsigned(state.first[side]), unsigned(one)):
                        if row[two] + shift > best:
                            best, g, h = row[two] + shift, signed(two), one
        merges[step, 0], merges[step, 1], merges[step, 2] = g, h, best
        side = side_of(state, g)
        _count_column(state, gains, g, -1.0)
        _count_column(state, gains, h, -1.0)
        absorb(state, g, h)
        _count_column(state, gains, g, 1.0)
        state.cluster_values[g] = np.nan
        for k in range(state.first[side], state.last[side]):
            gains[max(k, h), min(k, h)] = -np.inf
            if state.sizes[k] and k != g:
                gains[max(k, g), min(k, g)] = _linear_gain(state, g, k)
        if problem.stop[0]:
            return
