"""Results of `detect(signed=True)` and `detect(fixed=...)`."""

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.text import Text

import greednet as gn

GROUPS = np.repeat([0, 1, 2], 8)
SIGNS = np.where(GROUPS[:, None] == GROUPS, 1.0, -0.5) - np.eye(24)


def axes():
    return Figure(figsize=(6, 5)).add_subplot()


def test_both_signs_are_drawn():
    result = gn.detect(SIGNS, signed=True, seed=0)
    mesh = result.plot_blocks(axes()).collections[0]
    assert np.allclose(mesh.get_array(), 1.5 * np.eye(3) - 0.5) and mesh.norm(0) == 0.5
    counts = result.plot_blocks(axes(), values="counts").collections[0].get_array()
    assert np.allclose(counts, 60 * np.eye(3) - 32)
    assert np.allclose(result.plot_adjacency(axes()).images[0].get_array().filled(0), SIGNS)
    for plot, negative in ((result.plot_graph, 192), (result.plot_nodelink, 3)):
        (lines,) = (each for each in plot(axes()).collections if isinstance(each, LineCollection))
        assert sum(dashes is not None for _, dashes in lines.get_linestyle()) == negative


@pytest.mark.parametrize("plot", ["blocks", "adjacency", "nodelink", "graph", "dendrogram"])
def test_known_labels_are_named_as_typed(plot):
    fixed = {0: r"$\bad{$", 8: "south"}
    result = gn.detect(nx.ring_of_cliques(3, 8), fixed=fixed, seed=0)
    ax = getattr(result, f"plot_{plot}")(axes())
    ax.figure.draw_without_rendering()
    shown = {text.get_text() for text in ax.findobj(Text) if text.get_visible()}
    assert {f"{result.labels[node]}: {label}" for node, label in fixed.items()} <= shown
