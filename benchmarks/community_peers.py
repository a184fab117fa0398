"""`detect` and its peers on a matrix, and the graphs with known communities."""

import random
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from graphs import cache_folder

import greednet as gn

# Given a matrix, a seed and a number of threads, a method builds its own kind of graph. It returns
# the call to time, and a reader of the labels from that call's result.
Prepared = tuple[Callable[[], Any], Callable[[Any], Any]]


def _edges(matrix: sp.csr_array) -> tuple[np.ndarray, np.ndarray | None]:
    """Each edge once, with directions summed, and the weights unless they are all equal."""
    upper = sp.triu(undirected(matrix), 1, "coo")
    ends = np.column_stack([upper.row, upper.col]).astype(np.int64)
    return ends, upper.data if np.ptp(upper.data) else None


def undirected(matrix: sp.csr_array) -> sp.csr_array:
    """One symmetric matrix, with the columns of two-sided data after its rows."""
    matrix = matrix.astype(float)
    if matrix.shape[0] != matrix.shape[1]:
        return sp.block_array([[None, matrix], [matrix.T, None]], format="csr")
    return matrix + matrix.T


def _n_nodes(matrix: sp.csr_array) -> int:
    return matrix.shape[0] if matrix.shape[0] == matrix.shape[1] else sum(matrix.shape)


def _detect(matrix: sp.csr_array, seed: int, n_threads: int) -> Prepared:
    return lambda: gn.detect(matrix, seed=seed, n_jobs=n_threads), lambda found: found.labels


def _leiden(matrix: sp.csr_array, seed: int, n_threads: int) -> Prepared:
    import igraph

    random.seed(seed)
    ends, weights = _edges(matrix)
    graph, listed = igraph.Graph(_n_nodes(matrix), ends), None if weights is None else list(weights)
    return lambda: graph.community_leiden("modularity", listed), lambda found: found.membership


def _plm(matrix: sp.csr_array, seed: int, n_threads: int) -> Prepared:
    import networkit

    networkit.setNumberOfThreads(n_threads)
    networkit.setSeed(seed, False)
    ends, weights = _edges(matrix)
    pair = tuple(np.ascontiguousarray(ends.T, np.uint64))
    entries = pair if weights is None else (weights, pair)
    graph = networkit.GraphFromCoo(entries, n=_n_nodes(matrix), weighted=weights is not None)
    return (
        lambda: networkit.community.PLM(graph, refine=True).run(),
        lambda found: found.getPartition().getVector(),
    )


def _infomap(matrix: sp.csr_array, seed: int, n_threads: int) -> Prepared:
    import infomap

    search = infomap.Infomap(two_level=True, silent=True, seed=seed + 1)
    ends, weights = _edges(matrix)
    columns = [*ends.T.tolist(), *([] if weights is None else [weights.tolist()])]
    search.add_links(zip(*columns, strict=True))

    def labels(_: Any) -> list[int]:
        modules = search.get_modules()
        return [modules.get(node, -node) for node in range(_n_nodes(matrix))]

    return search.run, labels


METHODS = {"detect": _detect, "Leiden": _leiden, "PLM": _plm, "Infomap": _infomap}


def labels_of(method: str, matrix: sp.csr_array, seed: int = 0, n_threads: int = 2) -> np.ndarray:
    call, read = METHODS[method](matrix, seed, n_threads)
    return np.asarray(read(call()))


def symmetric(sources: np.ndarray, targets: np.ndarray, n_nodes: int) -> sp.csr_array:
    """The simple graph of these edges."""
    proper = sources != targets
    ends = sources[proper].astype(np.int32), targets[proper].astype(np.int32)
    matrix = sp.coo_array((np.ones(ends[0].size, bool), ends), shape=(n_nodes,) * 2).tocsr()
    return (matrix + matrix.T).astype(float)


def corpus(folder: Path) -> Iterator[tuple[str, sp.csr_array, np.ndarray]]:
    """Each NAME.npz from scipy, with the nodes' or rows' classes in NAME.npy; −1 is unknown."""
    for path in sorted(folder.glob("*.npy")):
        yield path.stem, sp.csr_array(sp.load_npz(path.with_suffix(".npz"))), np.load(path)


def ami(classes: np.ndarray, labels: np.ndarray) -> float:
    """Adjusted mutual information, over the nodes whose class is known."""
    known = np.flatnonzero(classes >= 0)
    return gn.compare(classes[known], labels[known]).ami


def lfr(
    n_nodes: int, mixing: float, sizes: tuple[int, int] = (20, 100), seed: int = 1
) -> tuple[sp.csr_array, np.ndarray]:
    """NetworKit's LFR graph: mean degree 20, at most 50, exponents 2 and 1. It is cached."""
    path = cache_folder() / f"lfr-{n_nodes}-{mixing}-{sizes[0]}-{sizes[1]}-{seed}.npz"
    if not path.exists():
        import networkit

        networkit.setNumberOfThreads(1)
        networkit.setSeed(seed, False)
        generator = networkit.generators.LFRGenerator(n_nodes)
        generator.generatePowerlawDegreeSequence(20, 50, -2)
        generator.generatePowerlawCommunitySizeSequence(*sizes, -1)
        generator.setMu(mixing)
        edges = np.fromiter(generator.generate().iterEdges(), np.dtype((np.int32, 2)))
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path, edges=edges, labels=generator.getPartition().getVector())
    with np.load(path) as stored:
        return symmetric(*stored["edges"].T, n_nodes), stored["labels"]


def equal_groups(n_nodes: int, size: int = 50, seed: int = 0) -> tuple[sp.csr_array, np.ndarray]:
    """Groups at about mixing 0.5 and degree 20, in random order: quick to draw at any size."""
    rng = np.random.default_rng(seed)
    names = rng.permutation(n_nodes).astype(np.int32)
    near = np.arange(int(5.7 * n_nodes), dtype=np.int32) % n_nodes
    far = np.arange(5 * n_nodes, dtype=np.int32) % n_nodes
    mates = near // size * size + rng.integers(size, size=near.size, dtype=np.int32)
    strangers = rng.integers(n_nodes, size=far.size, dtype=np.int32)
    sources, targets = np.append(near, far), np.append(np.minimum(mates, n_nodes - 1), strangers)
    return symmetric(names[sources], names[targets], n_nodes), names.argsort() // size
