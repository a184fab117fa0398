"""A run's use of Dask: pure tasks beside their shards, the shuffle, and tidying up.

Nothing is scattered and no task changes its arguments, so Dask can compute again whatever a lost
worker held.
"""

import math
import pickle
import uuid
import warnings
import weakref
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import dask
from distributed import Client, Future

from greednet.core.scheduler import check_versions, one_error_if_lost, waiting

# A task costs Dask several milliseconds, which is more than most steps spend on a shard. So a task
# takes up to this many shards of one worker. All of them must then be in its memory at once.
_SHARDS_PER_TASK = 8

Work = Callable[..., Any]
# Pickled parcels, by the numbers of their join and of their source.
Crate = dict[tuple[int, int], bytes]


class Cluster:
    """Runs tasks on `client`, and calls `on_wait` now and then while it waits for them."""

    def __init__(self, client: Client, on_wait: Callable[[], None] = lambda: None) -> None:
        self.client, self.on_wait = client, on_wait
        self._futures: weakref.WeakSet[Future] = weakref.WeakSet()
        self._threads: dict[str | None, int] = {}

    def submit(self, work: Callable[..., Any], *inputs: Future, home: str | None = None) -> Future:
        """`work(*inputs)`, on the worker `home` while that lives.

        Other arguments go in a `partial`, where Dask does not look into them.
        """
        name = getattr(work, "func", work).__name__.strip("_")
        place = {} if home is None else {"workers": [home], "allow_other_workers": True}
        future = self.client.submit(work, *inputs, key=f"{name}-{uuid.uuid4().hex}", **place)
        self._futures.add(future)
        return future

    def share(self, value: Any) -> Future:
        """`value`, sent once, for the workers to fetch from one another."""
        return self.submit(partial(_shared, value))

    def homes(self, shards: Sequence[Future]) -> list[str | None]:
        """For each shard, a worker that has it, or None if it has just been lost."""
        self._wait(shards)
        holders, load = self.client.who_has(shards), Counter[str | None]()
        homes = []
        for shard in shards:
            homes.append(min(holders.get(shard.key) or [None], key=load.__getitem__))
            load[homes[-1]] += 1
        return homes

    def map(
        self,
        work: Callable[..., Any] | Iterable[Callable[..., Any]],
        shards: Sequence[Future],
        *shared: Future,
    ) -> list[Future]:
        """`work(shard, *shared)` beside each shard. There may be a `work` for each."""
        works = [work] * len(shards) if callable(work) else work
        tasks = zip(works, shards, self.homes(shards), strict=True)
        return [self.submit(each, shard, *shared, home=home) for each, shard, home in tasks]

    def ask(
        self, work: Work | Sequence[Work], shards: Sequence[Future], *shared: Future
    ) -> list[Any]:
        """The results of `map`."""
        return self.ask_at(self.homes(shards), work, shards, lambda _: shared)

    def ask_at(
        self,
        homes: Sequence[str | None],
        work: Work | Sequence[Work],
        shards: Sequence[Future],
        shared_at: Callable[[str | None], Sequence[Future]],
    ) -> list[Any]:
        """`ask`, where the shards' `homes` are known, and each has shared inputs of its own."""
        works = [work] * len(shards) if callable(work) else work
        bundles, futures = self._bundles(homes, _SHARDS_PER_TASK), []
        for home, places in bundles:
            task = partial(_on_each, [works[at] for at in places])
            inputs = *(shards[at] for at in places), *shared_at(home)
            futures.append(self.submit(task, *inputs, home=home))
        answers: dict[int, Any] = {}
        for (_, places), found in zip(bundles, self.gather(futures), strict=True):
            answers.update(zip(places, found, strict=True))
        return [answers[at] for at in range(len(shards))]

    def _bundles(
        self, homes: Sequence[str | None], most: int
    ) -> list[tuple[str | None, list[int]]]:
        """The places in `homes`, in groups of at most `most` with one home, for every thread."""
        by_home, bundles = defaultdict(list), []
        for at, home in enumerate(homes):
            by_home[home].append(at)
        for home, places in by_home.items():
            count = max(math.ceil(len(places) / most), min(self._threads.get(home, 1), len(places)))
            bundles += [(home, places[first::count]) for first in range(count)]
        return bundles

    def gather(self, futures: Sequence[Future]) -> list[Any]:
        self._wait(futures)
        return self.client.gather(list(futures))

    def stream(self, futures: Sequence[Future]) -> Iterator[Any]:
        """The results a few at a time, where together they would be too large."""
        for at in range(0, len(futures), _SHARDS_PER_TASK):
            yield from self.gather(futures[at : at + _SHARDS_PER_TASK])

    def _wait(self, futures: Sequence[Future]) -> None:
        for _ in waiting(self.client, futures):
            self.on_wait()
            if failed := [future for future in futures if future.status == "error"]:
                failed[0].result()

    def find_workers(self) -> list[str | None]:
        """An address for each thread of the cluster, with the workers taking turns."""
        self._threads = dict(sorted(self.client.nthreads().items()))
        turns = range(max(self._threads.values(), default=0))
        return [home for turn in turns for home, n in self._threads.items() if turn < n] or [None]

    def on_partitions(self, work: Work, partitions: Iterable[Any]) -> list[Future]:
        """`work` on each delayed partition of a frame."""
        futures = self.client.compute([dask.delayed(work)(partition) for partition in partitions])
        self._futures.update(futures)
        return futures

    def shuffle(
        self,
        split: Callable[..., dict[int, Any]],
        sources: Sequence[Future],
        joins: Sequence[Callable[[dict[int, Any]], Any]],
        *shared: Future,
    ) -> list[Future]:
        """`joins[k]` of all parcels `split(source, *shared)[k]`, by their sources' numbers.

        A task for each parcel would cost more than the work. So the sources on a worker form
        groups, as do the joins, and one task packs a crate of all parcels between two groups.
        Dask's own shuffles take more tasks or cannot spill, and leave some workers more shards.
        """
        threads, homes = self.find_workers(), self.homes(sources)
        places = [threads[at % len(threads)] for at in range(len(joins))]
        takers = self._bundles(places, math.isqrt(len(joins)) + 1)
        crates: list[list[Future]] = [[] for _ in takers]
        for home, origins in self._bundles(homes, math.isqrt(len(sources)) + 1):
            parcels = [self.submit(split, sources[at], *shared, home=home) for at in origins]
            for own, (_, wanted) in zip(crates, takers, strict=True):
                own.append(self.submit(partial(_pack, origins, wanted), *parcels, home=home))
        joined = {
            at: self.submit(partial(_unpack, joins[at], at), *own, home=home)
            for own, (home, wanted) in zip(crates, takers, strict=True)
            for at in wanted
        }
        return [joined[at] for at in range(len(joins))]

    def release(self) -> None:
        for future in list(self._futures):
            future.release()


def _shared(value: Any) -> Any:
    return value


def _on_each(works: list[Work], *inputs: Any) -> list[Any]:
    """Each work on its shard. The shards come first in `inputs`, and then what they share."""
    return [work(shard, *inputs[len(works) :]) for work, shard in zip(works, inputs, strict=False)]


def _pack(origins: list[int], wanted: list[int], *parcels: dict[int, Any]) -> Crate:
    # As bytes, since a parcel may be a view that would keep its whole source in memory.
    return {
        (to, origin): pickle.dumps(own[to], protocol=5)
        for origin, own in zip(origins, parcels, strict=True)
        for to in wanted
        if to in own
    }


def _unpack(join: Callable[[dict[int, Any]], Any], own: int, *crates: Crate) -> Any:
    # In order of their sources, as sums of reals depend on it.
    parcels = {origin: crate[to, origin] for crate in crates for to, origin in crate if to == own}
    return join({origin: pickle.loads(parcels[origin]) for origin in sorted(parcels)})


@contextmanager
def open_cluster(client: Client, on_wait: Callable[[], None]) -> Iterator[Cluster]:
    """Leaves nothing on the cluster, however the run ends."""
    cluster = Cluster(client, on_wait)
    with one_error_if_lost(client), client.as_current(), warnings.catch_warnings():
        # Labels go inside tasks on purpose: scattered data would be lost with its worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        check_versions(client)
        try:
            yield cluster
        finally:
            cluster.release()
