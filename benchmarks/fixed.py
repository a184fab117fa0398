"""`detect(fixed=...)` beside networkx's `harmonic_function`, with 5% of the labels known.

    python benchmarks/fixed.py FOLDER

The folder holds NAME.npz graphs with NAME.npy classes, where -1 is unknown. The known nodes are
drawn at random, with at least one of each class. Accuracy is over the other nodes that have a
class. Both methods get the weights, with directions summed.
"""

import argparse
import time
from pathlib import Path

import networkx as nx
import numpy as np
from networkx.algorithms.node_classification import harmonic_function
from scipy.sparse import block_array, csr_array, load_npz

import greednet as gn

_SHARE = 0.05
# harmonic_function takes a cell for each node and label, and networkx is slow on large graphs.
_MOST_ENTRIES, _MOST_CELLS = 400_000, 5_000_000


def draw_known(classes: np.ndarray, rng: np.random.Generator) -> dict[int, int]:
    labelled = rng.permutation(np.flatnonzero(classes >= 0))
    firsts = labelled[np.unique(classes[labelled], return_index=True)[1]]
    nodes = np.union1d(labelled[: round(_SHARE * labelled.size)], firsts)
    return dict(zip(nodes.tolist(), classes[nodes].tolist(), strict=True))


def ours(matrix: csr_array, known: dict[int, int], seed: int) -> list[int]:
    count = len(set(known.values()))
    result = gn.detect(matrix, fixed=known, n_clusters=count, seed=seed, n_jobs=1)
    return list(map(result.known_labels.get, result.labels.tolist()))


def harmonic(graph: nx.Graph, known: dict[int, int]) -> list[int]:
    nx.set_node_attributes(graph, known, "label")
    found = harmonic_function(graph)
    nx.remove_node_attributes(graph, "label")
    return found


def compare(matrix: csr_array, classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean accuracy and processor time of both methods. Small graphs get more draws."""
    if matrix.shape[0] == matrix.shape[1]:
        graph = nx.from_scipy_sparse_array(matrix + matrix.T)
    else:
        graph = nx.from_scipy_sparse_array(block_array([[None, matrix], [matrix.T, None]]))
    rows = []
    for seed in range(10 if classes.size < 1000 else 2):
        known = draw_known(classes, np.random.default_rng(seed))
        judged = np.setdiff1d(np.flatnonzero(classes >= 0), list(known))
        times = [time.process_time()]
        found = [ours(matrix, known, seed)]
        times.append(time.process_time())
        found.append(harmonic(graph, known))
        times.append(time.process_time())
        rows.append([(np.array(found)[:, judged] == classes[judged]).mean(axis=1), np.diff(times)])
    accuracies, seconds = np.mean(rows, axis=0)
    return accuracies, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    paths = sorted(parser.parse_args().folder.glob("*.npy"))
    gn.detect(nx.karate_club_graph(), fixed={0: 0, 33: 1})  # Loads the kernels.
    print("| Graph | fixed= | harmonic_function | Ratio of times |\n| --- | --- | --- | --- |")
    scores = []
    for path in paths:
        matrix, classes = csr_array(load_npz(path.with_suffix(".npz"))), np.load(path)
        if matrix.nnz > _MOST_ENTRIES or classes.size * classes.max() > _MOST_CELLS:
            print(f"| {path.stem} | too large | | |")
            continue
        (own, other), seconds = compare(matrix, classes)
        scores.append((own, other))
        print(
            f"| {path.stem} | {own:.3f} | {other:.3f} | {seconds[0] / seconds[1]:.1f} |", flush=True
        )
    own, other = np.transpose(scores)
    print(f"| mean | {own.mean():.3f} | {other.mean():.3f} | |")
    print(f"\nAhead on {np.sum(own > other)} of {own.size}; at worst {np.min(own - other):+.3f}.")


if __name__ == "__main__":
    main()
