"""Partitions in, and results back onto graphs."""

import json
from types import SimpleNamespace

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from greednet.data import read_labels, to_dataset, to_vertex_clustering, write_attributes


def named_igraph():
    return ig.Graph([(0, 1), (1, 2)], vertex_attrs={"name": list("cab")})


def path():
    graph = nx.path_graph("abc")
    for node, club in zip("abc", "xxy", strict=True):
        members = {"a", "b"} if club == "x" else {"c"}
        graph.nodes[node].update(club=club, pair=(club, 1), members=members)
    return graph


@pytest.mark.parametrize(
    "labels",
    [
        [7, 7, -1],
        ["x", "x", 3],
        [(0, 1), (0, 1), (1, 1)],
        np.array([2.5, 2.5, 0]),
        iter([1, 1, 0]),
        pd.Categorical(["x", "x", "y"]),
        {"c": 0, "a": 1, "b": 1},
        {"c": 0, "a": 1, "b": 1}.items(),
        pd.Series([0, 1, 1], list("cab")),
        [{"c"}, set(), {"a", "b"}],
        (["c"], ["a", "b"]),
        {frozenset("c"), frozenset("ab")},
        iter([{"c"}, {"a", "b"}]),
        "club",
        "pair",
        "members",
        path().nodes(data="club"),
        ig.VertexClustering(named_igraph(), [0, 1, 1]),
        SimpleNamespace(nodes=list("cab"), labels=np.array([0, 1, 1])),
    ],
)
def test_every_form_of_labels_reads_alike(labels):
    codes = read_labels(labels, to_dataset(path()), path())
    assert codes.dtype == np.int32 and codes.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([0, 1], "2 labels for 3 nodes"),
        ([0, None, np.nan], "missing for 'b', 'c'"),
        ({"a": 0, "b": 0}, "missing from the labels: 'c'"),
        ([{"a", "b", "c"}, {"z"}], "missing from the data's nodes: 'z'"),
        ([{"a", "b"}, {"b", "c"}], "repeated: 'b'"),
        ("party", "there are: 'club'"),
        (np.zeros((3, 1)), "one dimension"),
        ({0, 1, 2}, "got set"),
        (3, "got int"),
        ([0, [1], 2], "hashable"),
    ],
)
def test_bad_labels_say_what_is_wrong(labels, message):
    with pytest.raises((ValueError, TypeError), match=message):
        read_labels(labels, to_dataset(path()))


def test_clusters_never_mix_sides():
    dataset = to_dataset(nx.path_graph(5), "dclbm")
    for labels in ([0, 0, 0, 0, 1], ([0, 0, 1], [0, 0]), [{0, 1, 2, 3}, {4}], [[0, 1, 2, 3], [4]]):
        assert read_labels(labels, dataset).tolist() == [0, 1, 0, 1, 2]
    with pytest.raises(ValueError, match="3 labels for 2 columns"):
        read_labels(([0, 0, 1], [0, 0, 1]), dataset)


def test_each_side_goes_by_its_own_names():
    frame = pd.DataFrame(np.eye(2), list("ab"), list("ab"))
    by_name = (pd.Series([0, 0], list("ba")), [{"a"}, {"b"}])
    assert read_labels(by_name, to_dataset(frame, "lbm")).tolist() == [0, 0, 1, 2]
    by_position = ({1: 0, 0: 0}, {1: 0, 0: 1})
    assert read_labels(by_position, to_dataset(np.eye(2), "lbm")).tolist() == [0, 0, 1, 2]


def test_attributes_are_written_by_identity_as_plain_values():
    columns = {"community": np.array([0, 1, 2], np.int32), "p": list(np.float32([0.5, 1, 0]))}
    graph, other = nx.path_graph("cab"), named_igraph()
    for target in (graph, other):
        write_attributes(target, list("abc"), columns)
    assert json.dumps(graph.nodes["a"]) == '{"community": 0, "p": 0.5}'
    assert json.dumps(other.vs["community"]) == "[2, 0, 1]"
    assert to_vertex_clustering(other, list("abc"), columns["community"]).membership == [2, 0, 1]


def test_a_failed_write_changes_nothing():
    graph = nx.path_graph("abz")
    with pytest.raises(ValueError, match="from the result: 'z'; missing from the graph: 'c'"):
        write_attributes(graph, list("abc"), {"community": [0, 1, 2]})
    with pytest.raises(ValueError, match="1 values for 3 nodes"):
        write_attributes(graph, list("abz"), {"community": [0, 1, 2], "short": [0]})
    assert not any(record for _, record in graph.nodes(data=True))
    with pytest.raises(ValueError, match="another attribute name"):
        write_attributes(named_igraph(), list("abc"), {"name": [0, 1, 2]})
    with pytest.raises(TypeError, match="networkx or igraph"):
        write_attributes(np.eye(2), [0, 1], {"community": [0, 1]})
