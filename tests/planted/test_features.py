"""Features help where they predict the edges, and change nothing where they do not."""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from sklearn.metrics import adjusted_mutual_info_score as ami

import greednet as gn
from greednet.cli import main
from greednet.planted.features.directions import find_directions
from greednet.planted.features.links import as_points
from greednet.planted.features.weight import weigh
from greednet.sklearn import BlockClustering

N, K = 600, 4
GROUPS = np.arange(N) % K


def graph(mixing, degree=8):
    """A share `mixing` of the edges is placed without regard to `GROUPS`."""
    rng = np.random.default_rng(0)
    one, other = rng.integers(N, size=(2, N * degree // 2))
    other = np.where(rng.random(one.size) < mixing, other, other // K * K + GROUPS[one])
    arcs = csr_array((1.0 * (one != other), (one, other)), (N, N))
    return (arcs + arcs.T > 0).astype(float)


def words():
    """Group k has the words from 10 k to 10 k + 9 to itself, but for chance."""
    rng = np.random.default_rng(1)
    own = GROUPS[:, None] * 10 + rng.integers(10, size=(N, 20))
    used = np.where(rng.random((N, 20)) < 0.3, own, rng.integers(300, size=(N, 20)))
    return csr_array((np.ones(used.size), (np.arange(N).repeat(20), used.ravel())), (N, 300))


def embedding(distance=3.0):
    return np.eye(16)[GROUPS] * distance + np.random.default_rng(1).normal(size=(N, 16))


def people():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"team": np.array(list("abcd"))[GROUPS], "coin": rng.random(N) < 0.5})
    table["age"] = rng.normal(20 + 10 * GROUPS, 4)
    return table.astype(object).mask(rng.random(table.shape) < 0.2)


@pytest.fixture(scope="module")
def found():
    return gn.detect(graph(0.6), features=words(), seed=0, n_jobs=1)


@pytest.mark.parametrize("features", [words, embedding, people, lambda: people()[["age"]] * 1e250])
def test_features_bring_out_faint_groups(features):
    edges = graph(0.65)
    alone = ami(GROUPS, gn.detect(edges, seed=0).labels)
    assert ami(GROUPS, gn.detect(edges, features=features(), seed=0).labels) > alone + 0.3


@pytest.mark.parametrize(
    ("mixing", "features"),
    [
        (0.3, words()[np.random.default_rng(0).permutation(N)]),
        (1.0, words()),
        (1.0, graph(1.0).sum(axis=1)),
        (0.2, np.ones((N, 3))),
    ],
    ids=["shuffled", "noise graph", "degrees", "constant"],
)
def test_features_that_add_nothing_change_nothing(mixing, features):
    result = gn.detect(graph(mixing), features=features, seed=0)
    assert "no weight" in repr(result)
    assert np.array_equal(result.labels, gn.detect(graph(mixing), seed=0).labels)


@pytest.mark.parametrize(("features", "gain"), [(embedding(5), 0.08), (GROUPS % 2, 0.01)])
def test_features_that_agree_with_the_edges_move_nodes_and_merge_nothing(features, gain):
    alone = ami(GROUPS, gn.detect(graph(0.38), seed=0).labels)
    result = gn.detect(graph(0.38), features=features, seed=0)
    assert result.n_clusters == K and ami(GROUPS, result.labels) > alone + gain
    assert "nodes moved" in repr(result)


def test_weak_features_do_not_pull_leaves_from_their_hubs():
    rng = np.random.default_rng(0)
    hosts, leaves = rng.integers(N, size=3 * N), np.arange(N, 4 * N)
    edges, groups = graph(0.2).tolil(), np.append(GROUPS, GROUPS[hosts])
    edges.resize((4 * N, 4 * N))
    edges[hosts, leaves] = edges[leaves, hosts] = 1
    features = np.eye(8)[groups] + rng.normal(size=(4 * N, 8))
    assert ami(groups, gn.detect(edges, features=features, seed=0).labels) > 0.9


def test_limits_on_communities_hold():
    edges, features = graph(0.38), embedding(5)
    assert gn.detect(edges, features=features, n_clusters=3, seed=0).n_clusters == 3
    assert gn.detect(edges, features=features, max_size=100, seed=0).sizes.max() <= 100


def test_weak_features_do_no_harm():
    alone = ami(GROUPS, gn.detect(graph(0.35), seed=0).labels)
    assert (
        ami(GROUPS, gn.detect(graph(0.35), features=embedding(0.7), seed=0).labels) > alone - 0.02
    )


@pytest.mark.parametrize("mixing", [0.1, 0.6])
def test_nodes_without_edges_are_placed_if_they_have_features(mixing):
    has_edges = np.arange(N) >= 41
    features = embedding(6)
    features[0] = np.nan
    result = gn.detect(graph(mixing) * has_edges * has_edges[:, None], features=features, seed=0)
    assert result.sizes[result.labels[0]] == 1 and result.n_clusters == K + 1
    assert ami(GROUPS[1:41], result.labels[1:41]) == 1
    assert "placed 4" in repr(result)


@pytest.mark.parametrize("G", [nx.empty_graph(1), nx.empty_graph(3), nx.path_graph(2)])
def test_graphs_too_small_to_judge_features(G):
    assert "no weight" in repr(gn.detect(G, features=np.eye(len(G))))


def test_correlations_and_auc_match_a_recomputation():
    edges, rng = graph(0.5), np.random.default_rng(0)
    signs = np.where(GROUPS % 2, 1.0, -1.0)[:, None]
    one, other = edges.nonzero()
    alike = np.mean(signs[one] == signs[other])
    (correlation,) = find_directions(signs, edges, rng).correlations
    assert correlation == pytest.approx(2 * alike - 1, abs=0.02)
    # A rival is alike half of the time, and a tie counts half.
    auc = weigh(as_points(signs), edges, np.zeros(N, int), rng).auc
    assert auc == pytest.approx(alike * 0.75 + (1 - alike) * 0.25, abs=0.01)
    assert weigh(as_points(signs), edges, GROUPS, rng) == (0.5, 0)


def test_one_seed_gives_one_result(found):
    again = gn.detect(graph(0.6), features=words().toarray(), seed=0, n_jobs=2)
    assert np.array_equal(again.labels, found.labels) and again.icl == found.icl


def test_a_view_gives_the_result_of_its_graph():
    G = nx.relabel_nodes(nx.from_scipy_sparse_array(graph(0.6)), "n{}".format)
    table, copy = people().set_axis(list(G)), G.copy()
    G.add_nodes_from(range(2 * N))
    of_view = gn.detect(G.subgraph(copy), features=table, seed=0)
    assert of_view.to_dict() == gn.detect(copy, features=table, seed=0).to_dict()


def test_what_is_said_of_edges_leaves_the_links_out(found):
    G = nx.from_scipy_sparse_array(graph(0.6))
    assert np.triu(found.block_counts).sum() == G.number_of_edges()
    assert found.modularity == pytest.approx(nx.community.modularity(G, found.communities))
    expected = found.predict([(0, other) for other in range(N)]).sum()
    assert expected == pytest.approx(G.degree[0], rel=0.05)
    assert "% of the weight" in repr(found) and "300 features" in repr(found)


def test_describe_names_the_telling_features(found):
    for cluster, listed in found.describe()["top_features"].items():
        group = np.bincount(GROUPS[found.labels == cluster]).argmax()
        assert listed and {word // 10 for word in listed} == {group}
    result = gn.detect(graph(0.6), features=people(), seed=0)
    listed = result.describe(top=2)["top_features"]
    assert listed[result.labels[0]] == ["team=a", "low age"]
    assert listed[result.labels[3]] == ["team=d", "age"]


def test_the_whole_result_survives_saving(tmp_path):
    result = gn.detect(graph(0.6), features=people(), seed=0)
    result.save(tmp_path / "saved")
    loaded = gn.load(tmp_path / "saved")
    assert repr(loaded) == repr(result) and loaded.cut(2).icl == result.cut(2).icl
    assert loaded.describe().equals(result.describe())
    assert np.array_equal(loaded.membership_probabilities(), result.membership_probabilities())
    assert loaded.plot().axes
    plt.close("all")


def test_subdivide_follows_the_edges_and_strands_no_node(found):
    assert found.subdivide(seed=0).n_clusters == K
    chances = np.kron(np.eye(2), 0.1 + 0.4 * np.eye(2))
    G = nx.stochastic_block_model([30] * 4, chances + 0.002, seed=0)
    G.add_node(120)
    blocks = np.append(np.arange(120) // 30, 2)
    result = gn.detect(G, features=dict(enumerate(map(str, blocks))), n_clusters=2, seed=0)
    finer = result.subdivide(seed=0)
    assert ami(blocks[finer.nodes], finer.labels) == 1
    assert ami(finer.cut(2).labels, result.labels) == 1


def test_what_cannot_work_says_so(found):
    with pytest.raises(ValueError, match="update cannot follow"):
        found.update(graph(0.6))
    with pytest.raises(ValueError, match="two-sided"):
        gn.detect(words(), features=embedding())
    with pytest.raises(ValueError, match='model="planted"'):
        BlockClustering(features=words()).fit(graph(0.6))


def test_the_estimator_matches_detect(found):
    estimator = BlockClustering(model="planted", random_state=0)
    assert np.array_equal(estimator.fit_predict(graph(0.6), features=words()), found.labels)
    assert estimator.set_params(features=words(), n_clusters=3).fit(graph(0.6)).n_clusters_ == 3


def test_the_command_takes_a_file_or_names(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    nx.to_pandas_edgelist(nx.from_scipy_sparse_array(graph(0.6))).to_csv("edges.csv", index=False)
    people().to_csv("people.csv", index_label="id")
    for flags in ("--features people.csv", "--features team,age"):
        assert main(f"detect edges.csv --nodes people.csv {flags} --seed 0 -o out.csv".split()) == 0
        written = pd.read_csv("out.csv")
        assert ami(written["node"] % K, written["community"]) > 0.75
    assert main(["detect", "edges.csv", "--features", "people.csv", "-o", "people.csv"]) != 0
    assert list(pd.read_csv("people.csv")) == ["id", "team", "coin", "age"]
