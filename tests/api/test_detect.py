"""What `detect` answers, and what it takes."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import greednet as gn
from greednet.cli import main
from greednet.planted.sweeps import Sweeper

P = nx.planted_partition_graph(4, 40, 0.3, 0.02, seed=0)
P_GROUPS = np.arange(160) // 40


def same(one, other):
    return gn.nmi(one, other) == pytest.approx(1)


def weighted(graph, values):
    graph = graph.copy()
    nx.set_edge_attributes(graph, dict(zip(graph.edges, values, strict=False)), "weight")
    return graph


def many_groups(n_groups, size, inside, outside, seed=0):
    rng, n = np.random.default_rng(seed), n_groups * size
    near, far = np.repeat(np.arange(n), inside // 2), np.repeat(np.arange(n), outside // 2)
    targets = (
        near // size * size + rng.integers(size, size=near.size),
        rng.integers(n, size=far.size),
    )
    ends = np.concatenate([near, far]), np.concatenate(targets)
    matrix = sp.coo_array((np.ones(ends[0].size), ends), shape=(n, n))
    return ((matrix + matrix.T) > 0).astype(float), np.arange(n) // size


@pytest.mark.parametrize("weight", ["weight", None])
def test_the_karate_club_splits_in_two(weight):
    graph = nx.karate_club_graph()
    for seed in range(10):
        result = gn.detect(graph, weight=weight, seed=seed)
        assert result.n_clusters == 2
        assert gn.nmi(result.labels, [graph.nodes[node]["club"] for node in graph]) > 0.8


@pytest.mark.parametrize(("count", "size"), [(10, 5), (30, 5), (1000, 5), (4000, 5), (100, 12)])
def test_a_ring_of_cliques_is_exact(count, size):
    result = gn.detect(nx.ring_of_cliques(count, size), seed=0)
    assert same(result.labels, np.arange(count * size) // size)


@pytest.mark.parametrize("size", [2, 3, 6])
def test_separate_cliques_are_never_fused(size):
    assert gn.detect(nx.caveman_graph(20, size), seed=0).sizes.tolist() == [size] * 20


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(30),
        nx.complete_graph(12),
        nx.complete_graph(2),
        nx.complete_multipartite_graph(6, 9, 4),
        nx.complete_bipartite_graph(5, 8),
        nx.path_graph(50),
    ],
)
def test_graphs_without_communities(graph):
    assert gn.detect(graph, seed=0).n_clusters == 1


@pytest.mark.parametrize("law", ["equal", "arcs", "uniform", "lognormal", "pareto"])
def test_noise_gives_one_community_for_each_component(law):
    rng, wrong = np.random.default_rng(0), 0
    draws = {"uniform": rng.random, "lognormal": rng.lognormal}
    draws["pareto"] = lambda size: 1 + rng.pareto(1.2, size)
    for seed in range(4):
        for graph in (
            nx.fast_gnp_random_graph(400, 3 / 400, seed=seed),
            nx.fast_gnp_random_graph(200, 0.05, seed=seed),
            nx.barabasi_albert_graph(300, 1 + seed, seed=seed),
        ):
            data = graph.to_directed() if law == "arcs" else graph
            data = weighted(graph, draws[law](size=3000)) if law in draws else data
            wrong += gn.detect(data, seed=0).n_clusters != nx.number_connected_components(graph)
    assert wrong == 0


def test_faint_groups_are_found():
    matrix, groups = many_groups(40, 40, 8, 14)
    assert gn.nmi(gn.detect(matrix, seed=0).labels, groups) > 0.9


@pytest.mark.parametrize(("count", "inside", "outside"), [(2, 15.5, 4.5), (4, 26, 4.7)])
def test_a_few_large_faint_groups_are_found(count, inside, outside):
    graph = nx.planted_partition_graph(count, 1000 // count, inside / 1e3, outside / 1e3, seed=0)
    assert gn.nmi(gn.detect(graph, seed=0).labels, np.arange(1000) * count // 1000) > 0.6


def test_one_seed_gives_one_result_on_any_threads():
    matrix, groups = many_groups(600, 50, 12, 8)
    one, three = (gn.detect(matrix, seed=3, n_jobs=n_jobs) for n_jobs in (1, 3))
    assert np.array_equal(one.labels, three.labels)
    assert np.array_equal(one.hierarchy.linkage, three.hierarchy.linkage)
    assert one.n_clusters == 600
    assert {"community_600", "community_2"} < set(one.to_frame()) and one.to_frame().shape[1] < 16
    assert gn.nmi(one.labels, groups) > 0.999
    assert one.icl == pytest.approx(gn.icl(matrix, one.labels, "planted"), abs=1e-4)


def test_an_executor_changes_nothing():
    graph = gn.datasets.load_books()
    with ThreadPoolExecutor(2) as pool:
        pooled = gn.detect(graph, seed=1, effort="thorough", executor=pool)
    assert np.array_equal(pooled.labels, gn.detect(graph, seed=1, effort="thorough").labels)


def test_patches_of_one_cloud_are_joined():
    from sklearn.neighbors import kneighbors_graph

    rng = np.random.default_rng(0)
    points = rng.normal(size=(900, 5)) + 5 * np.eye(5)[np.arange(900) % 3]
    result = gn.detect(kneighbors_graph(points, 15), seed=0)
    finer = gn.detect(kneighbors_graph(points, 15), n_clusters=25, seed=0)
    assert finer.icl > result.icl
    assert "no clear border" in str(result)
    assert gn.nmi(result.labels, np.arange(900) % 3) > gn.nmi(finer.labels, np.arange(900) % 3)


@pytest.mark.parametrize("seed", range(12))
def test_communities_are_connected_and_denser_than_chance(seed):
    graph = nx.disjoint_union_all(
        [
            nx.powerlaw_cluster_graph(120, 1 + seed % 3, 0.8, seed=seed),
            nx.relaxed_caveman_graph(8, 6, 0.3, seed=seed),
            nx.star_graph(seed),
        ]
    )
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    for members in gn.detect(graph, seed=seed, effort=["fast", "default"][seed % 2]).communities:
        inside, volume = graph.subgraph(members), nx.volume(graph, members)
        assert nx.is_connected(inside)
        assert inside.size() > volume**2 / (4 * graph.size()) or volume == 0


def test_nodes_without_edges_are_alone_and_change_nothing():
    graph = nx.karate_club_graph()
    plain = gn.detect(graph, seed=0)
    graph.add_edge("looped", "looped")
    graph.add_edge("nought", 0, weight=0)
    result = gn.detect(graph, seed=0, min_size=3)
    assert sorted(result.sizes) == [1, 1, *sorted(plain.sizes)]
    assert result.evidence == pytest.approx(plain.evidence)
    assert same(result.cut(2).labels[:34], plain.labels)
    assert gn.detect(nx.empty_graph(3)).cut(2).n_clusters == 2
    assert gn.detect(nx.empty_graph(1)).labels.tolist() == [0]


@pytest.mark.parametrize("factor", [1e-300, 1e-9, 0.1, 7, 1e12, 1e300])
def test_the_unit_of_the_weights_changes_nothing(factor):
    graph = nx.relaxed_caveman_graph(12, 8, 0.35, seed=0)
    values = np.random.default_rng(0).integers(1, 40, 1000) ** 2.0
    one, other = (gn.detect(weighted(graph, values * f), seed=0) for f in (1, factor))
    assert np.array_equal(one.labels, other.labels)
    assert one.icl == pytest.approx(other.icl)


def test_weights_are_used_unless_declined():
    graph = nx.complete_graph(20)
    nx.set_edge_attributes(graph, {(u, v): 9.5 for u, v in graph.edges if u % 2 == v % 2}, "weight")
    table = nx.to_pandas_edgelist(graph)
    for data in (graph, nx.to_numpy_array(graph), table, table.rename(columns=str.title)):
        assert same(gn.detect(data, seed=0).labels, np.arange(20) % 2)
        assert gn.detect(data, weight=None, seed=0).n_clusters == 1
    assert "their unit does not matter" in str(gn.detect(graph))
    with pytest.raises(ValueError, match="names no edge attribute"):
        gn.detect(graph, weight="strength")


def test_raw_weights_are_counts():
    ring = nx.ring_of_cliques(4, 5)
    assert gn.detect(weighted(ring, [0.01] * 99), seed=0).n_clusters == 4
    assert gn.detect(weighted(ring, [0.01] * 99), seed=0, raw_weights=True).n_clusters == 1
    with pytest.raises(ValueError, match="leave out raw_weights"):
        gn.detect(weighted(ring, [1e15]), raw_weights=True)


def test_negative_weights_name_the_way_out():
    with pytest.raises(ValueError, match=r'negative.*weight=None.*weight_model="normal"'):
        gn.detect(weighted(P, [-1]))
    assert gn.detect(weighted(P, [-1]), weight=None, seed=0).n_clusters == 4


def test_directions_are_summed_and_layers_pooled():
    plain = gn.detect(P, seed=0)
    halves = [nx.create_empty_copy(P), nx.create_empty_copy(P)]
    for at, edge in enumerate(P.edges):
        halves[at % 2].add_edge(*edge)
    for data, note in ((P.to_directed(), "directions"), (halves, "pooled")):
        result = gn.detect(data, seed=0)
        assert same(result.labels, P_GROUPS)
        assert result.icl == pytest.approx(plain.icl)
        assert note in str(result)


def test_communities_span_both_sides(tmp_path):
    rng = np.random.default_rng(0)
    rows, columns = np.arange(60) % 3, np.arange(90) % 3
    matrix = rng.random((60, 90)) < np.where(rows[:, None] == columns, 0.4, 0.03)
    result = gn.detect(matrix, seed=0)
    assert type(result) is gn.Clustering
    assert same(result.labels, [*rows, *columns])
    assert gn.icl(matrix, (rows, columns), "planted") == pytest.approx(result.icl)
    assert np.diag(result.block_density) == pytest.approx(0.4, abs=0.06)
    assert gn.detect(rng.random((60, 90)) < 0.1, seed=0).n_clusters == 1
    result.save(tmp_path / "sides")
    assert np.array_equal(gn.load(tmp_path / "sides").cut(2).labels, result.cut(2).labels)


@pytest.mark.parametrize("count", [1, 2, 4, 7, 60, 160])
def test_an_exact_number_of_communities(count):
    result = gn.detect(P, n_clusters=count, seed=0)
    assert np.unique(result.labels).size == result.n_clusters == count
    assert result.icl == pytest.approx(gn.icl(P, result.labels, "planted"))
    assert count != 4 or same(result.labels, P_GROUPS)


def test_min_size_folds_small_communities():
    graph = nx.disjoint_union(nx.ring_of_cliques(3, 12), nx.caveman_graph(2, 6))
    graph.add_edges_from([(36, 1), (37, 2)])
    assert sorted(gn.detect(graph, seed=0).sizes) == [6, 6, 12, 12, 12]
    result = gn.detect(graph, min_size=7, seed=0)
    assert sorted(result.sizes) == [6, 12, 12, 18]
    assert result.labels[36] == result.labels[0]
    with pytest.raises(ValueError, match="lower n_clusters or min_size"):
        gn.detect(P, n_clusters=5, min_size=40)


def test_a_start_is_improved_on():
    for init in (P_GROUPS, [0] * 160, range(160)):
        assert same(gn.detect(P, init=init, seed=0, effort="fast").labels, P_GROUPS)


@pytest.mark.parametrize(
    "options", [{"effort": "most"}, {"min_size": 0}, {"n_clusters": 161}, {"n_jobs": 0}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        gn.detect(P, **options)


def test_the_model_behind_the_other_doors():
    from greednet.sklearn import BlockClustering

    result = gn.detect(P, seed=0)
    assert np.array_equal(gn.fit(P, "planted", seed=0).labels, result.labels)
    assert gn.communities(P, model=gn.Planted(), seed=0) == result.communities
    estimator = BlockClustering(model="planted", random_state=0)
    assert np.array_equal(estimator.fit_predict(nx.to_numpy_array(P) / 3), result.labels)
    with pytest.raises(ValueError, match="leave out algorithm="):
        gn.fit(P, "planted", algorithm="greedy")


def test_predictions_are_in_the_unit_of_the_weights():
    result = gn.detect(weighted(P, [2.5] * 2000), seed=0)
    expected = result.predict([(u, v) for u in P for v in range(u)])
    assert expected.sum() == pytest.approx(2.5 * P.size(), rel=0.01)
    near, far = result.predict([(0, 1), (0, 100)])
    assert near > 5 * far


@pytest.mark.parametrize("data", [P, nx.karate_club_graph(), nx.caveman_graph(12_000, 2)])
def test_a_saved_result_is_whole(data, tmp_path):
    result = gn.detect(data, seed=0)
    result.save(tmp_path / "saved")
    for copy in (gn.load(tmp_path / "saved"), pickle.loads(pickle.dumps(result))):
        assert str(copy) == str(result)
        assert np.array_equal(copy.labels, result.labels)
        assert copy.cut(2).icl == result.cut(2).icl
        assert copy.block_graph().size("weight") == data.size("weight")


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graph = nx.complete_graph(20)
    nx.set_edge_attributes(graph, {e: 1 + 8.5 * (sum(e) % 2 == 0) for e in graph.edges}, "weight")
    nx.to_pandas_edgelist(graph).to_csv("edges.csv", index=False)
    outputs = ["-o", "out.csv", "--confidence", "--save", "saved", "--plot", "out.png"]
    assert main(["detect", "edges.csv", *outputs]) == 0
    assert same(pd.read_csv("out.csv")["community"], np.arange(20) % 2)
    assert main(["cut", "saved", "-k", "1", "-o", "cut.graphml"]) == 0
    assert main(["detect", "edges.csv", "--unweighted", "-o", "out.csv"]) == 0
    assert pd.read_csv("out.csv")["community"].nunique() == 1


def test_an_interruption_leaves_no_thread_at_work(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    G = nx.to_scipy_sparse_array(nx.ring_of_cliques(500, 30))
    before = set(threading.enumerate())
    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(Sweeper, "climb", interrupt)
        gn.detect(G, n_jobs=2)
    assert set(threading.enumerate()) <= before
    assert gn.detect(G, n_jobs=2, seed=0).n_clusters == 500


@pytest.mark.parametrize("find", [gn.detect, gn.fit])
@pytest.mark.parametrize("shape", [(2**31, 2**31), (2**30, 2**30 + 1)])
def test_more_nodes_than_the_indices_hold_are_refused(find, shape):
    with pytest.raises(ValueError, match="nodes that can be indexed"):
        find(sp.coo_array(([1], ([0], [1])), shape=shape))


@pytest.mark.parametrize("seed", range(4))
def test_a_small_group_is_freed_from_a_large_neighbour(seed):
    graph = gn.datasets.make_sbm([300, 20], 0.005 + 0.25 * np.eye(2), seed=seed)[0]
    assert np.count_nonzero(gn.detect(graph, seed=seed).sizes > 15) == 2


def test_larger_weighted_noise_is_not_left_in_pieces():
    matrix = sp.random(3000, 3000, 0.002, "csr", random_state=0)
    matrix.data = np.random.default_rng(0).lognormal(size=matrix.nnz)
    assert gn.detect(matrix + matrix.T, seed=0).n_clusters == 1
