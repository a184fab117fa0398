"""Hill climbing on one partition: the kernels' moves, merges and annealing as methods."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from greednet.blocks.kernels.merge import merge_clusters
from greednet.blocks.kernels.state import BARRED, MAX_SLOTS, BlockState, Problem, new_state
from greednet.blocks.kernels.statistics import assign_slots, count_statistics, total_icl
from greednet.blocks.kernels.subclusters import (
    Subclusters,
    join_subclusters,
    lone_nodes,
    move_subclusters,
)
from greednet.blocks.kernels.swap_gain import swap_gains
from greednet.blocks.kernels.sweep import anneal
from greednet.core.backends import Stopped
from greednet.core.threads import ThreadPool

ALL = 1 << 30
# Limits for runs that keep gaining a little, and would hold up their whole batch.
MOST_ROUNDS, MOST_SWEEPS = 20, 300
# The greedy sweeps that follow annealing. They end early once under one node in so many moves.
SETTLING_SWEEPS, SETTLED_AMONG = 20, 1000
# Splitting has stalled when a round multiplies the number of clusters by less than this.
LEAST_GROWTH = 1.03
_ICL_GRID = 2.0**-30


class Individual(NamedTuple):
    """A partition with its ICL. `labels` may skip numbers."""

    labels: np.ndarray
    icl: float
    n_clusters: int


def better(one: Individual, other: Individual) -> Individual:
    return other if other.icl > one.icl else one


class Bounds(NamedTuple):
    """The fewest and most clusters on each side."""

    fewest: tuple[int, int] = (1, 1)
    most: tuple[int, int] = (2000, 2000)

    @property
    def working_limit(self) -> int:
        """The most clusters to hold on the way to a result, as memory follows their square."""
        return max(max(self.most) * 5 // 4, 400)


class Climber:
    """The kernels' state for one thread. After `restart`, earlier tasks have no effect on it."""

    def __init__(
        self, problem: Problem, bounds: Bounds | None = None, pool: ThreadPool | None = None
    ) -> None:
        self.problem, self.bounds, self.pool = problem, bounds or Bounds(), pool or ThreadPool(1)
        self._states: dict[int, BlockState] = {}
        self._slots = np.empty((MAX_SLOTS, 2), np.int32)
        self.state = self._state_for(1)
        self.refresh_factor = 1  # as in `BlockState`
        self.rng = np.random.Generator(np.random.PCG64(0))
        self._fresh_stream = self.rng.bit_generator.state

    def restart(self, seed: int) -> None:
        # Setting the state is much quicker than making a generator, and the seeds need no mixing.
        state = {"state": seed << 64 | seed, "inc": 2 * seed + 1}
        self.rng.bit_generator.state = {**self._fresh_stream, "state": state}
        self.state.random, self.state.work, self.refresh_factor = seed, 0, 1

    def _state_for(self, n_slots: int) -> BlockState:
        # Sizes avoid powers of two, whose rows would all compete for the same cache lines.
        capacity = 48
        while capacity < n_slots:
            capacity = capacity * 3 // 2 // 32 * 32 + 16
        if capacity not in self._states:
            self._states[capacity] = state = new_state(self.problem, capacity)
            state.fewest[:], state.most[:] = self.bounds
        return self._states[capacity]

    @property
    def labels(self) -> np.ndarray:
        """Each node's slot. A view, which the next step changes."""
        return self.state.labels

    @property
    def n_clusters(self) -> int:
        return sum(self.state.n_clusters.tolist())

    @property
    def n_slots(self) -> int:
        return self.state.last.item(self.problem.n_sides - 1)

    @property
    def work(self) -> int:
        """Steps since `restart`, of about two nanoseconds each. Unlike time, it is reproducible."""
        return self.state.work

    @property
    def sizes(self) -> np.ndarray:
        return self.state.sizes[: self.n_slots]

    def check_running(self) -> None:
        if self.problem.stop[0]:
            raise Stopped

    def load(self, labels: np.ndarray) -> None:
        """Start from a partition, with labels below MAX_SLOTS. A label on both sides is split."""
        self.check_running()
        before = self.state
        before.labels[:] = labels
        self.state = state = self._state_for(assign_slots(before, self._slots))
        if state is not before:
            state.random, state.work = before.random, before.work
            for name in ("labels", "first", "last", "n_clusters"):
                getattr(state, name)[:] = getattr(before, name)
        state.refresh_factor = self.refresh_factor
        self._count()

    def _count(self) -> None:
        count_statistics(self.state)

    def compact(self) -> None:
        """Drop the empty slots, and with them any restriction."""
        self.load(self.labels)

    def origins(self, coarser: np.ndarray) -> np.ndarray:
        """For each slot, its cluster in a partition that the current one refines."""
        origins = np.zeros(self.n_slots, coarser.dtype)
        origins[self.labels] = coarser
        return origins

    def restrict(self, related: np.ndarray) -> None:
        """Until the next `load`, allow swaps and merges only between related slots."""
        self.state.barriers[: self.n_slots, : self.n_slots][~related] = BARRED

    def related(self) -> np.ndarray:
        """The restriction in force. A merged cluster has the relatives of both its parts."""
        allowed = self.state.barriers[: self.n_slots, : self.n_slots] == 0
        return allowed | np.eye(self.n_slots, dtype=bool)

    def for_nodes(self, kernel: Callable[..., None], nodes: np.ndarray, *arguments: object) -> None:
        """Call a kernel that treats each of `nodes` apart, and changes no statistic."""
        self.check_running()
        kernel(self.state, nodes, *arguments)

    def settle(self, n_candidates: int = 1, sweeps: int = MOST_SWEEPS, moves: int = 0) -> None:
        """Greedy sweeps, until one makes no more than `moves` moves."""
        anneal(self.state, 0.0, 0, 0, sweeps, moves, n_candidates)

    def anneal(self, hot: float, sweeps: int, work: int = 1 << 62, settle: int = 0) -> None:
        """Cool from `hot` within so many sweeps and so much work, then `settle` greedy sweeps."""
        anneal(self.state, hot, sweeps, work, settle, self.problem.n_nodes // SETTLED_AMONG, 1)

    def move_subclusters(self, n_rounds: int, chosen: np.ndarray) -> float:
        """Join neighbours in the `chosen` slots into ever larger subclusters, and move those.

        After `n_rounds`, this goes on while each round gains more than the last. Returns the gain.
        The problem must have no features.
        """
        problem, gains = self.problem, [0.0]
        subclusters = lone_nodes(problem.totals[:, : problem.n_channels].sum(1))
        while len(gains) <= n_rounds or gains[-1] > gains[-2]:
            self.check_running()
            subclusters.grown[:] = 0
            movers = self._grow_subclusters(
                subclusters, chosen, int(self.rng.integers(problem.n_nodes))
            )
            gains.append(move_subclusters(self.state, movers, subclusters))
        return sum(gains)

    def _grow_subclusters(
        self, subclusters: Subclusters, chosen: np.ndarray, first: int
    ) -> np.ndarray:
        """One round of joins; returns the leaders that are worth weighing."""
        linked = np.empty(self.problem.n_nodes + 1, np.uint32)
        join_subclusters(self.state, subclusters, first, chosen, linked)
        return np.flatnonzero(subclusters.grown)

    def merge(self, n_candidates: int = 2, down_to: int = ALL) -> int:
        """Greedy merges, and then losing ones until `down_to` clusters are left."""
        return merge_clusters(self.state, n_candidates, down_to)

    def merge_keeping(
        self, fewest: Sequence[int], n_candidates: int = 2, down_to: int = ALL
    ) -> int:
        """`merge`, with these fewest clusters on each side in place of the bounds'."""
        self.state.fewest[:] = fewest
        n_merges = self.merge(n_candidates, down_to)
        self.state.fewest[:] = self.bounds.fewest
        return n_merges

    def gains(self, nodes: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The exact gain of moving each node to each target, a slot or ALONE."""
        gains = np.empty((nodes.size, targets.size))
        swap_gains(self.state, nodes, targets, gains)
        return gains

    def icl(self) -> float:
        # Rounding both parts to one grid makes their sum exact. So the constant, which changes with
        # the unit of the weights, cannot decide a tie between two partitions.
        steps = round(total_icl(self.state) / _ICL_GRID) + round(self.problem.constant / _ICL_GRID)
        return steps * _ICL_GRID

    def individual(self) -> Individual:
        return Individual(self.labels.copy(), self.icl(), self.n_clusters)
