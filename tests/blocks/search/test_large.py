"""The search of large graphs, brought down to small ones by lowering its thresholds."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from cases import CASES

import greednet as gn
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.layout import build_problem
from greednet.blocks.search import budget, parallel
from greednet.blocks.search.climber import Climber
from greednet.blocks.search.large import _without_tiny_clusters
from greednet.data import to_dataset
from greednet.models import read_model

GRAPH_CASES = [name for name in CASES if name.startswith(("dc", "sbm", "lbm")) or "weights" in name]


@pytest.fixture(params=["rivals", "parallel"])
def large(request, monkeypatch):
    monkeypatch.setattr(budget, "_LARGE_SIZE", 0)
    monkeypatch.setattr(budget, "_LARGE_NODES", 0)
    monkeypatch.setattr(budget, "_SHARED_FROM", 0 if request.param == "parallel" else np.inf)
    monkeypatch.setattr(parallel, "_BATCH_VISITS", 700)


def climber_for(data, **options):
    criterion = Criterion(to_dataset(data, **options), read_model(options.get("model", "auto")))

    def full_icl(labels):
        return criterion.icl(criterion.partition(np.unique(labels, return_inverse=True)[1]))

    return Climber(build_problem(criterion)), full_icl


@pytest.mark.parametrize("name", [*GRAPH_CASES, "layers"])
def test_the_gain_of_subclusters_is_a_difference_of_full_icls(name):
    rng, gains = np.random.default_rng(0), []
    data, options = CASES[name](rng, 60)
    climber, full_icl = climber_for(data, **options)
    for _ in range(4):
        climber.load(rng.integers(3, size=60))
        before = full_icl(climber.labels)
        gains.append(climber.move_subclusters(2, np.ones(climber.n_slots, bool)))
        assert full_icl(climber.labels) == pytest.approx(before + gains[-1], abs=1e-6)
        assert climber.icl() == pytest.approx(before + gains[-1], abs=1e-6)
    assert max(gains) > 0 or "lbm" in name  # Neighbours never share a cluster of two-sided data.


def test_a_sliver_of_strays_is_dissolved_into_their_own_groups():
    groups = np.arange(1500) // 500
    climber, _ = climber_for(nx.planted_partition_graph(3, 500, 0.04, 0.002, seed=0))
    climber.load(np.where(np.isin(np.arange(1500), [600, 1100]), 3, groups))
    assert gn.nmi(
        _without_tiny_clusters(climber, climber.individual()).labels, groups
    ) == pytest.approx(1)


def test_a_clique_moves_where_none_of_its_nodes_would():
    G = nx.planted_partition_graph(2, 60, 0.3, 0.0, seed=0)
    G.add_edges_from(nx.complete_graph(range(120, 128)).edges)
    G.add_edges_from((120 + at, at) for at in range(8))
    climber, _ = climber_for(G)
    climber.load(np.arange(128) >= 60)
    climber.settle()
    assert (climber.labels[120:] == climber.labels[60]).all()
    climber.move_subclusters(3, np.ones(climber.n_slots, bool))
    assert (climber.labels[120:] == climber.labels[0]).all()


@pytest.mark.parametrize(
    ("directed", "options"),
    [(False, {}), (True, {}), (False, {"model": "sbm"}), (True, {"weight_model": "normal"})],
)
def test_a_parallel_climber_keeps_exact_statistics_and_one_result(directed, options, monkeypatch):
    monkeypatch.setattr(parallel, "_BATCH_VISITS", 1000)
    rng = np.random.default_rng(0)
    X = sp.csr_array((rng.integers(1, 4, 6000), rng.integers(2200, size=(2, 6000))), (2200, 2200))
    climber, full_icl = climber_for(X if directed else X + X.T, **options)
    outcomes = []
    for n_threads in (1, 2, 5):
        climber.restart(7)
        with parallel.in_parallel(climber, n_threads) as shared:
            shared.load(np.arange(2200) % 7)
            shared.anneal(2.0, 3)
            shared.move_subclusters(2, np.ones(shared.n_slots, bool))
            warm = shared.icl()
            shared.anneal(0.0, 0, settle=2)
            assert warm < shared.icl() == pytest.approx(full_icl(shared.labels), abs=1e-4)
        outcomes.append((shared.labels.tolist(), climber.work))
    assert outcomes[0] == outcomes[1] == outcomes[2]


def planted(pattern):
    if pattern == "two-sided":
        X, (rows, columns) = gn.datasets.make_lbm(
            [300] * 5, [200] * 5, 0.002 + np.eye(5) / 15, seed=0
        )
        return X, (rows, columns)
    rates = 0.001 + 0.04 * np.roll(np.eye(6), int(pattern == "cycle"), axis=1)
    return gn.datasets.make_sbm([400] * 6, rates, directed=pattern == "cycle", seed=0)


@pytest.mark.parametrize("pattern", ["assortative", "cycle", "two-sided"])
def test_planted_groups_are_found_alike_wherever_the_work_is_done(large, pattern):
    X, labels = planted(pattern)
    one, three = (gn.fit(X, seed=0, n_jobs=n_jobs) for n_jobs in (1, 3))
    with ThreadPoolExecutor(2) as executor:
        elsewhere = gn.fit(X, seed=0, executor=executor)
    assert one.icl >= gn.icl(X, labels) - 1e-6
    assert one.labels.tolist() == three.labels.tolist() == elsewhere.labels.tolist()


@pytest.mark.parametrize("count", [1, 3, 40])
def test_n_clusters_is_met_exactly(large, count):
    result = gn.fit(planted("assortative")[0], n_clusters=count, seed=0, effort="fast")
    assert result.n_clusters == count


def test_a_fit_is_never_worse_than_its_init(large):
    G = gn.datasets.load_football()
    good = gn.fit(G, seed=1, effort="thorough")
    assert gn.fit(G, init=good, seed=0, effort="fast").icl >= good.icl - 1e-6


@pytest.mark.parametrize("G", [nx.empty_graph(600), nx.fast_gnp_random_graph(600, 0.01, seed=0)])
def test_noise_is_one_cluster(large, G):
    assert gn.fit(G, seed=0).n_clusters == 1
