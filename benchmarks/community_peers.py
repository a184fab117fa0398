"""`detect` and its peers on a symmetric matrix, and the graphs with known communities."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from graphs import cache_folder

import greednet as gn

# Given a matrix, a seed and a number of threads, a method builds its own kind of graph. It returns
# the call to time, and a reader of the labels from that call's result.
Prepared = tuple[Callable[[], Any], Callable[[Any], Any]]


def _edges(matrix: sp.csr_array) -> np.ndarray:
    upper = sp.triu(matrix, 1, "coo")
    return np.column_stack([upper.row, upper.col]).astype(np.int64)


def _detect(matrix: sp.csr_array, seed: int, n_threads: int) -> Prepared:
    return lambda: gn.detect(matrix, seed=seed, n_jobs=n_threads), lambda found: found.labels


def _leiden(matrix: sp.csr_array, seed: int, n_threads: int) -> Prepared:
    import igraph

    random.seed(seed)
    graph = igraph.Graph(matrix.shape[0], _edges(matrix))
    return lambda: graph.community_leiden("modularity"), lambda found: found.membership


def _plm(matrix: sp.csr_array, seed: int, n_threads: int) -> Prepared:
    import networkit

    networkit.setNumberOfThreads(n_threads)
    networkit.setSeed(seed, False)
    ends = np.ascontiguousarray(_edges(matrix).T, np.uint64)
    graph = networkit.GraphFromCoo((ends[0], ends[1]), n=matrix.shape[0])
    return (
        lambda: networkit.community.PLM(graph, refine=True).run(),
        lambda found: found.getPartition().getVector(),
    )


def _infomap(matrix: sp.csr_array, seed: int, n_threads: int) -> Prepared:
    import infomap

    search = infomap.Infomap(two_level=True, silent=True, seed=seed + 1)
    search.add_links(_edges(matrix).tolist())

    def labels(_: Any) -> list[int]:
        modules = search.get_modules()
        return [modules.get(node, -node) for node in range(matrix.shape[0])]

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
