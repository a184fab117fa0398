"""The threads of one search. How work is shared among them never changes a result."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, Self

# Entries of the graph that repay waking a thread.
_LEAST_SHARE = 12_000


class ThreadPool:
    """Up to `n_threads` at work at once, the caller among them."""

    def __init__(self, n_threads: int) -> None:
        self.n_threads = n_threads
        self._pool = ThreadPoolExecutor(n_threads, "greednet")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def count_shares(self, n_entries: float) -> int:
        return int(min(max(n_entries // _LEAST_SHARE, 1), self.n_threads))

    def run(self, work: Callable[[int], Any], n_shares: int) -> None:
        """Call `work` with each share's number."""
        if n_shares == 1:
            work(0)
            return
        others = [self._pool.submit(work, share) for share in range(1, n_shares)]
        work(0)
        for other in others:
            other.result()

    def deal(self, work: Callable[[int, float, float], Any], n_entries: float) -> None:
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

    def map(self, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        shared = min(len(items), self.n_threads) > 1
        return list(self._pool.map(work, items) if shared else map(work, items))
