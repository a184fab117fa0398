import networkx as nx
import numpy as np
import pytest

import greednet as gn
from greednet.result import solution_of
from greednet.result.summary import summary_rows


def rows(result):
    return dict(summary_rows(solution_of(result)))


def test_isolated_nodes_and_tiny_components_are_counted_apart():
    G = nx.karate_club_graph()
    alone = rows(gn.detect(G, seed=0))
    G.add_nodes_from(range(100, 130))
    G.add_edges_from([("a", "b"), ("c", "d"), ("d", "e")])
    summary = rows(gn.detect(G, seed=0))
    assert summary["Clusters"].split(",")[0] == alone["Clusters"].split(",")[0]
    assert summary["Set apart"] == (
        "30 isolated nodes and 2 tiny components with 5 nodes, in 32 further clusters"
    )
    assert "Set apart" not in alone


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_tiny_components_are_networkxs(directed, seed):
    G = nx.gnm_random_graph(300, 200, seed=seed, directed=directed)
    G.add_edges_from([(0, 0), *((node, "hub") for node in range(280, 300))])
    parts = list(nx.connected_components(G.to_undirected()))
    most = min(10, sum(len(part) for part in parts if len(part) > 10) ** 0.5)
    tiny = set().union(*(part for part in parts if len(part) <= most))
    result = gn.fit(G, n_clusters=2, effort="fast", seed=0)
    assert set(np.array(result.nodes, object)[solution_of(result).isolated]) == tiny


def test_a_graph_of_small_cliques_sets_none_apart():
    assert "Set apart" not in rows(gn.detect(nx.caveman_graph(20, 3), seed=0))


@pytest.mark.parametrize("find", [gn.detect, gn.fit])
def test_one_cluster_is_explained_unless_it_was_asked_for(find):
    G = nx.gnp_random_graph(100, 0.1, seed=0)
    assert "Try effort=" in rows(find(G, seed=0))["No groups"]
    assert "No groups" not in rows(find(G, n_clusters=1, seed=0))
    G.add_node("alone")
    assert "No groups" in rows(gn.detect(G, seed=0))


def test_communities_show_their_modularity():
    G = nx.ring_of_cliques(4, 10)
    assert rows(gn.detect(G, seed=0))["Modularity"] == "0.728"
    assert "Modularity" not in rows(gn.fit(G, seed=0))


def test_a_graph_without_weights_is_not_said_to_have_any(tmp_path):
    G = nx.planted_partition_graph(3, 15, 0.6, 0.03, seed=0, directed=True)
    for data in (G, [G.to_undirected(), nx.cycle_graph(45)]):
        gn.detect(data, seed=0).save(tmp_path / "saved")
        result = gn.load(tmp_path / "saved")
        assert "weight" not in str(result)
        assert not solution_of(result).edges[0].is_weighted
    G.edges[next(iter(G.edges))]["weight"] = 2
    assert "weights" in str(gn.detect(G, seed=0))
