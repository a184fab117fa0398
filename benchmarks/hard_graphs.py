"""Planted graphs that are hard for `detect`. Each returns a matrix and its groups."""

import networkx as nx
import numpy as np
import scipy.sparse as sp

Planted = tuple[sp.csr_array, np.ndarray]


def _simple(one: np.ndarray, other: np.ndarray, n: int) -> sp.csr_array:
    keep = one != other
    arcs = sp.csr_array((np.ones(keep.sum()), (one[keep], other[keep])), shape=(n, n))
    return (arcs + arcs.T > 0).astype(float)


def fans(
    groups: int = 8,
    size: int = 100,
    degree: int = 8,
    mixing: float = 0.3,
    leaves: int = 3000,
    seed: int = 0,
) -> Planted:
    """Groups with Pareto degrees, and leaves on their hubs, as in retweets. Mixing 1 is noise."""
    rng, n = np.random.default_rng(seed), groups * size
    labels = np.repeat(np.arange(groups), size)
    pull = rng.pareto(1.5, n) + 1

    def draw(count: int, among: np.ndarray | bool = True) -> np.ndarray:
        return rng.choice(n, count, p=pull * among / (pull * among).sum())

    one, other = draw(n * degree // 2), draw(n * degree // 2)
    inside = rng.random(one.size) >= mixing
    for group in range(groups):
        edges = np.flatnonzero(inside & (labels[one] == group))
        other[edges] = draw(edges.size, labels == group)
    hosts = draw(leaves)
    graph = _simple(np.r_[one, hosts], np.r_[other, n + np.arange(leaves)], n + leaves)
    return graph, np.r_[labels, labels[hosts]]


def faint(
    n: int = 4000, groups: int = 4, degree: int = 6, signal: float = 2.0, seed: int = 0
) -> Planted:
    """Equal groups at `signal` times the Kesten-Stigum bound. Signal 0 is noise."""
    rng, labels = np.random.default_rng(seed), np.arange(n) % groups
    one, other = rng.integers(n, size=(2, n * degree // 2))
    inside = rng.random(one.size) < (signal / degree) ** 0.5
    other[inside] = other[inside] // groups * groups + labels[one[inside]]
    return _simple(one, other % n, n), labels


def nested(
    divisions: int = 4,
    parts: int = 4,
    size: int = 40,
    chances: tuple[float, ...] = (0.4, 0.1, 0.002),
    seed: int = 0,
) -> Planted:
    """Groups within divisions, with the chances of an edge in a group, a division, and beyond."""
    group = np.arange(divisions * parts)
    division = group // parts
    table = np.select(
        [group[:, None] == group, division[:, None] == division], chances[:2], chances[2]
    )
    graph = nx.stochastic_block_model([size] * group.size, table, seed=seed)
    return nx.to_scipy_sparse_array(graph, nodelist=range(len(graph))), np.repeat(group, size)
