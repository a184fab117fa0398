import networkx as nx
import numpy as np
import pytest

import greednet as gn
from greednet.result import suggestion

eye, STEP = np.eye, np.roll(np.eye(6), 1, axis=1)
PATTERNS = {
    "unequal": ([200, 100, 50, 30, 20, 20], 0.01 + 0.3 * eye(6), "dcsbm", [6]),
    "nested": ([40] * 9, 0.01 + np.kron(eye(3), 0.08 + 0.4 * eye(3)), "dcsbm", [3, 9]),
    "cycle": ([50] * 6, 0.01 + 0.25 * (STEP + STEP.T), "dcsbm", [6, 2]),
    "faint cycle": ([40] * 6, 0.01 + 0.15 * (STEP + STEP.T), "dcsbm", [6, 2]),
    "nested colours": ([50] * 9, np.kron(1 - eye(3), 0.15 + 0.2 * eye(3)), "dcsbm", [3, 9]),
    "core": ([30, 80, 200], [[0.8, 0.3, 0.1], [0.3, 0.1, 0.02], [0.1, 0.02, 0.005]], "sbm", [3]),
}


def suggested(result):
    return [result.n_clusters - steps for steps in result._solution.suggested_steps]


@pytest.mark.parametrize("pattern", PATTERNS)
def test_planted_patterns(pattern):
    sizes, probabilities, model, expected = PATTERNS[pattern]
    result = gn.fit(gn.datasets.make_sbm(sizes, probabilities, seed=0)[0], model, seed=0)
    assert suggested(result) == expected
    assert result.cut().n_clusters == expected[0]


def test_two_sides():
    flat, nested = 0.02 + 0.3 * eye(6), 0.004 + np.kron(eye(2), 0.1 + 0.25 * eye(3))
    for probabilities, expected in ((flat, [12]), (nested, [4, 12])):
        result = gn.fit(gn.datasets.make_lbm([50] * 6, [60] * 6, probabilities, seed=0)[0], seed=0)
        assert suggested(result) == expected
    assert "cut((6, 6))" in str(result)


@pytest.mark.parametrize(
    ("name", "directed", "counts"),
    [
        ("books", True, {3}),
        ("football", True, {10}),
        ("football", False, {10, 11}),
        ("jazz", True, {3}),
        ("jazz", False, {4}),
    ],
)
def test_real_graphs_are_cut_alike_by_every_seed(name, directed, counts, dataset):
    G = dataset(name)
    assert {gn.fit(G, directed=directed, seed=s).cut().n_clusters for s in range(3)} <= counts


@pytest.mark.parametrize("directed", [True, False])
def test_modularity_along_the_path_is_networkxs(directed):
    G = nx.gnp_random_graph(60, 0.1, seed=0, directed=directed)
    result = gn.fit(G, n_clusters=19, seed=0)
    counts, hierarchy = result._solution.edges[0], result._solution.tree
    found = suggestion._modularities(hierarchy, suggestion._links(result._solution, counts))
    cuts = [result.cut(count).communities for count in range(19, 0, -1)]
    assert found == pytest.approx([nx.community.modularity(G, cut) for cut in cuts])


def test_a_sample_of_the_edges_gives_the_same_cut(monkeypatch):
    monkeypatch.setattr(suggestion, "_MOST_ENTRIES", 3000)
    sizes, probabilities, _, expected = PATTERNS["nested"]
    X, _ = gn.datasets.make_sbm(sizes, probabilities, seed=0)
    assert suggested(gn.fit(X, seed=0)) == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("G", [nx.empty_graph(9), nx.complete_graph(9), nx.star_graph(8)])
def test_imposed_clusters_without_structure(G):
    result = gn.fit(G, n_clusters=6, seed=0)
    assert 2 <= result.cut().n_clusters <= 6
    assert "Suggested cut" in str(result)


@pytest.mark.parametrize(
    ("sizes", "probabilities", "expected"),
    [
        ([30] * 20, 0.002 + np.kron(eye(2), 0.02 + 0.5 * eye(10)), 2),
        ([25] * 100, 0.0004 + np.kron(eye(5), 0.008 + 0.45 * eye(20)), 5),
        ([20] * 100, 0.001 + 0.5 * eye(100), 100),
        ([500, 30, 30, 20], 0.005 + 0.25 * eye(4), 4),
    ],
)
def test_communities_are_cut_at_their_main_divisions_if_any(sizes, probabilities, expected):
    result = gn.detect(gn.datasets.make_sbm(sizes, probabilities, seed=1)[0], seed=0)
    assert result.cut().n_clusters == expected


def test_a_long_tail_of_small_communities_is_cut_down_to_a_few_divisions():
    sizes = np.maximum(300 // np.arange(1, 201), 6).tolist()
    G = nx.disjoint_union_all([nx.gnp_random_graph(n, min(25 / n, 1), seed=n) for n in sizes])
    G.add_edges_from(np.random.default_rng(0).integers(len(G), size=(1000, 2)).tolist())
    result = gn.detect(G, seed=0)
    main = result.cut()
    assert result.n_clusters > 150
    assert main.n_clusters < 30
    modularity = nx.community.modularity
    assert modularity(G, main.communities) > 0.97 * modularity(G, result.communities)


def test_nodes_without_edges_are_no_tail():
    G = nx.ring_of_cliques(30, 6)
    linked = list(G)
    G.add_nodes_from(range(1000, 1200))
    labels = gn.detect(G, seed=0).cut().to_dict()
    assert len({labels[node] for node in linked}) == 30


def test_the_communities_of_blogs_are_cut_into_the_camps(dataset):
    assert gn.detect(dataset("blogs"), seed=0).cut().n_clusters == 2


def test_a_summary_of_communities_counts_linked_pairs():
    G = nx.ring_of_cliques(3, 5)
    nx.set_edge_attributes(G, 2.5, "weight")
    summary = str(gn.detect(G, seed=0))
    assert "15 nodes, 33 edges\n" in summary
    assert "Criterion:" in summary
    assert "ICL" not in summary


def test_communities_that_nest_without_a_distinct_level_get_a_readable_cut():
    G = nx.random_geometric_graph(4000, 0.025, seed=0)
    result = gn.detect(G, seed=0, effort="fast")
    main = result.cut()
    assert main.n_clusters <= suggestion.READABLE < result.n_clusters
    assert main.modularity > 0.95 * result.modularity


@pytest.mark.parametrize("count", [12, 60, 300])
def test_the_summary_says_when_communities_do_not_nest(count):
    result = gn.detect(nx.ring_of_cliques(count, 6), seed=0, effort="fast")
    assert result.cut() is result
    assert "as it stands: the clusters do not nest" in str(result)


@pytest.mark.parametrize("pattern", ["unequal", "nested"])
def test_isolated_nodes_and_tiny_components_do_not_move_the_cut(pattern):
    sizes, probabilities, _, expected = PATTERNS[pattern]
    G = nx.from_scipy_sparse_array(gn.datasets.make_sbm(sizes, probabilities, seed=0)[0])
    size = len(G)
    G.add_nodes_from(range(1000, 1100))
    G.add_edges_from((node, -node) for node in range(2000, 2040))
    result = gn.detect(G, seed=0)
    assert np.unique(result.cut().labels[:size]).size == expected[0]
    assert f"Suggested cut: {expected[0]} clusters" in str(result)


def test_isolated_nodes_are_gathered_by_a_cut_that_merges_nothing_else():
    G = nx.ring_of_cliques(3, 8)
    G.add_nodes_from(range(100, 130))
    assert sorted(gn.detect(G, seed=0).cut().sizes) == [8, 8, 8, 30]
