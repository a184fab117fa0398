"""The hierarchy of communities, exact and in rounds."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from scipy.cluster.hierarchy import is_valid_linkage, leaves_list

import greednet as gn
from greednet.core.threads import ThreadPool
from greednet.planted.hierarchy import EXACT_UP_TO
from greednet.planted.kernels.links import Graph
from greednet.planted.sweeps import Sweeper

TINY = gn.Planted(alpha=1e-20)


def intercept(graph, labels):
    linked = {label for node, label in zip(graph, labels, strict=True) if graph.degree(node)}
    return gn.icl(graph, labels, TINY) - (len(linked) - 1) * math.log(TINY.alpha)


def mixed_graph(n_cliques):
    """Linked cliques of several sizes, separate triangles, and nodes without an edge."""
    sizes = np.random.default_rng(0).integers(6, 10, n_cliques).tolist()
    graph = nx.random_partition_graph(sizes, 1, 0.4 / sum(sizes), seed=0)
    return nx.disjoint_union_all([graph, nx.caveman_graph(n_cliques // 3, 3), nx.empty_graph(3)])


@pytest.mark.parametrize("n_cliques", [12, 2 * EXACT_UP_TO])
def test_intercepts_match_a_recomputation(n_cliques):
    graph = mixed_graph(n_cliques)
    result = gn.detect(graph, seed=0)
    assert result.n_clusters == n_cliques + n_cliques // 3 + 3
    for count in np.linspace(1, result.n_clusters, 9).astype(int).tolist():
        cut = result.cut(count)
        assert cut.n_clusters == np.unique(cut.labels).size == count
        assert cut._solution.tree.intercepts[0] == pytest.approx(
            intercept(graph, cut.labels), abs=1e-5
        )
    linkage = result.hierarchy.linkage
    assert is_valid_linkage(linkage)
    assert leaves_list(linkage).tolist() == list(range(result.n_clusters))


def test_each_merge_is_the_best_one():
    graph = nx.random_partition_graph([12, 15, 18, 21, 24, 27], 0.8, 0.05, seed=1)
    result = gn.detect(graph, seed=0)
    for count in range(6, 1, -1):
        labels = result.cut(count).labels
        pairs = itertools.combinations(range(count), 2)
        best = max(intercept(graph, np.where(labels == b, a, labels)) for a, b in pairs)
        assert intercept(graph, result.cut(count - 1).labels) == pytest.approx(best)


@pytest.mark.parametrize("n_cliques", [30, 3 * EXACT_UP_TO])
def test_neighbours_in_a_ring_are_neighbours_in_leaf_order(n_cliques):
    result = gn.detect(nx.ring_of_cliques(n_cliques, 5), seed=0)
    steps = np.abs(np.diff(result.labels[::5]))
    assert np.mean(steps == 1) > (0.95 if n_cliques == 30 else 0.8)


def test_many_communities_merge_into_their_main_divisions():
    rng, n_groups = np.random.default_rng(0), 3 * 150
    graph = nx.caveman_graph(n_groups, 8)
    sources = rng.integers(8 * n_groups, size=3 * n_groups)
    graph.add_edges_from(
        np.c_[sources, sources // 1200 * 1200 + rng.integers(1200, size=1350)].tolist()
    )
    graph.add_edges_from([(0, 1200), (1200, 2400)])
    result = gn.detect(graph, seed=0)
    assert result.n_clusters == n_groups
    assert gn.nmi(result.cut(3).labels, np.arange(3600) // 1200) > 0.9


def divided_graph(n_groups, n_divisions, size=20):
    """Dense groups. Half the edges between them stay in a division: too few to show in a pair."""
    rng, n = np.random.default_rng(0), n_groups * size
    ends = []
    for span, count in (size, 6 * n), (n // n_divisions, n), (n, n):
        sources = rng.integers(n, size=count)
        ends.append(np.c_[sources, sources // span * span + rng.integers(span, size=count)])
    return nx.Graph(np.vstack(ends).tolist()), n // n_divisions


@pytest.mark.parametrize("thinned", [False, True])
def test_divisions_that_no_pair_shows_are_found_with_exact_heights(thinned, monkeypatch):
    if thinned:
        monkeypatch.setattr("greednet.planted.sweeps._BATCHED_FROM", 0)
        monkeypatch.setattr("greednet.planted.sweeps._CLOSEST", 4)
    graph, span = divided_graph(600, 20)
    result = gn.detect(graph, seed=0)
    assert result.n_clusters == pytest.approx(600, abs=3)
    assert gn.nmi(result.cut(20).labels, np.array(graph) // span) > 0.98
    for count in 500, 300, 20:
        cut = result.cut(count)
        assert cut._solution.tree.intercepts[0] == pytest.approx(
            intercept(graph, cut.labels), abs=1e-4
        )


def test_thinning_keeps_links_as_they_are_and_the_heaviest_among_them(monkeypatch):
    monkeypatch.setattr("greednet.planted.sweeps._BATCHED_FROM", 0)
    links = np.random.default_rng(0).choice([1, 2, 5], (90, 90), p=[0.6, 0.35, 0.05])
    starts, neighbours = np.arange(90) * 90, np.tile(np.arange(90, dtype=np.int32), 90)
    weights = links.ravel().astype(np.float32)
    quotient = Graph(starts, starts + 90, neighbours, weights, 1.0, np.ones((90, 4)))
    with ThreadPool(2) as pool:
        close = Sweeper(pool, np.random.default_rng(0)).thinned(quotient)
    for row, start, end in zip(links, close.starts, close.ends, strict=True):
        kept = close.neighbours[start:end]
        assert np.unique(kept).size == 16
        assert close.weights[start:end].tolist() == row[kept].tolist()
        assert sorted(row[kept]) == sorted(row)[-16:]
