"""One seed gives one result wherever the work is done, and Ctrl-C ends it."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import greednet as gn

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
        assert pool.map_async(fingerprint, range(2)).get(timeout=120) == expected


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


INTERRUPTED = """
import signal, threading, greednet as gn
from greednet.blocks.search.climber import Climber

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


def test_a_disabled_compiler_is_named():
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-c", FIT_BOOKS]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.stderr.splitlines()[-1].startswith("ImportError: NUMBA_DISABLE_JIT is set")
