"""What we write follows each format's specification, and igraph reads it back."""

import math
import re
from xml.etree import ElementTree

import networkx as nx
import pytest

from greednet.io import read
from greednet.io.writers.graphs import write_graph

REALS = [1e-05, 1e22, -2.5e-300, 0.1, 3.0, math.inf, -math.inf]


def sample(kind=nx.Graph):
    graph = kind(name="sample")
    graph.add_node('A "&" B', tags=["only"], sure=True, gap=math.nan)
    for number, weight in enumerate(REALS):
        graph.add_edge('A "&" B', f"n{number}", weight=weight)
    return graph


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize(("suffix", "name"), [("gml", "label"), ("graphml", "id")])
def test_igraph_reads_it_back(kind, suffix, name, tmp_path):
    igraph = pytest.importorskip("igraph")
    graph = sample(kind)
    write_graph(graph, tmp_path / f"a.{suffix}")
    back = igraph.read(str(tmp_path / f"a.{suffix}"))
    # igraph leaves an ampersand in any XML attribute escaped.
    names = [text.replace("&#38;", "&") for text in back.vs[name]]
    assert (names, back.is_directed()) == (list(graph), graph.is_directed())
    assert back.es["weight"] == REALS
    assert back.vs[0]["sure"] == 1 and math.isnan(back.vs[0]["gap"])


def test_gml_has_plain_reals_and_lists(tmp_path):
    notes = write_graph(sample(), tmp_path / "a.gml")
    text = (tmp_path / "a.gml").read_text()
    assert "weight 1.0E-05" in text and re.findall("tags .*", text) == ['tags "only"']
    assert any("lists of one item" in note for note in notes)
    for reader in (read, nx.read_gml):
        assert [weight for *_, weight in reader(tmp_path / "a.gml").edges(data="weight")] == REALS


def test_graphml_spells_values_as_java_does(tmp_path):
    graph = sample()
    graph.add_node("text", word="nan")
    write_graph(graph, tmp_path / "a.graphml")
    values = [
        data.text for data in ElementTree.parse(tmp_path / "a.graphml").iterfind(".//{*}data")
    ]
    assert {"NaN", "Infinity", "-Infinity", "true"} <= set(values)
    assert values.count("nan") == 1 and not {"inf", "-inf", "True"} & set(values)


@pytest.mark.parametrize(
    "viz",
    [{"shape": "star"}, {"size": -1}, {"thickness": 2}, {"color": {"r": 300, "g": 0, "b": 0}}],
)
def test_gexf_has_nothing_that_its_schema_forbids(viz, tmp_path):
    graph = sample()
    graph.add_node("drawn", viz=viz)
    write_graph(graph, tmp_path / "a.gexf")
    root = ElementTree.parse(tmp_path / "a.gexf")
    assert root.find("{*}graph").attrib.keys() == {"defaultedgetype", "mode"}
    assert not any("viz" in element.tag for element in root.iter())
    assert read(tmp_path / "a.gexf").graph["name"] == "sample"
