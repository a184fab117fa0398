"""Long names, other scripts and very many clusters."""

import io
import warnings
from itertools import combinations

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import greednet as gn
from greednet.plot import cluster_colors
from greednet.result.names import short_names

DEPARTMENT = "University of Northern California, Department {}"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def named(form):
    graph = nx.relabel_nodes(nx.planted_partition_graph(3, 10, 0.9, 0.04, seed=1), form.format)
    return graph, gn.fit(graph, n_clusters=3, seed=0)


def fit_as(graph, size):
    labels = np.array(graph.nodes) // size
    count = int(labels.max()) + 1
    return gn.fit(graph, init=labels, n_clusters=count, algorithm=gn.Greedy(), seed=0)


def assert_apart(texts):
    boxes = [text.get_window_extent() for text in texts if text.get_visible()]
    assert boxes and not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize(
    "names",
    [
        [f"University of {half} California, Department {n}" for half in "NS" for n in range(12)],
        [f"Department {n} of the University of Northern California" for n in range(12)],
        [f"https://example.org/a/very/long/way/down/{word}/index.html" for word in ("x", "yy")],
        [f"中华人民共和国北京市海淀区中关村大街第{n}号研究所办公室" * 2 for n in "一二三"],
        ["a" * 70 + tail + "a" * 70 for tail in "bcd"],
        ["the quick brown fox jumps over the lazy dog " + end for end in ("a b", "b a", "a")],
    ],
)
def test_short_names_stay_distinct(names):
    short = short_names([*names, "Bob", names[0]])
    assert len(set(short)) == len(names) + 1 and max(map(len, short)) <= 40
    assert short[-2:] == ["Bob", short[0]]


def test_long_names_are_told_apart_and_never_collide():
    graph, result = named(DEPARTMENT)
    figure = result.plot()
    figure.draw_without_rendering()
    _, matrix, _, drawing = figure.axes
    for axis in (matrix.xaxis, matrix.yaxis):
        labels = axis.get_ticklabels()
        assert {label.get_text() for label in labels} == {f"…Department {n}" for n in range(30)}
        assert_apart(labels)
    assert_apart(drawing.texts)
    shown = {text.get_text().split()[-1] for text in drawing.texts if text.get_visible()}
    assert max(graph, key=graph.degree).split()[-1] in shown
    assert result._repr_html_().count("…Department") == 9
    _, matrix, _, drawing = result.plot(names=False).axes
    assert not any("Dep" in text.get_text() for text in [*drawing.texts, *matrix.get_yticklabels()])


def test_of_too_many_names_the_hubs_are_written():
    graph = nx.ring_of_cliques(4, 100)
    graph.add_edges_from((7, node) for node in range(100, 130))
    ax = fit_as(graph, 100).plot_adjacency(names=True)
    ax.figure.draw_without_rendering()
    assert "7" in [label.get_text() for label in ax.get_yticklabels()]
    assert_apart(ax.get_yticklabels())


@pytest.mark.parametrize(("form", "hints"), [("⌒{}", 0), ("\U00013000\U00030000{}", 1)])
def test_a_fallback_font_is_found_or_there_is_one_hint(form, hints):
    """matplotlib's default font lacks the arc, which another of its own fonts has."""
    result = named(form)[1]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result.plot().savefig(io.BytesIO(), dpi=30)
    assert ["no installed font" in str(each.message) for each in caught] == [True] * hints
    assert all(each.filename == __file__ for each in caught)


def test_among_many_clusters_only_links_above_chance_are_drawn():
    graph = nx.planted_partition_graph(60, 12, 0.9, 0.003, seed=0)
    for one, other in ((0, 9), (20, 41), (33, 34)):
        graph.add_edges_from((12 * one + at, 12 * other + at) for at in range(12))
    result = fit_as(graph, 12)
    ax = result.plot_nodelink(Figure().add_subplot())
    (lines,) = (each for each in ax.collections if isinstance(each, LineCollection))
    assert len(lines.get_segments()) == 3
    assert any(t.get_text().startswith("3 of ") and "chance" in t.get_text() for t in ax.texts)


def test_neighbours_differ_in_lightness_at_every_level():
    result = gn.fit(gn.datasets.load_football(), n_clusters=12, seed=0)
    for count in range(2, 13):
        colors = [bytes.fromhex(color[1:]) for color in cluster_colors(result.cut(count))]
        linear = (np.array(list(map(list, colors))) / 255) ** 2.2
        assert np.abs(np.diff(np.cbrt(linear @ [0.2126, 0.7152, 0.0722]))).min() > 0.06
