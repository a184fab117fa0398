"""`detect` on a folder of Parquet files, on local Dask clusters and in one process.

    python benchmarks/sharded.py --edges 2e7 --workers 1 2 4
    python benchmarks/sharded.py --edges 1e8 --workers 2 --memory 950MB --steps --kill

Prints each run's time against that of one process, reading included, and its workers' peak memory
above what they hold when idle. Each cluster first runs on a small graph, so that no time or memory
goes to loading code. Needs Linux and scikit-learn.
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
import numpy as np
import pandas as pd
import psutil
from distributed import Client, LocalCluster

import greednet as gn
from greednet.planted.sharded import run
from greednet.planted.sharded.cluster import Cluster
from greednet.planted.sharded.graph import ShardedGraph
from greednet.planted.sharded.sweeps import N_BATCHES, ShardedSweeper, _Views

MEAN_DEGREE = 50
GROUP_SIZES = 50, 200
MOST_NODES_PER_FILE, FEWEST_FILES = 10_000, 8
STEPS = {
    "potts": "Sweeps of the seeds",
    "climb": "Sweeps of exact moves",
    "aggregate": "Graphs of communities",
    "pieces": "Connected pieces",
    "propose": "Merges of the hierarchy",
    "commit": "Merges of the hierarchy",
    "strongest": "Heaviest links",
    "border_links": "Borders",
}


def write_graph(folder: Path, n_edges: int, mixing: float, text: bool) -> pd.Series:
    """Write a graph of planted groups, a file at a time. Returns each node's group by its id."""
    folder.mkdir()
    rng, n = np.random.default_rng(0), 2 * n_edges // MEAN_DEGREE
    bounds = np.cumsum(rng.integers(*GROUP_SIZES, n // GROUP_SIZES[0]))
    bounds = np.concatenate([[0], bounds[bounds < n - GROUP_SIZES[0]], [n]])
    sizes = np.diff(bounds)
    groups, ids = np.repeat(np.arange(sizes.size), sizes), rng.permutation(n) * 1009 + 10**12
    names = pd.Index(ids).astype("string[pyarrow]") if text else pd.Index(ids)
    # Files take random nodes, so that neither they nor the shards follow the groups.
    n_files = max(-(-n // MOST_NODES_PER_FILE), FEWEST_FILES)
    for at, nodes in enumerate(np.array_split(rng.permutation(n), n_files)):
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


def megabytes(field: str) -> float:
    """This process's memory: VmRSS is that now, and VmHWM its peak."""
    found = re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(found[1]) * 1024 / 1e6


def start_measuring() -> tuple[float, float]:
    """Forget this process's peak, and return its memory and its CPU seconds so far."""
    Path("/proc/self/clear_refs").write_text("5")
    return megabytes("VmRSS"), time.process_time()


def stop_measuring() -> tuple[float, float]:
    return megabytes("VmHWM"), time.process_time()


class Meter:
    """For each step: bytes, seconds, and the sweeps or calls that it made on shards."""

    def __init__(self) -> None:
        self.steps: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(3))
        self.rounds = self.tasks = 0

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

        def submitted(*args: Any, submit: Any = Cluster.submit, **keywords: Any) -> Any:
            self.tasks += 1
            return submit(*args, **keywords)

        steps = [(run, "read_table", "Reading and the shuffle"), (run, "weigh", "Weights")]
        steps += [(ShardedSweeper, *step) for step in STEPS.items()]
        with ExitStack() as stack:
            stack.enter_context(patch.object(_Views, "ask", counted))
            stack.enter_context(patch.object(Cluster, "submit", submitted))
            for owner, name, step in [*steps, (run, "sum_edges", "The result's sums")]:
                work = self.timed(step, getattr(owner, name), shares.get(name, 0))
                stack.enter_context(patch.object(owner, name, work))
            yield

    def print_steps(self, n_nodes: int) -> None:
        print("| Step | Sweeps or calls | Seconds | MB | Bytes a node, each time |")
        for step, (moved, seconds, count) in self.steps.items():
            each = moved / max(count, 1) / n_nodes
            print(f"| {step} | {count:.0f} | {seconds:.1f} | {moved / 1e6:,.0f} | {each:.1f} |")


def kill_at(pid: int, wanted: int, done: int) -> None:
    if done == wanted:
        os.kill(pid, signal.SIGKILL)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--edges", type=float, default=2e7)
    add("--mixing", type=float, default=0.5)
    add("--workers", type=int, nargs="+", default=[1, 2, 4], help="a run with each number")
    add("--memory", default=0, help="each worker's limit, such as 950MB; by default none")
    add("--text", action="store_true", help="name the nodes with text")
    add("--steps", action="store_true", help="print each step's bytes on the loopback interface")
    add("--kill", action="store_true", help="run again, and kill a worker midway")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        small, folder = Path(scratch, "small"), Path(scratch, "edges")
        write_graph(small, 300_000, options.mixing, options.text)
        truth = write_graph(folder, int(options.edges), options.mixing, options.text)
        gn.detect(small, seed=0)
        (idle, cpu), began = start_measuring(), time.perf_counter()
        local = gn.detect(folder, seed=0)
        seconds, (peak, cpu_after) = time.perf_counter() - began, stop_measuring()
        print(f"{options.edges:,.0f} edges, {truth.size:,} nodes, {truth.nunique():,} groups")
        print("| Run | Seconds | Ratio | CPU seconds | Tasks | Worker's MB | Client's MB | ARI |")
        figures = f"{seconds:.1f} | 1 | {cpu_after - cpu:.1f} | | | {peak - idle:.0f}"
        print(f"| One process | {figures} | {ari(truth, local):.3f} |", flush=True)
        del local
        for n_workers in options.workers:
            with open_client(n_workers, options.memory, scratch) as client:
                gn.detect(small, executor=client, seed=0)
                on_cluster(client, folder, truth, seconds, options)


def ari(truth: pd.Series, result: gn.Clustering) -> float:
    from sklearn.metrics import adjusted_rand_score

    return adjusted_rand_score(truth[result.nodes].to_numpy(), result.labels)


@contextmanager
def open_client(n_workers: int, memory: str | int, scratch: str) -> Iterator[Client]:
    # A worker's libraries take some 300 MB, which Dask's own target of 0.6 leaves no room for.
    dask.config.set({"distributed.worker.memory.target": 0.2})
    cluster = LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        memory_limit=memory,
        local_directory=scratch,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=40,
    )
    with cluster, Client(cluster) as client:
        yield client


def on_cluster(
    client: Client, folder: Path, truth: pd.Series, alone: float, options: argparse.Namespace
) -> None:
    """Print a row of the table. One process took `alone` seconds."""
    before = {**client.run(start_measuring), "client": start_measuring()}
    meter, began = Meter(), time.perf_counter()
    with meter.watching(lambda done: None):
        result = gn.detect(folder, executor=client, seed=0)
    seconds = time.perf_counter() - began
    after = {**client.run(stop_measuring), "client": stop_measuring()}
    used = np.array([np.subtract(after[name], before.get(name, 0)) for name in after])
    figures = (
        f"{seconds:.1f} | {seconds / alone:.1f} | {used[:, 1].sum():.1f} | {meter.tasks:,} | "
        f"{used[:-1, 0].max():.0f}, over {next(iter(before.values()))[0]:.0f} idle | "
        f"{used[-1, 0]:.0f} | {ari(truth, result):.3f}"
    )
    print(f"| {len(after) - 1} workers | {figures} |", flush=True)
    if restarted := before.keys() - after.keys():
        print(f"Dask restarted {len(restarted)} of the workers, so their figures are partial.")
    if options.steps:
        meter.print_steps(truth.size)
    if options.kill:
        victim, began = min(client.run(os.getpid).values()), time.perf_counter()
        with Meter().watching(partial(kill_at, victim, meter.rounds // 2)):
            again = gn.detect(folder, executor=client, seed=0)
        assert victim not in client.run(os.getpid).values()
        same = np.array_equal(again.labels, result.labels) and again.icl == result.icl
        print(f"A worker killed midway: {time.perf_counter() - began:.1f} s, same: {same}")


if __name__ == "__main__":
    main()
