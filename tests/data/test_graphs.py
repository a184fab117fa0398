"""networkx and igraph graphs, their sides, layers and attributes."""

import os
import subprocess
import sys

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from greednet.core.dataset import Categorical, Numeric
from greednet.data import to_dataset

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def dense(dataset, layer=0):
    counts = dataset.layers[layer].counts
    assert counts.dtype == np.int64 and counts.indices.dtype == np.int32
    assert counts.has_canonical_format and counts.data.all()
    return counts.toarray().tolist()


def weights(dataset, layer=0):
    edges = dataset.layers[layer].weights
    assert edges.sources.dtype == edges.targets.dtype == np.int32
    assert edges.values.dtype == np.float64
    return sorted(zip(edges.sources, edges.targets, edges.values, strict=True))


def random_graph(kind):
    rng = np.random.default_rng(0)
    nodes = ["a", 3, (1, 2), frozenset("x"), 2.5, "b", "alone"]
    graph = kind()
    graph.add_nodes_from(nodes)
    for source, target, count in rng.integers(6, size=(30, 3)).tolist():
        graph.add_edge(nodes[source], nodes[target], w=count)
    return graph


@pytest.mark.parametrize("weight", [None, "w"])
@pytest.mark.parametrize("kind", KINDS)
def test_graphs_and_views_give_their_adjacency_matrix(kind, weight):
    graph = random_graph(kind)
    views = [graph, graph.subgraph(list(graph)[1:]), graph.edge_subgraph(list(graph.edges)[::2])]
    if graph.is_directed():
        views.append(graph.reverse(copy=False))
    for view in views:
        dataset = to_dataset(view, weight=weight)
        assert dataset.nodes == list(view) and dataset.directed == view.is_directed()
        assert dense(dataset) == nx.to_numpy_array(view, weight=weight).tolist()
    converted = to_dataset(ig.Graph.from_networkx(graph), weight=weight)
    assert dense(converted) == dense(to_dataset(graph, weight=weight))


def test_direction_can_be_overridden():
    edges = [(0, 1, {"w": 1.5}), (1, 0, {"w": 2.5}), (1, 1, {"w": 3})]
    assert dense(to_dataset(nx.DiGraph(edges), directed=False)) == [[0, 2], [2, 1]]
    both = to_dataset(nx.Graph(edges), directed=True, weight="w", weight_model="normal")
    assert both.directed and dense(both) == [[0, 1], [1, 1]]
    assert weights(both) == [(0, 1, 2.5), (1, 0, 2.5), (1, 1, 3)]


def test_zero_is_an_edge_only_among_signed_weights():
    graph = nx.MultiGraph([(0, 1, {"w": 0.5}), (0, 1, {"w": 2}), (1, 2, {"w": 0})])
    positive = to_dataset(graph, weight="w", weight_model="lognormal")
    assert dense(positive) == [[0, 2, 0], [2, 0, 0], [0, 0, 0]]
    signed = to_dataset(graph, weight="w", weight_model="normal")
    assert weights(signed) == [(0, 1, 0.5), (0, 1, 2), (1, 2, 0)]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (-1, "negative.*weight_model="),
        (0.5, "fractional.*weight_model="),
        (None, "missing"),
        (np.nan, "missing"),
        (np.inf, "infinite"),
        (10**400, "infinite"),
        ("3", "not a real number"),
        ([1, 2], "not a real number"),
        (1j, "not a real number"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_weight_names_its_edge(value, message):
    graph = nx.Graph([("a", "b", {"w": 1}), ("b", "c", {"w": value})])
    with pytest.raises(ValueError, match=rf"edge \('b', 'c'\).*{message}"):
        to_dataset(graph, weight="w")


def test_large_counts_are_exact_up_to_the_limit():
    assert dense(to_dataset(nx.Graph([(0, 0, {"w": 2**59 + 1})]), weight="w")) == [[2**59 + 1]]
    with pytest.raises(ValueError, match="add up to"):
        to_dataset(nx.MultiGraph([(0, 1, {"w": 2**62})] * 4), weight="w")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "wieght"}, "there are: 'weight'"),
        ({"weight": True}, "name of an edge attribute"),
        ({"layer": "kind"}, "names no edge attribute"),
        ({"weight_model": "normal"}, "needs weight="),
        ({"weight_model": "gamma"}, "must be one of"),
        ({"directed": "yes"}, "True, False or None"),
        ({"attributes": "party"}, "there are: 'club'"),
        ({"attributes": ["club", "club"]}, "more than once"),
        ({"attributes": {"club": "ordinal"}}, '"categorical" or "numeric"'),
        ({"attributes": {"club": "numeric"}}, "node 0 is 'Mr. Hi'"),
        ({"attributes": {"age": [1, 2]}}, "each of the 34 nodes"),
        ({"attributes": {"age": [None] * 34}}, "missing for every node"),
        ({"attributes": {"age": [np.inf] * 34}}, "not a finite number"),
        ({"attributes": {"age": {"x": 1}}}, "indexed by node"),
        ({"model": "lca"}, "attributes="),
        ({"model": "dclbm"}, r"edge \(1, 2\) lies inside one side"),
    ],
)
def test_options_that_cannot_work_are_errors(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        to_dataset(nx.karate_club_graph(), **options)


@pytest.mark.parametrize("empty", [nx.Graph(), ig.Graph(), [], {}, [nx.Graph()], pd.DataFrame()])
def test_no_nodes_is_an_error(empty):
    with pytest.raises(ValueError, match="no nodes"):
        to_dataset(empty)


def test_ignored_weights_are_noted():
    graph = nx.karate_club_graph()
    assert "weight='weight'" in to_dataset(graph).notes[0]
    assert to_dataset(graph, weight="weight").notes == to_dataset(nx.path_graph(3)).notes == ()


def test_igraph_names_are_used_if_distinct():
    graph = ig.Graph([(0, 1)], vertex_attrs={"name": ["b", "a"]})
    assert to_dataset(graph).nodes == ["b", "a"]
    graph.vs["name"] = ["a", "a"]
    dataset = to_dataset(graph)
    assert list(dataset.nodes) == [0, 1] and "by their index" in dataset.notes[0]


def test_nodes_and_metadata_are_plain_snapshots():
    graph = nx.Graph()
    graph.add_nodes_from([(np.int64(4), {"age": np.int32(3), "pos": [0], 7: 1}), np.str_("x")])
    dataset = to_dataset(graph)
    graph.nodes[4]["age"] = 9
    assert list(map(type, dataset.nodes)) == [int, str]
    assert dataset.metadata == {"age": [3, None]} and type(dataset.metadata["age"][0]) is int


def marked_path(sides, kind=nx.Graph):
    graph = nx.path_graph(len(sides), kind)
    nx.set_node_attributes(graph, dict(enumerate(sides)), "bipartite")
    return graph


def test_marked_sides_stay_interleaved():
    assert to_dataset(marked_path([1, 0, 1])).sides.tolist() == [1, 0, 1]
    assert to_dataset(marked_path(["user", "film", "user"])).sides.tolist() == [0, 1, 0]
    assert to_dataset(ig.Graph.Bipartite([1, 0], [(0, 1)])).sides.tolist() == [1, 0]
    assert to_dataset(ig.Graph([(0, 1)], vertex_attrs={"type": ["a", "b"]})).sides is None
    assert to_dataset(marked_path([0, 1, 0]), "dcsbm").sides is None


@pytest.mark.parametrize("sides", [[0, 0, 0], [0, None, 0]])
def test_incomplete_sides_are_one_sided_with_a_note(sides):
    dataset = to_dataset(marked_path(sides))
    assert dataset.sides is None and "one-sided" in dataset.notes[0]


def test_sides_follow_from_a_two_colouring():
    assert to_dataset(nx.path_graph(4), "lbm").sides.tolist() == [0, 1, 0, 1]
    assert to_dataset(marked_path([None, 0, None]), "lbm").sides.tolist() == [1, 0, 1]
    pieces = to_dataset(nx.Graph([(0, 1), (2, 3)]), "dclbm")
    assert pieces.sides.tolist() == [0, 1, 0, 1] and "disconnected" in pieces.notes[0]
    arcs = nx.empty_graph(4, nx.DiGraph)
    arcs.add_edges_from([(1, 0), (2, 3)])
    assert to_dataset(arcs, "dclbm").sides.tolist() == [1, 0, 0, 1]
    with pytest.raises(ValueError, match="all are on one"):
        to_dataset(nx.empty_graph(3), "dclbm")
    with pytest.raises(ValueError, match=r"edge \(1, 2\)"):
        to_dataset(marked_path([0, 1, 1]))


def test_two_sided_data_has_no_direction():
    graph = marked_path([0, 1, 0], nx.DiGraph)
    dataset = to_dataset(graph)
    assert not dataset.directed and dense(dataset) == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    assert "direction" in dataset.notes[0]
    with pytest.raises(ValueError, match="directed=True does not apply"):
        to_dataset(graph, directed=True)


def test_a_mixture_takes_the_rows_of_a_two_sided_graph():
    graph = marked_path([1, 0, 1, 0])
    nx.set_node_attributes(graph, {1: "x", 3: "y"}, "kind")
    dataset = to_dataset(graph, "mom", attributes="kind")
    assert dataset.nodes == [1, 3] and dataset.table.columns == [0, 2] and not dataset.layers
    assert dataset.table.counts.toarray().tolist() == [[1, 1], [0, 1]]
    assert dataset.attributes[0].categories == dataset.metadata["kind"] == ["x", "y"]


def test_attribute_kinds_and_missing_values():
    graph = nx.path_graph(3)
    graph.nodes[0].update(party="b", age=30, member=True, zone=7)
    graph.nodes[1].update(party="a", age=np.nan, member=np.False_, zone=9)
    party, age, member = to_dataset(graph, attributes=["party", "age", "member"]).attributes
    assert party.codes.tolist() == [0, 1, -1] and party.categories == ["b", "a"]
    assert isinstance(age, Numeric) and isinstance(member, Categorical)
    np.testing.assert_array_equal(age.values, [30, np.nan, np.nan])
    assert to_dataset(graph, attributes={"zone": "categorical"}).attributes[0].categories == [7, 9]


def test_a_frame_of_attributes_is_aligned_by_node():
    frame = pd.DataFrame(
        {"zone": pd.Categorical([7, 9, 7]), "age": pd.array([1, None, 5], "Int64")}, [2, 0, 8]
    )
    dataset = to_dataset(np.eye(3), attributes=frame)
    assert dataset.attributes[0].codes.tolist() == [0, -1, 1]
    np.testing.assert_array_equal(dataset.attributes[1].values, [np.nan, np.nan, 1])
    assert "ignored: 8" in dataset.notes[0]


def test_layers_from_an_edge_attribute():
    graph = nx.MultiGraph([(0, 1, {"kind": "work"}), (0, 1, {"kind": "home"})])
    graph.add_edge(1, 1, kind="home")
    dataset = to_dataset(graph, layer="kind")
    assert [layer.name for layer in dataset.layers] == ["work", "home"]
    assert dense(dataset, 0) == [[0, 1], [1, 0]] and dense(dataset, 1) == [[0, 1], [1, 1]]
    graph.add_edge(0, 0)
    with pytest.raises(ValueError, match=r"edge \(0, 0\) has None for its layer"):
        to_dataset(graph, layer="kind")


def test_a_collection_of_layers_is_aligned_by_node():
    first = nx.Graph([("a", "b", {"w": 1.5}), ("c", "c", {"w": 1})])
    second = nx.DiGraph([("b", "c", {"w": 2}), ("c", "a", {"w": 3})])
    second.nodes["c"]["age"] = 5
    dataset = to_dataset({"x": first, "y": second}, weight="w", weight_model="normal")
    assert dataset.directed and [layer.name for layer in dataset.layers] == ["x", "y"]
    assert dense(dataset, 1) == [[0, 0, 0], [0, 0, 1], [1, 0, 0]]
    assert weights(dataset, 0) == [(0, 1, 1.5), (1, 0, 1.5), (2, 2, 1)]
    assert weights(dataset, 1) == [(1, 2, 2), (2, 0, 3)]
    assert dataset.metadata == {"age": [None, None, 5]}
    with pytest.raises(ValueError, match="missing from layer 1: 'c'"):
        to_dataset([first, nx.Graph([("a", "b")])])
    with pytest.raises(ValueError, match="changes side"):
        to_dataset([np.ones((4, 5)), np.ones((5, 4))])


def test_data_that_has_been_read_is_only_checked():
    built = to_dataset(marked_path([0, 1, 0]))
    assert to_dataset(built, "lbm") is built
    with pytest.raises(ValueError, match="does not suit"):
        to_dataset(built, "dcsbm")
    with pytest.raises(ValueError, match="directed= does not apply"):
        to_dataset(built, directed=False)


def test_neither_hash_seed_nor_extras_are_involved():
    script = """
import sys, networkx as nx
from greednet.data import to_dataset
graph = nx.DiGraph([("hub", leaf, {"kind": leaf, "w": 1}) for leaf in "abcdefgh"])
view = graph.to_undirected(as_view=True)
print([layer.name for layer in to_dataset(view, layer="kind").layers])
assert not {"pandas", "igraph", "numba"} & set(sys.modules)
"""
    environment = {**os.environ, "PYTHONHASHSEED": "1"}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.strip() == str(list("abcdefgh"))


def test_graphs_that_share_their_edges_dicts():
    class Thin(nx.Graph):
        shared = {"w": 2}  # noqa: RUF012

        def edge_attr_dict_factory(self):
            return self.shared

    for edges in ([(0, 0), (1, 1)], [(0, 1), (2, 2)], list(nx.path_graph(5).edges)):
        graph = Thin(edges)
        assert dense(to_dataset(graph, weight="w")) == nx.to_numpy_array(graph, weight="w").tolist()
    both_ways = nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 2)]).to_undirected(as_view=True)
    assert dense(to_dataset(both_ways)) == [[0, 1, 0], [1, 0, 1], [0, 1, 1]]
