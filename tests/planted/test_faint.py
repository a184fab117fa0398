"""Groups near the limit of detection, and the kernel that finds them."""

import itertools

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hard_graphs import faint, fans

import greednet as gn
from greednet.planted.faint import FaintSearch
from greednet.planted.kernels.propagation import Beliefs, Parameters, propagate


def n_main(result):
    return np.count_nonzero(result.sizes > 10)


@pytest.mark.parametrize("seed", range(3))
def test_propagation_is_exact_on_a_tree(seed):
    rng, tree = np.random.default_rng(seed), nx.random_labeled_tree(7, seed=seed)
    matrix, sides = nx.to_scipy_sparse_array(tree, range(7)), np.zeros(7, np.uint8)
    search, model = (
        FaintSearch(matrix, sides, rng),
        Parameters(rng.dirichlet([3] * 3), rng.uniform(1, 6, 3), 0.0),
    )
    messages, marginals = np.full((12, 3), 1 / 3, np.float32), np.full((7, 3), 1 / 3, np.float32)
    starts = matrix.indptr.astype(np.int64)
    beliefs = Beliefs(starts, search.reverse, sides, messages, marginals, np.zeros((1, 3)))
    for _ in range(9):
        value = propagate(beliefs, model, search.order, inside := np.zeros(3), np.empty(3))

    labellings = np.array(list(itertools.product(range(3), repeat=7)))
    one, other = (labellings[:, list(ends)] for ends in zip(*tree.edges, strict=True))
    odds = model.shares[labellings].prod(1) * np.where(one == other, model.ratios[one], 1).prod(1)
    assert value == pytest.approx(np.log(odds.sum()), abs=1e-5)
    odds /= odds.sum()
    for group in range(3):
        assert marginals[:, group] == pytest.approx(odds @ (labellings == group), abs=1e-5)
        ends = 2 * odds @ ((one == other) & (one == group)).sum(1)
        assert inside[group] == pytest.approx(ends, abs=1e-4)


@pytest.mark.parametrize(("signal", "least"), [(1.3, 0.2), (1.6, 0.38), (2, 0.53)])
def test_faint_groups_are_found_with_their_number(signal, least):
    matrix, groups = faint(signal=signal, seed=1)
    result = gn.detect(matrix, seed=0)
    assert n_main(result) == 4
    assert gn.compare(result, groups).ami > least
    assert "single labels are uncertain" in str(result)
    assert result.icl == pytest.approx(gn.icl(matrix, result.labels, result.model))
    graph = nx.from_scipy_sparse_array(matrix)
    assert all(nx.is_connected(graph.subgraph(members)) for members in result.communities)


def test_faint_groups_when_told_their_number_and_after_an_update():
    matrix, groups = faint(2000, signal=1.8)
    assert gn.compare(gn.detect(matrix, n_clusters=4, seed=0), groups).ami > 0.4
    result = gn.detect(matrix, seed=0)
    assert gn.compare(result.update(matrix, seed=0), result).ami > 0.8
    assert np.array_equal(gn.detect(matrix, seed=0, n_jobs=1).labels, result.labels)


def test_faint_groups_with_heavy_tails():
    matrix, groups = fans(mixing=0.45, leaves=0)
    assert gn.compare(gn.detect(matrix, seed=0), groups).ami > 0.4


@pytest.mark.parametrize(("inside", "count"), [(0.55, 3), (0.0, 1)])
def test_two_sides(inside, count):
    rng = np.random.default_rng(0)
    rows, columns = rng.integers(1500, size=9000), rng.integers(1800, size=9000)
    columns = np.where(rng.random(9000) < inside, columns // 3 * 3 + rows % 3, columns)
    assert n_main(gn.detect(sp.csr_array((np.ones(9000), (rows, columns))), seed=0)) == count


@pytest.mark.parametrize("seed", range(8))
def test_noise_has_no_faint_groups(seed):
    assert n_main(gn.detect(faint(400 * (1 + seed), signal=0, seed=seed)[0], seed=0)) == 1


@pytest.mark.parametrize("count", [10, 70])
def test_small_cliques_do_not_hide_the_groups_of_a_giant(count):
    matrix, groups = faint(3000, degree=8, signal=2)
    graph = nx.disjoint_union(nx.from_scipy_sparse_array(matrix), nx.caveman_graph(count, 7))
    graph.add_edges_from((clique, 3000 + 7 * clique) for clique in range(count))
    labels = gn.detect(graph, seed=0).labels
    assert gn.compare(labels[:3000], groups).ami > 0.5
    assert np.unique(labels[3000:]).size == count
