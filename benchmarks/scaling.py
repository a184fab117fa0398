"""How the cost of a fit grows, and where it goes. Name the parts to run, or get them all.

python benchmarks/scaling.py threads startup
"""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from compare_report import TITLES
from graphs import Graph, paper, planted
from isolated import measure, staged
from matplotlib.figure import Figure
from paper_datasets import EFFORTS
from report import MISSING, figure, machine, median_time, nats, print_table, ratio, timed

import greednet as gn
from greednet.blocks.hierarchy import build_hierarchy
from greednet.blocks.search.workers import local_workers
from greednet.core.family import read_runtime

Body = Iterator[list[object]]
_NO_CAP = 3600


def _assortative(n_nodes: int, n_groups: int | None = None) -> Graph:
    return planted("assortative", n_nodes, n_groups=n_groups, mixing=0.4)


def _from_blogs_up(options: argparse.Namespace) -> Iterator[tuple[str, Graph]]:
    yield "Blogs", paper("blogs")
    for n_nodes in (options.nodes // 10, options.nodes):
        yield f"assortative, {n_nodes:,} nodes", _assortative(n_nodes)


def _finished(method: str, folder: Path, seed: int) -> tuple[dict[str, Any], np.ndarray]:
    run, labels = measure(method, folder, seed, _NO_CAP)
    if labels is None:
        raise SystemExit(f"{method} did not finish: {run}")
    return run, labels


def growth(options: argparse.Namespace) -> Body:
    """Ten times the edges and the same groups, as medians over seeds; MB are what the fit adds."""
    previous, costs = None, ("seconds", "added_bytes")
    for n_nodes in (options.nodes // 10, options.nodes, options.nodes * 10):
        graph = _assortative(n_nodes, options.groups)
        with staged(graph) as folder:
            runs = [_finished("greednet", folder, seed) for seed in range(options.repeats)]
        nmi = np.median([gn.nmi(graph.labels, labels) for _, labels in runs])
        run = {key: np.median([each[key] for each, _ in runs]) for key in costs}
        time_step, memory_step = (
            ratio(run[key] / previous[key]) if previous and previous[key] else MISSING
            for key in costs
        )
        yield [
            *(n_nodes, graph.n_edges, options.groups, f"{nmi:.3f}"),
            *(figure(run["seconds"]), time_step, figure(run["added_bytes"] / 1e6), memory_step),
        ]
        previous = run


def largest(options: argparse.Namespace) -> Body:
    """Mixing 0.4 beside Leiden; the ceiling is the NMI of a greedy fit from the planted groups."""
    for exponent in (2.5, 3.0):
        graph = planted("assortative", options.nodes * 10, mixing=0.4, degree_exponent=exponent)
        known = graph.labels
        ceiling = gn.fit(graph.matrix, algorithm="greedy", init=known, seed=0, progress=False)
        with staged(graph) as folder:
            for method in ("greednet", "leiden"):
                run, labels = _finished(method, folder, 0)
                yield [
                    *(f"{TITLES[method]}, exponent {exponent:g}", graph.n_edges),
                    *(figure(run["seconds"]), round(run["peak_bytes"] / 1e6)),
                    np.unique(labels).size,
                    *(f"{gn.nmi(known, each):.3f}" for each in (labels, ceiling.labels)),
                ]


def threads(options: argparse.Namespace) -> Body:
    """Two threads against one, in seconds: the fastest of alternating runs, averaged over seeds."""

    def fastest(graph: Graph, seed: int) -> np.ndarray:
        runs = [
            [timed(gn.fit, graph.matrix, seed=seed, n_jobs=n, progress=False)[0] for n in (1, 2)]
            for _ in range(options.repeats)
        ]
        return np.min(runs, axis=0)

    for title, graph in _from_blogs_up(options):
        one, two = np.mean([fastest(graph, seed) for seed in range(options.repeats)], axis=0)
        yield [title, figure(one), figure(two), ratio(one / two)]


def memory(options: argparse.Namespace) -> Body:
    """Bytes per edge beyond the input matrix, by tracemalloc."""
    for kind in ("assortative", "cycle", "bipartite"):
        graph = planted(kind, options.nodes)
        tracemalloc.start()
        result = gn.fit(graph.matrix, seed=0, progress=False)
        held, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        shape = "two-sided" if graph.two_sided else "directed" if graph.directed else "undirected"
        per_edge = (figure(size / graph.n_edges) for size in (held, peak))
        yield [shape, graph.n_edges, result.n_clusters, *per_edge]


def conversion(options: argparse.Namespace) -> Body:
    """Reading a networkx graph, in seconds; `gn.icl` also scores one cluster, so it is a bound."""
    nx.to_scipy_sparse_array(nx.path_graph(2))
    gn.icl(nx.path_graph(2), [0, 0])
    for kind, container in (("assortative", nx.Graph), ("cycle", nx.DiGraph)):
        graph = planted(kind, options.nodes)
        network = nx.empty_graph(graph.n_nodes, container)
        network.add_edges_from(np.transpose(graph.matrix.nonzero()).tolist())
        ours = median_time(options.repeats, gn.icl, network, np.zeros(graph.n_nodes, int))
        theirs = median_time(options.repeats, nx.to_scipy_sparse_array, network)
        yield [
            container.__name__,
            graph.n_edges,
            figure(ours),
            figure(theirs),
            ratio(theirs / ours),
        ]


def _draw(result: gn.Clustering, plot: str) -> None:
    drawing = Figure()
    getattr(result, plot)(ax=drawing.subplots())
    drawing.savefig(io.BytesIO(), format="png")


def hierarchy(options: argparse.Namespace) -> Body:
    """The hierarchy and the plots beside a fit of many clusters."""
    graph = planted("assortative", options.nodes, n_groups=options.clusters, mixing=0.2)
    settings = {"n_clusters": options.clusters, "seed": 0, "progress": False}
    whole, result = timed(gn.fit, graph.matrix, **settings)
    runtime = read_runtime(seed=0, n_jobs=-1)
    with local_workers(result._solution.family.criterion, runtime) as workers:
        nesting = median_time(options.repeats, build_hierarchy, workers, result.labels)
    steps = {
        f"Fit of {result.n_clusters:,} clusters, {graph.n_edges:,} edges": whole,
        "Of which the hierarchy and leaf order": nesting,
    }
    small = gn.fit(gn.datasets.load_books(), seed=0)
    for plot in ("plot_blocks", "plot_dendrogram", "plot_nodelink", "plot_front"):
        _draw(small, plot)
        steps[f"`{plot}`, saved as PNG"] = median_time(1, _draw, result, plot)
    for step, seconds in steps.items():
        yield [step, figure(seconds), f"{seconds / whole:.1%}"]


def startup(options: argparse.Namespace) -> Body:
    """New processes, the interpreter's own start included."""
    fit = "import greednet as gn; gn.fit(gn.datasets.load_books(), seed=0)"

    def seconds(code: str, repeats: int, **variables: str) -> str:
        settings = {"env": os.environ | variables, "check": True, "capture_output": True}
        return figure(
            median_time(repeats, subprocess.run, [sys.executable, "-c", code], **settings)
        )

    yield ["Python alone", seconds("pass", options.repeats)]
    yield ["`import greednet`", seconds("import greednet", options.repeats)]
    yield ["Fit Books, warm cache", seconds(fit, options.repeats)]
    with tempfile.TemporaryDirectory() as empty:
        yield ["Fit Books, first compilation", seconds(fit, 1, NUMBA_CACHE_DIR=empty)]


def efforts(options: argparse.Namespace) -> Body:
    """Time against ICL, as medians over seeds."""
    chosen = {
        "Jazz bands": paper("jazz_bands"),
        "Blogs": paper("blogs"),
        f"nested, {options.nodes // 10:,} nodes": planted("nested", options.nodes // 10),
    }
    for title, graph in chosen.items():
        medians = {}
        for effort in EFFORTS:
            runs = [
                timed(gn.fit, graph.matrix, effort=effort, seed=seed, progress=False)
                for seed in range(options.repeats)
            ]
            medians[effort] = np.median([(seconds, result.icl) for seconds, result in runs], axis=0)
        for effort, (seconds, icl) in medians.items():
            gain = nats(icl - medians["default"][1], signed=True)
            yield [f"{title}: `{effort}`", figure(seconds), nats(icl), gain]


HEADERS = {
    growth: ["Nodes", "Edges", "Groups", "NMI", "Seconds", "Growth", "MB", "Growth"],
    largest: ["Method and degrees", "Edges", "Seconds", "Peak MB", "Clusters", "NMI", "Ceiling"],
    threads: ["Graph", "One thread", "Two threads", "Speed-up"],
    memory: ["Graph", "Edges", "Clusters", "Held by the result", "At the peak"],
    conversion: ["Graph", "Edges", "`gn.icl`", "`nx.to_scipy_sparse_array`", "Speed-up"],
    hierarchy: ["Step", "Seconds", "Of the fit"],
    startup: ["Process", "Seconds"],
    efforts: ["Graph and effort", "Seconds", "ICL", "Over the default"],
}
PARTS = {part.__name__: part for part in HEADERS}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    add("--nodes", type=int, default=100_000, help="some parts take a tenth or ten times it")
    add("--groups", type=int, default=30, help="planted groups, for growth")
    add("--clusters", type=int, default=1_000, help="for hierarchy")
    add("--repeats", type=int, default=3)
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"unknown part {unknown[0]!r}: choose from {', '.join(PARTS)}")
    print(machine())
    for kind in ("assortative", "cycle", "bipartite"):
        gn.fit(planted(kind, 500).matrix, seed=0, progress=False)
    for part in (PARTS[name] for name in options.parts or PARTS):
        print_table(str(part.__doc__).removesuffix("."), HEADERS[part], part(options))


if __name__ == "__main__":
    main()
