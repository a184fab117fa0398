"""Results of `detect`: real weights, communities that span two sides, and thousands of them."""

import tracemalloc

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import greednet as gn


def axes():
    return Figure().add_subplot()


def cells(ax):
    return (ax.images or ax.collections)[0].get_array().filled(0)


def test_communities_that_span_two_sides():
    matrix = 0.25 * np.kron(np.eye(2), np.ones((6, 9)))
    matrix[0, -1] = 0.5
    result = gn.detect(matrix, seed=0)
    rows, columns = np.eye(2)[result.labels[:12]], np.eye(2)[result.labels[12:]]
    sums = rows.T @ matrix @ columns
    expected = np.outer(sums.sum(1), sums.sum(0)) / sums.sum()
    ratio = (sums + sums.T) / (expected + expected.T)
    assert np.allclose(cells(result.plot_blocks(axes(), values="ratio")), ratio)
    ax = result.plot_adjacency(axes(), by=list("ab" * 15))
    assert cells(ax).shape == (12, 18) and cells(ax).sum() == matrix.sum()
    assert (ax.get_xlim(), ax.get_ylim()) == ((0, 18), (12, 0))
    figure = result.plot()
    plt.close(figure)
    assert f"{result.icl:.1f}" in figure.get_suptitle()
    table = result.describe(top=2)
    assert table["members"][result.labels[0]] == [("row", 0), ("row", 1)]
    assert np.allclose(table["share_inside"], 27 / 27.5) and "side" not in table


def test_thousands_of_communities_are_drawn_at_a_readable_level():
    result = gn.detect(nx.ring_of_cliques(2000, 5), seed=0)
    assert result.n_clusters == 2000
    for plot in ("blocks", "adjacency", "nodelink", "graph", "dendrogram", "front"):
        texts = getattr(result, f"plot_{plot}")(axes()).findobj(Text)
        assert any("2,000 clusters, shown merged into" in text.get_text() for text in texts)
    assert "_block_tables" not in vars(result)
    result.describe()
    tracemalloc.start()
    assert np.allclose(result.describe()["share_inside"], 20 / 22)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000**2 * 2


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_lone_nodes_do_not_crowd_out_the_communities():
    graph = nx.disjoint_union(nx.ring_of_cliques(8, 6), nx.empty_graph(400))
    assert len(cells(gn.detect(graph, seed=0).plot_blocks(axes()))) in (8, 9)
