"""Groups within groups: `subdivide`, `max_size`, and more clusters than the graph has."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hard_graphs import nested
from scipy.cluster.hierarchy import is_monotonic, is_valid_linkage

import greednet as gn
from greednet.cli import main

MATRIX, GROUPS = nested()
FLAT = nx.planted_partition_graph(4, 40, 0.3, 0.02, seed=0)


@pytest.fixture(scope="module")
def coarse():
    return gn.detect(MATRIX, seed=0)


def same(one, other):
    return gn.compare(one, other).ari == pytest.approx(1)


def level_counts(result):
    return [level.n_clusters for level in result.hierarchy.levels]


def are_connected(graph, result):
    return all(nx.is_connected(graph.subgraph(members)) for members in result.communities)


def test_subdivide_finds_the_groups_and_keeps_the_original_as_a_level(coarse):
    summary, fine = str(coarse), coarse.subdivide(seed=0)
    assert coarse.n_clusters == 4 and str(coarse) == summary
    assert gn.compare(fine, GROUPS).ari > 0.98
    assert 4 in level_counts(fine)
    assert np.array_equal(fine.cut(4).labels, coarse.labels)
    assert np.array_equal(fine.cut(2).labels, coarse.cut(2).labels)
    assert is_valid_linkage(fine.hierarchy.linkage) and is_monotonic(fine.hierarchy.linkage)
    assert fine.icl == pytest.approx(gn.icl(MATRIX, fine.labels, fine.model))
    for level in fine.hierarchy.levels:
        value = gn.icl(MATRIX, fine.cut(level.n_clusters).labels, gn.Planted(alpha=1e-20))
        assert level.intercept == pytest.approx(value - (level.n_clusters - 1) * math.log(1e-20))


def test_subdivide_named_clusters_in_turn_and_after_loading(coarse, tmp_path):
    once = coarse.subdivide(2, seed=0)
    assert once.n_clusters == 7
    assert np.unique(once.labels[coarse.labels == 2]).size == 4
    once.save(tmp_path / "once")
    twice = gn.load(tmp_path / "once").subdivide(seed=0)
    assert {16, 7, 4} <= set(level_counts(twice))
    assert np.array_equal(twice.labels, once.subdivide(seed=0).labels)
    assert coarse.subdivide([]).n_clusters == 4


def test_a_community_without_structure_stays_whole():
    for graph in FLAT, nx.ring_of_cliques(20, 6), nx.empty_graph(3):
        result = gn.detect(graph, seed=0)
        assert np.array_equal(result.subdivide(seed=0).labels, result.labels)


def test_what_cannot_be_subdivided_says_why(coarse):
    with pytest.raises(ValueError, match="no cluster 4"):
        coarse.subdivide([0, 4])
    with pytest.raises(TypeError, match="whole number"):
        coarse.subdivide("0")
    with pytest.raises(ValueError, match="already the finest"):
        gn.fit(nx.karate_club_graph(), seed=0).subdivide()


def test_max_size_divides_along_real_structure_first():
    result = gn.detect(MATRIX, max_size=50, seed=0)
    assert gn.compare(result, GROUPS).ari > 0.98
    assert "along their own structure" in str(result)
    forced = gn.detect(MATRIX, max_size=25, seed=0)
    assert forced.sizes.max() <= 25 and forced.n_clusters < 45
    assert {16, 4} <= set(level_counts(forced))
    assert "no structure inside" in str(forced)


@pytest.mark.parametrize("cap", [1, 7, 60])
@pytest.mark.parametrize(
    "graph", [nx.star_graph(99), nx.path_graph(100), nx.gnm_random_graph(200, 500, seed=0)]
)
def test_max_size_always_holds_with_connected_parts(graph, cap):
    result = gn.detect(graph, max_size=cap, seed=0)
    assert result.sizes.max() <= cap and are_connected(graph, result)
    assert result.icl == pytest.approx(gn.icl(graph, result.labels, result.model))


def test_forced_parts_have_few_edges_between_them():
    graph = nx.random_regular_graph(6, 400, seed=0)
    result = gn.detect(graph, max_size=100, seed=0)
    assert result.n_clusters <= 7
    assert result.modularity > 0.25


def test_contradictory_sizes_are_refused():
    with pytest.raises(ValueError, match="give one of them"):
        gn.detect(FLAT, n_clusters=3, max_size=20)
    with pytest.raises(ValueError, match="min_size=9 is above max_size=8"):
        gn.detect(FLAT, min_size=9, max_size=8)


def test_the_flag(tmp_path):
    nx.write_edgelist(FLAT, tmp_path / "edges.txt", data=False)
    arguments = ["detect", str(tmp_path / "edges.txt"), "-o", str(tmp_path / "out.csv")]
    assert main([*arguments, "--max-size", "30"]) == 0
    assert pd.read_csv(tmp_path / "out.csv")["community"].value_counts().max() <= 30


@pytest.mark.parametrize("count", [7, 16, 19])
def test_more_clusters_are_real_subgroups_first(count):
    result = gn.detect(MATRIX, n_clusters=count, seed=0)
    assert result.n_clusters == count and result.sizes.min() >= 10
    table = pd.crosstab(result.labels, GROUPS).to_numpy()
    assert table.max(axis=int(count > 16)).sum() >= 0.99 * GROUPS.size


def test_isolated_nodes_do_not_stand_in_for_communities():
    graph = nx.disjoint_union(nx.karate_club_graph(), nx.empty_graph(30))
    assert np.unique(gn.detect(graph, n_clusters=4, seed=0).labels[:34]).size == 4
    assert same(gn.detect(graph, n_clusters=32, seed=0), gn.detect(graph, seed=0))


@pytest.mark.parametrize(("count", "least"), [(6, 5), (2, 17), (11, 3), (17, 2), (3, 11)])
def test_any_feasible_number_and_least_size_are_met(count, least):
    result = gn.detect(nx.karate_club_graph(), n_clusters=count, min_size=least, seed=0)
    assert result.n_clusters == count and result.sizes.min() >= least
