"""A fit on Dask leaves the cluster as it found it, however it ends."""

import os
import pickle
import signal
import sys
import threading
import time
from contextlib import contextmanager

import dask
import pytest
from distributed import Client, LocalCluster

import greednet as gn
from greednet.core import scheduler
from greednet.core.scheduler import _DaskBackend


@contextmanager
def connected(processes):
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=processes,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def client():
    with connected(processes=False) as client:
        yield client


def left_behind(client):
    on_workers = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    central = client.cluster.scheduler
    names = [*central.plugins, *central.worker_plugins, *(n for each in on_workers for n in each)]
    return [name for name in names if "greednet" in name]


def fit_books(client):
    return gn.fit(gn.datasets.load_books(), seed=0, effort="fast", executor=client)


def test_dask_gets_the_graph_once_and_survives_a_lost_worker(monkeypatch):
    with connected(processes=True) as client:
        lose_a_worker(client, monkeypatch)


def lose_a_worker(client, monkeypatch):
    G, run, batches = gn.datasets.load_blogs(), _DaskBackend.run, []
    expected = gn.fit(G, seed=0)
    victim = next(iter(client.run(os.getpid).values()))

    def run_and_lose_a_worker(backend, jobs, report):
        batches.append(len(pickle.dumps(jobs)) / len(jobs))
        if len(batches) == 3:
            threading.Timer(0.02, os.kill, (victim, signal.SIGKILL)).start()
        return run(backend, jobs, report)

    monkeypatch.setattr(_DaskBackend, "run", run_and_lose_a_worker)
    result = gn.fit(G, seed=0, executor=client)
    assert result.labels.tolist() == expected.labels.tolist()
    assert result.history.tolist() == expected.history.tolist()
    assert victim not in client.run(os.getpid).values()
    # Two parents of two bytes a node; the edges alone would be thirty times that.
    assert max(batches) < 4 * len(G) + 1000
    assert not left_behind(client)


def test_another_version_is_refused_before_anything_is_sent(client, monkeypatch):
    monkeypatch.setattr(scheduler, "__version__", "99.0")
    with pytest.raises(ImportError, match=r"needs greednet 99.0, and the worker at tcp.* has gree"):
        fit_books(client)
    assert not left_behind(client)


def test_workers_without_greednet_are_named(client, monkeypatch):
    monkeypatch.setitem(sys.modules, "greednet", None)
    with pytest.raises(ImportError, match="has no greednet; run 'pip install greednet=="):
        scheduler.check_versions(client)


@pytest.mark.parametrize(
    ("owner", "step", "failure"),
    [(scheduler._SharedPlugin, "setup", MemoryError), (_DaskBackend, "run", KeyboardInterrupt)],
)
def test_a_failed_fit_leaves_nothing(client, monkeypatch, owner, step, failure):
    def fail(*arguments, **options):
        raise failure

    monkeypatch.setattr(owner, step, fail, raising=False)
    with pytest.raises(failure):
        fit_books(client)
    assert not left_behind(client)


def test_a_client_that_vanishes_leaves_nothing(client, monkeypatch):
    other = Client(client.scheduler.address, set_as_default=False)
    run = _DaskBackend.run

    def vanish(*arguments):
        assert left_behind(client)
        other.close()
        return run(*arguments)

    monkeypatch.setattr(_DaskBackend, "run", vanish)
    with pytest.raises(ConnectionError):
        fit_books(other)
    deadline = time.monotonic() + 30
    while left_behind(client) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not left_behind(client)
    with pytest.raises(ConnectionError, match="client is closed"):
        fit_books(other)


def test_losing_the_scheduler_is_one_error(monkeypatch):
    run = _DaskBackend.run

    def lose_the_scheduler(backend, *arguments):
        local = backend.client.cluster
        local.sync(local.scheduler.close)
        return run(backend, *arguments)

    monkeypatch.setattr(_DaskBackend, "run", lose_the_scheduler)
    with (
        # Closing the cluster waits this long for its scheduler.
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
        connected(processes=False) as client,
        pytest.raises(ConnectionError, match="lost the connection to the Dask sched") as raised,
    ):
        fit_books(client)
    assert raised.value.__suppress_context__
