"""`detect` on a folder of Parquet files, on a local Dask cluster whose workers cannot hold it.

    python benchmarks/sharded.py --edges 1e8 --workers 2 --memory 950MB

Prints the bytes that each step moves, each process's peak memory, the agreement with the run in
one process, and whether a run gives the same result when a worker is killed midway. Bytes are
those of the loopback interface, so nothing else should be using it. Needs Linux and scikit-learn.
"""

import argparse
import os
import re
import signal
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import psutil
from distributed import Client, LocalCluster

import greednet as gn
from greednet.planted.sharded import run
from greednet.planted.sharded.graph import ShardedGraph
from greednet.planted.sharded.sweeps import N_BATCHES, ShardedSweeper, _Views

MEAN_DEGREE = 50
GROUP_SIZES = 50, 200
NODES_PER_FILE = 30_000
STEPS = {
    "potts": "Sweeps of the seeds",
    "climb": "Sweeps of exact moves",
    "aggregate": "Graphs of communities",
    "pieces": "Connected pieces",
    "propose": "Merges of the hierarchy",
    "commit": "Merges of the hierarchy",
    "strongest": "Heaviest links",
}


def write_graph(folder: Path, n_edges: int, mixing: float, text: bool) -> pd.Series:
    """Write a graph of planted groups, a file at a time. Returns each node's group by its id."""
    rng, n = np.random.default_rng(0), 2 * n_edges // MEAN_DEGREE
    bounds = np.cumsum(rng.integers(*GROUP_SIZES, n // GROUP_SIZES[0]))
    bounds = np.concatenate([[0], bounds[bounds < n - GROUP_SIZES[0]], [n]])
    sizes = np.diff(bounds)
    groups, ids = np.repeat(np.arange(sizes.size), sizes), rng.permutation(n) * 1009 + 10**12
    names = pd.Index(ids).astype("string[pyarrow]") if text else pd.Index(ids)
    # Files take random nodes, so that neither they nor the shards follow the groups.
    for at, nodes in enumerate(np.array_split(rng.permutation(n), -(-n // NODES_PER_FILE))):
        size, n_inside = sizes[groups[nodes]], (1 - mixing) * MEAN_DEGREE
        one = np.repeat(nodes, size)
        other = bounds[groups[one]] + np.arange(one.size) - np.repeat(size.cumsum() - size, size)
        drawn = rng.random(one.size) < n_inside / np.repeat(size - 1, size)
        far = rng.choice(nodes, round(nodes.size * mixing * MEAN_DEGREE))
        one = np.concatenate([one[drawn], far])
        other = np.concatenate([other[drawn], rng.integers(n, size=far.size)])
        # Each pair belongs to one of its ends, so none is listed twice.
        owned = ((one < other) == ((one + other) % 2 == 0)) & (one != other)
        one, other = np.divmod(rng.permutation(np.unique(one[owned] * n + other[owned])), n)
        edges = pd.DataFrame({"source": names[one], "target": names[other]})
        edges.to_parquet(folder / f"part-{at:05}.parquet")
    return pd.Series(groups, names)


def loopback_bytes() -> int:
    return psutil.net_io_counters(pernic=True)["lo"].bytes_sent


def peak_megabytes(pid: int) -> int:
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return round(int(found[1]) * 1024 / 1e6)


class Meter:
    """For each step: bytes, seconds, and the sweeps or calls that it made on shards."""

    def __init__(self) -> None:
        self.steps: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(3))
        self.rounds = 0

    def timed(self, step: str, work: Callable[..., Any], per_round: float = 0) -> Any:
        def measured(*args: Any) -> Any:
            if isinstance(args[0], ShardedSweeper) and not isinstance(args[1], ShardedGraph):
                return work(*args)
            moved, began, rounds = loopback_bytes(), time.perf_counter(), self.rounds
            answer = work(*args)
            count = (self.rounds - rounds) * per_round if per_round else 1
            self.steps[step] += loopback_bytes() - moved, time.perf_counter() - began, count
            return answer

        return measured

    @contextmanager
    def watching(self, on_round: Callable[[int], None]) -> Iterator[None]:
        ask, shares = _Views.ask, {"potts": 1 / N_BATCHES, "climb": 1}

        def counted(*args: Any) -> Any:
            self.rounds += 1
            on_round(self.rounds)
            return ask(*args)

        steps = [(run, "read_table", "Reading and the shuffle"), (run, "weigh", "Weights")]
        steps += [(ShardedSweeper, *step) for step in STEPS.items()]
        with ExitStack() as stack:
            stack.enter_context(patch.object(_Views, "ask", counted))
            for owner, name, step in [*steps, (run, "sum_edges", "The result's sums")]:
                work = self.timed(step, getattr(owner, name), shares.get(name, 0))
                stack.enter_context(patch.object(owner, name, work))
            yield


def kill_at(pid: int, wanted: int, done: int) -> None:
    if done == wanted:
        os.kill(pid, signal.SIGKILL)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edges", type=float, default=1e7)
    parser.add_argument("--mixing", type=float, default=0.5)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--memory", default="950MB", help="each worker's limit")
    parser.add_argument("--text", action="store_true", help="name the nodes with text")
    parser.add_argument("--no-kill", action="store_true", help="skip the second run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "edges")).mkdir()
        truth = write_graph(folder, int(options.edges), options.mixing, options.text)
        result = on_cluster(dd.read_parquet(folder), scratch, options)
        table, began = pd.read_parquet(folder), time.perf_counter()
    local = gn.detect(table, seed=0)
    print(f"One process: {time.perf_counter() - began:.1f} s, {peak_megabytes(os.getpid())} MB")
    print(f"The table: {len(table):,} edges, {table.memory_usage(deep=True).sum() / 1e6:.0f} MB")

    from sklearn.metrics import adjusted_rand_score as ari

    planted = truth[result.nodes].to_numpy()
    assert local.nodes == result.nodes
    print(
        f"ARI with the {truth.nunique():,} planted groups: {ari(planted, result.labels):.4f} "
        f"sharded, {ari(planted, local.labels):.4f} in one process; "
        f"{ari(local.labels, result.labels):.4f} between the two"
    )


def on_cluster(edges: Any, scratch: str, options: argparse.Namespace) -> gn.Clustering:
    # A worker's libraries take some 325 MB, which Dask's own target of 0.6 leaves no room for.
    dask.config.set({"distributed.worker.memory.target": 0.2})
    cluster = LocalCluster(
        n_workers=options.workers,
        threads_per_worker=1,
        memory_limit=options.memory,
        local_directory=scratch,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=40,
    )
    with cluster, Client(cluster) as client:
        pids, meter, began = list(client.run(os.getpid).values()), Meter(), time.perf_counter()
        with meter.watching(lambda done: None):
            result = gn.detect(edges, executor=client, seed=0)
        print(f"Sharded: {time.perf_counter() - began:.1f} s, {result.n_clusters:,} communities")
        n = result.labels.size
        print("| Step | Sweeps or calls | Seconds | MB | Bytes a node, each time |")
        for step, (moved, seconds, count) in meter.steps.items():
            row = f"{count:.0f} | {seconds:.1f} | {moved / 1e6:,.0f} | {moved / count / n:.1f}"
            print(f"| {step} | {row} |")
        last = list(client.run(os.getpid).values())
        print(
            f"Peak MB: workers {list(map(peak_megabytes, last))} (limit {options.memory}, "
            f"{len(set(pids) - set(last))} restarted), client and scheduler "
            f"{peak_megabytes(os.getpid())}",
            flush=True,
        )
        if not options.no_kill:
            began = time.perf_counter()
            with Meter().watching(partial(kill_at, last[0], meter.rounds // 2)):
                again = gn.detect(edges, executor=client, seed=0)
            assert last[0] not in client.run(os.getpid).values()
            same = np.array_equal(again.labels, result.labels) and again.icl == result.icl
            print(f"A worker killed midway: {time.perf_counter() - began:.1f} s, same: {same}")
    return result


if __name__ == "__main__":
    main()
