"""The one thread pool, and the reading of `n_jobs`. How work is shared never changes a result."""

import atexit
import os
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from itertools import pairwise
from queue import SimpleQueue
from typing import ParamSpec, Self, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")

# Entries of the graph that repay waking a thread.
_LEAST_SHARE = 6000

_limit: ContextVar[int | None] = ContextVar("n_threads", default=None)


def count_threads(n_jobs: object) -> int:
    """Threads for `n_jobs`: as in joblib, None is one, -1 is every core and -2 all but one."""
    if n_jobs is None:
        return 1
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, int | np.integer) or n_jobs == 0:
        raise ValueError(f"n_jobs must be a number of threads, or -1 for all cores, not {n_jobs!r}")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(n_jobs) if n_jobs > 0 else max((cores or 1) + 1 + int(n_jobs), 1)


def allowed_threads() -> int:
    """What the `n_jobs` of the running call allows. Outside such a call, every core."""
    return _limit.get() or count_threads(-1)


@contextmanager
def limit_threads(n_jobs: object) -> Iterator[None]:
    """Make `n_jobs` hold for steps that are not given it, such as reading the data."""
    token = _limit.set(count_threads(n_jobs))
    try:
        yield
    finally:
        _limit.reset(token)


def obeys_n_jobs(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a public function within `limit_threads` of its keyword `n_jobs`."""

    @wraps(function)
    def limited(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with limit_threads(options.get("n_jobs", allowed_threads())):
            return function(*arguments, **options)

    return limited


def is_dask_client(executor: object) -> bool:
    return any(kind.__module__ == "distributed.client" for kind in type(executor).__mro__)


def check_executor(executor: object) -> None:
    if not (executor is None or isinstance(executor, Executor) or is_dask_client(executor)):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a dask.distributed.Client, "
            f"not {executor!r}; for threads, pass n_jobs= instead"
        )


class ThreadPool:
    """Up to `n_threads` at work at once; by default, `allowed_threads()`.

    In `run`, `deal` and `map` the caller works too, and takes back any share that no thread has
    begun. So a short job never waits for a thread to wake, and a job may itself use the pool.
    """

    def __init__(self, n_threads: int | None = None) -> None:
        self.n_threads = n_threads or allowed_threads()
        self._queue: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._starting = threading.Lock()
        self._dismiss = weakref.finalize(self, self._queue.put, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def close(self, wait: bool = True) -> None:
        """End the threads. Without `wait`, the wait for running jobs is put off until exit."""
        self._dismiss()
        for thread in self._threads:
            if wait:
                thread.join()
            else:
                atexit.register(thread.join)

    def count_shares(self, n_entries: float) -> int:
        return int(min(max(n_entries // _LEAST_SHARE, 1), self.n_threads))

    def run(self, work: Callable[[int], object], n_shares: int) -> None:
        """Call `work` with each share's number. Shares must not wait for each other."""
        if n_shares == 1:
            work(0)
            return
        if len(self._threads) < n_shares:
            own_thread = threading.current_thread() in self._threads
            self._start(min(n_shares, self.n_threads) - 1 + own_thread)
        shares = [_Share(work, number) for number in range(1, n_shares)]
        try:
            for share in shares if self._threads else ():
                self._queue.put(share.take)
            work(0)
            for share in shares:
                share.take()
        finally:
            for share in shares:
                share.end()
        for share in shares:
            if share.error:
                raise share.error

    def deal(self, work: Callable[[int, float, float], object], n_entries: float) -> None:
        """Call `work(share, begin, end)` on pieces of the range from 0 to 1.

        A thread takes the next piece when it is free, and they shrink so that all end together.
        """
        n_shares, bounds = self.count_shares(n_entries), [0.0]
        while n_shares > 1 and (left := 1 - bounds[-1]) * n_entries > 4 * _LEAST_SHARE:
            bounds.append(bounds[-1] + max(left / (n_shares + 1), _LEAST_SHARE / n_entries))
        if len(bounds) < n_shares:
            bounds = [share / n_shares for share in range(n_shares)]
        pieces = iter(list(pairwise([*bounds, 1.0])))
        self.run(lambda share: [work(share, *piece) for piece in pieces], n_shares)

    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """`work` of each item, in the items' order. After a failure no further item is begun."""
        results: dict[int, Result] = {}
        waiting = iter(range(len(items)))

        def drain(share: int) -> None:
            try:
                for at in waiting:
                    results[at] = work(items[at])
            finally:
                list(waiting)

        self.run(drain, max(min(len(items), self.n_threads), 1))
        return [results[at] for at in range(len(items))]

    def submit(self, work: Callable[..., Result], *arguments: object) -> Future[Result]:
        """Run a long job off the calling thread, which stays free to notice Ctrl-C."""
        future: Future[Result] = Future()
        self._start(min(len(self._threads) + 1, self.n_threads))
        self._queue.put(partial(_fulfil, future, partial(work, *arguments)))
        return future

    def _start(self, count: int) -> None:
        with self._starting:
            while len(self._threads) < count:
                thread = threading.Thread(None, _serve, "greednet", [self._queue], daemon=True)
                thread.start()
                self._threads.append(thread)


class _Share:
    """A call that the first thread to reach it makes. A bare lock is far cheaper than a Future."""

    def __init__(self, work: Callable[[int], object], number: int) -> None:
        self._unclaimed = [work]
        self._number, self._running = number, threading.RLock()
        self.error: BaseException | None = None

    def take(self) -> None:
        # The lock is reentrant, so a Ctrl-C just after this line cannot block the caller's `end`.
        if self._unclaimed and self._running.acquire(blocking=False):
            try:
                if self._unclaimed:
                    self._unclaimed.pop()(self._number)
            except BaseException as error:
                self.error = error
            finally:
                self._running.release()

    def end(self) -> None:
        """Wait for the call if it has begun, and cancel it if not."""
        with self._running:
            self._unclaimed.clear()


def _serve(queue: SimpleQueue[Callable[[], None] | None]) -> None:
    while job := queue.get():
        job()
        del job  # It may hold large arrays.
    queue.put(None)  # For the next thread.


def _fulfil(future: Future[Result], work: Callable[[], Result]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
