"""The screen: a quick first-order estimate of a node's gain in every cluster at once.

It multiplies the node's sparse *profile* (its links to each cluster, degrees and features) by a
table of *rates* (the gain from one more unit of each). The table goes out of date as nodes move.
That only loses candidates, because every greedy move or merge is checked by its exact gain.
"""

import numpy as np

from greednet.blocks.kernels import f32x16
from greednet.blocks.kernels.f32x16 import WIDTH
from greednet.blocks.kernels.state import BARRED, BlockState, n_slots
from greednet.blocks.kernels.terms.blocks import rate_links
from greednet.blocks.kernels.terms.clusters import rate_totals
from greednet.core.jit import inline, kernel


@kernel
def refresh_rates(state: BlockState) -> None:
    """Bring the table up to date. Feature rates always are."""
    slots = n_slots(state)
    for h in range(slots):
        state.listed_values[h] = 0.0
    for k in range(slots):
        if state.sizes[k]:
            for channel in range(state.problem.n_channels):
                rate_links(state, channel, k)
    for h in range(slots):
        rate_totals(state, h, state.listed_values[h])


@inline
def add_column(state: BlockState, column: int, amount: float) -> None:
    state.columns[np.uint64(state.n_columns)] = column
    state.amounts[np.uint64(state.n_columns)] = amount
    state.n_columns += 1


@inline
def add_totals(state: BlockState, size: float, totals: np.ndarray) -> None:
    add_column(state, state.size_column, size)
    for at in range(totals.size):
        add_column(state, state.size_column + 1 + at, totals[at])


@inline
def score_profile(state: BlockState, side: int, temperature: float, noise_start: int) -> None:
    """Score the listed profile for each cluster of a side, with Gumbel noise."""
    rates, columns, amounts, capacity = state.rates, state.columns, state.amounts, state.capacity
    for start in range(state.first[side], state.last[side], WIDTH):
        noise = f32x16.load(state.problem.noise, noise_start + start)
        total = f32x16.add_scaled(noise, temperature - 1.0, noise)
        for item in range(state.n_columns):
            row = f32x16.load(rates, columns[item] * capacity + start)
            total = f32x16.add_scaled(total, amounts[item], row)
        f32x16.store(state.scores, start, total)
    state.work += (state.n_columns + 4) * (state.last[side] - state.first[side] + WIDTH) // WIDTH


@inline
def best_destination(state: BlockState, side: int, origin: int) -> int:
    """The top-scoring cluster that `origin` may send to, or -1."""
    best, top = -1, np.float32(0.5 * BARRED)
    for start in range(state.first[side], state.last[side], WIDTH):
        barriers = f32x16.load(state.barriers, origin * state.capacity + start)
        score, lane = f32x16.largest(
            f32x16.add_scaled(f32x16.load(state.scores, start), 1.0, barriers)
        )
        if score > top:
            best, top = start + lane, score
    return best
