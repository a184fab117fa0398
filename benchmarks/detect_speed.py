"""The time and memory of `detect`, hierarchy included, beside its peers in one run."""

import argparse
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp
from community_peers import METHODS, corpus, equal_groups, lfr, symmetric, undirected
from hard_graphs import faint, fans
from report import figure, machine, median_time, print_table, ratio, timed
from sklearn.metrics import adjusted_rand_score

import greednet as gn

# Infomap takes minutes beyond this.
_MOST_EDGES = {"Infomap": 2e6}
# A method is not repeated on a graph after this long.
_ENOUGH_SECONDS = 4
# Smaller graphs take a few milliseconds by any method.
_FEWEST_EDGES = 25_000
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


def _median_times(matrix: sp.csr_array, methods: list[str], n_threads: int) -> dict[str, float]:
    times = defaultdict(list)
    # In turns, so that a change in the machine's speed reaches all methods alike.
    for seed in range(5):
        for method in methods:
            if sum(times[method]) < _ENOUGH_SECONDS:
                times[method].append(timed(METHODS[method](matrix, seed, n_threads)[0])[0])
    return {method: float(np.median(seconds)) for method, seconds in times.items()}


def on_corpus(options: argparse.Namespace) -> None:
    peers, ratios = ["Leiden", "PLM"], []

    def rows() -> Iterator[list[Any]]:
        for name, matrix, _ in corpus(options.corpus):
            if (n_edges := undirected(matrix).nnz // 2) >= _FEWEST_EDGES:
                times = _median_times(matrix, ["detect", *peers], options.threads)
                ratios.append([times["detect"] / times[peer] for peer in peers])
                yield [name, n_edges, figure(times["detect"]), *map(ratio, ratios[-1])]
        for name, summary in ("Median", np.median), ("Worst", np.max):
            yield [f"**{name}**", "", "", *map(ratio, summary(ratios, axis=0))]

    header = ["Graph", "Edges", "Seconds", *(f"Over {peer}" for peer in peers)]
    print_table("The time of `detect` on real graphs", header, rows())
    karate = nx.karate_club_graph()
    print(f"\nThe karate club from networkx: {figure(1e3 * median_time(51, gn.detect, karate))} ms")


def on_lfr(options: argparse.Namespace) -> None:
    def rows() -> Iterator[list[Any]]:
        for count in options.nodes:
            matrix, groups = lfr(count, 0.5)
            n_edges, runs = matrix.nnz // 2, {}
            for method in METHODS:
                if n_edges <= _MOST_EDGES.get(method, np.inf):
                    call, read = METHODS[method](matrix, 0, options.threads)
                    seconds, found = timed(call)
                    runs[method] = seconds, adjusted_rand_score(groups, read(found))
            for method, (seconds, score) in runs.items():
                over = ratio(seconds / runs["detect"][0])
                yield [method, n_edges, groups.max() + 1, figure(seconds), over, f"{score:.3f}"]

    header = ["Method", "Edges", "Groups", "Seconds", "Over `detect`", "ARI"]
    print_table("LFR graphs at mixing 0.5", header, rows())


def on_nothing(options: argparse.Namespace) -> None:
    nodes = np.arange(1, 300_001)
    graphs = {
        "Noise, mean degree 6": (faint(100_000, signal=0)[0], faint(100_000, 2000, signal=5)[0]),
        "Noise, mean degree 20": (faint(30_000, 1, 20, 0)[0], faint(30_000, 300, 20, 12)[0]),
    }
    cliques = nx.to_scipy_sparse_array(nx.ring_of_cliques(20_000, 6))
    graphs["A star"] = symmetric(0 * nodes, nodes, nodes.size + 1), cliques
    graphs["A cycle"] = symmetric(nodes - 1, nodes % nodes.size, nodes.size), cliques

    def row(name: str) -> list[Any]:
        seconds, clear = (median_time(3, gn.detect, each, seed=0) for each in graphs[name])
        return [name, figure(seconds), ratio(seconds / clear)]

    header = ["Graph", "Seconds", "Over a graph with clear groups"]
    print_table("300,000 edges with nothing to find", header, map(row, graphs))


def threads(options: argparse.Namespace) -> None:
    def row(count: int) -> list[Any]:
        matrix = lfr(count, 0.5)[0]
        runs = [
            [timed(gn.detect, matrix, seed=0, n_jobs=jobs)[0] for jobs in (1, 2)]
            for _ in range(int(np.clip(1e7 / matrix.nnz, 3, 15)))
        ]
        one, two = np.median(runs, axis=0)
        return [matrix.nnz // 2, figure(one), figure(two), ratio(one / two)]

    header = ["Edges", "One thread", "Two", "Speed-up"]
    print_table("Seconds on LFR graphs, in alternating runs", header, map(row, options.nodes))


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
    parts = {
        "corpus": on_corpus,
        "lfr": on_lfr,
        "nothing": on_nothing,
        "threads": threads,
        "scale": scale,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--nodes", nargs="+", type=int, default=[100_000, 1_000_000])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--corpus", type=Path, help="a folder of graphs, as in communities.py")
    options = parser.parse_args()
    if options.part == "corpus" and options.corpus is None:
        parser.error("name the folder of graphs with --corpus")
    print(machine())
    for graph in nx.ring_of_cliques(300, 5), faint()[0], fans()[0], lfr(30_000, 0.5)[0]:
        gn.detect(graph, seed=0)  # loads every kernel
    parts[options.part](options)


if __name__ == "__main__":
    main()
