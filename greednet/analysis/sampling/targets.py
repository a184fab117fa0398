"""A criterion's data as the sampler's kernels read it, for either family of models."""

from typing import Any, NamedTuple

import numpy as np

from greednet.analysis.sampling.kernels.advance import SPARE
from greednet.analysis.sampling.kernels.chain import OUTSIDE
from greednet.analysis.sampling.kernels.models import PlantedState
from greednet.blocks.kernels.lanes import WIDTH
from greednet.blocks.kernels.state import new_state
from greednet.blocks.kernels.statistics import count_statistics
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.layout import build_problem
from greednet.planted.criterion import SIZE, PlantedCriterion, node_sums
from greednet.planted.kernels.gains import BETWEEN, BETWEEN_VALUE, EXPOSURE, make_state


class Guide(NamedTuple):
    """The fields of a `Chain` that say who is near whom."""

    starts: np.ndarray
    neighbours: np.ndarray
    mirrors: np.ndarray
    two_steps: bool
    sides: np.ndarray
    stop: np.ndarray


class Start(NamedTuple):
    """Labels from 0 with none unused, their ICL, and the planted model's sums."""

    labels: np.ndarray
    icl: float
    sums: np.ndarray | None = None


class Loaded(NamedTuple):
    """A partition in a model's slots, of which each side has `room` from its `first`."""

    model: Any
    first: np.ndarray
    room: np.ndarray


class BlockTarget:
    """Any model of `fit`. Gains cost in proportion to the slots, so there are few to spare."""

    def __init__(self, criterion: Criterion) -> None:
        self.problem = build_problem(criterion)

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


class PlantedTarget:
    """The model of `detect`. Empty slots cost nothing, so there is room for every node."""

    def __init__(self, criterion: PlantedCriterion) -> None:
        counts, self.totals = criterion.counts, criterion.totals
        self.weights, self.scale = counts.weights, counts.scale
        self.sums = node_sums(counts.degrees, criterion.dataset.sides)
        self.guide = Guide(
            starts=counts.starts.astype(np.uint64)[None],
            neighbours=counts.neighbours.view(np.uint32),
            mirrors=np.zeros(1, np.int64),
            two_steps=False,
            sides=np.where(self.sums[:, SIZE] > 0, 0, OUTSIDE).astype(np.uint8),
            stop=np.zeros(1, np.int64),
        )

    def load(self, start: Start, on_trial: bool = False) -> Loaded:
        """`on_trial`, a division has a rate of its own between its parts, as in a block model."""
        assert start.sums is not None
        labels, used, shared = make_state(self.totals, start.labels.astype(np.int32), start.sums)
        rows = np.zeros((labels.size + SPARE, used.shape[1]))
        rows[: len(used)] = used * (used[:, [SIZE]] > 0)
        if on_trial:
            shared[[BETWEEN, EXPOSURE, BETWEEN_VALUE]] = 0.0
        model = PlantedState(
            starts=self.guide.starts[0],
            neighbours=self.guide.neighbours,
            weights=self.weights,
            scale=self.scale,
            sums=self.sums,
            **self.totals._asdict(),
            labels=labels,
            rows=rows,
            shared=shared,
        )
        return Loaded(model, np.zeros(2, np.int64), np.array([len(rows), 0]))


Target = BlockTarget | PlantedTarget


def make_target(criterion: Criterion) -> Target:
    if isinstance(criterion, PlantedCriterion):
        return PlantedTarget(criterion)
    return BlockTarget(criterion)


def make_start(criterion: Criterion, labels: np.ndarray) -> Start:
    if isinstance(criterion, PlantedCriterion):
        sums = criterion.sums(labels)
        return Start(labels, criterion.totals.value(sums), sums)
    return Start(labels, criterion.icl(criterion.partition(labels)))
