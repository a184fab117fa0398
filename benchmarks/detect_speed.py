"""The time and memory of `detect`, hierarchy included, beside its peers in one run."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp
from community_peers import METHODS, equal_groups, lfr, symmetric
from graphs import REAL, paper, real
from report import MISSING, figure, machine, median_time, print_table, ratio, timed
from sklearn.metrics import adjusted_rand_score

import greednet as gn

# Infomap takes minutes beyond this.
_MOST_EDGES = {"Infomap": 2e6}
# A method is not repeated on a graph after this long.
_ENOUGH_SECONDS = 12
# Run in a process of its own, whose peak memory is this call's. It prints seconds and bytes.
_MEASURE = """
import sys, time, numpy as np, scipy.sparse as sp, greednet as gn
def status(field):
    return next(1024 * int(line.split()[1]) for line in open("/proc/self/status") if field in line)
small, matrix = (sp.load_npz(path) for path in sys.argv[1:3])
gn.detect(small, seed=0)
open("/proc/self/clear_refs", "w").write("5")
before, start = status("VmRSS"), time.perf_counter()
result = gn.detect(matrix, seed=0)
print(time.perf_counter() - start, status("VmHWM") - before)
np.save(sys.argv[3], result.labels)
"""


def _graphs(nodes: list[int]) -> Iterator[tuple[str, sp.csr_array, np.ndarray | None]]:
    for name in ("blogs", *REAL):
        try:
            matrix = (real if name in REAL else paper)(name).matrix
        except FileNotFoundError as error:
            print(f"skipped: {error}", file=sys.stderr)
            continue
        yield name, symmetric(*matrix.nonzero(), matrix.shape[0]), None
    for count in nodes:
        yield f"LFR, {count:,} nodes", *lfr(count, 0.5)


def peers(options: argparse.Namespace) -> None:
    def row(name: str, matrix: sp.csr_array, groups: np.ndarray | None) -> list[Any]:
        n_edges = matrix.nnz // 2
        methods = [method for method in METHODS if n_edges <= _MOST_EDGES.get(method, np.inf)]
        times, scores = defaultdict(list), {}
        # In turns, so that a change in the machine's speed reaches all methods alike.
        for seed in range(5):
            for method in methods:
                if sum(times[method]) < _ENOUGH_SECONDS:
                    call, read = METHODS[method](matrix, seed, options.threads)
                    seconds, found = timed(call)
                    times[method].append(seconds)
                    if groups is not None and seed == 0:
                        scores[method] = f" ({adjusted_rand_score(groups, read(found)):.3f})"
        ours = np.median(times["detect"])
        cells = {method: ratio(np.median(times[method]) / ours) for method in methods}
        cells["detect"] = figure(ours)
        return [name, n_edges, *(cells.get(one, MISSING) + scores.get(one, "") for one in METHODS)]

    rows = (row(*graph) for graph in _graphs(options.nodes))
    print_table("Seconds, the peers' as multiples, and (ARI)", ["Graph", "Edges", *METHODS], rows)
    karate = nx.karate_club_graph()
    print(f"\nThe karate club from networkx: {figure(1e3 * median_time(51, gn.detect, karate))} ms")


def threads(options: argparse.Namespace) -> None:
    def clocks(matrix: sp.csr_array, jobs: int) -> tuple[float, float]:
        begun = time.process_time()
        return timed(gn.detect, matrix, seed=0, n_jobs=jobs)[0], time.process_time() - begun

    def row(count: int) -> list[Any]:
        matrix = lfr(count, 0.5)[0]
        runs = [[clocks(matrix, jobs) for jobs in (1, 2)] for _ in range(7)]
        (one, _), (two, work) = np.median(runs, axis=0)
        # For 2 × wall − CPU seconds only one thread was at work.
        return [count, figure(one), figure(two), ratio(one / two), f"{2 * two / work - 1:.0%}"]

    header = ["LFR nodes", "One thread", "Two", "Speed-up", "Work done while a thread is idle"]
    print_table("Threads, in alternating runs", header, map(row, options.nodes))


def scale(options: argparse.Namespace) -> None:
    def row(count: int, folder: Path) -> list[Any]:
        matrix, groups = equal_groups(count)
        paths = [folder / name for name in ("small.npz", "graph.npz", "labels.npy")]
        sp.save_npz(paths[0], equal_groups(min(count, 120_000))[0], compressed=False)
        sp.save_npz(paths[1], matrix, compressed=False)
        n_edges = matrix.nnz // 2
        del matrix
        printed = subprocess.check_output([sys.executable, "-c", _MEASURE, *paths], text=True)
        seconds, peak = map(float, printed.split())
        score = adjusted_rand_score(groups, np.load(paths[2]))
        return [count, n_edges, figure(seconds), f"{peak / n_edges:.0f}", f"{score:.3f}"]

    header = ["Nodes", "Edges", "Seconds", "Peak bytes an edge, beyond the input", "ARI"]
    with tempfile.TemporaryDirectory() as folder:
        print_table("Scale", header, (row(count, Path(folder)) for count in options.nodes))


def main() -> None:
    parts = {"peers": peers, "threads": threads, "scale": scale}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--nodes", nargs="+", type=int, default=[100_000, 1_000_000])
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    print(machine())
    gn.detect(nx.ring_of_cliques(300, 5), seed=0)
    parts[options.part](options)


if __name__ == "__main__":
    main()
