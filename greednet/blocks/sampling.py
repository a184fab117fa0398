"""A block model as the sampler reads it."""

import numpy as np

from greednet.blocks.kernels.f32x16 import WIDTH
from greednet.blocks.kernels.state import new_state
from greednet.blocks.kernels.statistics import count_statistics
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.layout import build_problem
from greednet.core.sampling import SPARE, Guide, Loaded, Start


class BlockTarget:
    """Any model of `fit`. Gains cost in proportion to the slots, so there are few to spare."""

    most_sweeps = 3
    places: np.ndarray | None = None

    def __init__(self, criterion: Criterion) -> None:
        self.problem, self._criterion = build_problem(criterion), criterion

    def __getstate__(self) -> dict[str, object]:
        """Workers only `load`, and need no second copy of the data."""
        return {"problem": self.problem}

    def start(self, labels: np.ndarray) -> Start:
        return Start(labels, self._criterion.icl(self._criterion.partition(labels)))

    @property
    def guide(self) -> Guide:
        own = self.problem
        return Guide(own.starts, own.neighbours, own.mirrors, True, own.sides, own.stop)

    def load(self, start: Start, on_trial: bool = False) -> Loaded:
        slots, (first, counts, room) = np.empty_like(start.labels), np.zeros((3, 2), np.int64)
        capacity = 0
        for side in range(self.problem.n_sides):
            nodes = self.problem.sides == side
            groups, own = np.unique(start.labels[nodes], return_inverse=True)
            first[side:], counts[side], slots[nodes] = capacity, groups.size, capacity + own
            room[side] = groups.size * 9 // 8 + 2 * SPARE
            capacity += WIDTH * (room.item(side) // WIDTH + 1)
        if self.problem.n_sides == 1:
            first[1] = capacity
        state = new_state(self.problem, capacity)
        state.labels[:], state.n_clusters[:] = slots, counts
        state.first[:], state.last[:] = first, first + room
        count_statistics(state)
        return Loaded(state, first, room)
