"""What the searches find."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from cases import CASES

import greednet as gn
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.search.variation import cross
from greednet.core.prefetch import PREFETCH_FROM
from greednet.data import to_dataset
from greednet.models import read_model


def all_partitions(n):
    partitions = [[0]]
    for _ in range(n - 1):
        partitions = [[*head, k] for head in partitions for k in range(max(head) + 2)]
    return np.array(partitions)


@pytest.mark.parametrize("seed", range(16))
def test_tiny_graphs_reach_the_enumerated_optimum(seed):
    rng = np.random.default_rng(seed)
    n, directed, model = 8 if seed < 2 else 6, seed % 2 == 1, "sbm" if seed % 4 > 1 else "dcsbm"
    X = rng.poisson(rng.choice([0.5, 3, 20]), (n, n)) * (rng.random((n, n)) < 0.5)
    X = X if directed else np.triu(X) + np.triu(X, 1).T
    criterion = Criterion(to_dataset(X, model), read_model(model))
    best = max(criterion.icl(criterion.partition(labels)) for labels in all_partitions(n))
    assert gn.fit(X, model, seed=seed).icl == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "greeds_best", "cut"),
    [
        ("books", -2537.1, 3),
        ("football", -3464.2, 10),
        ("jazz", -11410.8, None),
        ("blogs", -60810.5, 2),
        ("jazz_bands", -19827.1, None),
        ("french_parliament", -185941.1, None),
    ],
)
def test_the_median_fit_reaches_greeds_best(dataset, name, greeds_best, cut):
    G = dataset(name)
    directed = None if nx.get_node_attributes(G, "bipartite") else True
    fits = [gn.fit(G, directed=directed, seed=seed) for seed in range(5)]
    median = sorted(fits, key=lambda result: result.icl)[2]
    assert round(median.icl, 1) >= greeds_best
    assert cut in (None, median.cut().n_clusters)


def test_a_fitted_icl_is_that_of_the_formulas(dataset, oracle):
    G = dataset("french_parliament")
    result = gn.fit(G, seed=0, effort="fast")
    X = nx.bipartite.biadjacency_matrix(G, result.row_nodes, result.column_nodes)
    assert result.icl == pytest.approx(oracle.dclbm(X, result.row_labels, result.column_labels))


def test_the_suggested_cut_of_blogs_is_the_two_camps():
    G = gn.datasets.load_blogs()
    assert gn.nmi(gn.fit(G, seed=0).cut(), dict(G.nodes(data="group"))) > 0.69


@pytest.mark.parametrize("model", ["dcsbm", "sbm"])
def test_the_nested_simulation(model):
    X, labels = gn.datasets.make_nested_sbm(seed=1)
    result = gn.fit(X, model, seed=0)
    assert result.n_clusters == 15
    assert gn.nmi(result.labels, labels) >= 0.98
    assert gn.nmi(result.cut().labels, labels // 5) == pytest.approx(1)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("n", "degree"), [(60, 10), (300, 3), (1000, 10), (5000, 5)])
def test_noise_is_one_cluster(n, degree, directed):
    result = gn.fit(nx.fast_gnp_random_graph(n, degree / n, seed=n, directed=directed), seed=0)
    assert result.n_clusters == 1
    assert "no structure was found" in str(result)


@pytest.mark.parametrize("effort", ["fast", "default"])
@pytest.mark.parametrize("pattern", ["cycle", "avoidance"])
def test_groups_that_link_to_other_groups(pattern, effort):
    cycle = pattern == "cycle"
    rates = 0.001 + 0.02 * np.roll(np.eye(8), 1, axis=1) if cycle else 0.015 * (1 - np.eye(3))
    X, labels = gn.datasets.make_sbm([1000] * len(rates), rates, directed=cycle, seed=0)
    assert gn.nmi(gn.fit(X, seed=0, effort=effort).labels, labels) > 0.99


@pytest.mark.parametrize("directed", [False, True])
def test_groups_too_faint_for_louvain(directed):
    rates = (6 * np.eye(20) + 11.5 / 20) / (1000 if directed else 500)
    X, labels = gn.datasets.make_sbm([500] * 20, rates, directed=directed, seed=0)
    result = gn.fit(X, seed=0)
    assert result.n_clusters == 20 and result.icl >= gn.icl(X, labels)


def test_many_faint_groups():
    rates = (4.8 * np.eye(30) + 14.4 / 30) / 160
    X, labels = gn.datasets.make_sbm([160] * 30, rates, seed=0)
    assert gn.fit(X, seed=0).icl >= gn.icl(X, labels)


def test_faint_co_clusters():
    rates = (6 * np.eye(12) + 10 / 12) / 400
    X, labels = gn.datasets.make_lbm([400] * 12, [390] * 12, rates, seed=0)
    result = gn.fit(X, seed=0)
    assert result.n_clusters == 24 and result.icl >= gn.icl(X, labels)


@pytest.mark.parametrize(
    "G",
    [
        nx.empty_graph(600),
        nx.complete_graph(600),
        nx.Graph((v, v) for v in range(600)),
        nx.compose(nx.empty_graph(600), nx.path_graph(2)),
        nx.compose(nx.empty_graph(600), nx.path_graph(3)),
    ],
)
def test_the_search_for_faint_groups_invents_none(G):
    assert gn.fit(G, seed=0).n_clusters == 1


def test_a_graph_large_enough_for_prefetching():
    size = PREFETCH_FROM // 4 + 1
    X, labels = gn.datasets.make_sbm([size] * 4, (6 * np.eye(4) + 0.1) / size, seed=0)
    result = gn.fit(X, effort="fast", seed=0)
    assert result.n_clusters == 4 and gn.nmi(labels, result.labels) > 0.95
    assert result.icl == pytest.approx(gn.icl(X, result.labels))


@pytest.mark.parametrize("model", ["dclbm", "lbm"])
def test_co_clusters(model):
    rates = 0.02 + 0.4 * np.array([[1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 0]])
    X, (rows, columns) = gn.datasets.make_lbm([40, 50, 60], [30, 40, 50, 30], rates, seed=0)
    result = gn.fit(X, model, seed=0)
    assert gn.nmi(result.row_labels, rows) == pytest.approx(1)
    assert gn.nmi(result.column_labels, columns) == pytest.approx(1)


def test_a_mixture_over_a_large_vocabulary():
    rng, labels = np.random.default_rng(0), np.arange(600) % 3
    topical, other = rng.integers(100, size=(600, 50)), rng.integers(50_000, size=(600, 5))
    words = np.hstack([topical + 100 * labels[:, None], other]).ravel()
    X = sp.coo_array((np.ones(words.size), (np.arange(600).repeat(55), words)), (600, 50_000))
    assert gn.nmi(gn.fit(X, gn.MoM(beta=0.05), seed=0).labels, labels) == pytest.approx(1)


def test_a_greedy_climb_keeps_the_components_of_a_mixture_apart():
    draws = [gn.datasets.make_multinomial_simulation(seed=seed)[0] for seed in range(10)]
    found = [gn.fit(X, model="mom", algorithm="greedy", seed=0).n_clusters for X in draws]
    assert np.median(found) >= 14


def test_latent_classes_with_missing_cells():
    rng, labels = np.random.default_rng(0), np.arange(300) % 3
    answers = np.where(
        rng.random((300, 12)) < 0.85, labels[:, None], rng.integers(3, size=(300, 12))
    )
    frame = pd.DataFrame(np.array(["no", "yes", "maybe"])[answers]).mask(
        rng.random((300, 12)) < 0.1
    )
    assert gn.nmi(gn.fit(frame, "lca", seed=0).labels, labels) > 0.97


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize(
    "algorithm",
    ["auto", gn.Hybrid(6, 3), gn.Greedy("spectral"), gn.Greedy("kmeans"), gn.Multistart(2)],
    ids=str,
)
def test_every_search_reports_the_icl_of_its_labels(name, algorithm):
    data, options = CASES[name](np.random.default_rng(0), 30)
    result = gn.fit(data, algorithm=algorithm, seed=0, **options)
    assert result.icl == pytest.approx(gn.icl(data, result.labels, **options), abs=1e-6)
    assert result.icl == pytest.approx(result.history["icl"].max(), abs=1e-6)
    assert result.evidence >= 0


def test_hybrid_keeps_its_best_and_its_size():
    history = gn.fit(gn.datasets.load_football(), algorithm=gn.Hybrid(8, 5), seed=0).history
    assert history["generation"].tolist() == np.arange(1, 6).repeat(8).tolist()
    assert (np.diff(history["icl"].reshape(5, 8).max(1)) >= 0).all()


def test_the_cross_partition_is_the_coarsest_refinement_of_both():
    first, second = np.random.default_rng(0).integers(9, size=(2, 200))
    assert gn.nmi(
        cross(first, second, 100), list(zip(first, second, strict=True))
    ) == pytest.approx(1)
    limited = cross(first, second, 20)
    assert len(set(limited)) == len(set(zip(limited, first, strict=True))) == 20


@pytest.mark.parametrize("algorithm", ["auto", gn.Hybrid(6, 3), gn.Greedy(), gn.Greedy("kmeans")])
@pytest.mark.parametrize("count", [1, 2, 9, 40, 105])
def test_n_clusters_is_met_exactly(count, algorithm):
    result = gn.fit(gn.datasets.load_books(), n_clusters=count, algorithm=algorithm, seed=0)
    assert result.n_clusters == len(set(result.labels)) == count


@pytest.mark.parametrize("counts", [(1, 1), (5, 2), (1, 14), (18, 3)])
def test_n_clusters_is_a_pair_for_two_sided_data(counts):
    result = gn.fit(nx.davis_southern_women_graph(), n_clusters=counts, seed=0)
    assert (result.n_row_clusters, result.n_column_clusters) == counts


@pytest.mark.parametrize("algorithm", ["auto", gn.Hybrid(2, 2), gn.Greedy()])
def test_a_fit_is_never_worse_than_its_init(algorithm):
    G = gn.datasets.load_blogs()
    good = gn.fit(G, seed=1)
    options = {"effort": "fast"} if algorithm == "auto" else {}
    assert gn.fit(G, init=good, algorithm=algorithm, seed=0, **options).icl >= good.icl - 1e-6


def test_an_init_may_have_more_clusters_than_fit_in_memory():
    X, labels = gn.datasets.make_sbm([3000] * 2, [[0.01, 0.001], [0.001, 0.01]], seed=0)
    result = gn.fit(X, init=np.arange(6000), max_clusters=50, effort="fast", seed=0)
    assert gn.nmi(result.labels, labels) > 0.99


def test_reaching_the_cap_warns():
    with pytest.warns(UserWarning, match="max_clusters=4"):
        result = gn.fit(gn.datasets.load_football(), max_clusters=4, seed=0)
    assert result.n_clusters == 4
    assert "max_clusters=4" in str(result)
