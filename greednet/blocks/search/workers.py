"""Running the tasks of a search. A task is a function of a climber and some labels.

Each gets its own seed and shares nothing with other tasks, so where and when it runs cannot change
its result.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from greednet.blocks.kernels.state import Problem
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.layout import build_problem
from greednet.blocks.search.climber import Bounds, Climber
from greednet.core.backends import Backend, open_backend
from greednet.core.family import Runtime

Task = tuple[Any, ...]  # the function, then its arguments after the climber


class Workspace:
    """What a process needs to run tasks. Climbers are reused, as they are costly to make."""

    def __init__(self, problem: Problem, bounds: Bounds) -> None:
        self.problem, self.bounds, self.stop = problem, bounds, problem.stop
        self._idle: list[Climber] = []

    def __reduce__(self) -> tuple[type, tuple[Problem, Bounds]]:
        return Workspace, (self.problem, self.bounds)

    def run(self, seed: int, function: Callable[..., Any], *arguments: object) -> tuple[Any, int]:
        """The task's result, and the work it took."""
        try:
            climber = self._idle.pop()
        except IndexError:
            climber = Climber(self.problem, self.bounds)
        climber.restart(seed)
        outcome = function(climber, *arguments), climber.work
        self._idle.append(climber)
        return outcome


class Workers:
    """Hands out batches of tasks, and counts the work done.

    A task that has its batch to itself may use `n_threads`.
    """

    def __init__(self, workspace: Workspace, backend: Backend, runtime: Runtime) -> None:
        self.workspace, self.problem, self.backend = workspace, workspace.problem, backend
        self.rng, self.progress, self.work = runtime.rng, runtime.progress, 0
        self.n_threads = runtime.n_threads if runtime.executor is None else 1

    def map(self, tasks: Sequence[Task]) -> list[Any]:
        seeds = self.rng.integers(2**63, size=len(tasks)).tolist()
        jobs = [(seed, *task) for seed, task in zip(seeds, tasks, strict=True)]
        outcomes = self.backend.run(jobs, lambda done: self.progress.show(done / len(jobs)))
        self.work += sum(work for _, work in outcomes)
        self.progress.show(1.0)
        return [result for result, _ in outcomes]


@contextmanager
def local_workers(
    criterion: Criterion, runtime: Runtime, bounds: Bounds | None = None
) -> Iterator[Workers]:
    """Workers on this process's threads, whatever the executor."""
    workspace = Workspace(build_problem(criterion), bounds or Bounds())
    with open_backend(workspace, runtime.n_threads) as threads:
        yield Workers(workspace, threads, runtime._replace(executor=None))
