"""The tables and the plot of time against size, from the rows that compare.py has gathered."""

import argparse
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
from compare import Row, Rows, add_results_option, read_rows
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from plan import NAMES, SERIES, Case
from report import MISSING, figure, nats, print_table, ratio

TITLES = {
    "greednet": "greednet",
    "leiden": "Leiden",
    "plm": "PLM",
    "infomap": "Infomap",
    "louvain": "Louvain",
    "graph-tool": "graph-tool",
}
PEERS = list(TITLES)[1:]
_PALETTE = ("#0072b2", "#e69f00", "#d55e00", "#56b4e9", "#009e73", "#cc79a7")
_COLOURS = dict(zip(TITLES, _PALETTE, strict=True))
_PLOT = Path("time_against_size.png")

# One graph's summary for each method.
Line = dict[str, Row]


def summarise(rows: Rows) -> dict[Case, Line]:
    """Medians over seeds. ICLs become differences first, as each seed has its own planted graph."""
    runs: dict[Case, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for (case, method, seed), row in rows.items():
        ours = rows.get((case, "greednet", seed), {})
        runs[case][method].append(row | _differences(row, ours.get("icl")))
    order = sorted(runs, key=lambda case: (NAMES.index(case.name), case.size))
    return {case: {name: _medians(each) for name, each in runs[case].items()} for case in order}


def _differences(row: Row, our_icl: float | None) -> Row:
    known = row["known"] or {}
    icls = {"gap": row, "known_gap": known, "one_cluster_gap": {"icl": row["one_cluster_icl"]}}
    gaps = {key: of["icl"] - our_icl for key, of in icls.items() if "icl" in of and our_icl}
    return gaps | {"n_groups": known.get("n_clusters")}


def _medians(runs: list[Row]) -> Row:
    """With any run capped, the median time is only a lower bound."""
    statuses = {run["status"] for run in runs}
    summary: Row = {"capped": "capped" in statuses, "failed": "failed" in statuses}
    for key in set().union(*runs):
        if values := [run[key] for run in runs if isinstance(run.get(key), int | float)]:
            summary[key] = median(values)
    return summary


def _time_cell(line: Line, method: str) -> str:
    run, ours = line.get(method, {}), line.get("greednet", {})
    if run.get("failed"):
        return "failed"
    if "seconds" not in run:
        return MISSING
    bound = "> " if run["capped"] else ""
    cell = bound + figure(run["seconds"])
    if method == "greednet" or "seconds" not in ours or ours["capped"]:
        return cell
    return f"{cell} ({bound}{ratio(run['seconds'] / ours['seconds'])})"


def _cell(line: Line, method: str, key: str, show: Callable[[float], object]) -> object:
    value = line.get(method, {}).get(key)
    return MISSING if value is None else show(value)


def _fact(line: Line, key: str) -> object:
    return _cell(line, next(iter(line)), key, round)


def _time_cells(line: Line) -> list[object]:
    return [_fact(line, "n_edges"), *(_time_cell(line, method) for method in TITLES)]


def _memory_cells(line: Line) -> list[object]:
    return [_cell(line, method, "peak_bytes", lambda size: round(size / 1e6)) for method in TITLES]


def _icl_cells(line: Line) -> list[object]:
    gaps = [*((peer, "gap") for peer in PEERS), ("greednet", "known_gap")]
    gaps.append(("greednet", "one_cluster_gap"))
    others = (_cell(line, *gap, lambda value: nats(value, signed=True)) for gap in gaps)
    return [_cell(line, "greednet", "icl", nats), *others]


def _cluster_cells(line: Line) -> list[object]:
    def cell(run: Row) -> str:
        nmi = f" ({run['nmi']:.3f})" if "nmi" in run else ""
        return f"{run['n_clusters']:,.0f}{nmi}" if "n_clusters" in run else MISSING

    return [_fact(line, "n_groups"), *(cell(line.get(method, {})) for method in TITLES)]


def print_tables(lines: dict[Case, Line]) -> None:
    methods = list(TITLES.values())
    tables = [
        ("Seconds, and each peer's time over greednet's", ["Edges", *methods], _time_cells),
        ("Peak memory of the process during the call, in MB", methods, _memory_cells),
        (
            "greednet's ICL, and how far other partitions are above (+) or below (−) it",
            [*methods, "Known groups", "One cluster"],
            _icl_cells,
        ),
        ("Clusters, and NMI with the known groups", ["Known", *methods], _cluster_cells),
    ]
    for title, header, cells in tables:
        body = ([c.title, _fact(line, "n_nodes"), *cells(line)] for c, line in lines.items())
        print_table(title, ["Graph", "Nodes", *header], body)
    print(f'\n">" marks a run stopped at its cap, and "{MISSING}" a figure that was not measured.')


def plot_times(lines: dict[Case, Line], path: Path) -> None:
    """A log-log panel for each planted series, and one for the real networks."""
    panels: dict[str, list[Line]] = defaultdict(list)
    for case, line in sorted(lines.items(), key=lambda item: not item[0].size):
        panels[case.title if case.name in SERIES else "real networks"].append(line)
    n_columns = min(4, len(panels))
    n_rows = -(-len(panels) // n_columns)
    size = (max(7.5, 3 * n_columns), 2.9 * n_rows + 0.6)
    drawing = Figure(figsize=size, layout="constrained")
    axes = drawing.subplots(n_rows, n_columns, sharex=True, sharey=True, squeeze=False).ravel()
    for ax, (title, members) in zip(axes, panels.items(), strict=False):
        ax.set(title=title, xscale="log", yscale="log")
        ax.tick_params(labelbottom=True)
        ax.tick_params(which="minor", labelbottom=False, labelleft=False)
        ax.grid(color="0.9")
        for method, colour in _COLOURS.items():
            runs = [line[method] for line in members if "seconds" in line.get(method, {})]
            joined = "" if title == "real networks" else "-"
            for capped, style in ((False, f"o{joined}"), (True, "^")):
                points = [(r["n_edges"], r["seconds"]) for r in runs if r["capped"] == capped]
                face = "none" if capped else colour
                ax.plot(*np.reshape(points, (-1, 2)).T, style, color=colour, mfc=face, ms=5)
    for ax in axes[len(panels) :]:
        ax.remove()
    keys = [Line2D([], [], color=_COLOURS[m], marker="o", label=TITLES[m]) for m in TITLES]
    keys.append(Line2D([], [], c="0.3", marker="^", mfc="none", ls="", label="stopped at the cap"))
    drawing.legend(handles=keys, loc="outside upper center", ncols=2 * n_columns + 2, frameon=False)
    drawing.supxlabel("edges")
    drawing.supylabel("seconds")
    path.parent.mkdir(parents=True, exist_ok=True)
    drawing.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_results_option(parser)
    parser.add_argument("--plot", type=Path, default=_PLOT, help="where to write the plot")
    options = parser.parse_args()
    rows = read_rows(options.results)
    if not rows:
        parser.error(f"{options.results} has no rows: run compare.py first")
    print(*sorted({row["machine"] for row in rows.values()}), sep="\n")
    peers = [row for row in rows.values() if row["method"] in PEERS and "version" in row]
    if versions := sorted({f"{TITLES[row['method']]}: {row['version']}" for row in peers}):
        print(f"{'; '.join(versions)}.")
    lines = summarise(rows)
    print_tables(lines)
    plot_times(lines, options.plot)


if __name__ == "__main__":
    main()
