"""How well the suggested cut matches known classes, beside the fit, the best level and Leiden.

Scores are adjusted mutual information, averaged over seeds. `--labelled` takes a folder's graphs
in place of the usual ones: NAME.npz for `scipy.sparse.load_npz`, with the classes of its nodes (or
rows) in NAME.npy, where -1 is unknown. The planted model gets those graphs as they are, and a block
model their pattern of edges. Leiden gets what the model got, with directions summed. The best level
is chosen with the classes in hand, among up to 20 that are spread over the hierarchy.
"""

import argparse
import random
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
import numpy as np
from report import print_table
from scipy.sparse import block_array, csr_array, load_npz, triu
from sklearn import datasets as tables
from sklearn.metrics import adjusted_mutual_info_score as ami
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import scale

import greednet as gn

Graphs = Iterator[tuple[str, csr_array, Any]]
HEADER = "Graph", "Classes", "Clusters", "Cuts", "Fit", "Cut", "Best level", "Leiden"


def simple(matrix: Any) -> csr_array:
    upper = csr_array(triu(matrix + matrix.T, 1) > 0, dtype=int)
    return upper + upper.T


def bundled_graphs() -> Graphs:
    for name in ("blogs", "books", "football"):
        G = getattr(gn.datasets, f"load_{name}")()
        yield name, simple(nx.to_scipy_sparse_array(G)), [x for _, x in G.nodes(data="group")]


def labelled_graphs(folder: Path, keep_weights: bool) -> Graphs:
    for path in sorted(folder.glob("*.npy")):
        matrix = csr_array(load_npz(path.with_suffix(".npz")))
        if not keep_weights:
            is_square = matrix.shape[0] == matrix.shape[1]
            matrix = simple(matrix) if is_square else csr_array(matrix > 0, dtype=int)
        yield path.stem, matrix, np.load(path)


def neighbour_graphs() -> Graphs:
    for name in ("iris", "wine", "breast_cancer", "digits"):
        rows, classes = getattr(tables, f"load_{name}")(return_X_y=True)
        yield name, simple(kneighbors_graph(rows if name == "digits" else scale(rows), 15)), classes


def planted_graphs() -> Graphs:
    """The classes of the nested graphs are their large groups."""
    eye, step = np.eye, np.roll(np.eye(6), 1, axis=1)
    patterns = {
        "12 equal groups": ([40] * 12, 0.02 + 0.38 * eye(12), 1),
        "6 unequal groups": ([200, 100, 50, 30, 20, 20], 0.01 + 0.3 * eye(6), 1),
        "4 groups of 4": ([32] * 16, 0.005 + np.kron(eye(4), 0.06 + 0.45 * eye(4)), 4),
        "cycle of 6": ([50] * 6, 0.01 + 0.25 * (step + step.T), 1),
        "4 colours": ([60] * 4, 0.21 - 0.2 * eye(4), 1),
        "3 colours of 3": ([50] * 9, 0.005 + np.kron(1 - eye(3), 0.15 + 0.2 * eye(3)), 3),
        "core and periphery": ([60, 240], [[0.4, 0.2], [0.2, 0.005]], 1),
    }
    for name, (sizes, probabilities, nested) in patterns.items():
        matrix, labels = gn.datasets.make_sbm(sizes, probabilities, seed=0)
        yield name, matrix, labels // nested


def leiden(matrix: csr_array, seed: int) -> np.ndarray:
    if matrix.shape[0] != matrix.shape[1]:
        matrix = block_array([[None, matrix], [matrix.T, None]])
    edges = triu(matrix + matrix.T, 1, "coo")
    graph = igraph.Graph(matrix.shape[0], np.column_stack(edges.coords).tolist())
    random.seed(seed)
    # Told to run until nothing changes, it does not end on some large graphs.
    found = graph.community_leiden("modularity", edges.data.tolist(), n_iterations=10)
    return np.array(found.membership)


def run_once(matrix: csr_array, classes: Any, model: str, seed: int) -> list[float]:
    """The numbers of clusters of the fit and of its cut, and the four scores."""
    classes = np.asarray(classes)
    known = np.flatnonzero(classes.astype(str) != "-1")

    def score(labels: np.ndarray) -> float:
        return ami(classes[known], labels[known])

    result = gn.fit(matrix, "auto" if model == "dcsbm" else model, seed=seed, progress=False)
    cut, counts = result.cut(), np.array([level.n_clusters for level in result.hierarchy.levels])
    spread = np.geomspace(counts[0], counts[-1], 20)
    tried = {*counts[abs(counts[:, None] - spread).argmin(axis=0)].tolist(), cut.n_clusters}
    scores = {count: score(result.cut(count).labels) for count in tried}
    ours = scores[result.n_clusters], scores[cut.n_clusters], max(scores.values())
    return [result.n_clusters, cut.n_clusters, *ours, score(leiden(matrix, seed))]


def span(counts: np.ndarray) -> str:
    return " to ".join(f"{count:.0f}" for count in sorted({counts.min(), counts.max()}))


def measure(title: str, graphs: Graphs, model: str, n_seeds: int) -> list[list[object]]:
    rows, scores = [], []
    for name, matrix, classes in graphs:
        runs = np.array([run_once(matrix, classes, model, seed) for seed in range(n_seeds)])
        scores.append(runs[:, 2:].mean(axis=0))
        counts = len(set(classes) - {-1}), span(runs[:, 0]), span(runs[:, 1])
        rows.append([name, *counts, *(f"{score:.3f}" for score in scores[-1])])
    means = (f"{score:.3f}" for score in np.mean(scores, axis=0))
    return [*rows, [f"**Mean of {len(rows)} {title}**", "", "", "", *means]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--labelled", type=Path, metavar="FOLDER")
    parser.add_argument("--model", default="dcsbm", choices=["dcsbm", "sbm", "planted"])
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    warnings.simplefilter("ignore", gn.AssumptionWarning)
    families = {
        "bundled graphs": bundled_graphs(),
        "nearest-neighbour graphs": neighbour_graphs(),
        "planted graphs": planted_graphs(),
    }
    if options.labelled:
        families = {
            "labelled graphs": labelled_graphs(options.labelled, options.model == "planted")
        }
    rows = [measure(*family, options.model, options.seeds) for family in families.items()]
    print_table("The suggested cut", HEADER, [row for family in rows for row in family])


if __name__ == "__main__":
    main()
