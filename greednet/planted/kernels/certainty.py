"""The probability of each community for a node, given all other labels."""

import math

import numpy as np

from ...engine.jit import signed, unsigned
from ..criterion import DEGREE, SIZE, Frame
from . import entry
from .gains import (
    BETWEEN,
    BETWEEN_VALUE,
    EXPOSURE,
    VALUE,
    State,
    between_value,
    combined,
    exposure_across,
    move_gain,
    own_value,
    sums_of,
)
from .links import Graph, Tally, add_links, slot_mask, take_link

# Communities without a link to the node are left out where they are so unlikely, in nats.
_NEGLIGIBLE = -30.0


@entry
def move_gains(
    graph: Graph,
    frame: Frame,
    state: State,
    first: int,
    least_degree: float,
    gains: np.ndarray,
    tally: Tally,
) -> None:
    """Fill `gains[at, k]`, which start at −inf, for moving node `first + at` to community k."""
    labels, rows, shared = state
    for at in range(gains.shape[0]):
        node, row = first + at, gains[at]
        own, mine = signed(labels[node]), sums_of(graph.sums, node)
        n_used = add_links(
            graph, labels, node, tally, slot_mask(tally, graph.ends[node] - graph.starts[node]), 0
        )
        own_links = 0.0
        for position in range(n_used):
            slot = unsigned(tally.used[position])
            own_links += tally.weights[slot] * graph.scale * (tally.keys[slot] == own + 1)
        for position in range(n_used):
            label, links = take_link(tally, position)
            row[label] = move_gain(frame, state, mine, own, own_links, label, links * graph.scale)
        row[own] = 0.0
        left = combined(sums_of(rows, own), mine, own_links, -1.0)
        exposure = shared[EXPOSURE] + exposure_across(frame, mine, left)
        leaving = own_value(frame, left) + between_value(shared[BETWEEN] + own_links, exposure)
        # What joining can add without a link: the prior of sizes, and that of the rate.
        most = math.log(frame.n_linked * (1 + frame.alpha) * (1 + mine[DEGREE] / least_degree))
        bound = leaving - rows[own, VALUE] - shared[BETWEEN_VALUE] + most
        if mine[SIZE] > 0 and (bound > _NEGLIGIBLE or left[SIZE] == 0):
            for label in range(row.size):
                if row[label] == -np.inf and rows[label, SIZE] > 0:
                    row[label] = move_gain(frame, state, mine, own, own_links, label, 0.0)
