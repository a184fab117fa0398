"""What node features add to `detect`, beside k-means on smoothed features, and what they cost.

Scores are adjusted mutual information with the known classes, averaged over seeds. k-means is told
the number of classes. FOLDER adds real graphs: NAME.npz and NAME.features.npz for
`scipy.sparse.load_npz`, with the classes in NAME.npy, where -1 is unknown.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from report import print_table
from scipy.sparse import csr_array, diags_array, eye_array, issparse, load_npz
from sklearn.cluster import KMeans
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.metrics import adjusted_mutual_info_score
from sklearn.preprocessing import normalize

import greednet as gn

# A name, the edges, the features and the classes.
Case = tuple[str, csr_array, Any, np.ndarray]
# Groups, mixing and effort. In the first the features only move nodes. In the second they lead,
# and the default effort would spend most of either time on the edges' faint groups.
TIMED = (100, 0.2, "default"), (20, 0.65, "fast")


def planted(groups: np.ndarray, degree: int, mixing: float) -> csr_array:
    """`groups` run 0, 1, 2... and again. A share `mixing` of the edges takes no notice of them."""
    rng, n, count = np.random.default_rng(0), groups.size, groups.max() + 1
    one, other = rng.integers(n, size=(2, n * degree // 2))
    other = np.where(rng.random(one.size) < mixing, other, other // count * count + groups[one])
    arcs = csr_array((1.0 * (one != other), (one, other)), (n, n))
    return (arcs + arcs.T > 0).astype(float)


def words(groups: np.ndarray, share: float, length: int = 30, size: int = 2000) -> csr_array:
    """A `share` of each node's words are among the 60 of its group. The rest follow Zipf's law."""
    rng, shape = np.random.default_rng(1), (groups.size, length)
    zipf = 1 / np.arange(10, size + 10)
    topics = rng.integers(size, size=(groups.max() + 1, 60))
    own = topics[groups[:, None], rng.integers(60, size=shape)]
    used = np.where(rng.random(shape) < share, own, rng.choice(size, shape, p=zipf / zipf.sum()))
    rows = np.arange(groups.size).repeat(length)
    return csr_array((np.ones(used.size), (rows, used.ravel())), (groups.size, size))


def embedding(groups: np.ndarray, distance: float) -> np.ndarray:
    """Unit Gaussians in 32 dimensions, whose centres are `distance` apart."""
    noise = np.random.default_rng(1).normal(size=(groups.size, 32))
    return np.eye(32)[groups] * distance / 2**0.5 + noise


def categories(groups: np.ndarray, share: float) -> np.ndarray:
    """Two that are the group for a `share` of the nodes, and two that are random, as indicators."""
    rng, count = np.random.default_rng(1), groups.max() + 1
    is_group = rng.random((4, groups.size)) < [[share], [share], [0], [0]]
    codes = np.where(is_group, groups, rng.integers(count, size=is_group.shape))
    return np.hstack(np.eye(count)[codes])


def planted_cases() -> Iterator[Case]:
    few, many = np.arange(3000) % 5, np.arange(3000) % 12
    faint, clear = planted(few, 8, 0.6), planted(many, 12, 0.4)
    yield "Faint groups, words", faint, words(few, 0.15), few
    yield "Faint groups, an embedding", faint, embedding(few, 4), few
    yield "Faint groups, categories", faint, categories(few, 0.7), few
    yield "Clear groups, weak features", clear, embedding(many, 1), many
    yield "Clear groups, coarser features", clear, embedding(many % 2, 8), many
    yield "Noise, strong features", planted(few, 8, 1), words(few, 0.3), few


def real_cases(folder: Path) -> Iterator[Case]:
    for path in sorted(folder.glob("*.features.npz")):
        name = path.name.removesuffix(".features.npz")
        edges, features = (csr_array(load_npz(each)) for each in (folder / f"{name}.npz", path))
        yield name, edges, features, np.load(folder / f"{name}.npy")


def smoothed(edges: csr_array, features: Any) -> np.ndarray:
    """At most 64 singular vectors of the features, twice averaged over neighbours."""
    if issparse(features):
        features = TfidfTransformer().fit_transform(features)
        features = TruncatedSVD(min(64, features.shape[1]), random_state=0).fit_transform(features)
    walk = edges + edges.T + 2 * eye_array(edges.shape[0])
    walk = diags_array(1 / walk.sum(axis=1)) @ walk
    return normalize(walk @ (walk @ features))


def accuracy(case: Case, n_seeds: int) -> list[str]:
    name, edges, features, classes = case
    known, points = classes >= 0, smoothed(edges, features)
    count = np.unique(classes[known]).size
    shuffled = features[np.random.default_rng(0).permutation(classes.size)]

    def cell(cluster: Callable[[int], np.ndarray]) -> str:
        found = [cluster(seed) for seed in range(n_seeds)]
        scores = [adjusted_mutual_info_score(classes[known], labels[known]) for labels in found]
        return f"{abs(np.mean(scores)):.2f} ({np.median([max(each) + 1 for each in found]):.0f})"

    def detected(given: Any, seed: int) -> np.ndarray:
        return gn.detect(edges, features=given, seed=seed, progress=False).labels

    cells = [cell(partial(detected, given)) for given in (None, features, shuffled)]
    return [
        name,
        *cells,
        cell(lambda seed: KMeans(count, n_init=5, random_state=seed).fit_predict(points)),
    ]


def cost(n_nodes: int, n_groups: int, mixing: float, effort: str) -> list[str]:
    """Times on one thread, and the peak of the arrays that a call allocates."""
    groups = np.arange(n_nodes) % n_groups
    edges, features = planted(groups, 16, mixing), words(groups, 0.3, 52, 10_000)
    detect = partial(gn.detect, edges, effort=effort, seed=0, n_jobs=1, progress=False)
    seconds = []
    for given in (None, features):
        start = time.process_time()
        detect(features=given)
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    detect(features=features)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    times = [f"{seconds[0]:.2f} s", f"{seconds[1]:.2f} s", f"{seconds[1] / seconds[0]:.1f}"]
    return [f"{n_nodes:,}", str(n_groups), str(mixing), effort, *times, f"{peak / 1e6:.0f} MB"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--nodes", type=int, nargs="*", default=[100_000], help="sizes to time")
    options = parser.parse_args()
    cases = [*(real_cases(options.folder) if options.folder else ()), *planted_cases()]
    print_table(
        "AMI with the classes (and the number of groups)",
        ("Graph", "Edges alone", "With features", "Shuffled", "k-means, told K"),
        [accuracy(case, options.seeds) for case in cases],
    )
    print_table(
        "Time and memory, with about 50 nonzero features a node",
        ("Nodes", "Groups", "Mixing", "Effort", "Edges alone", "With features", "Ratio", "Memory"),
        [cost(n, *kind) for n in options.nodes for kind in TIMED],
    )


if __name__ == "__main__":
    main()
