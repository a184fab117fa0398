"""How right `detect` is, beside Leiden, PLM and Infomap: on LFR graphs, real classes and noise."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp
from community_peers import METHODS, labels_of, lfr, symmetric
from report import print_table
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score

import greednet as gn

MIXINGS = (0.1, 0.3, 0.5, 0.6, 0.65, 0.7, 0.75)
GROUP_SIZES = ((10, 50), (20, 100))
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


def _labelled(folder: Path | None) -> Iterator[tuple[str, sp.csr_array, np.ndarray]]:
    graphs = {"karate": (nx.karate_club_graph(), "club")}
    for name in ("books", "football", "blogs"):
        graphs[name] = getattr(gn.datasets, f"load_{name}")(), "group"
    for name, (graph, key) in graphs.items():
        matrix = symmetric(*nx.to_scipy_sparse_array(graph).nonzero(), len(graph))
        yield name, matrix, np.array([str(value) for _, value in graph.nodes(data=key)])
    for path in sorted(folder.glob("*.npz")) if folder else ():
        yield path.stem, sp.csr_array(sp.load_npz(path)), np.load(path.with_suffix(".npy"))


def labelled(options: argparse.Namespace) -> None:
    def score(method: str, matrix: sp.csr_array, classes: np.ndarray) -> float:
        runs = (labels_of(method, matrix, seed) for seed in range(options.seeds))
        return float(np.mean([adjusted_mutual_info_score(classes, labels) for labels in runs]))

    scores = {
        name: [score(method, matrix, classes) for method in options.methods]
        for name, matrix, classes in _labelled(options.folder)
    }
    scores["Mean"] = np.mean(list(scores.values()), axis=0).tolist()
    rows = ([name, *(f"{x:.3f}" for x in row)] for name, row in scores.items())
    print_table("AMI with known classes", ["Graph", *options.methods], rows)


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
    parts = {"lfr": lfr_curves, "labelled": labelled, "noise": noise}
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("part", choices=parts)
    add("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    add("--nodes", nargs="+", type=int, default=[1000, 5000, 20_000, 100_000])
    add("--mixings", nargs="+", type=float, default=MIXINGS)
    add("--plot", default="lfr.png")
    add("--folder", type=Path, help="more graphs: NAME.npz from scipy, with classes in NAME.npy")
    add("--seeds", type=int, default=5)
    add("--draws", type=int, default=100)
    options = parser.parse_args()
    parts[options.part](options)


if __name__ == "__main__":
    main()
