"""Weights, attributes and layers reveal what topology alone cannot, and noise adds nothing."""

import networkx as nx
import numpy as np
import pytest

import greednet as gn


def planted(n_groups, size=100, inside=0.2, outside=0.02):
    G = nx.planted_partition_graph(n_groups, size, inside, outside, seed=0)
    return G, np.arange(len(G)) // size


@pytest.mark.parametrize("model", ["dcsbm", "sbm"])
@pytest.mark.parametrize("signal", ["mean", "sign", "spread", "long tail"])
def test_groups_that_differ_only_in_their_weights(signal, model):
    (G, labels), rng = planted(3, inside=0.15, outside=0.15), np.random.default_rng(0)
    for u, v, edge in G.edges(data=True):
        same, noise = labels[u] == labels[v], rng.normal()
        weights = {"mean": np.exp(1.5 * same + noise / 2), "sign": 2 * same - 1 + noise}
        weights["long tail"] = weights["mean"]
        edge["w"] = weights.get(signal, noise * (5 if same else 1))
    weight_model = "lognormal" if signal == "mean" else "normal"
    result = gn.fit(G, model, weight="w", weight_model=weight_model, seed=0)
    assert gn.nmi(result.labels, labels) >= 0.95
    assert gn.fit(G, model, seed=0).n_clusters == 1


@pytest.mark.parametrize("weight_model", ["normal", "lognormal"])
@pytest.mark.parametrize("seed", range(8))
def test_the_unit_of_the_weights_does_not_matter(weight_model, seed):
    X = nx.to_scipy_sparse_array(nx.les_miserables_graph())
    fits = [gn.fit(X * unit, weight_model=weight_model, seed=seed) for unit in (1, 1e-9, 7e12)]
    assert fits[0].labels.tolist() == fits[1].labels.tolist() == fits[2].labels.tolist()


def test_a_dense_two_sided_table_of_real_numbers():
    rows, columns = np.arange(60) % 3, np.arange(40) % 2
    means = np.array([[2, -2], [-2, 2], [2, 2]])
    X = np.random.default_rng(0).normal(means[np.ix_(rows, columns)])
    result = gn.fit(X, weight_model="normal", seed=0)
    assert gn.nmi(result.labels, np.append(rows, 3 + columns)) == pytest.approx(1)
    found = result.parameters["weight_means"][result.labels[0], result.labels[60]]
    assert found == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("kind", ["numeric", "rounded", "categorical"])
def test_topology_and_attributes_each_reveal_half(kind):
    (G, linked), rng = planted(2, size=200, inside=0.1, outside=0.01), np.random.default_rng(0)
    hidden = np.arange(400) % 2
    columns = {
        "numeric": [rng.normal(6 * hidden)],
        "rounded": [rng.normal(25 + 35 * hidden, 4).round()],
        "categorical": [np.array(["a", "b"])[hidden ^ (rng.random(400) < 0.01)] for _ in range(3)],
    }[kind]
    for at, column in enumerate(columns):
        nx.set_node_attributes(G, dict(enumerate(column.tolist())), f"x{at}")
    result = gn.fit(G, attributes=[f"x{at}" for at in range(len(columns))], seed=0)
    assert gn.nmi(result.labels, 2 * linked + hidden) >= 0.95
    assert gn.nmi(gn.fit(G, seed=0).labels, 2 * linked + hidden) < 0.7


def test_layers_that_cancel_when_summed():
    friends, labels = planted(2, inside=0.15, outside=0.03)
    foes = nx.planted_partition_graph(2, 100, 0.03, 0.15, seed=1)
    G = nx.MultiGraph()
    G.add_nodes_from(friends)
    G.add_edges_from(friends.edges, relation="friend")
    G.add_edges_from(foes.edges, relation="foe")
    assert gn.nmi(gn.fit(G, layer="relation", seed=0).labels, labels) >= 0.95
    assert gn.nmi(gn.fit([friends, foes], seed=0).labels, labels) >= 0.95
    assert gn.fit(G, seed=0).n_clusters == 1


NOISE = {
    "normal": lambda rng, n: rng.normal(size=n),
    "uniform": lambda rng, n: rng.random(n),
    "constant": lambda rng, n: np.full(n, 0.1),
    "binary": lambda rng, n: rng.random(n) // 0.9,
    "rare ones": lambda rng, n: rng.random(n) // 0.98,
    "five values": lambda rng, n: rng.integers(1, 6, n),
    "twelve values": lambda rng, n: rng.integers(12, size=n),
    "poisson": lambda rng, n: rng.poisson(2, n),
    "spike": lambda rng, n: np.where(rng.random(n) < 0.9, 0, rng.normal(40, 10, n)),
    "small spike": lambda rng, n: np.where(rng.random(n) < 0.3, 0, rng.normal(size=n)),
}


@pytest.mark.parametrize("noise", [*NOISE, "words", "names"])
def test_a_noise_attribute_adds_no_clusters(noise):
    (G, labels), rng = planted(3, size=200, inside=0.1, outside=0.01), np.random.default_rng(0)
    words = rng.integers(4 if noise == "words" else 10**9, size=600).astype(str)
    values = NOISE[noise](rng, 600) if noise in NOISE else words
    nx.set_node_attributes(G, dict(enumerate(values.tolist())), "x")
    result = gn.fit(G, attributes=["x"], seed=0)
    assert result.n_clusters == 3
    assert gn.nmi(result.labels, labels) > 0.98


def test_a_long_tail_is_pointed_out():
    G, rng = nx.karate_club_graph(), np.random.default_rng(0)
    nx.set_node_attributes(G, dict(enumerate(rng.lognormal(0, 2, 34).tolist())), "income")
    nx.set_edge_attributes(G, dict(zip(G.edges, rng.lognormal(0, 2, 78), strict=True)), "w")
    summary = str(gn.fit(G, weight="w", weight_model="normal", attributes=["income"], seed=0))
    assert "weights have a long tail" in summary
    assert "'income' has a long tail" in summary
    assert "long tail" not in str(gn.fit(G, weight="w", weight_model="lognormal", seed=0))


@pytest.mark.parametrize("noise", NOISE)
def test_noise_weights_add_no_clusters(noise):
    G, _ = planted(3)
    values = 10 + NOISE[noise](np.random.default_rng(0), G.number_of_edges())
    nx.set_edge_attributes(G, dict(zip(G.edges, values.tolist(), strict=True)), "w")
    assert gn.fit(G, weight="w", weight_model="normal", seed=0).n_clusters == 3


@pytest.mark.parametrize("n", [150, 6000])
def test_the_gaussian_mixture(n):
    rng, labels = np.random.default_rng(0), np.arange(n) % 3
    X = rng.normal(np.array([[0, 0, 5], [8, 0, 5], [0, 8, 5]])[labels]) * [1, 1e3, 1e-3]
    X[rng.random(n) < 0.1, 2] = np.nan
    result = gn.fit(X, "gmm", seed=0)
    assert result.n_clusters == 3
    assert gn.nmi(result.labels, labels) > 0.99
    means = result.parameters["attributes"][1]["means"]
    assert means[result.labels[2]] == pytest.approx(8000, rel=0.05)
    assert gn.fit(rng.normal(size=(n, 4)), "gmm", seed=0).n_clusters == 1
