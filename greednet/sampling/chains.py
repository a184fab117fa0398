"""One chain from start to end, as a task that any thread or executor can run."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..engine.lanes import WIDTH
from ..engine.state import State, new_state
from ..engine.statistics import count_statistics
from ..models.criterion import Criterion
from ..models.layout import build_problem
from ..planted.criterion import SIZE, PlantedCriterion, node_sums
from ..planted.kernels.gains import make_state
from ..search.climber import Stopped
from .kernels.advance import SPARE, advance
from .kernels.chain import NOBODY, OUTSIDE, Chain
from .kernels.models import PlantedState


class Schedule(NamedTuple):
    """The sweeps after which a chain draws, and the attempts on groups in each sweep."""

    sweeps: np.ndarray
    n_attempts: int


class Drawn(NamedTuple):
    """Partitions as rows of labels, each from 0 with none unused, and their ICL."""

    labels: np.ndarray
    icls: np.ndarray


class Loaded(NamedTuple):
    """A partition in a model's slots, of which each side has `room` from its `first`."""

    model: Any
    first: np.ndarray
    room: np.ndarray


class Target:
    """What the chains share: the model's data, and the partition that they start from.

    It stands in for the search's `Workspace`, and so runs on the same backends.
    """

    # `search.workers` interrupts tasks through `problem.stop`.
    problem: Any
    guide: dict[str, Any]
    sides: np.ndarray

    def __init__(self, labels: np.ndarray, icl: float) -> None:
        self.start, self.icl = labels, icl

    def load(self, labels: np.ndarray) -> Loaded:
        raise NotImplementedError

    def run(self, seed: int, schedule: Schedule) -> tuple[Drawn, int]:
        """The draws of one chain, and the steps it took."""
        sweeps, done = schedule.sweeps, 0
        drawn = Drawn(np.empty((sweeps.size, self.start.size), np.int32), np.empty(sweeps.size))
        labels, carried = self.start, {"random": seed, "icl": self.icl, "n_steps": 0}
        while done < sweeps.size:
            if self.problem.stop[0]:
                raise Stopped
            loaded = self.load(labels)
            chain = self._chain(loaded, carried)
            rest = sweeps[done:], drawn.labels[done:], drawn.icls[done:]
            done += advance(chain, loaded.model, schedule.n_attempts, *rest)
            labels, carried = loaded.model.labels, {key: getattr(chain, key) for key in carried}
        if drawn.labels.max() < 2**16:
            drawn = drawn._replace(labels=drawn.labels.astype(np.uint16))
        return drawn, int(carried["n_steps"])

    def _chain(self, loaded: Loaded, carried: dict[str, Any]) -> Chain:
        n_nodes, n_slots = self.start.size, (loaded.first + loaded.room).max()
        return Chain(
            **self.guide,
            **carried,
            sides=self.sides,
            peers=self.sides.argsort(kind="stable"),
            peer_starts=np.append(0, np.bincount(self.sides, minlength=OUTSIDE).cumsum()),
            stop=self.problem.stop,
            first=loaded.first,
            room=loaded.room,
            n_groups=np.zeros(2),
            slots=np.arange(n_slots),
            places=np.arange(n_slots),
            sizes=np.zeros(n_slots),
            heads=np.full(n_slots, NOBODY),
            **{name: np.zeros(n_nodes) for name in ("after", "before", "listed", "order", "marks")},
        )


class BlockTarget(Target):
    """Any model of `fit`. Gains cost in proportion to the slots, so there are few to spare."""

    def __init__(self, criterion: Criterion, labels: np.ndarray, icl: float) -> None:
        super().__init__(labels, icl)
        self.problem = problem = build_problem(criterion)
        self.sides = problem.sides
        self.guide = {name: getattr(problem, name) for name in ("starts", "neighbours", "mirrors")}
        self.guide["two_steps"] = 1

    def load(self, labels: np.ndarray) -> Loaded:
        slots, first, room = np.empty_like(labels), np.zeros(2, np.int64), np.zeros(2, np.int64)
        counts, end = [0, 0], 0
        for side in range(self.problem.n_sides):
            groups, own = np.unique(labels[self.sides == side], return_inverse=True)
            first[side], counts[side], slots[self.sides == side] = end, groups.size, end + own
            room[side] = groups.size * 9 // 8 + 2 * SPARE
            end = first[1] = WIDTH * math.ceil((end + room[side] + 1) / WIDTH) if not side else end
        capacity = WIDTH * ((first + room).max() // WIDTH + 1)
        state: State = new_state(self.problem, int(capacity))
        state.labels[:], state.n_clusters[:] = slots, counts
        state.first[:], state.last[:] = first, first + room
        count_statistics(state)
        return Loaded(state, first, room)


class _Flag(NamedTuple):
    stop: np.ndarray


class PlantedTarget(Target):
    """The model of `detect`. Empty slots cost nothing, so the start is loaded with room for all."""

    def __init__(self, criterion: PlantedCriterion, labels: np.ndarray, icl: float) -> None:
        super().__init__(labels, icl)
        counts, self.frame, self.sums = criterion.counts, criterion.frame, criterion.sums(labels)
        self.problem = _Flag(np.zeros(1, np.int64))
        self.graph = {
            "starts": counts.starts.astype(np.uint64),
            "neighbours": counts.neighbours.astype(np.int32, copy=False).view(np.uint32),
            "weights": counts.weights,
            "scale": counts.scale,
            "sums": node_sums(counts.degrees, criterion.dataset.sides),
        }
        self.sides = np.where(counts.degrees > 0, 0, OUTSIDE).astype(np.uint8)
        self.guide = {
            "starts": self.graph["starts"][None],
            "neighbours": self.graph["neighbours"],
            "mirrors": np.zeros(1, np.int64),
        }

    def load(self, labels: np.ndarray) -> Loaded:
        _, rows, shared = make_state(self.frame, labels, self.sums)
        all_rows = np.zeros((labels.size + SPARE, rows.shape[1]))
        all_rows[: len(rows)] = rows * (rows[:, [SIZE]] > 0)
        state = {"labels": labels.astype(np.int32), "rows": all_rows, "shared": shared}
        model = PlantedState(**self.graph, **self.frame._asdict(), **state)
        return Loaded(model, np.zeros(2, np.int64), np.array([len(all_rows), 0]))


def make_target(criterion: Criterion, labels: np.ndarray, icl: float) -> Target:
    if isinstance(criterion, PlantedCriterion):
        return PlantedTarget(criterion, labels, icl)
    return BlockTarget(criterion, labels, icl)
