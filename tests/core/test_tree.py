"""The α-path, its front, the leaf order and cuts, against brute force."""

import itertools

import networkx as nx
import numpy as np
import pytest
from cases import CASES
from scipy.cluster import hierarchy as scipy_hierarchy

import greednet as gn
from greednet.blocks.models.criterion import log_prior, log_prior_intercept
from greednet.core.hierarchy import pareto_log_alphas
from greednet.core.leaf_order import optimal_leaf_order


@pytest.fixture(scope="module")
def football():
    return gn.fit(gn.datasets.load_football(), directed=True, seed=0)


@pytest.fixture(scope="module")
def two_sided():
    rates = np.random.default_rng(0).choice([0.03, 0.3, 0.7], (5, 4))
    X, _ = gn.datasets.make_lbm([30] * 5, [35] * 4, rates, seed=0)
    return X, gn.fit(X, "lbm", seed=0)


def intercept(result, labels):
    partition = result._solution.family.criterion.partition(
        np.unique(labels, return_inverse=True)[1]
    )
    likelihood = result._solution.family.criterion.icl(partition) - log_prior(
        partition, result.model.alpha
    )
    return likelihood + log_prior_intercept(partition)


def tree_orders(merges, count):
    orders = {leaf: [[leaf]] for leaf in range(count)}
    for kept, absorbed in merges:
        pairs = itertools.product(orders[kept], orders.pop(absorbed))
        orders[kept] = [order for a, b in pairs for order in (a + b, b + a)]
    return next(iter(orders.values()))


@pytest.mark.parametrize("name", CASES)
def test_each_merge_of_the_path_is_the_best(name):
    data, options = CASES[name](np.random.default_rng(1), 20)
    result = gn.fit(
        data, n_clusters=(3, 4) if "lbm" in name or "sided" in name else 6, seed=0, **options
    )
    labels, sides = result.labels, result._solution.partition.cluster_sides
    for step, recorded in enumerate(result._solution.tree.intercepts):
        level = result.cut(n_clusters=result.n_clusters - step)
        assert recorded == pytest.approx(intercept(result, level.labels), abs=1e-6)
        assert level.icl == pytest.approx(gn.icl(data, level.labels, **options), abs=1e-6)
        if step:
            pairs = itertools.combinations(range(labels.max() + 1), 2)
            children = (np.where(labels == g, h, labels) for g, h in pairs if sides[g] == sides[h])
            assert recorded == pytest.approx(max(intercept(result, z) for z in children), abs=1e-6)
        labels, sides = level.labels, level._solution.partition.cluster_sides


@pytest.mark.parametrize("name", ["dcsbm directed", "lbm", "everything two-sided"])
def test_a_screened_path_has_exact_intercepts(name, monkeypatch):
    monkeypatch.setattr("greednet.blocks.hierarchy._EXACT_UP_TO", 5)
    data, options = CASES[name](np.random.default_rng(1), 40)
    result = gn.fit(data, n_clusters=14 if "dcsbm" in name else (6, 8), seed=0, **options)
    expected = [intercept(result, result.cut(count).labels) for count in range(14, 1, -1)]
    assert result._solution.tree.intercepts[:13] == pytest.approx(expected, abs=1e-6)


def test_the_intercept_is_the_icl_at_small_alpha(football):
    G, alpha = gn.datasets.load_football(), 1e-9
    for level in football.hierarchy.levels:
        labels = football.cut(level.n_clusters).labels
        exact = gn.icl(G, labels, gn.DCSBM(alpha), directed=True)
        assert level.intercept + (level.n_clusters - 1) * np.log(alpha) == pytest.approx(exact)


@pytest.mark.parametrize("seed", range(20))
def test_the_front_holds_the_highest_line_at_every_alpha(seed):
    rng = np.random.default_rng(seed)
    intercepts = np.cumsum(rng.normal(-5, 6, 12))
    log_alphas = pareto_log_alphas(intercepts)
    assert log_alphas[0] == 0
    assert (np.diff(log_alphas) <= 0).all()
    for log_alpha in -rng.exponential(8, 50):
        highest = (intercepts - np.arange(12) * log_alpha).argmax()
        assert (log_alphas[1:] >= log_alpha).sum() == highest


@pytest.mark.parametrize("seed", range(60))
def test_the_leaf_order_is_the_cheapest_that_the_tree_allows(seed):
    rng, count = np.random.default_rng(seed), 2 + seed % 8
    costs = rng.normal(size=(count, count))
    costs += costs.T
    roots, merges = list(range(count)), []
    while len(roots) > 1:
        rng.shuffle(roots)
        merges.append((roots[0], roots.pop()))
    orders, found = tree_orders(merges, count), optimal_leaf_order(merges, costs)
    assert found.tolist() in orders
    cheapest = min(costs[order[:-1], order[1:]].sum() for order in orders)
    assert costs[found[:-1], found[1:]].sum() == pytest.approx(cheapest)


def test_labels_follow_the_optimal_leaf_order(football):
    count, labels, linkage = football.n_clusters, football.labels, football.hierarchy.linkage
    assert scipy_hierarchy.is_valid_linkage(linkage)
    assert scipy_hierarchy.is_monotonic(linkage)
    assert scipy_hierarchy.leaves_list(linkage).tolist() == list(range(count))
    costs = np.zeros((count, count))
    for g, h in itertools.combinations(range(count), 2):
        costs[g, h] = costs[h, g] = -intercept(football, np.where(labels == g, h, labels))
    leaves, merges = list(range(count)), []
    for left, right in linkage[:, :2].astype(int):
        merges.append((leaves[left], leaves[right]))
        leaves.append(leaves[left])
    cheapest = min(costs[order[:-1], order[1:]].sum() for order in tree_orders(merges, count))
    assert np.diagonal(costs, 1).sum() == pytest.approx(cheapest, abs=1e-6)


def test_the_three_cuts_agree_with_the_linkage(football):
    levels = football.hierarchy.levels
    assert football.cut(log_alpha=0) is football
    for at, level in enumerate(levels[1:], 1):
        cut = football.cut(log_alpha=level.log_alpha - 1e-9)
        assert cut.labels.tolist() == football.cut(n_clusters=level.n_clusters).labels.tolist()
        assert cut.hierarchy.levels == levels[at:]
        flat = scipy_hierarchy.fcluster(football.hierarchy.linkage, -level.log_alpha, "distance")
        assert gn.nmi(flat[football.labels], cut.labels) == pytest.approx(1)


@pytest.mark.parametrize("count", [2, 3, 4, 6])
def test_groups_that_do_not_nest_are_not_cut(count):
    result = gn.fit(nx.planted_partition_graph(count, 40, 0.4, 0.02, seed=0), seed=0)
    assert result.cut().n_clusters == result.n_clusters == count


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n_clusters": 50}, "fit again"),
        ({"n_clusters": 0}, "at least 1"),
        ({"log_alpha": 30}, "zero or negative"),
        ({"n_clusters": 2, "log_alpha": -1}, "not both"),
    ],
)
def test_mistaken_cuts(football, arguments, message):
    with pytest.raises(ValueError, match=message):
        football.cut(**arguments)


def test_two_trees_share_one_alpha_sequence(two_sided):
    hierarchy = two_sided[1].hierarchy
    trees = hierarchy.row_linkage, hierarchy.column_linkage
    assert [len(tree) for tree in trees] == [4, 3]
    for tree in (*trees, hierarchy.linkage):
        assert scipy_hierarchy.leaves_list(tree).tolist() == list(range(len(tree) + 1))
    heights = set(np.vstack(trees)[:, 2])
    assert heights == {-level.log_alpha for level in hierarchy.levels[1:]}


@pytest.mark.parametrize("counts", list(itertools.product((1, 3, 5), (1, 2, 4))))
def test_a_two_sided_cut_takes_any_pair(two_sided, counts):
    X, result = two_sided
    cut = result.cut(counts)
    assert isinstance(cut, gn.CoClustering)
    assert (len(set(cut.row_labels)), len(set(cut.column_labels))) == counts
    assert len(set(zip(result.labels, cut.labels, strict=True))) == result.n_clusters
    assert cut.icl == pytest.approx(gn.icl(X, (cut.row_labels, cut.column_labels), "lbm"))
    assert cut.hierarchy.levels[0].intercept == pytest.approx(intercept(result, cut.labels))
