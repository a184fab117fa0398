"""The probability of each community for a node, given all other labels."""

import math

import numpy as np

from greednet.core.jit import entry, signed
from greednet.planted.criterion import DEGREE, SIZE, GraphTotals
from greednet.planted.kernels.gains import (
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
from greednet.planted.kernels.links import (
    Graph,
    Tally,
    add_links,
    links_to,
    see_link,
    slot_mask,
    take_link,
)

# Communities without a link to the node are left out where they are so unlikely, in nats.
_NEGLIGIBLE = -30.0
# Higher odds would overflow.
_CERTAIN = 600.0


@entry
def move_odds(
    graph: Graph,
    totals: GraphTotals,
    state: State,
    first: int,
    least_degree: float,
    own_shares: np.ndarray,
    odds: np.ndarray,
    tally: Tally,
) -> None:
    """Fill `own_shares[at]` for node `first + at`, and its `odds[at, k]` of k against its own.

    `odds` start at zero, and are left out if they have no columns.
    """
    labels, rows, shared = state
    for at in range(own_shares.size):
        node = first + at
        own, mine = signed(labels[node]), sums_of(graph.sums, node)
        mask = slot_mask(tally, graph.ends[node] - graph.starts[node])
        n_used = add_links(graph, labels, node, tally, mask, 0)
        own_links = links_to(tally, own, mask) * graph.scale
        left = combined(sums_of(rows, own), mine, own_links, -1.0)
        exposure = shared[EXPOSURE] + exposure_across(totals, mine, left)
        leaving = own_value(totals, left) + between_value(shared[BETWEEN] + own_links, exposure)
        # What joining can add without a link: the prior of sizes, and that of the rate.
        most = math.log(totals.n_linked * (1 + totals.alpha) * (1 + mine[DEGREE] / least_degree))
        bound = leaving - rows[own, VALUE] - shared[BETWEEN_VALUE] + most
        all_count = mine[SIZE] > 0 and (bound > _NEGLIGIBLE or left[SIZE] == 0)
        total = 1.0
        for position in range(rows.shape[0] if all_count else n_used):
            label = position if all_count else see_link(tally, position)[0]
            if label != own and rows[label, SIZE] > 0:
                links = links_to(tally, label, mask) * graph.scale
                gain = move_gain(totals, state, mine, own, own_links, label, links)
                ratio = math.exp(min(gain, _CERTAIN))
                total += ratio
                if odds.shape[1] > 0:
                    odds[at, label] = ratio
        own_shares[at] = 1 / total
        for position in range(n_used):
            take_link(tally, position)
