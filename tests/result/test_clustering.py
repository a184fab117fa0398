"""What a result gives back, and how sure it is."""

import json

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy.special import softmax

import greednet as gn


@pytest.fixture(scope="module")
def books():
    return gn.fit(gn.datasets.load_books(), directed=True, seed=0)


def test_the_views_of_the_labels_agree(books):
    frame = books.to_frame()
    assert frame["community"].to_dict() == books.to_dict()
    assert [len(nodes) for nodes in books.communities] == books.sizes.tolist()
    assert all(node in books.communities[k] for node, k in books.to_dict().items())
    for level in books.hierarchy.levels:
        column = frame[f"community_{level.n_clusters}"]
        assert column.tolist() == books.cut(level.n_clusters).labels.tolist()


def test_annotated_graphs_go_through_every_writer(books, tmp_path):
    G = gn.datasets.load_books()
    books.annotate(G, levels=True, confidence=True)
    for kind in ("gml", "graphml", "gexf"):
        getattr(nx, f"write_{kind}")(G, path := tmp_path / f"books.{kind}")
        assert dict(getattr(nx, f"read_{kind}")(path).nodes(data="community")) == books.to_dict()
    first = json.loads(json.dumps(nx.node_link_data(G, edges="edges")))["nodes"][0]
    assert first["community_3"] == books.cut(3).labels[0]
    assert first["community_confidence"] == books.membership_probabilities()[0, books.labels[0]]


def test_annotating_other_nodes_changes_nothing(books):
    G = gn.datasets.load_books()
    G.remove_node(books.nodes[5])
    with pytest.raises(ValueError, match=books.nodes[5][:8]):
        books.annotate(G)
    assert not nx.get_node_attributes(G, "community")


def test_igraph_in_and_out():
    g = igraph.Graph.from_networkx(nx.ring_of_cliques(4, 10))
    result = gn.fit(g, seed=0)
    result.annotate(g)
    assert g.vs["community"] == result.to_igraph(g).membership == result.labels.tolist()
    assert result.to_igraph(g).sizes() == [10] * 4


def test_blocks_of_an_undirected_graph():
    result = gn.fit(nx.barbell_graph(10, 0), seed=0)
    assert result.block_counts.tolist() == [[45, 1], [1, 45]]
    assert result.block_density.tolist() == [[1, 0.01], [0.01, 1]]
    graph = result.block_graph()
    assert sorted(graph.edges(data="weight")) == [(0, 0, 45), (0, 1, 1), (1, 1, 45)]
    assert dict(graph.nodes(data="size")) == {0: 10, 1: 10}


def test_blocks_of_directed_two_sided_and_layered_data():
    X = np.kron([[0, 3], [1, 0]], np.ones((8, 8), int))
    result = gn.fit(X, seed=0)
    assert result.block_counts[result.labels[0], result.labels[-1]] == 192
    assert result.block_graph().is_directed()
    two_sided = gn.fit(X[:, 2:], seed=0)
    assert two_sided.block_density[two_sided.row_labels[0], two_sided.column_labels[-1]] == 3
    assert nx.is_bipartite(two_sided.block_graph())
    layered = gn.fit({"out": X, "back": X.T}, seed=0)
    assert layered.layers == ["out", "back"]
    assert layered.block_counts[0].tolist() == layered.block_counts[1].T.tolist()


@pytest.mark.parametrize("model", ["dcsbm", "sbm"])
def test_parameters_approach_the_planted_ones(model):
    rates = np.array([[0.3, 0.02], [0.1, 0.2]])
    X, _ = gn.datasets.make_sbm([150, 300], rates, directed=True, seed=0)
    result = gn.fit(X, model, seed=0)
    order, parameters = result.labels[[0, -1]], result.parameters
    found = parameters["rates" if model == "dcsbm" else "probabilities"][np.ix_(order, order)]
    assert found == pytest.approx(rates, rel=0.1)
    assert parameters["proportions"][order] == pytest.approx([1 / 3, 2 / 3], abs=0.01)


def test_membership_is_the_conditional_posterior():
    G = nx.karate_club_graph()
    result = gn.fit(G, "sbm", n_clusters=3, seed=0)
    icls = [
        [gn.icl(G, {**result.to_dict(), node: k}, "sbm") for k in range(3)] for node in result.nodes
    ]
    assert result.membership_probabilities() == pytest.approx(softmax(icls, axis=1), abs=1e-9)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("pair", [(0, 1), (0, 7), (7, 7)])
def test_a_prediction_is_the_posterior_mean(kind, pair):
    """For a Poisson entry x, the mean of its rate is (x + 1) p(X with one more) / p(X)."""
    G, model = kind(nx.barbell_graph(4, 0)), gn.DCSBM(beta=0.4)
    result = gn.fit(G, model, n_clusters=2, seed=0)
    G.add_edge(*pair)
    expected = G.number_of_edges(*pair) * np.exp(gn.icl(G, result.labels, model) - result.icl)
    assert result.predict([pair]) == pytest.approx([expected])


def test_a_binary_prediction_is_a_probability():
    result = gn.fit(nx.barbell_graph(10, 0), "sbm", seed=0)
    assert result.predict([(0, 1), (0, 19), (0, 0)]) == pytest.approx([46 / 47, 2 / 102, 0])
    with pytest.raises(ValueError, match=r"'x' is not one of result\.nodes"):
        result.predict([(0, "x")])
    with pytest.raises(ValueError, match="not a pair"):
        result.predict((0, 1))


def test_evidence_is_the_gain_over_one_cluster(books):
    whole = gn.icl(gn.datasets.load_books(), [0] * 105, directed=True)
    assert books.evidence == pytest.approx(books.icl - whole)
    assert books.cut(1).evidence == 0
    assert "no structure" not in str(books) + str(books.cut(1))


def test_the_summary_says_what_was_ignored():
    G = nx.les_miserables_graph()
    G.add_edge("Valjean", "Valjean", weight=1)
    summary = str(gn.fit(G, "sbm", seed=0))
    assert all(
        part in summary for part in ("binary SBM", "77 nodes", "weight", "Loops are ignored")
    )
