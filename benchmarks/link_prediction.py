"""Link prediction on Blogs: the block model beside networkx's scores for pairs of nodes.

A share of the edges is held out, and as many pairs with no edge are drawn uniformly. The AUC is the
chance that a held-out edge scores above such a pair, ties counting half. networkx's scores need an
undirected graph, so the block model is also fitted without the directions, on equal terms.
"""

import argparse
from collections.abc import Hashable

import networkx as nx
import numpy as np
from report import print_table
from scipy.stats import mannwhitneyu

import greednet as gn

Pairs = list[tuple[Hashable, Hashable]]


def hold_out(graph: nx.Graph, share: float, seed: int) -> tuple[nx.Graph, Pairs, Pairs]:
    """The graph less that share of its edges, those edges, and as many pairs that have none."""
    rng = np.random.default_rng(seed)
    edges = [(source, target) for source, target in graph.edges if source != target]
    hidden = [edges[at] for at in rng.permutation(len(edges))[: round(share * len(edges))]]
    nodes = list(graph)
    absent: dict[tuple[Hashable, Hashable], None] = {}
    while len(absent) < len(hidden):
        source, target = (nodes[at] for at in rng.integers(len(nodes), size=2))
        if source != target and not graph.has_edge(source, target):
            absent[source, target] = None
    training = graph.copy()
    training.remove_edges_from(hidden)
    return training, hidden, list(absent)


def auc(positives: np.ndarray, negatives: np.ndarray) -> float:
    return mannwhitneyu(positives, negatives).statistic / (len(positives) * len(negatives))


def measure(graph: nx.Graph, share: float, seed: int) -> dict[str, float]:
    training, hidden, absent = hold_out(graph, share, seed)
    pairs = hidden + absent
    scores = {
        f"greednet, {title}": gn.fit(training, model, seed=seed, progress=False).predict(pairs)
        for title, model in (("dc-SBM (default)", "dcsbm"), ("SBM", "sbm"))
    }
    undirected = nx.Graph(training)
    for title, index in (
        ("Adamic–Adar", nx.adamic_adar_index),
        ("Preferential attachment", nx.preferential_attachment),
    ):
        scores[title] = np.array([value for _, _, value in index(undirected, pairs)])
    return {name: auc(each[: len(hidden)], each[len(hidden) :]) for name, each in scores.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=0.1, help="of the edges to hold out")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    if not 0 < options.share < 1:
        parser.error("--share must be between 0 and 1")
    blogs = gn.datasets.load_blogs()
    columns = [
        [measure(graph, options.share, seed) for seed in range(options.seeds)]
        for graph in (blogs, nx.Graph(blogs))
    ]

    def cell(runs: list[dict[str, float]], name: str) -> str:
        values = [run[name] for run in runs]
        return f"{np.mean(values):.3f} ({min(values):.3f} to {max(values):.3f})"

    print_table(
        f"AUC on Blogs, {options.share:.0%} held out: mean and range of {options.seeds} splits",
        ["Score", "Directed", "Directions dropped"],
        ([name, *(cell(runs, name) for runs in columns)] for name in columns[0][0]),
    )


if __name__ == "__main__":
    main()
