"""Runs on one small cluster on loopback, whose workers are threads of this process."""

import time
from contextlib import contextmanager
from functools import partial

import dask
import dask.dataframe as dd
import networkx as nx
import pandas as pd
import pytest
from distributed import Client, Event, LocalCluster
from distributed.core import Status

import greednet as gn
from greednet.cli import main
from greednet.core import scheduler as watching
from greednet.planted.sharded import run
from greednet.planted.sharded.cluster import open_cluster
from greednet.planted.sharded.sweeps import ShardedSweeper

FAST = {"effort": "fast", "seed": 0}
# Off, or Dask would resume the workers that a test pauses.
PAUSE = "distributed.worker.memory.pause"


@pytest.fixture(scope="module")
def client():
    with (
        dask.config.set({"distributed.worker.profile.enabled": False, PAUSE: False}),
        LocalCluster(
            n_workers=3,
            threads_per_worker=1,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


def assert_nothing_is_left(client):
    deadline = time.monotonic() + 30
    while client.cluster.scheduler.tasks and time.monotonic() < deadline:
        time.sleep(0.01)
    assert not client.cluster.scheduler.tasks


def before_contracting(monkeypatch, action):
    aggregate, pending = ShardedSweeper.aggregate, [action]

    def interrupted(*args):
        if pending:
            pending.pop()()
        return aggregate(*args)

    monkeypatch.setattr(ShardedSweeper, "aggregate", interrupted)


def test_the_command_reads_a_folder(client, planted, tmp_path, capsys):
    table = planted(3, 15).map("n{}".format).set_axis(["a", "b"], axis=1)
    dd.from_pandas(table, 2).to_parquet(tmp_path / "edges", compute_kwargs={"scheduler": "sync"})
    labels, saved = tmp_path / "labels.parquet", tmp_path / "saved"
    line = f"detect {tmp_path / 'edges'} --scheduler {client.scheduler.address} --effort fast"
    assert main([*line.split(), "-o", str(labels), "--save", str(saved), "--seed", "0"]) == 0
    found = pd.read_parquet(labels)
    assert gn.nmi(found["community"], found["node"].str[1:].astype(int) // 15) == pytest.approx(1)
    assert main(["cut", str(saved), "-k", "2"]) == 0
    for words in (line.split(), ["cut", str(saved)]):
        assert main([*words, "-o", str(tmp_path / "graph.gml")]) == 2
        assert "needs the edges" in capsys.readouterr().err
    assert main([*line.split(), "-o", str(tmp_path / "edges" / "part.0.parquet")]) == 2
    assert "inside the input" in capsys.readouterr().err
    assert_nothing_is_left(client)


def test_a_partitioned_folder_is_sharded(client, planted, tmp_path):
    table = planted(3, 15)
    table.assign(year=2023 + table.index % 2).to_parquet(tmp_path, partition_cols=["year"])
    result, local = gn.detect(tmp_path, executor=client, **FAST), gn.detect(tmp_path, **FAST)
    assert result.nodes == local.nodes and gn.nmi(result, local) == pytest.approx(1)
    with pytest.raises(ValueError, match="edges"):
        result.plot_adjacency()


def test_an_interruption_or_an_error_leaves_nothing(client, planted, monkeypatch, capsys):
    def interrupt():
        raise KeyboardInterrupt

    edges = dd.from_pandas(planted(3, 15), 2)
    before_contracting(monkeypatch, interrupt)
    # The tracebacks are kept, as in a notebook, and with them every local variable.
    with pytest.raises(KeyboardInterrupt) as stopped:
        gn.detect(edges, executor=client, progress=True, **FAST)
    assert "%|" in capsys.readouterr().err
    with pytest.raises(ValueError, match="holds -1") as failed:
        gn.detect(edges.assign(weight=-1), executor=client, **FAST)
    assert_nothing_is_left(client)
    assert stopped.traceback and failed.traceback


@contextmanager
def paused(client, workers):
    def become(status, dask_worker):
        dask_worker.status = status

    client.run(become, Status.paused, workers=workers)
    try:
        yield
    finally:
        client.run(become, Status.running, workers=workers)


def test_workers_paused_for_good_are_an_error(client, planted, monkeypatch, tmp_path, capsys):
    planted(3, 15).to_parquet(tmp_path / "part.parquet")
    monkeypatch.setattr(watching, "_STUCK_SECONDS", 0.1)
    with paused(client, list(client.cluster.scheduler.workers)):
        with pytest.raises(MemoryError, match="higher memory_limit"):
            gn.detect(dd.from_pandas(planted(3, 15), 2), executor=client, **FAST)
        with pytest.raises(MemoryError, match="higher memory_limit"):
            gn.fit(nx.karate_club_graph(), executor=client, seed=0)
        assert main(["detect", str(tmp_path), "--scheduler", client.scheduler.address]) == 1
        assert "higher memory_limit" in capsys.readouterr().err
    assert_nothing_is_left(client)


def test_a_paused_worker_is_an_error_only_if_the_run_needs_it(client, monkeypatch):
    monkeypatch.setattr(watching, "_STUCK_SECONDS", 0.1)
    scheduler = client.cluster.scheduler
    home = min(scheduler.workers)
    with open_cluster(client, lambda: None) as cluster:
        with paused(client, [home]):
            while scheduler.workers[home] in scheduler.running:
                time.sleep(0.01)
            assert cluster.gather([cluster.submit(partial(time.sleep, 0.8))]) == [None]
        while scheduler.workers[home] not in scheduler.running:
            time.sleep(0.01)
        # The second task is queued behind the first when its worker pauses.
        gate = Event(client=client)
        tasks = [client.submit(gate.wait, 30, workers=[home], pure=False) for _ in range(2)]
        while len(scheduler.workers[home].processing) < 2:
            time.sleep(0.01)
        with paused(client, [home]), pytest.raises(MemoryError, match=home):
            gate.set()
            cluster.gather(tasks)
        client.cancel(tasks)
    assert_nothing_is_left(client)


def test_a_lost_worker_changes_nothing(client, detect, planted, monkeypatch):
    scheduler = client.cluster.scheduler

    def lose_the_fullest_worker():
        address = max(scheduler.workers.values(), key=lambda worker: worker.nbytes).address
        client.sync(scheduler.remove_worker, address, stimulus_id="test")

    table = planted(8, 15, mixing=0.3)
    table["weight"] = 1 + table.index % 7 / 10
    monkeypatch.setattr(run, "_LEAST_ROOM", 150)
    expected = detect(table, parts=2, **FAST)
    monkeypatch.undo()
    monkeypatch.setattr(run, "_LEAST_ROOM", 150)
    before_contracting(monkeypatch, lose_the_fullest_worker)
    result = gn.detect(dd.from_pandas(table, 2), executor=client, **FAST)
    assert len(scheduler.workers) == 2
    assert (result.icl, result.to_dict()) == (expected.icl, expected.to_dict())
    assert_nothing_is_left(client)


def test_a_client_without_a_scheduler(client, planted):
    with Client(client.scheduler.address, set_as_default=False) as closed:
        pass
    with pytest.raises(ConnectionError, match="not connected"):
        gn.detect(dd.from_pandas(planted(3, 15), 2), executor=closed)
