"""A first-order score of every destination at once: a sparse profile times a table of rates.

The table goes out of date as nodes move. That costs only missed candidates, because no greedy
move or merge is made without its exact gain.
"""

import numpy as np

from greednet.blocks.kernels import lanes
from greednet.blocks.kernels.lanes import WIDTH
from greednet.blocks.kernels.slots import n_slots
from greednet.blocks.kernels.state import BARRED, State
from greednet.blocks.kernels.terms.blocks import rate_links
from greednet.blocks.kernels.terms.clusters import rate_totals
from greednet.core.jit import inline, kernel


@kernel
def refresh_rates(state: State) -> None:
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
def add_column(state: State, column: int, amount: float) -> None:
    state.columns[np.uint64(state.n_columns)] = column
    state.amounts[np.uint64(state.n_columns)] = amount
    state.n_columns += 1


@inline
def add_totals(state: State, size: float, totals: np.ndarray) -> None:
    add_column(state, state.size_column, size)
    for at in range(totals.size):
        add_column(state, state.size_column + 1 + at, totals[at])


@inline
def score_profile(state: State, side: int, temperature: float, noise_start: int) -> None:
    """Score the profile in hand for each cluster of a side, with Gumbel noise."""
    rates, columns, amounts, capacity = state.rates, state.columns, state.amounts, state.capacity
    for start in range(state.first[side], state.last[side], WIDTH):
        noise = lanes.load(state.problem.noise, noise_start + start)
        total = lanes.add_scaled(noise, temperature - 1.0, noise)
        for item in range(state.n_columns):
            row = lanes.load(rates, columns[item] * capacity + start)
            total = lanes.add_scaled(total, amounts[item], row)
        lanes.store(state.scores, start, total)
    state.work += (state.n_columns + 4) * (state.last[side] - state.first[side] + WIDTH) // WIDTH


@inline
def best_destination(state: State, side: int, origin: int) -> int:
    """The top-scoring cluster that `origin` may send to, or -1."""
    best, top = -1, np.float32(0.5 * BARRED)
    for start in range(state.first[side], state.last[side], WIDTH):
        barriers = lanes.load(state.barriers, origin * state.capacity + start)
        score, lane = lanes.largest(
            lanes.add_scaled(lanes.load(state.scores, start), 1.0, barriers)
        )
        if score > top:
            best, top = start + lane, score
    return best
