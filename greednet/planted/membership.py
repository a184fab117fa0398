"""How sure each node's community is, from the exact gain of every move."""

import numpy as np

from greednet.core.threads import ThreadPool
from greednet.planted.criterion import DEGREE, SIZE, PlantedCriterion
from greednet.planted.kernels.certainty import move_odds
from greednet.planted.kernels.gains import make_state
from greednet.planted.kernels.links import make_tally
from greednet.planted.optimiser import node_graph

# Gains that a thread may compute before an interruption is noticed.
_BATCH_GAINS = 2_000_000


def membership(
    criterion: PlantedCriterion, labels: np.ndarray, own_only: bool, n_threads: int = 1
) -> np.ndarray:
    """Each node's probability of each community, or only that of its own."""
    graph, totals, sums = node_graph(criterion), criterion.totals, criterion.sums(labels)
    state = make_state(totals, labels.astype(np.int32), sums)
    least_degree = float(sums[sums[:, SIZE] > 0, DEGREE].min(initial=totals.total))
    shares, odds = np.empty(labels.size), np.zeros((labels.size, 0 if own_only else len(sums)))
    batch = max(_BATCH_GAINS // len(sums), 1)

    def score(first: int) -> None:
        part, tally = slice(first, first + batch), make_tally(len(sums))
        move_odds(graph, totals, state, first, least_degree, shares[part], odds[part], tally)

    with ThreadPool(n_threads) as pool:
        pool.map(score, range(0, labels.size, batch))
    if own_only:
        return shares
    odds[np.arange(labels.size), labels] = 1
    return np.multiply(odds, shares[:, None], out=odds)
