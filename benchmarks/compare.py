"""`fit` beside igraph's Leiden, NetworKit's PLM, Infomap, networkx's Louvain and graph-tool.

    python benchmarks/compare.py                            # the default plan, or the rest of it
    python benchmarks/compare.py --methods greednet --redo  # measure greednet again
    python benchmarks/compare_report.py                     # the tables and the plot

The default plan, with one seed: the paper's six data sets; five planted kinds at 1,000, 5,000,
10,500, 100,000 and 1,000,000 nodes (assortative at mixing 0.4, and at 0.2 and 0.6 on three of
the sizes); four real graphs. The slow peers, Infomap, Louvain and graph-tool, are capped, and left
out above 500,000 edges.

Each run has a process of its own, which warms up on a small graph, builds its library's graph
from a file, and times the clustering call alone. Its row is appended to a JSON-lines file at once.
"""

import argparse
import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from graphs import Graph, cache_folder
from isolated import is_available, measure, staged
from plan import GROUPS, NAMES, Case, cases
from report import machine
from worker import METHODS

import greednet as gn

Row = dict[str, Any]
Rows = dict[tuple[Case, str, int], Row]

SLOW_PEERS = ("infomap", "louvain", "graph-tool")
# Smaller graphs get the whole cap in seconds, so that there are finished runs to compare NMI with.
_RATIO_FROM_EDGES = 100_000


def add_results_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--results", type=Path, default=cache_folder() / "compare.jsonl", help="the raw rows"
    )


def read_rows(path: Path) -> Rows:
    """The latest row for each graph, method and seed."""
    rows = map(json.loads, path.read_text().splitlines() if path.exists() else [])
    return {(Case(row["name"], row["size"]), row["method"], row["seed"]): row for row in rows}


def cap_for(method: str, n_edges: int, ours: Row | None, options: argparse.Namespace) -> float:
    """The seconds that a method is given, where `ours` is greednet's run on the same graph."""
    if method not in SLOW_PEERS:
        return options.fast_cap
    if options.cap_ratio and n_edges >= _RATIO_FROM_EDGES and ours and ours["status"] == "done":
        return min(options.cap, options.cap_ratio * ours["seconds"])
    return options.cap


def is_due(case: Case, method: str, seed: int, rows: Rows, options: argparse.Namespace) -> bool:
    """Whether this run is still to be made. One that was capped is, under a higher cap."""
    known = next((row for (other, _, _), row in rows.items() if other == case), None)
    n_edges = known["n_edges"] if known else 0
    if method in SLOW_PEERS and n_edges > options.slow_edges:
        return False
    cap = cap_for(method, n_edges, rows.get((case, "greednet", seed)), options)
    if (earlier := rows.get((case, method, seed))) and earlier["status"] != "failed":
        return earlier["status"] == "capped" and earlier["seconds"] < cap
    return not any(
        (other.name, peer, row["status"]) == (case.name, method, "capped")
        and other.size < case.size
        for (other, peer, _), row in rows.items()
    )


def score(graph: Graph, labels: np.ndarray) -> Row:
    """A partition's ICL, clusters and NMI, once clusters that span two sides are split by side."""
    on_second_side = np.arange(labels.size) >= graph.matrix.shape[0]
    found, labels = np.unique(2 * labels.astype(np.int64) + on_second_side, return_inverse=True)
    return {
        "icl": gn.icl(graph.matrix, graph.split(labels)),
        "n_clusters": found.size,
        "nmi": None if graph.labels is None else gn.nmi(graph.labels, labels),
    }


def describe(graph: Graph) -> Row:
    return {
        "n_nodes": graph.n_nodes,
        "n_edges": graph.n_edges,
        "known": None if graph.labels is None else score(graph, graph.labels),
        "one_cluster_icl": score(graph, np.zeros(graph.n_nodes, np.int64))["icl"],
        "machine": machine(),
    }


def run_case(case: Case, seed: int, rows: Rows, options: argparse.Namespace) -> Iterator[Row]:
    """The runs that are due on one graph, each added to `rows`."""
    if not any(is_due(case, method, seed, rows, options) for method in options.methods):
        return
    try:
        graph = case.build(seed)
    except (OSError, ImportError) as error:
        print(f"{case.name} is skipped: {error}", file=sys.stderr)
        return
    facts = {**case._asdict(), "seed": seed, **describe(graph)}
    with staged(graph) as folder:
        for method in options.methods:
            too_large = method in SLOW_PEERS and graph.n_edges > options.slow_edges
            if too_large or not is_due(case, method, seed, rows, options):
                continue
            cap = cap_for(method, graph.n_edges, rows.get((case, "greednet", seed)), options)
            measured, labels = measure(method, folder, seed, cap)
            quality = {} if labels is None else score(graph, labels)
            rows[case, method, seed] = row = {**facts, "method": method, **measured, **quality}
            yield row


def parse_options(arguments: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    names = [*GROUPS, *NAMES]
    add("--graphs", nargs="+", choices=names, default=GROUPS, metavar="NAME", help=", ".join(names))
    add("--sizes", nargs="+", type=int, help="nodes of the planted graphs")
    add("--methods", nargs="+", choices=METHODS, default=METHODS)
    add("--seeds", type=int, default=1, help="runs of each; a seed draws the planted graph too")
    add("--cap", type=float, default=120, help="seconds for a slow peer (120)")
    add(
        "--cap-ratio",
        type=lambda text: float(text.removesuffix("x")),
        default=60,
        help="from 100,000 edges, also stop a slow peer at this multiple of greednet's time "
        "(60x; 0 for never)",
    )
    add("--slow-edges", type=int, default=500_000, help="most edges for a slow peer (500000)")
    add("--fast-cap", type=float, default=300, help="seconds for the other methods (300)")
    add("--minutes", type=float, default=60, help="start no further graph after this long (60)")
    add("--redo", action="store_true", help="repeat the chosen runs that already have a row")
    add_results_option(parser)
    options = parser.parse_args(arguments)
    if min(options.cap, options.fast_cap) <= 0 or options.cap_ratio < 0:
        parser.error("caps must be above zero")
    return options


def _progress_line(row: Row) -> str:
    line = f"{row['name']} ({row['n_nodes']:,} nodes), {row['method']}: "
    if row["status"] == "failed":
        return f"{line}failed: {row['error']}"
    if row["status"] == "capped":
        return f"{line}> {row['seconds']:.3g} s"
    nmi = "" if row["nmi"] is None else f", NMI {row['nmi']:.3f}"
    return f"{line}{row['seconds']:.3g} s, {row['n_clusters']} clusters, ICL {row['icl']:.1f}{nmi}"


def main() -> None:
    options = parse_options()
    deadline = time.monotonic() + 60 * options.minutes
    chosen = [method for method in METHODS if method in options.methods]
    options.methods = [method for method in chosen if is_available(method)]
    for method in set(chosen) - set(options.methods):
        print(f"{method} is not installed, and is skipped", file=sys.stderr)
    plan = [
        (c, seed) for seed in range(options.seeds) for c in cases(options.graphs, options.sizes)
    ]
    rows = {
        (case, method, seed): row
        for (case, method, seed), row in read_rows(options.results).items()
        if not (options.redo and method in options.methods and (case, seed) in plan)
    }
    options.results.parent.mkdir(parents=True, exist_ok=True)
    for case, seed in plan:
        if time.monotonic() > deadline:
            print(f"Stopped after {options.minutes:g} minutes; run again to go on", file=sys.stderr)
            break
        for row in run_case(case, seed, rows, options):
            with options.results.open("a") as file:
                print(json.dumps(row), file=file)
            print(_progress_line(row), file=sys.stderr)
    print(f"The rows are in {options.results}; compare_report.py makes the tables", file=sys.stderr)


if __name__ == "__main__":
    main()
