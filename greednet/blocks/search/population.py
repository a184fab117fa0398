"""What every search does with its individuals: record them, rank them, choose parents."""

from collections.abc import Sequence

import numpy as np

from greednet.blocks.search.climber import Individual
from greednet.core.family import HISTORY
from greednet.core.progress import Progress


class Population:
    """The current generation, best first, and a record of all generations."""

    def __init__(self, progress: Progress) -> None:
        self.members: list[Individual] = []
        self.generation = 0
        self._records: list[tuple[int, float, int]] = []
        self._progress = progress

    def replace(self, members: Sequence[Individual]) -> None:
        self.members = sorted(members, key=lambda member: -member.icl)
        self.generation += 1
        self._records += [(self.generation, m.icl, m.n_clusters) for m in self.members]
        self._progress.note_best(self.best.icl, self.best.n_clusters)

    @property
    def best(self) -> Individual:
        return self.members[0]

    @property
    def history(self) -> np.ndarray:
        return np.array(self._records, HISTORY)

    def draw_pairs(self, rng: np.random.Generator, count: int) -> list[list[np.ndarray]]:
        """The labels of pairs of different members, each drawn in proportion to its rank."""
        ranks = np.arange(len(self.members), 0, -1)
        keys = np.log(ranks) + rng.gumbel(size=(count, ranks.size))
        order = np.argsort(-keys, axis=1)[:, [0, min(1, ranks.size - 1)]]
        return [[self.members[index].labels for index in pair] for pair in order.tolist()]
