import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import greednet as gn
from greednet.blocks.diagnosis.residuals import Means
from greednet.core.partition import Partition

P = nx.planted_partition_graph(4, 40, 0.3, 0.02, seed=0)
NOISE = nx.gnp_random_graph(150, 0.06, seed=0)
RANKS = {"weight_model": "ranks"}
BOTH = {"directed": False, **RANKS}
W = {"weight": "weight"}


def weighted(G, values):
    G, rng = G.copy(), np.random.default_rng(0)
    nx.set_edge_attributes(G, {edge: int(rng.choice(values)) for edge in G.edges}, "weight")
    return G


def repeated_rows():
    return pd.DataFrame([*P.edges] * 5, columns=["source", "target"])


def quiet(call, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return call(*arguments, seed=0, **options)


def warned(call, *arguments, **options):
    with pytest.warns(gn.AssumptionWarning) as caught:
        found = call(*arguments, seed=0, **options)
    (warning,) = caught
    assert warning.filename == __file__
    return found, str(warning.message)


@pytest.mark.parametrize(
    ("data", "options", "cause", "cure", "count"),
    [
        (weighted(P, [10]), W, "dispersed", RANKS, 4),
        (weighted(P, [1000]), W, "dispersed", RANKS, 4),
        (weighted(P, range(1, 6)), W, "dispersed", RANKS, 4),
        (weighted(P, [1] * 50 + [100]), W, "dispersed", RANKS, 4),
        (repeated_rows(), {}, "dispersed", RANKS, 4),
        (weighted(NOISE, range(1, 11)), W, "dispersed", RANKS, 1),
        (NOISE.to_directed(), {}, "reciprocated", BOTH, 1),
        (NOISE.to_directed(), {"directed": False}, "Reciprocated", RANKS, 1),
    ],
)
def test_inflated_evidence_is_named_with_a_cure_that_works(data, options, cause, cure, count):
    result, message = warned(gn.fit, data, **options)
    assert cause in message
    assert message in str(result)
    assert all(f"{key}={value!r}".replace("'", '"') in message for key, value in cure.items())
    assert quiet(gn.fit, data, **options | cure).n_clusters == count < result.n_clusters


def test_a_table_of_inflated_counts():
    X, _ = gn.datasets.make_multinomial_mixture([30, 30], np.eye(2, 20) + 0.2, 40, seed=0)
    assert quiet(gn.fit, X, "mom").n_clusters == 2
    assert "dispersed" in warned(gn.fit, 10 * X, "mom")[1]


@pytest.mark.parametrize(
    "G", [nx.ring_of_cliques(30, 5), nx.caveman_graph(10, 6), nx.karate_club_graph()]
)
def test_fused_groups_are_sent_to_detect(G):
    result, message = warned(gn.fit, G)
    assert "detect" in message
    assert message in str(result)
    quiet(gn.fit, G, n_clusters=2)


def test_communities_warns_too():
    assert "dispersed" in warned(gn.communities, weighted(P, [10]), **W)[1]
    assert "weight='weight'" in warned(gn.communities, weighted(P, range(1, 6)))[1]
    quiet(gn.communities, weighted(P, [1]))
    quiet(gn.communities, weighted(P, range(1, 6)), weight=None)


@pytest.mark.parametrize("directed", [None, True, False])
@pytest.mark.parametrize("name", ["books", "football", "blogs", "jazz"])
def test_the_data_sets_raise_nothing(name, directed, dataset):
    assert quiet(gn.fit, dataset(name), directed=directed, effort="fast").n_clusters > 1


@pytest.mark.parametrize(
    "G", [P, NOISE, nx.ring_of_cliques(4, 10), nx.star_graph(20), nx.empty_graph(3)]
)
def test_clean_graphs_raise_nothing(G):
    assert "Note" not in str(quiet(gn.fit, G))


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("rate", [0.3, 5, 500])
def test_poisson_counts_of_any_size_have_the_expected_residuals(rate, directed):
    propensities = np.random.default_rng(0).lognormal(0, 0.5, 100)
    X, labels = gn.datasets.make_dcsbm(
        [20, 30, 50], rate * (0.1 + np.eye(3)), propensities=propensities, directed=directed, seed=0
    )
    means = Means(X, Partition(labels), is_graph=True, directed=directed)
    assert means.dispersion().value == pytest.approx(1, abs=0.2)
    assert not directed or means.reciprocity().value == pytest.approx(0, abs=0.05)
    assert quiet(gn.fit, X, effort="fast").n_clusters == 3


def test_a_weak_search_is_not_blamed_on_the_prior(dataset):
    assert quiet(gn.fit, dataset("football"), algorithm="greedy").n_clusters < 9
