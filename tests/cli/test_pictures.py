"""--by, and the look of a file for Gephi."""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.text import Text

import greednet as gn
from greednet.cli import main
from greednet.plot import cluster_colors, node_positions


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(nx.ring_of_cliques(3, 6), "ring.csv", delimiter=",", data=False)
    rows = [f"{node},{'north' if node % 2 else 'south'}" for node in range(18)]
    (tmp_path / "nodes.csv").write_text("\n".join(["node,region", *rows]))


def hex_of(viz):
    return "#{r:02x}{g:02x}{b:02x}".format(**viz["color"])


def test_by_colours_the_plot_of_a_search_and_of_a_saved_result(monkeypatch):
    figures, close = [], plt.close
    monkeypatch.setattr(plt, "close", lambda figure: (figures.append(figure), close(figure)))
    flags = "--by region --kind graph --plot out.svg"
    assert main(f"detect ring.csv --nodes nodes.csv --save saved {flags}".split()) == 0
    assert main(f"plot saved {flags}".split()) == 0
    assert len(figures) == 2
    for figure in figures:
        assert {"region", "north", "south"} <= {text.get_text() for text in figure.findobj(Text)}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--by region", "give --plot FILE too"),
        ("--by region --plot a.png --kind dendrogram", "choose one of overview, graph"),
        ("--by regoin --plot a.png --nodes nodes.csv", "there are: 'region'"),
    ],
)
def test_by_is_refused_before_the_search(flags, message, tmp_path, capsys):
    assert main(f"detect ring.csv --save saved {flags}".split()) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "saved").exists()


def test_gexf_opens_on_the_picture_of_plot_graph():
    assert main(["detect", "ring.csv", "-o", "a.gexf", "-o", "a.graphml", "--save", "saved"]) == 0
    result, looks = gn.load("saved"), dict(nx.read_gexf("a.gexf", int).nodes(data="viz"))
    colors, points = cluster_colors(result), node_positions(result)
    assert [hex_of(looks[node]) for node in result.nodes] == [colors[x] for x in result.labels]
    written = [(looks[node]["position"]["x"], looks[node]["position"]["y"]) for node in points]
    assert np.allclose(written, 20 * np.array(list(points.values())), atol=0.01)
    assert "viz" not in nx.read_graphml("a.graphml").nodes["0"]


def test_gexf_keeps_a_layout_that_the_input_has(capsys):
    graph = nx.ring_of_cliques(3, 6)
    for node, record in graph.nodes(data=True):
        position = {"x": float(node), "y": 1.0, "z": 0.0}
        record["viz"] = {"position": position, "color": {"r": 1, "g": 2, "b": 3}}
    nx.write_gexf(graph, "in.gexf")
    assert main(["detect", "in.gexf", "-o", "out.gexf"]) == 0
    assert "keep the input's positions" in capsys.readouterr().err
    record = nx.read_gexf("out.gexf").nodes["7"]
    assert record["viz"]["position"] == graph.nodes[7]["viz"]["position"]
    assert hex_of(record["viz"]) != "#010203" and '"b": 3' in record["input_viz"]
