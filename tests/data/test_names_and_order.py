"""Names given beside a matrix, results written on a larger graph, and the order of views."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import greednet as gn
from greednet.data import to_dataset, write_attributes
from greednet.data.canonical_order import CanonicalOrder
from greednet.data.matrices import named_matrix

COUNTS = np.array([[1, 0, 2], [0, 3, 0]])


@pytest.mark.parametrize("kind", [np.asarray, sp.csr_matrix, sp.coo_array, sp.lil_array])
def test_names_beside_a_matrix(kind):
    words = np.array(["source", "target", "z"], object)
    table = to_dataset(named_matrix(kind(COUNTS), column_names=words), "mom").table
    assert (list(table.columns), table.counts.toarray().tolist()) == (list(words), COUNTS.tolist())
    assert to_dataset(named_matrix(kind(COUNTS), ["a", "b"], words)).nodes == ["a", "b", *words]
    arcs = to_dataset(named_matrix(kind(np.array([[0, 1], [0, 0]])), ["a", "b"]), "planted")
    assert (arcs.nodes, arcs.directed, arcs.sides) == (["a", "b"], True, None)


def test_columns_in_another_order_than_the_rows():
    arcs = sp.csr_array([[1, 1], [0, 1]])
    dataset = to_dataset(named_matrix(arcs, ["a", "b"], ["b", "a"]), "planted")
    assert dataset.layers[0].counts.toarray().tolist() == [[1, 1], [1, 0]]


@pytest.mark.parametrize(
    ("names", "message"), [(["a"], "1 names for 2 rows"), (["a", "a"], "repeats"), ("ab", "list")]
)
def test_bad_names(names, message):
    with pytest.raises((ValueError, TypeError), match=message):
        named_matrix(COUNTS, names)


def test_part_of_a_graph_is_annotated_on_request():
    graph = nx.path_graph("abc")
    with pytest.raises(ValueError, match="partial=True"):
        write_attributes(graph, ["c", "a"], {"group": [0, 1]})
    with pytest.raises(ValueError, match="lacks 'z'"):
        write_attributes(graph, ["z"], {"group": [0]}, partial=True)
    write_attributes(graph, ["c", "a"], {"group": [0, 1]}, partial=True)
    assert dict(graph.nodes(data=True)) == {"a": {"group": 1}, "b": {}, "c": {"group": 0}}
    with pytest.warns(UserWarning, match="keep their earlier 'group'"):
        write_attributes(graph, ["b"], {"group": [0]}, partial=True)
    assert dict(graph.nodes(data="group")) == {"a": 1, "b": 0, "c": 0}


def test_part_of_an_igraph_needs_names():
    graph = pytest.importorskip("igraph").Graph.Ring(3)
    with pytest.raises(ValueError, match="numbers them anew"):
        write_attributes(graph, range(2), {"group": [0, 1]}, partial=True)
    graph.vs["name"] = list("abc")
    write_attributes(graph, ["c", "a"], {"group": [0, 1]}, partial=True)
    assert graph.vs["group"] == [1, None, 0]


def test_a_view_is_searched_in_the_order_of_its_graph():
    rng = np.random.default_rng(0)
    graph = nx.relabel_nodes(nx.gnp_random_graph(60, 0.3, seed=0), lambda node: 59 - node)
    nx.set_node_attributes(graph, {node: "xyz"[node % 3] for node in graph}, "kind")
    nx.set_edge_attributes(graph, {edge: int(rng.integers(3)) for edge in graph.edges}, "when")
    view = graph.subgraph(range(20))
    ordered = graph.copy()
    ordered.remove_nodes_from(range(20, 60))
    assert list(view) != list(ordered)
    given, expected = (to_dataset(g, attributes=["kind"], layer="when") for g in (view, ordered))
    canonical = CanonicalOrder(view, given)
    assert canonical.dataset.nodes == expected.nodes
    assert canonical.dataset.attributes[0].codes.tolist() == [n % 3 for n in range(20)]
    by_name = {layer.name: layer.counts for layer in expected.layers}
    assert all((each.counts != by_name[each.name]).nnz == 0 for each in canonical.dataset.layers)
    assert canonical.outward(np.array(expected.nodes)).tolist() == list(view)
    assert CanonicalOrder(ordered, expected).dataset is expected


@pytest.mark.parametrize("search", [gn.fit, gn.detect])
def test_a_views_own_order_does_not_change_the_result(search):
    planted = nx.planted_partition_graph(12, 25, 0.3, 0.05, seed=0)
    graph = nx.relabel_nodes(planted, lambda node: node * 7 % 300)
    view, ordered = graph.subgraph(list(graph)[:125]), graph.copy()
    ordered.remove_nodes_from(list(graph)[125:])
    result = search(view, seed=0)
    assert result.nodes == list(view) != list(ordered)
    assert result.to_dict() == search(ordered, seed=0).to_dict()
