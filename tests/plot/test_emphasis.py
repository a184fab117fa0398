"""What matters gets the colours, the labels and the room."""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy.spatial.distance import pdist

import greednet as gn
from greednet.plot import cluster_colors, node_positions
from greednet.result.palette import oklab


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def axes():
    return Figure(figsize=(6, 5)).add_subplot()


def words(drawing):
    return [text.get_text() for text in drawing.findobj(Text) if text.get_visible()]


def test_large_clusters_get_the_distinct_colours_and_the_labels():
    sizes = [5, 5, 5, 100] * 8
    graph = nx.disjoint_union_all(map(nx.complete_graph, sizes))
    graph.add_edges_from((end - 1, end) for end in np.cumsum(sizes)[:-1].tolist())
    labels = np.repeat(range(32), sizes)
    result = gn.fit(graph, init=labels, n_clusters=32, algorithm=gn.Greedy(), seed=0)
    large, colors = np.flatnonzero(result.sizes == 100), cluster_colors(result)
    assert pdist(oklab(to_rgba_array(colors)[large, :3])).min() > 0.1
    assert len(set(colors)) == 32
    for ax in (result.plot_blocks(axes()), result.plot_dendrogram(axes())):
        assert [int(label.get_text()) for label in ax.get_xticklabels()] == large.tolist()


def test_isolated_nodes_take_neither_colours_nor_room():
    graph = nx.karate_club_graph()
    alone = gn.detect(graph, seed=0)
    graph.add_nodes_from(range(34, 64))
    result = gn.detect(graph, seed=0)
    colors = np.array(cluster_colors(result))[result.labels]
    assert set(colors[:34]) == set(cluster_colors(alone)) and len(set(colors[34:])) == 1
    for plot in ("blocks", "adjacency", "dendrogram", "nodelink"):
        ax = getattr(result, f"plot_{plot}")(axes())
        assert any("30 isolated nodes not shown" in text for text in words(ax))
    assert result.plot_adjacency(axes()).images[0].get_array().shape == (34, 34)
    assert len(result.plot_dendrogram(axes()).collections[-1].get_offsets()) == alone.n_clusters
    heights = np.array(list(node_positions(result).values()))[:, 1]
    assert heights[34:].max() < heights[:34].min()
    assert np.ptp(heights[:34]) > 0.6 * np.ptp(heights)


def test_an_overview_of_two_clusters_has_two_panels_and_a_plain_title():
    figure = gn.detect(nx.barbell_graph(8, 0), seed=0).plot()
    assert [ax.get_title() for ax in figure.axes] == ["Reordered data", "Graph"]
    assert figure.get_suptitle().startswith("2 clusters, of 8 members\n16 nodes, 57 edges")
    assert not any(word in " ".join(words(figure)).lower() for word in ("planted", "weight"))


def test_a_consensus_keeps_the_colours_and_names_its_most_doubtful_node():
    graph = nx.ring_of_cliques(5, 7)
    graph.add_edges_from(("$between$", node) for node in (2, 3, 16, 17))
    result = gn.detect(graph, seed=0)
    posterior = result.sample(80, seed=0)
    assert cluster_colors(posterior.consensus) == cluster_colors(result)
    (named,) = posterior.plot().axes[0].child_axes
    first = named.get_yticklabels()[0]
    assert first.get_text() == f"$between$ ({posterior.confidence[-1]:.0%})"
    assert not first.get_parse_math()


def test_the_alluvial_plot_marks_each_event_beside_its_group():
    def cliques(*runs):
        return nx.compose_all([nx.complete_graph(range(*run)) for run in runs])

    before, after = cliques((0, 24), (24, 36)), cliques((0, 12), (12, 24), (36, 48))
    timeline = gn.track([before, after], seed=0)
    ax = timeline.plot(axes())
    marks = {each.get_label(): each.get_offsets()[0] for each in ax.collections[1:]}
    assert set(marks) == {event.kind for event in timeline.events} == {"split", "birth", "death"}
    assert set(marks) <= set(words(ax))
    whole = max(ax.patches, key=lambda bar: bar.get_height())
    assert marks["split"][1] == pytest.approx(whole.get_center()[1])
    assert marks["death"][0] < 0.5 < marks["birth"][0]
