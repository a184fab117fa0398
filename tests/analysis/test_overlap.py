import runpy
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import greednet as gn


def planted(share, seed=0, n=400, k=8):
    """A graph in which the `share` of nodes have two groups, and each node's groups."""
    rng = np.random.default_rng(seed)
    member = rng.random((n, k)).argsort(axis=1) < 1 + (rng.random((n, 1)) < share)
    chances = np.where(member @ member.T, 0.35, 0.015)
    return nx.from_numpy_array(np.triu(rng.random((n, n)) < chances, 1), edge_attr=None), member


@pytest.mark.parametrize("find", [gn.detect, gn.fit])
def test_planted_overlaps_are_found(find):
    graph, member = planted(0.1)
    result = find(graph, seed=0)
    cover = result.overlapping()
    assert all(own <= more for own, more in zip(result.communities, cover, strict=True))
    names = [member[list(group)].sum(axis=0).argmax() for group in result.communities]
    found = {(node, names[group]) for node in cover.overlaps for group in cover.shares[node]}
    truth = {(node, group) for node, group in np.argwhere(member) if member[node].sum() > 1}
    assert 2 * len(found & truth) / (len(found) + len(truth)) > 0.9
    assert cover.to_frame().groupby("node").share.sum().to_numpy() == pytest.approx(1)


@pytest.mark.parametrize("find", [gn.detect, gn.fit])
def test_doubt_nesting_and_heavy_edges_are_no_overlap(find):
    nested = np.kron(np.eye(2), [[0.2, 0.06], [0.06, 0.2]]) + 0.005
    for chances in (0.06 * np.eye(4) + 0.012, nested):
        matrix, _ = gn.datasets.make_sbm([100] * 4, chances, seed=0)
        assert len(find(matrix, seed=0).overlapping().overlaps) < 4
    graph = nx.ring_of_cliques(5, 8)
    nx.set_edge_attributes(graph, 1, "weight")
    graph.add_edge(3, 20, weight=4)
    assert find(graph, weight="weight", seed=0).overlapping().overlaps == []


def test_shares_follow_the_edges():
    graph = nx.ring_of_cliques(6, 12)
    graph.add_edges_from(("both", node) for node in [*range(12), *range(36, 42)])
    graph.add_node("lone")
    result = gn.detect(graph, seed=0)
    cover, labels = result.overlapping(), result.to_dict()
    assert cover.overlaps == ["both"] and cover.shares["lone"] == {labels["lone"]: 1}
    assert cover.shares["both"] == pytest.approx({labels[0]: 2 / 3, labels[36]: 1 / 3}, abs=0.03)


@pytest.mark.parametrize("model", ["dclbm", "mom"])
def test_a_row_joins_a_second_cluster_of_rows(model):
    matrix = np.kron(np.eye(3), np.ones((30, 12)))
    matrix[0, 12:20] = 1
    result = gn.fit(matrix, model, n_clusters=(3, 3) if model == "dclbm" else 3, seed=0)
    cover = result.overlapping()
    assert cover.overlaps == [0] and set(cover.shares[0]) == set(result.labels[[0, 30]])


def test_data_without_edges():
    assert gn.detect(nx.empty_graph(3)).overlapping() == [{0}, {1}, {2}]
    assert gn.fit(nx.empty_graph(3)).overlapping() == [{0, 1, 2}]
    with pytest.raises(ValueError, match="no edges or counts"):
        gn.fit(np.random.default_rng(0).normal(size=(20, 2)), "gmm").overlapping()


def test_the_example(capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples/overlapping_groups.py"))
    assert "Gavroche: " in capsys.readouterr().out


def test_a_cover_annotates_a_graph():
    G = nx.ring_of_cliques(4, 12)
    G.add_edges_from(("both", node) for node in range(2, 22))
    cover = gn.detect(G, seed=0).overlapping()
    cover.annotate(G)
    assert len(G.nodes["both"]["communities"]) == 2
    for node, record in G.nodes(data=True):
        written = zip(record["communities"], record["communities_shares"], strict=True)
        assert dict(written) == cover.shares[node]
