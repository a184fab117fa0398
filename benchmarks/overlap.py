"""How well `overlapping()` finds planted memberships, beside k-clique percolation and SLPA.

    python benchmarks/overlap.py [--seeds 3] [--no-peers]

A tenth of the nodes have two or three groups. SLPA is cdlib's, and is left out without it.
"""

import argparse
from importlib.util import find_spec

import networkx as nx
import numpy as np

import greednet as gn

# Nodes, groups, mean degree, the share of edges between groups, and whether a node in several
# groups divides its edges among them (or has a full set in each).
SETTINGS = [
    (1000, 20, 15, 0.2, False),
    (1000, 10, 20, 0.3, False),
    (2000, 50, 10, 0.2, False),
    (600, 4, 30, 0.15, False),
    (1000, 20, 30, 0.2, True),
    (1000, 20, 20, 0.3, True),
]


def planted_cover(
    n: int, k: int, degree: float, mixing: float, divided: bool, share: float, seed: int
) -> tuple[nx.Graph, list[set[int]]]:
    """A graph with uneven degrees in which the `share` of nodes have two or three groups."""
    rng = np.random.default_rng(seed)
    counts = np.where(rng.random(n) < share, rng.integers(2, 4, n), 1)
    member = rng.random((n, k)).argsort(axis=1) < counts[:, None]
    activity = rng.lognormal(-0.045, 0.3, n)
    pulls = member * (activity / counts if divided else activity)[:, None]
    rates = (1 - mixing) * degree * (pulls / pulls.sum(axis=0)) @ pulls.T
    rates += mixing * degree * np.outer(activity, activity) / n
    graph = nx.from_numpy_array(np.triu(rng.random((n, n)) < rates, 1), edge_attr=None)
    return graph, [set(np.flatnonzero(column).tolist()) for column in member.T]


def overlap_f1(truth: list[set[int]], cover: list[set[int]]) -> float:
    """F1 of the (node, group) pairs of nodes in several groups, planted against found.

    Each found set stands for the planted group that it shares most with.
    """

    def pairs(sets: list[set[int]], names: list[int]) -> list[tuple[int, int]]:
        listed = [(node, name) for name, nodes in zip(names, sets, strict=True) for node in nodes]
        counts = np.bincount([node for node, _ in listed])
        return [pair for pair in listed if counts[pair[0]] > 1]

    names = [int(np.argmax([len(found & group) for group in truth])) for found in cover]
    planted, found = pairs(truth, list(range(len(truth)))), pairs(cover, names)
    return 2 * len(set(planted) & set(found)) / (len(planted) + len(set(found)))


def peers(graph: nx.Graph, truth: list[set[int]]) -> list[float]:
    """Each peer at the setting that is best against the truth, which no user could choose."""
    cliques = list(nx.find_cliques(graph))
    covers = [[list(nx.community.k_clique_communities(graph, k, cliques)) for k in (3, 4, 5)]]
    if find_spec("cdlib"):
        from cdlib.algorithms import slpa

        covers.append([slpa(graph, r=r).communities for r in (0.1, 0.2, 0.3)])
    return [max(overlap_f1(truth, list(map(set, one))) for one in each if one) for each in covers]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-peers", action="store_true")
    options = parser.parse_args()
    print("Setting | false overlap, %: detect, fit | F1: detect, fit, k-clique, SLPA")
    for setting in SETTINGS:
        rows = []
        for seed in range(options.seeds):
            plain, _ = planted_cover(*setting, 0.0, seed)
            graph, truth = planted_cover(*setting, 0.1, seed)
            finders = gn.detect, gn.fit
            false = [find(plain, seed=seed).overlapping().overlaps for find in finders]
            scores = [overlap_f1(truth, find(graph, seed=seed).overlapping()) for find in finders]
            scores += [] if options.no_peers else peers(graph, truth)
            rows.append([100 * len(nodes) / len(plain) for nodes in false] + scores)
        print(*setting, *(f"{mean:.2f}" for mean in np.mean(rows, axis=0)), sep=" | ", flush=True)


if __name__ == "__main__":
    main()
