"""How right `detect` is, beside Leiden, PLM and Infomap: on real and planted graphs, and noise."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp
from community_peers import METHODS, ami, corpus, labels_of, lfr
from hard_graphs import faint, fans, nested
from report import MISSING, print_table
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import adjusted_rand_score

import greednet as gn

MIXINGS = (0.1, 0.3, 0.5, 0.6, 0.65, 0.7, 0.75)
GROUP_SIZES = ((10, 50), (20, 100))
# The best level is chosen with the classes in hand, among so many.
_N_LEVELS = 14
# More classes than this are small overlapping groups, whose number nobody would know.
_MOST_CLASSES = 100
WEIGHTS = {
    "Unweighted": lambda rng, count: np.ones(count),
    "Uniform": lambda rng, count: rng.random(count),
    "Lognormal": lambda rng, count: rng.lognormal(size=count),
    "Pareto": lambda rng, count: 1 + rng.pareto(1.2, count),
}


def lfr_curves(options: argparse.Namespace) -> None:
    import matplotlib.pyplot as plt

    shape = len(GROUP_SIZES), len(options.nodes)
    figure, axes = plt.subplots(
        *shape,
        figsize=(1 + 2.7 * shape[1], 5),
        sharex=True,
        sharey=True,
        squeeze=False,
        layout="constrained",
    )

    def rows() -> Iterator[list[Any]]:
        for (row, column), ax in np.ndenumerate(axes):
            n_nodes, sizes, curves = options.nodes[column], GROUP_SIZES[row], []
            for mixing in options.mixings:
                matrix, groups = lfr(n_nodes, mixing, sizes)
                found = (labels_of(method, matrix) for method in options.methods)
                curves.append([adjusted_rand_score(groups, labels) for labels in found])
                yield [
                    n_nodes,
                    "{} to {}".format(*sizes),
                    mixing,
                    *(f"{x:.3f}" for x in curves[-1]),
                ]
            for method, curve, style in zip(
                options.methods, np.transpose(curves), ("o-", "s--", "^:", "x-."), strict=False
            ):
                ax.plot(options.mixings, curve, style, label=method, markersize=4)
            ax.set_title(f"{n_nodes:,} nodes, groups of {sizes[0]} to {sizes[1]}", size=9)

    print_table("ARI on LFR graphs", ["Nodes", "Groups", "Mixing", *options.methods], rows())
    axes[0, 0].legend(frameon=False)
    figure.supxlabel("Mixing")
    figure.supylabel("ARI with the planted groups")
    figure.savefig(options.plot, dpi=110)


def _scores(matrix: sp.csr_array, classes: np.ndarray, seed: int, peers: list[str]) -> list[float]:
    result, n_classes = gn.detect(matrix, seed=seed), np.unique(classes[classes >= 0]).size
    counts = np.unique(np.geomspace(1, result.n_clusters, _N_LEVELS).round().astype(int))
    levels = [result.cut(), *(result.cut(count) for count in counts.tolist())]
    cut, *others = (ami(classes, level.labels) for level in levels)
    told = np.nan
    if n_classes <= _MOST_CLASSES:
        told = ami(classes, gn.detect(matrix, n_clusters=n_classes, seed=seed).labels)
    found = (ami(classes, labels_of(method, matrix, seed)) for method in peers)
    return [others[-1], cut, max(cut, *others), told, *found]


def labelled(options: argparse.Namespace) -> None:
    peers, scores = [method for method in options.methods if method != "detect"], []

    def cells(values: np.ndarray) -> list[str]:
        return [MISSING if np.isnan(value) else f"{value:.3f}" for value in values]

    def rows() -> Iterator[list[str]]:
        for name, matrix, classes in corpus(options.corpus):
            runs = [_scores(matrix, classes, seed, peers) for seed in range(options.seeds)]
            scores.append(np.mean(runs, axis=0))
            yield [name, *cells(scores[-1])]
        yield ["**Mean**", *cells(np.nanmean(scores, axis=0))]

    header = ["Graph", "`detect`", "Its cut", "Best level", "Told the number", *peers]
    print_table(f"AMI with known classes, mean of {options.seeds} seeds", header, rows())


def hard(options: argparse.Namespace) -> None:
    draws: dict[str, Callable[..., tuple[sp.csr_array, np.ndarray]]] = {
        **{f"8 groups, {n:,} leaves": partial(fans, leaves=n) for n in (0, 3000, 20_000)},
        **{f"4 groups, {x} times the limit": partial(faint, signal=x) for x in (1.3, 1.6, 2)},
        "4 groups of 4 groups": nested,
    }

    def scores(matrix: sp.csr_array, groups: np.ndarray) -> list[float]:
        finer = gn.detect(matrix, seed=0).subdivide(seed=0).labels
        found = [labels_of(method, matrix) for method in options.methods]
        return [ami(groups, labels) for labels in (*found, finer)]

    def row(name: str) -> list[str]:
        runs = [scores(*draws[name](seed=seed)) for seed in range(5)]
        return [name, *(f"{abs(score):.2f}" for score in np.mean(runs, axis=0))]

    header = ["Graph", *options.methods, "After `subdivide`"]
    print_table("AMI with planted groups, mean of 5 graphs", header, map(row, draws))


def _random_graph(kind: str, n_nodes: int, rng: np.random.Generator) -> nx.Graph:
    seed = int(rng.integers(2**31))
    if kind == "Erdős–Rényi":
        return nx.fast_gnp_random_graph(n_nodes, rng.uniform(2, 20) / n_nodes, seed)
    if kind == "Preferential attachment":
        return nx.barabasi_albert_graph(n_nodes, int(rng.integers(1, 6)), seed)
    degrees = np.minimum(2 + 2 * rng.pareto(1.5, n_nodes), n_nodes / 5).astype(int)
    degrees[0] += degrees.sum() % 2
    return nx.Graph(nx.configuration_model(degrees.tolist(), seed=seed))


def noise(options: argparse.Namespace) -> None:
    rng = np.random.default_rng(0)

    def is_right(kind: str, law: str) -> bool:
        graph = _random_graph(kind, int(rng.choice([100, 300, 1000, 3000])), rng)
        matrix = sp.triu(nx.to_scipy_sparse_array(graph, dtype=float), 1, "csr")
        matrix.data = WEIGHTS[law](rng, matrix.nnz)
        return gn.detect(matrix + matrix.T, seed=0).n_clusters == connected_components(matrix)[0]

    rows = (
        [kind, *(sum(is_right(kind, law) for _ in range(options.draws)) for law in WEIGHTS)]
        for kind in ("Erdős–Rényi", "Configuration", "Preferential attachment")
    )
    title = f"Draws of {options.draws} that give one community for each component"
    print_table(title, ["Graph", *WEIGHTS], rows)


def main() -> None:
    parts = {"lfr": lfr_curves, "corpus": labelled, "hard": hard, "noise": noise}
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("part", choices=parts)
    add("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    add("--nodes", nargs="+", type=int, default=[1000, 5000, 20_000, 100_000])
    add("--mixings", nargs="+", type=float, default=MIXINGS)
    add("--plot", default="lfr.png")
    add("--corpus", type=Path, help="a folder of NAME.npz from scipy, with classes in NAME.npy")
    add("--seeds", type=int, default=2)
    add("--draws", type=int, default=100)
    options = parser.parse_args()
    if options.part == "corpus" and options.corpus is None:
        parser.error("name the folder of graphs with --corpus")
    parts[options.part](options)


if __name__ == "__main__":
    main()
