"""Hill climbing on one partition with several threads. Their number never changes a result.

Threads propose the moves of a batch of nodes against fixed statistics, and one thread makes them.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from greednet.blocks.kernels.batches import (
    keep_rates_fresh,
    make_moves,
    new_proposals,
    propose_moves,
)
from greednet.blocks.kernels.state import BlockState, Problem, second_view
from greednet.blocks.kernels.statistics import count_block_rows, count_without_blocks
from greednet.blocks.kernels.subclusters import Subclusters, join_subclusters, mark_gaining, refresh
from greednet.blocks.kernels.sweep import COLD
from greednet.blocks.search.climber import SETTLED_AMONG, Bounds, Climber
from greednet.core.threads import ThreadPool

# Smaller batches see fresher labels and rates, which finds more, but wake the threads more often.
_BATCH_VISITS, _MOST_BATCHES = 2_500, 48
_TURNS = 16
_STALE = 1 << 40

Result = TypeVar("Result")


class ParallelClimber(Climber):
    """A climber whose sweeps, subclusters and splits run on all the threads of a pool."""

    def __init__(self, problem: Problem, bounds: Bounds, pool: ThreadPool) -> None:
        super().__init__(problem, bounds, pool)
        self.n_threads = pool.n_threads
        self._views: dict[int, list[BlockState]] = {}
        self._proposals, self._n_awake = new_proposals(problem.n_nodes), 0

    def _share(self, work: Callable[[BlockState, int], Result]) -> list[Result]:
        """`work(state, share)` on each thread, with a view of the state. Results are unordered."""
        self.check_running()
        state = self.state
        if state.capacity not in self._views:
            self._views[state.capacity] = [second_view(state) for _ in range(1, self.n_threads)]
        views = self._views[state.capacity]
        for view in views:
            view.work = 0
        states, results = [state, *views], []
        self.pool.run(lambda at: results.append(work(states[at], at)), self.n_threads)
        state.work += sum(view.work for view in views)
        return results

    def for_nodes(self, kernel: Callable[..., None], nodes: np.ndarray, *arguments: object) -> None:
        # Each thread gets many short runs of nodes, as hubs often lie together.
        parts = np.array_split(nodes, _TURNS * self.n_threads)
        self._share(
            lambda state, at: kernel(state, np.concatenate(parts[at :: self.n_threads]), *arguments)
        )

    def _deal(self, chosen: np.ndarray) -> list[np.ndarray]:
        """The `chosen` slots as a mask for each thread, with about as many nodes in each."""
        owners = np.empty(self.n_slots, np.int64)
        owners[np.argsort(self.sizes * chosen)] = np.arange(self.n_slots) % self.n_threads
        return [chosen & (owners == at) for at in range(self.n_threads)]

    def _count(self) -> None:
        count_without_blocks(self.state)
        masks = self._deal(self.sizes > 0)
        self._share(lambda state, at: count_block_rows(state, masks[at]))

    def _grow_subclusters(
        self, subclusters: Subclusters, chosen: np.ndarray, first: int
    ) -> np.ndarray:
        masks = self._deal(chosen)
        scratch = np.empty((self.n_threads, self.problem.n_nodes + 1), np.uint32)
        self._share(
            lambda state, at: join_subclusters(state, subclusters, first, masks[at], scratch[at])
        )
        leaders = np.flatnonzero(subclusters.grown)
        refresh(self.state)
        self.for_nodes(mark_gaining, leaders, subclusters)
        return np.flatnonzero(subclusters.grown)

    def anneal(self, hot: float, sweeps: int, work: int = 1 << 62, settle: int = 0) -> None:
        n_nodes, begun, done = self.problem.n_nodes, self.work, 0
        self.state.margins[:], self._proposals.unrated, self._n_awake = 0.0, _STALE, n_nodes
        while (
            sweeps and work > 0 and (cooled := max(done / sweeps, (self.work - begun) / work)) < 1
        ):
            self._sweep(hot + cooled * (min(COLD, hot) - hot))
            done += 1
        for _ in range(settle):
            if self._sweep(0.0) <= n_nodes // SETTLED_AMONG:
                break

    def _sweep(self, temperature: float) -> int:
        """Visit every node that is awake, and return how many moved."""
        proposals, n_batches = (
            self._proposals,
            min(1 + self._n_awake // _BATCH_VISITS, _MOST_BATCHES),
        )
        proposals.n_batches, proposals.temperature = n_batches, temperature
        proposals.seed, self._n_awake, moves = int(self.rng.integers(2**62)), 0, 0
        for batch in range(n_batches):
            keep_rates_fresh(self.state, proposals, batch)
            self._n_awake += sum(self._propose(batch))
            moves += make_moves(self.state, proposals, batch)
        return moves

    def _propose(self, batch: int) -> list[int]:
        proposals, n_shares = self._proposals, self.n_threads
        return self._share(lambda state, at: propose_moves(state, proposals, batch, at, n_shares))


@contextmanager
def in_parallel(climber: Climber, n_threads: int) -> Iterator[ParallelClimber]:
    """A stand-in for a task's climber, which seeds it and is charged for its work."""
    with ThreadPool(n_threads) as pool:
        shared = ParallelClimber(climber.problem, climber.bounds, pool)
        shared.restart(int(climber.rng.integers(2**63)))
        yield shared
        climber.state.work += shared.work
