"""`icl` against recorded values, the literal formulas, and numerical integration."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import normalized_mutual_info_score

import greednet as gn
from greednet.blocks.models.gaussian import NormalGamma
from greednet.blocks.models.multinomial import MultinomialTerm
from greednet.core.dataset import Categorical
from greednet.core.partition import Partition


@pytest.mark.parametrize(
    ("name", "model", "directed", "expected"),
    [
        ("books", "dcsbm", True, -2761.7688),
        ("books", "dcsbm", False, -1437.5247),
        ("books", "sbm", True, -2730.4245),
        ("books", "sbm", False, -1422.8653),
        ("football", "dcsbm", True, -3574.3147),
        ("football", "dcsbm", False, -1964.2972),
        ("football", "sbm", True, -2920.9812),
        ("football", "sbm", False, -1619.6161),
        ("blogs", "dcsbm", True, -64731.6480),
        ("blogs", "sbm", True, -95164.8119),
    ],
)
def test_known_classes(name, model, directed, expected):
    G = getattr(gn.datasets, f"load_{name}")()
    assert gn.icl(G, "group", model, directed=directed) == pytest.approx(expected, abs=1e-4)


def test_known_classes_of_the_parliament(dataset):
    G = dataset("french_parliament")
    labels = dict(G.nodes(data="group", default="ballot"))
    assert gn.icl(G, labels) == pytest.approx(-224788.6832, abs=1e-4)
    assert gn.icl(G, labels, "lbm") == pytest.approx(-268385.3549, abs=1e-4)
    deputies = {node: group for node, group in G.nodes(data="group") if group}
    assert gn.icl(G, deputies, "mom") == pytest.approx(-192019.4577, abs=1e-4)


@pytest.mark.parametrize(("seed", "directed"), list(itertools.product(range(8), (False, True))))
def test_graph_models_match_the_formulas(oracle, seed, directed):
    rng = np.random.default_rng(seed)
    X = rng.poisson(0.4, (12, 12))
    X[-1] = X[:, -1] = 0
    X = X if directed else np.triu(X) + np.triu(X, 1).T
    kind = nx.MultiDiGraph if directed else nx.MultiGraph
    G = nx.from_numpy_array(X, parallel_edges=True, create_using=kind)
    labels = rng.integers(1 + seed, size=12)
    for model, expected in [
        ("dcsbm", oracle.dcsbm(X, labels, directed)),
        (gn.DCSBM(alpha=0.3, beta=2), oracle.dcsbm(X, labels, directed, 0.3, 2)),
        (gn.SBM(alpha=2, a=0.5, b=3), oracle.sbm(X > 0, labels, directed, 2, 0.5, 3)),
    ]:
        assert gn.icl(G, labels, model) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_two_sided_and_mixture_models_match_the_formulas(oracle, seed):
    rng = np.random.default_rng(seed)
    X = rng.poisson(0.6, (9, 7))
    X[0] = X[:, 0] = 0
    rows, columns = rng.integers(3, size=9), rng.integers(1 + seed, size=7)
    for labels, model, expected in [
        ((rows, columns), "auto", oracle.dclbm(X, rows, columns)),
        ((rows, columns), gn.DCLBM(0.5, 3), oracle.dclbm(X, rows, columns, 0.5, 3)),
        ((rows, columns), gn.LBM(2, 0.5, 4), oracle.lbm(X > 0, rows, columns, 2, 0.5, 4)),
        (rows, gn.MoM(0.5, 0.2), oracle.mom(X, rows, 0.5, 0.2)),
    ]:
        assert gn.icl(X, labels, model) == pytest.approx(expected, abs=1e-9)


def test_the_latent_class_term_sums_to_one():
    partition, total = Partition(np.array([0, 0, 1, 1])), 0.0
    for codes in itertools.product(range(3), repeat=3):
        attribute = Categorical("x", np.array([*codes, -1], np.int32), list("abc"))
        total += np.exp(MultinomialTerm.of_attribute(attribute, 0.7).value(partition))
    assert total == pytest.approx(1.0)


def integrated_normal(values, everything):
    """log ∫ p(values | mean, precision) p(mean, precision), on a grid, in the data's unit."""
    prior = NormalGamma.for_values(np.array(everything, float))
    log_precision, offset = np.linspace(-14, 7, 700)[:, None], np.linspace(-9, 9, 1500)
    precision = np.exp(log_precision)
    mean = prior.centre + prior.scale * offset / np.sqrt(prior.kappa * precision)
    density = stats.gamma.pdf(precision, prior.shape, scale=1 / prior.rate) * precision
    density = density * stats.norm.pdf(offset)
    for value in values:
        density = density * stats.norm.pdf(value, mean, prior.scale / np.sqrt(precision))
    return np.log(density.sum() * (offset[1] - offset[0]) * (21 / 699))


def test_a_numeric_attribute_adds_its_integral():
    G, ages, labels = nx.path_graph(6), [31.0, 35.5, 29.0, 62.0, 70.5], [0, 0, 0, 1, 1, 1]
    nx.set_node_attributes(G, dict(enumerate(ages)), "age")
    added = gn.icl(G, labels, attributes=["age"]) - gn.icl(G, labels)
    expected = integrated_normal(ages[:3], ages) + integrated_normal(ages[3:], ages)
    assert added == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("weight_model", ["normal", "lognormal"])
def test_real_weights_add_their_integral(weight_model):
    edges = [(0, 1, 2.5), (1, 0, 3.5), (0, 0, 1.5), (1, 2, 0.2), (3, 0, 0.7), (2, 3, 9.0)]
    G, labels = nx.MultiGraph(), {0: 0, 1: 0, 2: 1, 3: 1}
    G.add_weighted_edges_from(edges)
    values = np.array([weight for *_, weight in edges])
    expected = -np.log(values).sum() if weight_model == "lognormal" else 0.0
    values = np.log(values) if weight_model == "lognormal" else values
    expected += sum(integrated_normal(block, values) for block in np.split(values, [3, 5]))
    added = gn.icl(G, labels, weight="weight", weight_model=weight_model) - gn.icl(G, labels)
    assert added == pytest.approx(expected, abs=1e-5)


def test_layers_add_their_likelihoods_under_one_prior(oracle):
    graphs, labels = [nx.gnp_random_graph(15, p, seed=1) for p in (0.2, 0.5)], np.arange(15) % 3
    expected = sum(gn.icl(G, labels) for G in graphs) - oracle.log_prior(labels)
    assert gn.icl(graphs, labels) == pytest.approx(expected)


def test_a_partition_into_singletons_needs_no_square_array():
    n = 200_000
    X, _ = gn.datasets.make_sbm([n], [[2 / n]], seed=0)
    assert -np.inf < gn.icl(X, np.arange(n)) < gn.icl(X, np.zeros(n))


@pytest.mark.parametrize("priors", [{"alpha": 0}, {"beta": -1}, {"alpha": "1"}, {"beta": np.nan}])
def test_bad_priors_are_named(priors):
    with pytest.raises(ValueError, match=f"DCSBM's {next(iter(priors))} must be a positive"):
        gn.DCSBM(**priors)


@pytest.mark.parametrize("seed", range(5))
def test_nmi_matches_scikit_learn(seed):
    a, b = np.random.default_rng(seed).integers([[1 + seed], [1 + 2 * seed]], size=(2, 40))
    assert gn.nmi(a, b.tolist()) == pytest.approx(normalized_mutual_info_score(a, b))


def test_nmi_matches_named_nodes_by_name():
    named = {"x": 0, "y": 0, "z": 1}
    assert gn.nmi(named, pd.Series({"z": "b", "x": "a", "y": "a"})) == 1
    assert gn.nmi([{2}, {0, 1}], [5, 5, 7]) == 1
    with pytest.raises(ValueError, match="only one of the partitions"):
        gn.nmi(named, [{"x", "y"}])
    with pytest.raises(ValueError, match="3 and 2 labels"):
        gn.nmi([0, 1, 2], [0, 1])
