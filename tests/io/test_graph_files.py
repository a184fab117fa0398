import io
import math
from pathlib import Path

import networkx as nx
import pytest

from greednet.io import read
from greednet.io.reading import read_dataset

SHARED = Path(__file__).resolve().parents[3] / "shared" / "files"


def parse(text, **options):
    return read(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("name", "kind", "n_nodes", "n_edges"),
    [
        ("polbooks", nx.Graph, 105, 441),
        ("football", nx.Graph, 115, 613),
        ("polblogs", nx.MultiDiGraph, 1490, 19089),
    ],
)
def test_published_gml_files(name, kind, n_nodes, n_edges):
    if not SHARED.is_dir():
        pytest.skip("the third-party files in ../shared are absent")
    graph = read(SHARED / f"{name}.gml")
    assert (type(graph), len(graph), graph.number_of_edges()) == (kind, n_nodes, n_edges)
    assert all(isinstance(node, str) and "value" in graph.nodes[node] for node in graph)


@pytest.mark.parametrize(
    ("second", "nodes"),
    [
        ('label "é"', {"a": {}, "é": {}}),
        ('label "a"', {1: {"label": "a"}, 2: {"label": "a"}}),
        ("", {1: {"label": "a"}, 2: {}}),
    ],
)
def test_gml_labels(second, nodes):
    edge = "edge [ source 1 target 2 ]"
    graph = parse(f'graph [ node [ id 1 label "a" ] node [ id 2 {second} ] {edge} {edge} ]')
    assert dict(graph.nodes(data=True)) == nodes
    assert graph.number_of_edges() == 2


def test_gml_as_other_programs_write_it():
    graph = parse('# a 5" disk\ngraph [ node [ id 0 a 1e-05 b "x\n\n1e3" c [ d -Inf ]\ne NaN\n] ]')
    record = graph.nodes[0]
    assert math.isnan(record.pop("e"))
    assert record == {"a": 1e-5, "b": "x\n\n1e3", "c": {"d": -math.inf}}


def test_graphml_with_defaults_groups_and_mixed_directions():
    graph = parse(
        """<graphml><key id="w" for="edge" attr.name="weight" attr.type="int"><default>2</default>
        </key><graph edgedefault="undirected"><node id="1"><graph><node id="2"/></graph></node>
        <edge id="e" source="2" target="1" directed="true"><data key="w"> </data></edge>
        <edge id="e" source="2" target="3"><data key="w">5</data></edge></graph></graphml>"""
    )
    assert sorted(graph.edges(data="weight")) == [(2, 1, 2), (2, 3, 5), (3, 2, 5)]


def test_gexf_from_gephi():
    graph = parse(
        """<gexf xmlns="http://www.gexf.net/1.3" xmlns:viz="http://www.gexf.net/1.3/viz">
        <graph defaultedgetype="directed" mode="dynamic"><attributes class="node">
        <attribute id="0" title="age" type="short"/></attributes><nodes>
        <node id="a" label="Ann" start="2"><attvalues><attvalue for="0" value="3"/></attvalues>
        <viz:size value="4"/></node><node id="b"/></nodes>
        <edges><edge source="b" target="a" type="undirected" weight="2"/></edges></graph></gexf>"""
    )
    ann = {"label": "Ann", "start": 2, "age": 3, "viz": {"size": 4}}
    assert dict(graph.nodes(data=True)) == {"a": ann, "b": {}}
    assert (type(graph), graph.edges["a", "b"]) == (nx.Graph, {"weight": 2})


def test_pajek():
    graph = parse(
        '%\n*Vertices 3\n1 "O\'Neil A" 0.1 0.2\n2 b\n3 c\n*Arcs\n1 2 2.5 c Red\n*Edgeslist\n2 3\n'
    )
    assert graph.nodes["O'Neil A"] == {"x": 0.1, "y": 0.2}
    edges = [("O'Neil A", "b", {"weight": 2.5, "c": "Red"}), ("b", "c", {}), ("c", "b", {})]
    assert list(graph.edges(data=True)) == edges
    two_mode = parse("*Vertices 3 1\n*Matrix\n0 1\n")
    assert dict(two_mode.nodes(data="bipartite")) == {1: 0, 2: 1, 3: 1}
    assert list(two_mode.edges) == [(1, 3)]


def test_node_link_json():
    d3 = parse('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}')
    assert list(d3.edges) == [("a", "b")]
    typed = parse(
        '{"directed": true, "nodes": [{"id": [0, 1]}, {"id": "7", "x": null}],'
        ' "edges": [{"source": [0, 1], "target": "7"}]}'
    )
    assert list(typed.in_edges) == [((0, 1), "7")]
    assert typed.nodes["7"] == {"x": None}


PATH = """graph [ node [ id 1 party "x" ] node [ id 2 party "y" ] node [ id 3 party "x" ]
edge [ source 1 target 2 value 3 ] edge [ source 2 target 3 value 4 ] ]"""


def test_options_apply_to_graph_files():
    assert set(parse(PATH, directed=True).edges) == {(1, 2), (2, 1), (2, 3), (3, 2)}
    assert dict(parse(PATH, bipartite=True).nodes(data="bipartite")) == {1: 0, 2: 1, 3: 0}
    dataset, _ = read_dataset(io.StringIO(PATH), weight="value", attributes=["party"])
    assert dataset.layers[0].counts.toarray().tolist() == [[0, 3, 0], [3, 0, 4], [0, 4, 0]]
    assert dataset.attributes[0].codes.tolist() == [0, 1, 0]
    assert "A GML file." in dataset.notes


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PATH[:-3], {}, "not valid GML"),
        ("graph [\nnode [ id ? ] ]", {}, "line 2"),
        ("graph [ ]", {}, "no nodes"),
        ("graph [ node [ id 1 a 1 ] node [ id 1 ] ]", {}, "two nodes have the id"),
        ("graph [ node [ id 1 ] edge [ source 1 ] ]", {}, "edge number 1 has no usable 'target'"),
        (PATH, {"weight": "w"}, "there are 'value'"),
        (PATH, {"header": True}, "does not apply"),
        ("<graphml>\n<graph>", {}, "line 2 is not valid XML"),
        ("<graphml><graph/><graph/></graphml>", {}, "2 GraphML graphs"),
        ("<gexf><graph><nodes><node/></nodes></graph></gexf>", {}, "has no id"),
        ('{"nodes": [],\n"edges": [', {}, "line 2 is not valid JSON"),
        ('{"a": ["b"]}', {}, "not node-link JSON"),
        ("*Vertices 2\n*Edges\n1 3\n", {}, "line 3 .* no vertex number"),
    ],
)
def test_faults_are_named(text, options, message):
    with pytest.raises(ValueError, match=message):
        parse(text, **options)
