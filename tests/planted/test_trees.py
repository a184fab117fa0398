"""Hanging trees: the 2-core against networkx's, and groups that leaves must not hide."""

import networkx as nx
import numpy as np
import pytest
from hard_graphs import fans

import greednet as gn
from greednet.core.threads import ThreadPool
from greednet.data import to_dataset
from greednet.planted.criterion import PlantedCriterion
from greednet.planted.optimiser import Optimiser
from greednet.planted.sweeps import Sweeper
from greednet.planted.trees import two_core


def optimiser_of(data):
    criterion = PlantedCriterion(to_dataset(data, "planted"), gn.Planted())
    return Optimiser.of(criterion, Sweeper(ThreadPool(2), np.random.default_rng(0)))


def main_sizes(result):
    return result.sizes[result.sizes > 50]


@pytest.mark.parametrize("seed", range(5))
def test_the_core_is_networkx_s_and_keeps_the_criterion_exact(seed):
    graph = nx.gnm_random_graph(120, 125, seed=seed)
    core = two_core(optimiser_of(graph))
    expected, found = nx.k_core(graph, 2), core.optimiser.graph
    rows = zip(core.roots, found.starts, found.ends, strict=True)
    edges = {(u, v) for u, begin, end in rows for v in core.roots[found.neighbours[begin:end]]}
    assert edges == set(expected.to_directed().edges)
    without_core = nx.restricted_view(graph, [], expected.edges)
    for tree in nx.connected_components(without_core):
        (root,) = set(core.roots[core.places[list(tree)]])
        assert root in tree
    labels = np.random.default_rng(seed).integers(5, size=core.roots.size)[core.places]
    assert core.nest(labels)[1] == pytest.approx(gn.icl(graph, labels, "planted"))


def test_the_core_is_scaled_as_a_graph_of_its_own():
    graph = nx.from_scipy_sparse_array(fans(leaves=5000)[0])
    core, alone = two_core(optimiser_of(graph)), optimiser_of(nx.k_core(graph, 2))
    assert core.optimiser.graph.scale == pytest.approx(alone.graph.scale, rel=1e-5)


@pytest.mark.parametrize("n_leaves", [3000, 20_000])
def test_leaves_hide_no_groups(n_leaves):
    matrix, groups = fans(leaves=n_leaves)
    result = gn.detect(matrix, seed=0)
    assert gn.compare(result, groups).ami > 0.78
    assert main_sizes(result).size == 8
    assert result.icl == pytest.approx(gn.icl(matrix, result.labels, result.model))
    assert "follow the node that they hang on" in str(result)
    assert gn.compare(result.cut(9), groups).ami > 0.75
    assert gn.compare(result.update(matrix, seed=0), result).ami > 0.95


def test_chains_and_trees_follow_their_roots():
    matrix, groups = fans(leaves=500)
    graph, rng, groups = nx.from_scipy_sparse_array(matrix), np.random.default_rng(0), list(groups)
    for node in range(len(graph), 8000):
        parent = int(rng.integers(800, node))
        graph.add_edge(parent, node)
        groups.append(groups[parent])
    assert gn.compare(gn.detect(graph, seed=0), groups).ami > 0.75


def test_a_component_without_a_cycle_is_one_community():
    forest = nx.disjoint_union_all([nx.random_labeled_tree(3000, seed=0), nx.star_graph(50)])
    assert sorted(gn.detect(forest, seed=0).sizes) == [51, 3000]


@pytest.mark.parametrize("seed", range(4))
def test_noise_with_leaves_stays_whole(seed):
    assert main_sizes(gn.detect(fans(mixing=1, seed=seed)[0], seed=0)).size == 1
