"""detect(fixed=...): known labels bind the result, and spread to the other nodes."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networkx.algorithms.node_classification import harmonic_function

import greednet as gn
from greednet.cli import main
from greednet.sklearn import BlockClustering

RING = nx.ring_of_cliques(6, 8)
KNOWN = {1: "red", 25: "red", 9: "blue"}


def label_of_nodes(result):
    return [result.known_labels.get(cluster) for cluster in result.labels.tolist()]


@pytest.fixture(scope="module")
def result():
    return gn.detect(RING, fixed=KNOWN, seed=0)


def test_a_label_joins_its_communities_and_the_others_stay_new(result):
    expected = ["red", "blue", None, "red", None, None]
    assert label_of_nodes(result) == np.repeat(expected, 8).tolist()
    assert sorted(result.sizes) == [8, 8, 8, 8, 16]
    assert result.icl == pytest.approx(gn.icl(RING, result.labels, model=result.model))


@pytest.mark.parametrize("seed", range(12))
def test_any_labels_and_count_are_obeyed(seed):
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(40, rng.choice([0, 0.03, 0.2]), seed=seed) if seed % 2 else RING
    known = {int(node): int(rng.integers(4)) for node in rng.choice(40, 7, replace=False)}
    n_labels = len(set(known.values()))
    for count in None, n_labels, n_labels + 1, n_labels + 9:
        found = gn.detect(graph, fixed=known, n_clusters=count, seed=seed)
        assert len(found.known_labels) == n_labels
        assert {node: label_of_nodes(found)[node] for node in known} == known
        assert count in (None, found.n_clusters)


def test_labels_divide_a_faint_graph_better_than_the_harmonic_function():
    graph, classes = nx.planted_partition_graph(3, 200, 0.04, 0.012, seed=0), np.arange(600) // 200
    known = {node: classes[node] for node in range(0, 600, 20)}
    found = label_of_nodes(gn.detect(graph, fixed=known, n_clusters=3, seed=0))
    nx.set_node_attributes(graph, known, "label")
    assert np.mean(found == classes) > np.mean(harmonic_function(graph) == classes) + 0.05


def test_very_many_labels_are_spread_in_parts():
    known = {5 * clique + 2: clique for clique in range(300)}
    found = gn.detect(nx.ring_of_cliques(300, 5), fixed=known, seed=0)
    assert label_of_nodes(found) == np.arange(300).repeat(5).tolist()


def test_every_form_gives_the_same_result(result, tmp_path):
    graph, gaps = RING.copy(), [KNOWN.get(node) for node in RING]
    nx.set_node_attributes(graph, KNOWN, "party")
    (path := tmp_path / "known.csv").write_text("node,party\n25,red\n9,blue\n1,red\n2,\n")
    frame = pd.DataFrame({"party": KNOWN.values(), "id": list(KNOWN)})
    for form in "party", gaps, pd.Series(gaps)[::-1], pd.Series(KNOWN), frame, path:
        assert label_of_nodes(gn.detect(graph, fixed=form, seed=0)) == label_of_nodes(result)


def test_a_named_matrix_has_an_order_and_annotate_leaves_gaps(result):
    names = list(map("n{}".format, RING))
    matrix = pd.DataFrame(nx.to_numpy_array(RING), names, names)
    found = gn.detect(matrix, fixed=[KNOWN.get(node) for node in RING], seed=0)
    assert label_of_nodes(found) == label_of_nodes(result)
    result.annotate(graph := RING.copy())
    assert len(nx.get_node_attributes(graph, "community_label")) == 24


def test_minus_one_is_a_gap_only_where_nothing_else_is():
    codes = np.full(48, -1)
    codes[[1, 9]] = 0, 1
    estimator = BlockClustering(2, model="planted").fit(nx.to_numpy_array(RING), fixed=codes)
    assert set(estimator.result_.known_labels.values()) == {0, 1}
    for form in {1: -1, 9: 1}, pd.Series({1: -1, 9: 1}), pd.Series({1: -1, 9: 1, 2: np.nan}):
        assert sorted(map(repr, gn.detect(RING, fixed=form).known_labels.values())) == ["-1", "1"]


def test_positions_in_a_list_of_edges_are_the_nodes_own_numbers(result):
    edges = pd.DataFrame(list(RING.edges)[::-1], columns=["source", "target"])
    found = gn.detect(edges, fixed=[KNOWN.get(node) for node in range(48)], seed=0)
    assert found.known_labels[found.to_dict()[10]] == "blue"
    with pytest.raises(ValueError, match="no order"):
        gn.detect(edges + 100, fixed=["a"] * 48)


def test_tables_and_saved_results_tell_the_labels(result, tmp_path):
    result.save(tmp_path / "ring.greednet")
    for each in result, gn.load(tmp_path / "ring.greednet"):
        assert each.known_labels == result.known_labels
        assert each.describe()["label"].dropna().to_dict() == result.known_labels
        assert each.quality()["label"].dropna().to_dict() == result.known_labels
        assert each.to_frame().loc[26, "community_label"] == "red"
        assert "from 3 known nodes" in repr(each)
    assert result.membership_probabilities()[9, result.labels[9]] == 1


def test_only_a_cut_that_is_asked_for_joins_labels():
    chances = np.kron(np.eye(2), 0.3 + 0.6 * np.eye(2)) + 0.01
    graph = nx.stochastic_block_model([20] * 4, chances, seed=0)
    found = gn.detect(graph, fixed={0: "a", 20: "b", 40: "c", 60: "d"}, seed=0)
    assert found.cut().n_clusters == 4
    assert sorted(found.cut(2).known_labels.values()) == [("a", "b"), ("c", "d")]
    assert found.cut(2).to_frame().loc[0, "community_label"] == "a + b"


def test_subdivide_parts_the_communities_of_one_label(result):
    assert sorted(result.subdivide(seed=0).known_labels.values()) == ["blue", "red", "red"]


def test_the_command_writes_the_labels(tmp_path, capsys):
    nx.write_edgelist(RING, edges := tmp_path / "ring.txt", data=False)
    (known := tmp_path / "known.csv").write_text("1,red\n9,blue\n")
    outputs = [f"--output={tmp_path}/out.{kind}" for kind in ("csv", "graphml", "parquet")]
    assert main(["detect", str(edges), "--fixed", str(known), "--json", *outputs]) == 0
    assert set(json.loads(capsys.readouterr().out)["known_labels"].values()) == {"red", "blue"}
    assert pd.read_csv(tmp_path / "out.csv", index_col=0).loc[10, "community_label"] == "blue"
    assert nx.read_graphml(tmp_path / "out.graphml").nodes["2"]["community_label"] == "red"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fixed": {99: "a"}}, "unknown node: 99"),
        ({"fixed": pd.Series(["a"] * 48, list(map("n{}".format, RING)))}, "48 unknown nodes"),
        ({"fixed": pd.Series(["a", "b"], [1, 1])}, "'a' and 'b'"),
        ({"fixed": ["a", None]}, "2 values for 48 nodes"),
        ({"fixed": {1: np.inf}}, "label inf"),
        ({"fixed": {}}, "no node a label"),
        ({"fixed": "party"}, "no node has the attribute"),
        ({"fixed": True}, "must be a dict"),
        ({"fixed": {1: [2]}}, "one label for each"),
        ({"fixed": KNOWN, "n_clusters": 1}, "ask for 2 to 47"),
        ({"fixed": KNOWN, "max_size": 9}, "max_size"),
        ({"fixed": {1: "a", 2: "b"}, "min_size": 8}, "too few nodes join"),
    ],
)
def test_mistakes_are_named(options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        gn.detect(RING, seed=0, **options)


def test_what_would_lose_the_labels_is_refused(result):
    for call in result.sample, lambda: result.update(RING):
        with pytest.raises(ValueError, match="would not keep the known labels"):
            call()
