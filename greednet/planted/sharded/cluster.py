"""A run's use of Dask: pure tasks beside their shards, the shuffle, and tidying up.

Nothing is scattered and no task changes its arguments, so Dask can compute again whatever a lost
worker held.
"""

import pickle
import uuid
import warnings
import weakref
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
from distributed import Client, Future

from greednet.core.scheduler import check_versions, one_error_if_lost, waiting


class Cluster:
    """Runs tasks on `client`, and calls `on_wait` now and then while it waits for them."""

    def __init__(self, client: Client, on_wait: Callable[[], None] = lambda: None) -> None:
        self.client, self.on_wait = client, on_wait
        self._futures: weakref.WeakSet[Future] = weakref.WeakSet()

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

    def ask(self, work: Any, shards: Sequence[Future], *shared: Future) -> list[Any]:
        """The results of `map`."""
        return self.gather(self.map(work, shards, *shared))

    def gather(self, futures: Sequence[Future]) -> list[Any]:
        self._wait(futures)
        return self.client.gather(list(futures))

    def stream(self, futures: Sequence[Future]) -> Iterator[Any]:
        """The results one by one, where together they would be too large."""
        for future in futures:
            yield self.gather([future])[0]

    def _wait(self, futures: Sequence[Future]) -> None:
        for _ in waiting(self.client, futures):
            self.on_wait()
            if failed := [future for future in futures if future.status == "error"]:
                failed[0].result()

    def on_partitions(self, work: Callable[..., Any], partitions: Iterable[Any]) -> list[Future]:
        """`work` on each delayed partition of a frame."""
        return self._compute([dask.delayed(work)(partition) for partition in partitions])

    def shuffle(
        self,
        split: Callable[..., dict[int, Any]],
        sources: Sequence[Future],
        joins: Sequence[Callable[[dict[int, Any]], Any]],
        *shared: Future,
    ) -> list[Future]:
        """`joins[k]` of all parcels `split(source, *shared)[k]`, by their sources' numbers."""
        packed = [
            _delayed("split", partial(_pack, split, origin), source, *shared)
            for origin, source in enumerate(sources)
        ]
        parcels = dd.from_delayed(packed, meta=_parcels(0, {}), verify_meta=False)
        # Unlike "p2p", this is made of plain tasks, which spill and recover like any other.
        dealt = parcels.set_index(
            "shard", divisions=[*range(len(joins) + 1)], shuffle_method="tasks"
        )
        pairs = zip(joins, dealt.to_delayed(), strict=True)
        return self._compute([_delayed("join", partial(_unpack, join), at) for join, at in pairs])

    def _compute(self, delayed: list[Any]) -> list[Future]:
        futures = self.client.compute(delayed)
        self._futures.update(futures)
        return futures

    def release(self) -> None:
        for future in list(self._futures):
            future.release()


def _delayed(name: str, work: Callable[..., Any], *inputs: Any) -> Any:
    # With a name, Dask does not hash the arrays in `work`.
    key = f"{name}-{uuid.uuid4().hex}"
    return dask.delayed(work, name=f"{key}-work")(*inputs, dask_key_name=key)


def _shared(value: Any) -> Any:
    return value


def _parcels(origin: int, parcels: dict[int, Any]) -> pd.DataFrame:
    """A row for each parcel, so that the shuffle does no work for each edge."""
    contents = pa.array([pickle.dumps(parcel) for parcel in parcels.values()], pa.large_binary())
    return pd.DataFrame(
        {
            "shard": np.array(list(parcels), np.int64),
            "origin": np.full(len(parcels), origin),
            "content": pd.arrays.ArrowExtensionArray(contents),
        }
    )


def _pack(split: Callable[..., dict[int, Any]], origin: int, *inputs: Any) -> pd.DataFrame:
    return _parcels(origin, split(*inputs))


def _unpack(join: Callable[[dict[int, Any]], Any], parcels: pd.DataFrame) -> Any:
    # Parcels arrive in any order, and sums of reals depend on theirs.
    contents, origins = parcels["content"].array, parcels["origin"].to_numpy()
    return join({int(origins[at]): pickle.loads(contents[at]) for at in origins.argsort()})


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
