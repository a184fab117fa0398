"""How often the default fit's ICL is no lower than that of partitions it should never lose to.

Every run draws a new planted graph. The rivals are the planted partition, igraph's Leiden, and
one cluster.
"""

import argparse
from statistics import median

import numpy as np
from compare import score
from plan import SERIES, Case
from report import machine, nats, print_table
from worker import METHODS, Stored

import greednet as gn

# Equal partitions can differ by rounding, as their terms are summed in another order.
_TOLERANCE = 1e-3
HEADER = (
    "Kind",
    "Nodes",
    "Runs",
    "≥ planted",
    "≥ Leiden",
    "≥ one cluster",
    "Worst against planted",
    "Median NMI",
    "Lowest NMI",
)


def run_once(case: Case, seed: int, effort: str) -> tuple[list[float], float]:
    """The fit's ICL less that of each rival, and its NMI."""
    graph = case.build(seed)
    leiden = METHODS["leiden"](Stored(graph.matrix, graph.directed, graph.two_sided), seed)
    rivals = graph.labels, leiden.labels(leiden.cluster()), np.zeros(graph.n_nodes)
    result = gn.fit(graph.matrix, seed=seed, effort=effort, progress=False)
    leads = [result.icl - score(graph, np.asarray(labels))["icl"] for labels in rivals]
    return leads, gn.nmi(graph.labels, result.labels)


def measure(case: Case, n_seeds: int, effort: str) -> list[object]:
    leads, nmis = zip(*(run_once(case, seed, effort) for seed in range(n_seeds)), strict=True)
    shares = (np.array(leads) >= -_TOLERANCE).mean(axis=0)
    return [
        case.title,
        case.size,
        n_seeds,
        *(f"{share:.0%}" for share in shares),
        nats(min(lead[0] for lead in leads), signed=True),
        f"{median(nmis):.3f}",
        f"{min(nmis):.3f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", choices=SERIES, default=SERIES)
    parser.add_argument("--sizes", nargs="+", type=int, default=[1_000, 5_000])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--effort", default="default")
    options = parser.parse_args()
    print(machine())
    chosen = [Case(name, size) for name in options.graphs for size in options.sizes]
    rows = (measure(case, options.seeds, options.effort) for case in chosen)
    print_table("Share of runs with an ICL no lower than another partition's", HEADER, rows)


if __name__ == "__main__":
    main()
