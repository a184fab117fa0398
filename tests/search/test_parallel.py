"""One seed gives one result wherever the work is done, and Ctrl-C ends it."""

import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import greednet as gn
from greednet.search.cluster import _DaskBackend

FIT_BOOKS = (
    "import greednet as gn; print(gn.fit(gn.datasets.load_books(), seed=5).history.tolist())"
)


def fingerprint(seed, **options):
    result = gn.fit(gn.datasets.load_books(), seed=seed, **options)
    return result.labels.tolist(), result.history.tolist()


def run_python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize("algorithm", ["auto", gn.Hybrid(8, 3, start="spectral")])
def test_the_number_of_threads_does_not_matter(algorithm):
    one, *others = (fingerprint(0, algorithm=algorithm, n_jobs=n_jobs) for n_jobs in (1, 2, 7, -1))
    assert others == [one] * 3


def test_several_caller_threads_at_once():
    with ThreadPoolExecutor(4) as callers:
        assert list(callers.map(fingerprint, range(8))) == list(map(fingerprint, range(8)))


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods()[:2])
def test_inside_multiprocessing_workers(method):
    expected = list(map(fingerprint, range(2)))
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map(fingerprint, range(2)) == expected


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_gives_the_same_result_and_stays_open(kind):
    expected = fingerprint(0)
    with kind(2) as executor:
        assert fingerprint(0, executor=executor) == expected
        assert executor.submit(abs, -1).result() == 1


@pytest.mark.parametrize("hash_seed", ["1", "2"])
def test_the_hash_seed_does_not_matter(hash_seed):
    printed = run_python(FIT_BOOKS, env={**os.environ, "PYTHONHASHSEED": hash_seed}).stdout
    assert printed.strip() == str(fingerprint(5)[1])


@pytest.fixture
def client():
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=quiet,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_dask_gets_the_graph_once_and_survives_a_lost_worker(client, monkeypatch):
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
    left = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert not any("greednet" in name for names in left.values() for name in names)


def test_without_a_writable_cache_folder(tmp_path):
    """Files stand where the folders would go, as permissions do not bind root."""
    package = tmp_path / "greednet"
    shutil.copytree(Path(gn.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for blocked in (package / "engine" / "__pycache__", home := tmp_path / "home"):
        blocked.touch()
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(home))
    done = run_python(FIT_BOOKS, cwd=tmp_path, env={**os.environ, **folders})
    assert done.stdout.strip() == str(fingerprint(5)[1])
    (notice,) = done.stderr.splitlines()
    assert "compiling" in notice
    assert "NUMBA_CACHE_DIR" in notice


INTERRUPTED = """
import signal, threading, greednet as gn
from greednet.search.climber import Climber

signal.signal(signal.SIGINT, signal.default_int_handler)
anneal, main = Climber.anneal, threading.main_thread().ident

def anneal_for_ever(climber, *arguments, **options):
    signal.pthread_kill(main, signal.SIGINT)
    anneal(climber, 5.0, 10**15)

G = gn.datasets.load_blogs()
Climber.anneal = anneal_for_ever
try:
    gn.fit(G, n_jobs=1)
except KeyboardInterrupt:
    Climber.anneal = anneal
    print("stopped, then", gn.fit(G, seed=0).cut().n_clusters)
"""


def test_ctrl_c_stops_the_kernels():
    # The process could not exit while a thread was still in the endless kernel.
    assert run_python(INTERRUPTED, timeout=300).stdout == "stopped, then 2\n"


def test_import_loads_no_heavy_library():
    code = "import sys, greednet; print(*sys.modules)"
    loaded = set(run_python(code).stdout.split())
    assert not loaded & {"numba", "scipy", "networkx", "matplotlib", "pandas", "igraph"}
    loaded = set(run_python(FIT_BOOKS + "; import sys; print(*sys.modules)").stdout.split())
    assert not loaded & {"matplotlib", "pandas", "igraph", "sklearn", "distributed", "pooch"}
