"""`compare` joins partitions by node, and scores them as scikit-learn does."""

import pickle
import warnings

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

import greednet as gn

CLASSES = np.arange(12) % 3


@pytest.fixture(scope="module")
def graph():
    """Three cliques, whose nodes 0 to 11 are not in order."""
    G = nx.Graph()
    for first in (2, 0, 1):
        G.update(nx.complete_graph(range(first, 12, 3)))
    nx.set_node_attributes(G, {v: "xyz"[CLASSES[v]] for v in G}, "kind")
    return G


@pytest.fixture(scope="module")
def result(graph):
    return gn.detect(graph, n_clusters=3, seed=0)


@pytest.mark.filterwarnings("ignore:The number of unique classes")
@pytest.mark.parametrize("n", [1, 2, 3, 5, 40, 3000])
def test_scores_are_scikit_learns(n):
    rng = np.random.default_rng(n)
    skewed = rng.geometric(0.3, n)
    noisy = np.where(rng.random(n) < 0.3, rng.integers(9, size=n), skewed)
    forms = [np.zeros(n, int), np.arange(n) % 300, rng.integers(2, size=n), skewed, noisy]
    for a in forms:
        for b in forms[2:] if n > 100 else forms:
            found = gn.compare(a, b)
            assert found.ami == pytest.approx(metrics.adjusted_mutual_info_score(a, b), abs=1e-9)
            assert found.ari == pytest.approx(metrics.adjusted_rand_score(a, b), abs=1e-12)
            assert found.nmi == pytest.approx(metrics.normalized_mutual_info_score(a, b), abs=1e-12)


def test_unrelated_partitions_into_thousands_of_groups_score_nothing():
    a, b = np.random.default_rng(0).geometric(1e-3, (2, 100_000))
    found = gn.compare(a, b)
    assert max(abs(found.ami), abs(found.ari)) < 1e-3 < 0.3 < found.nmi


@pytest.mark.parametrize(
    "known",
    [
        CLASSES,
        CLASSES.tolist(),
        "kind",
        dict(enumerate(CLASSES)),
        {str(node): (label, "a") for node, label in enumerate(CLASSES)},
        pd.Series(CLASSES)[::-1],
        [set(range(first, 12, 3)) for first in range(3)],
        [list(range(first, 12, 3)) for first in range(3)],
        {first: set(range(first, 12, 3)) for first in range(3)},
        {node: set(range(node % 3, 12, 3)) for node in range(12)},
    ],
)
def test_every_form_is_joined_by_node(result, known):
    for found in (gn.compare(result, known), gn.compare(known, result)):
        assert (found.ami, found.ari, found.nmi) == (1, 1, 1)
        assert (len(found.nodes), found.left_out) == (12, [])


def test_nmi_warns_where_it_pairs_by_first_mention(result):
    with pytest.warns(UserWarning, match="greednet.compare"):
        assert gn.nmi(result, CLASSES) < 0.5
    with warnings.catch_warnings(action="error"):
        assert gn.nmi(result, dict(enumerate(CLASSES))) == 1


def test_attributes_of_a_graph(graph):
    assert gn.compare("kind", "kind", graph=graph).names == ("first kind", "second kind")
    assert gn.compare(graph.nodes(data="kind"), CLASSES).ami == 1


def test_partial_labels_are_left_out(result):
    found = gn.compare(result, {0: "x", 3: "x", 1: "y", 2: None, 4: np.nan, 99: "x"})
    assert sorted(found.nodes) == [0, 1, 3]
    assert sorted(found.left_out) == [2, *range(4, 12), 99]
    assert found.ami == 1


def test_an_array_beside_other_nodes_is_in_their_order():
    assert gn.compare({"b": 0, "a": 1, "c": 0}, [5, 6, 5]).ami == 1
    with pytest.warns(UserWarning, match="taken in the order 3, 1, 2"):
        assert gn.compare({3: 0, 1: 1, 2: 0}, [5, 6, 5]).ami == 1


def test_an_array_may_label_one_side():
    matrix = pd.DataFrame(np.kron(np.eye(2, dtype=int), np.ones((6, 4), int)))
    matrix = matrix.rename(index="r{}".format, columns="c{}".format)
    found = gn.compare(gn.fit(matrix, "lbm", seed=0), [0] * 4 + [1] * 4)
    assert (found.ami, found.nodes) == (1, list(matrix.columns))


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        ([0, 1], [0, 1, 1], "2 and 3 labels"),
        ({"a": 0}, {"b": 0}, "share no node"),
        ({"a": None}, {"a": 0}, "no node has a label in both"),
        ([{"a"}, {"b"}], [0, 1], "cannot tell which nodes"),
        ([{1, 2}, {2}], [0, 1, 1], "overlap in 2"),
        ({1: 0, 2: 0, 3: 1}, pd.Series([0, 0, 1]), "row number"),
        (pd.Series([0, 1], ["a", "a"]), {"a": 0}, "several rows"),
        ("kind", [0, 1], "graph="),
        (np.zeros((2, 2)), [0, 1], "one dimension"),
        (nx.path_graph(2), [0, 1], "cannot compare a Graph"),
        ([], [], "share no node"),
    ],
)
def test_what_cannot_be_joined_is_refused(a, b, message):
    with pytest.raises((ValueError, TypeError), match=message):
        gn.compare(a, b)


def test_matching_groups_lie_along_the_diagonal():
    found = pickle.loads(pickle.dumps(gn.compare(list("pqqqrrrrrss"), list("xyyyxxxxyzz"))))
    assert (found.rows, found.columns) == (list("rpqs"), list("xyz"))
    assert found.table.to_numpy().tolist() == [[4, 1, 0], [1, 0, 0], [0, 3, 0], [0, 0, 2]]
    assert found.matches["r"] == ("x", 4, 5, 4 / 6)
    assert found.reverse_matches["y"] == ("q", 3, 4, 3 / 4)
    assert "r: 4 of 5 nodes in x" in repr(found)


def test_the_plot_pools_small_groups_and_keeps_names_as_text():
    ax = gn.compare(np.arange(300) % 100, ["$x^$", "_y", "z"] * 100).plot()
    ax.figure.canvas.draw()
    assert ax.get_yticklabels()[-1].get_text() == "61 others"
    assert {label.get_text() for label in ax.get_xticklabels()} == {"$x^$", "_y", "z"}
    assert sum(int(text.get_text()) for text in ax.texts) == 300
    plt.close(ax.figure)
