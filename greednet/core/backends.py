"""Where long jobs run: on this process's threads, on any `Executor`, or on Dask."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, wait
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np

from greednet.core.progress import POLL_SECONDS
from greednet.core.threads import ThreadPool, is_dask_client

# The arguments of one call of `Shared.run`.
Job = tuple[Any, ...]


class Stopped(Exception):
    """The work was interrupted, so this job's result is not wanted."""


class Shared(Protocol):
    """The data that all jobs read, and how to run one. Dask gets one copy for each worker."""

    @property
    def stop(self) -> np.ndarray:
        """One flag, which kernels poll. Setting it ends the running jobs."""

    @property
    def run(self) -> Callable[..., Any]: ...


class Backend(Protocol):
    def run(self, jobs: Sequence[Job], report: Callable[[int], None]) -> list[Any]:
        """The jobs' results in order. Now and then, `report` gets the number that are done."""


class _ExecutorBackend:
    def __init__(self, executor: Executor | ThreadPool, shared: Shared) -> None:
        self.executor, self.shared = executor, shared

    def run(self, jobs: Sequence[Job], report: Callable[[int], None]) -> list[Any]:
        futures = [self.executor.submit(self.shared.run, *job) for job in jobs]
        try:
            while pending := wait(futures, POLL_SECONDS).not_done:
                report(len(futures) - len(pending))
            return [future.result() for future in futures]
        finally:
            for future in futures:
                future.cancel()


@contextmanager
def open_backend(shared: Shared, n_threads: int, executor: Any = None) -> Iterator[Backend]:
    """The user's `executor`, or else so many threads.

    Jobs never run on the calling thread, so it stays free to notice Ctrl-C.
    """
    pool = ThreadPool(n_threads)
    try:
        if is_dask_client(executor):
            from greednet.core.scheduler import dask_backend

            with dask_backend(executor, shared) as backend:
                yield backend
        else:
            yield _ExecutorBackend(executor or pool, shared)
    except BaseException:
        shared.stop[0] = 1
        raise
    finally:
        # After an interruption a thread may be compiling, which cannot be stopped.
        pool.close(wait=not shared.stop[0])
