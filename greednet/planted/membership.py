"""How sure each node's community is, from the exact gain of every move."""

from collections.abc import Callable

import numpy as np
from scipy.special import softmax

from ..search.workers import count_threads
from .crew import Crew
from .criterion import DEGREE, SIZE, PlantedCriterion
from .kernels.certainty import move_gains
from .kernels.gains import make_state
from .kernels.links import make_tally
from .run import node_graph

# Gains held at once by a thread; also how often an interruption is noticed.
_BATCH_GAINS = 200_000


def membership(
    criterion: PlantedCriterion,
    labels: np.ndarray,
    keep: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> np.ndarray:
    """`keep(probabilities, labels)` of each batch of nodes, end to end."""
    graph, frame, sums = node_graph(criterion), criterion.frame, criterion.sums(labels)
    state = make_state(frame, labels.astype(np.int32), sums)
    least_degree = float(sums[sums[:, SIZE] > 0, DEGREE].min(initial=frame.total))
    batch, kept = max(_BATCH_GAINS // len(sums), 1), {}

    def score(first: int) -> None:
        own = labels[first : first + batch]
        gains = np.full((own.size, len(sums)), -np.inf)
        move_gains(graph, frame, state, first, least_degree, gains, make_tally(len(sums)))
        kept[first] = keep(softmax(gains, axis=1), own)

    with Crew(count_threads(-1)) as crew:
        crew.map(score, range(0, labels.size, batch))
    return np.concatenate([kept[first] for first in sorted(kept)])
