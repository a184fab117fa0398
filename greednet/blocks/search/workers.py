"""Where tasks run: this process's threads, any `concurrent.futures` executor, or Dask."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, wait
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from greednet.blocks.search.tasks import Task, Workspace
from greednet.core.progress import POLL_SECONDS, Progress
from greednet.core.threads import ThreadPool, check_executor, count_threads, is_dask_client  # noqa: F401


class ExecutorBackend:
    """Runs jobs on a `concurrent.futures` executor."""

    def __init__(self, executor: Executor | ThreadPool, workspace: Workspace) -> None:
        self.executor, self.workspace = executor, workspace

    def run(self, jobs: Sequence[Task], report: Callable[[int], None]) -> list[tuple[Any, int]]:
        futures = [self.executor.submit(self.workspace.run, *job) for job in jobs]
        try:
            while pending := wait(futures, POLL_SECONDS).not_done:
                report(len(futures) - len(pending))
            return [future.result() for future in futures]
        finally:
            for future in futures:
                future.cancel()


class Workers:
    """Hands out batches of tasks, and counts the work done."""

    def __init__(
        self,
        workspace: Workspace,
        backend: Any,
        rng: np.random.Generator,
        progress: Progress,
        n_threads: int = 1,
    ) -> None:
        """`n_threads` is how many a task may use when it has its batch to itself."""
        self.problem, self.bounds = workspace.problem, workspace.bounds
        self.backend, self.rng, self.progress = backend, rng, progress
        self.n_threads, self.work = n_threads, 0

    def map(self, tasks: Sequence[Task]) -> list[Any]:
        seeds = self.rng.integers(2**63, size=len(tasks)).tolist()
        jobs = [(seed, *task) for seed, task in zip(seeds, tasks, strict=True)]
        outcomes = self.backend.run(jobs, lambda done: self.progress.show(done / len(jobs)))
        self.work += sum(work for _, work in outcomes)
        self.progress.show(1.0)
        return [result for result, _ in outcomes]


@contextmanager
def open_backend(workspace: Workspace, n_threads: int, executor: Any = None) -> Iterator[Any]:
    """Kernels never run on the calling thread, which so stays free to notice Ctrl-C."""
    with ExitStack() as stack:
        if is_dask_client(executor):
            from greednet.blocks.search.cluster import dask_backend

            yield stack.enter_context(dask_backend(executor, workspace))
            return
        pool = executor or ThreadPool(n_threads)
        try:
            yield ExecutorBackend(pool, workspace)
        except BaseException:
            workspace.problem.stop[0] = 1
            raise
        finally:
            if executor is None:
                # After an interruption a thread may be compiling, which cannot be stopped.
                pool.close(wait=not workspace.problem.stop[0])
