"""How sure each node's label is, from the exact gain of every move."""

from collections.abc import Callable

import numpy as np
from scipy.special import softmax

from greednet.blocks.search.climber import Climber
from greednet.blocks.search.workers import Workers

# Gains held at once; also how often an interruption is noticed.
_BATCH_GAINS = 200_000
# Each share must count the statistics again, so fewer nodes than this are not shared out.
_SHARED_FROM, _N_SHARES = 5_000, 8


def membership(
    workers: Workers, labels: np.ndarray, keep: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> np.ndarray:
    """`keep(probabilities, labels)` of each batch of nodes, end to end."""
    n_shares = _N_SHARES if labels.size >= _SHARED_FROM else 1
    ends = np.linspace(0, labels.size, n_shares + 1).astype(int).tolist()
    tasks = [(_share, labels, ends[at], ends[at + 1], keep) for at in range(n_shares)]
    return np.concatenate([batch for share in workers.map(tasks) for batch in share])


def _share(
    climber: Climber,
    labels: np.ndarray,
    begin: int,
    end: int,
    keep: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> list[np.ndarray]:
    climber.load(labels)
    slots = np.empty(labels.max() + 1, np.int64)
    slots[labels] = climber.labels
    batch, kept = max(_BATCH_GAINS // climber.n_slots, 1), []
    for first in range(begin, end, batch):
        climber.check_running()
        nodes = np.arange(first, min(first + batch, end))
        kept.append(keep(softmax(climber.gains(nodes, slots), axis=1), labels[nodes]))
    return kept
