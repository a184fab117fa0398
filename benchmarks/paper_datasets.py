"""greednet on the paper's six data sets, against the recorded results of the R package greed.

    python benchmarks/paper_datasets.py                            # the default fit
    python benchmarks/paper_datasets.py --effort fast thorough
    python benchmarks/paper_datasets.py --hybrid --graphs blogs    # Algorithm 1 on one thread

Fits start from the networkx graph and use the paper's models: the directed dc-SBM for every
one-sided network, and the dc-LBM.
"""

import argparse
from statistics import median
from typing import Any, NamedTuple

import networkx as nx
from graphs import PAPER, paper_network
from report import MISSING, figure, machine, nats, print_table, ratio, timed

import greednet as gn

EFFORTS = ("fast", "default", "thorough")


class Recorded(NamedTuple):
    seconds: float
    best_icl: float
    best_known_icl: float | None = None


# greed 0.6.2's hybrid algorithm at population 40, on one thread of an AMD EPYC: the median time
# and the best exact ICL of 5 seeds (3 for two-sided data). Then the best ICL of any search.
GREED = {
    "books": Recorded(4.2, -2537.1, -2537.1),
    "football": Recorded(3.2, -3464.2, -3464.2),
    "jazz": Recorded(12, -11410.8, -11399.8),
    "blogs": Recorded(72, -60810.5, -60755.4),
    "jazz_bands": Recorded(139, -19827.1),
    "french_parliament": Recorded(160, -185941.1),
}
HEADER = (
    "Data",
    "Seconds",
    "greed's seconds",
    "Speed-up",
    "Clusters",
    "Median ICL",
    "Over greed's best",
    "Over the best known",
    "Best ICL",
)


def measure(name: str, n_seeds: int, **options: Any) -> list[object]:
    network, greed = paper_network(name), GREED[name]
    if not nx.get_node_attributes(network, "bipartite"):
        options["directed"] = True
    gn.fit(network, algorithm=gn.Greedy(), directed=options.get("directed"), progress=False)
    runs = [timed(gn.fit, network, seed=seed, progress=False, **options) for seed in range(n_seeds)]
    seconds = median(seconds for seconds, _ in runs)
    icls = [result.icl for _, result in runs]
    typical, known = round(median(icls), 1), greed.best_known_icl
    return [
        name.replace("_", " ").capitalize(),
        figure(seconds),
        f"{greed.seconds:g}",
        ratio(greed.seconds / seconds),
        f"{median(result.n_clusters for _, result in runs):g}",
        nats(typical),
        nats(typical - greed.best_icl, signed=True),
        MISSING if known is None else nats(typical - known, signed=True),
        nats(max(icls)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--graphs", nargs="+", choices=PAPER, default=PAPER)
    parser.add_argument("--effort", nargs="+", choices=EFFORTS, default=[])
    parser.add_argument("--hybrid", action="store_true", help="Hybrid(population=40), one thread")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    efforts = options.effort or ([] if options.hybrid else ["default"])
    # greed's times are those of one thread.
    searches: dict[str, dict[str, Any]] = {
        f'effort="{effort}", n_jobs=1': {"effort": effort, "n_jobs": 1} for effort in efforts
    }
    if options.hybrid:
        hybrid = {"algorithm": gn.Hybrid(population=40), "n_jobs": 1}
        searches["algorithm=Hybrid(population=40), n_jobs=1"] = hybrid
    print(machine())
    for title, search in searches.items():
        gn.fit(paper_network("books"), progress=False, **search)
        rows = (measure(name, options.seeds, **search) for name in options.graphs)
        print_table(f"`{title}`, medians of {options.seeds} seeds", HEADER, rows)


if __name__ == "__main__":
    main()
