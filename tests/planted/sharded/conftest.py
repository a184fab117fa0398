"""Most tests run the tasks in line, as each costs milliseconds on even the smallest cluster."""

import pickle
from contextlib import nullcontext

import numpy as np
import pytest

pd = pytest.importorskip("pandas")
dd = pytest.importorskip("dask.dataframe")
pytest.importorskip("distributed")

from greednet.api import detect as _detect  # noqa: E402
from greednet.planted.sharded import run  # noqa: E402
from greednet.planted.sharded.cluster import Cluster  # noqa: E402


def sent(value):
    """As from a socket: a copy whose arrays are read-only, so a task cannot change its inputs."""
    buffers = []
    head = pickle.dumps(value, 5, buffer_callback=buffers.append)
    return pickle.loads(head, buffers=[bytes(buffer.raw()) for buffer in buffers])


class InLine(Cluster):
    def __init__(self):
        super().__init__(None)

    def submit(self, work, *inputs, home=None):
        return sent(sent(work)(*inputs))

    def homes(self, shards):
        return [str(at % 2) for at in range(len(shards))]

    def gather(self, futures):
        return pickle.loads(pickle.dumps(list(futures), 4))

    def on_partitions(self, work, partitions):
        return [self.submit(work, part.compute(scheduler="sync")) for part in partitions]

    def shuffle(self, split, sources, joins, *shared):
        parcels = [self.submit(split, source, *shared) for source in sources]
        return [
            self.submit(join, {at: each[home] for at, each in enumerate(parcels) if home in each})
            for home, join in enumerate(joins)
        ]


@pytest.fixture
def in_line():
    return InLine()


@pytest.fixture
def detect(monkeypatch):
    """`gn.detect` on the shards of a pandas frame."""
    monkeypatch.setattr(run, "open_cluster", lambda *_: nullcontext(InLine()))
    monkeypatch.setattr(_detect, "is_sharded", lambda data, _: isinstance(data, dd.DataFrame))

    def on_shards(table, parts=3, seed=0, **options):
        edges = (
            dd.from_pandas(table, parts, sort=False) if isinstance(table, pd.DataFrame) else table
        )
        return _detect.detect(edges, seed=seed, **options)

    return on_shards


@pytest.fixture(scope="session")
def planted():
    def table(n_groups=12, size=25, degree=12, mixing=0.25, seed=0):
        rng, n = np.random.default_rng(seed), n_groups * size
        one, far = rng.integers(n, size=(2, n * degree // 2))
        near = one // size * size + rng.integers(size, size=one.size)
        ends = np.sort([one, np.where(rng.random(one.size) < mixing, far, near)], axis=0)
        edges = pd.DataFrame({"source": ends[0], "target": ends[1]})
        return edges[ends[0] != ends[1]].drop_duplicates(ignore_index=True)

    return table
