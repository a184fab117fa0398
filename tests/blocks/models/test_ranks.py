import networkx as nx
import numpy as np
import pytest
from scipy.stats import multivariate_normal

import greednet as gn
from greednet.blocks.models.ranks import normal_scores

RANKS = {"weight": "w", "weight_model": "ranks"}
NOISE = {
    "all ten": lambda rng: 10,
    "one to five": lambda rng: rng.integers(1, 6),
    "rarely huge": lambda rng: 1000 if rng.random() < 0.02 else 1,
    "no mean": lambda rng: rng.pareto(0.5),
    "fractions": lambda rng: rng.random() / 100,
}


def weighted(G, weight):
    nx.set_edge_attributes(G, {edge: weight(*edge) for edge in G.edges}, "w")
    return G


@pytest.mark.parametrize("noise", NOISE)
def test_weights_that_are_noise_add_no_clusters(noise):
    rng = np.random.default_rng(0)
    planted = nx.planted_partition_graph(4, 40, 0.3, 0.02, seed=0)
    for G, count in ((planted, 4), (nx.gnp_random_graph(150, 0.06, seed=0), 1)):
        weighted(G, lambda u, v: NOISE[noise](rng))
        assert gn.fit(G, seed=0, **RANKS).n_clusters == count


def test_strong_nodes_are_no_cluster():
    strengths = np.random.default_rng(0).lognormal(size=120)
    G = weighted(nx.gnp_random_graph(120, 0.2, seed=0), lambda u, v: strengths[u] * strengths[v])
    assert gn.fit(G, seed=0, **RANKS).n_clusters == 1


@pytest.mark.parametrize("heavy_inside", [True, False])
def test_weights_alone_can_show_the_groups(heavy_inside, tmp_path):
    rng, G = np.random.default_rng(0), nx.gnp_random_graph(120, 0.2, seed=0)
    weighted(G, lambda u, v: 1 + rng.poisson(80 if (u % 3 == v % 3) == heavy_inside else 50))
    result = gn.fit(G, seed=0, **RANKS)
    assert gn.nmi(result, np.arange(120) % 3) == pytest.approx(1)
    assert result.icl == pytest.approx(gn.icl(G, result.labels, **RANKS))
    assert ((np.diag(result.parameters["weight_means"]) > 0) == heavy_inside).all()
    result.save(tmp_path / "ranks.greednet")
    assert gn.load(tmp_path / "ranks.greednet").cut(2).icl == result.cut(2).icl


@pytest.mark.parametrize("model", ["dcsbm", "sbm"])
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_only_the_order_of_each_pairs_total_matters(model, kind):
    rng, parallel, merged = np.random.default_rng(0), kind(), kind()
    for u, v in rng.integers(12, size=(90, 2)).tolist():
        parallel.add_edge(u, v, w=int(rng.integers(1, 4)) / 10)
    merged.add_nodes_from(parallel)
    for u, v in set(parallel.edges()):
        total = sum(edge["w"] for edge in parallel[u][v].values())
        merged.add_edge(u, v, w=round(10 * total) ** 7)
    labels = np.arange(12) % 3
    one, other = (gn.icl(G, labels, model, **RANKS) for G in (parallel, merged))
    assert one == pytest.approx(other, abs=1e-9)


def test_the_term_is_a_normal_mean_for_each_block():
    rng = np.random.default_rng(0)
    G = weighted(nx.gnp_random_graph(40, 0.5, seed=0), lambda u, v: rng.random())
    labels, weights = np.arange(40) % 2, np.array([w for *_, w in G.edges(data="w")])
    blocks, scores = np.array([u % 2 + v % 2 for u, v in G.edges]), normal_scores(weights)
    groups = [scores[blocks == block] for block in range(3)]
    expected = sum(multivariate_normal(cov=np.eye(x.size) + 1).logpdf(x) for x in groups)
    term = gn.icl(G, labels, "sbm", **RANKS) - gn.icl(G, labels, "sbm")
    assert term == pytest.approx(expected, abs=0.3)


def test_fractions_are_sent_to_ranks_and_not_rounded():
    with pytest.raises(ValueError, match='weight_model="ranks"') as error:
        gn.fit([[0, 0.5], [0.5, 0]])
    assert "round" not in str(error.value)
