"""What the plots draw: the data and its order, read back from matplotlib's artists."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.colors import LogNorm, to_rgb, to_rgba_array
from matplotlib.figure import Figure

import greednet as gn
from greednet.plot import cluster_colors


def axes(inches=(6, 5)):
    return Figure(figsize=inches).add_subplot()


def cells(ax):
    return (ax.images or ax.collections)[0].get_array().filled(np.nan)


def of_kind(ax, kind):
    return [each for each in ax.collections if isinstance(each, kind)]


def tick_names(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


@pytest.fixture(scope="module")
def graph():
    return gn.datasets.load_football()


@pytest.fixture(scope="module")
def football(graph):
    return gn.fit(graph, n_clusters=10, seed=0)


@pytest.fixture(scope="module")
def one_way():
    """Thirty nodes that all link to twenty others."""
    matrix = np.zeros((50, 50))
    matrix[:30, 30:] = 1
    return gn.fit(matrix, "sbm", seed=0)


@pytest.fixture(scope="module")
def two_sided():
    matrix = np.kron([[1, 0, 0], [0, 1, 1], [0, 0, 1]], np.ones((8, 6), int))
    frame = pd.DataFrame(matrix, [f"r{i}" for i in range(24)], [f"c{i}" for i in range(18)])
    return frame, gn.fit(frame, "lbm", n_clusters=(3, 3), seed=0)


def test_blocks_are_the_densities_in_cells_as_wide_as_their_clusters(football):
    ax = football.plot_blocks(axes())
    mesh = ax.collections[0]
    assert np.array_equal(np.isnan(cells(ax)), football.block_counts == 0)
    assert np.allclose(np.nan_to_num(cells(ax)), football.block_density)
    assert np.array_equal(np.diff(mesh.get_coordinates()[0, :, 0]), football.sizes)
    assert ax.get_ylim() == (115, 0) and isinstance(mesh.norm, LogNorm)
    assert not np.allclose(mesh.cmap.get_bad(), mesh.cmap(0.0), atol=0.1)
    assert ax.child_axes[-1].get_ylabel() == "Edge density"
    assert football.plot_blocks(axes(), equal=True).get_xlim() == (0, 10)


def test_counts_and_ratio_to_the_degrees(graph, football):
    counts = cells(football.plot_blocks(axes(), values="counts"))
    assert np.array_equal(np.nan_to_num(counts), football.block_counts)
    members = np.eye(10)[football.labels]
    ends = members.T @ nx.to_numpy_array(graph) @ members
    ratio = cells(football.plot_blocks(axes(), values="ratio"))
    assert np.allclose(np.nan_to_num(ratio), ends * ends.sum() / np.outer(ends.sum(0), ends.sum(0)))


def test_outline_follows_the_cut(football):
    coarse = football.cut(n_clusters=3)
    for outline in (3, coarse):
        lines = football.plot_blocks(axes(), outline=outline).collections[-1].get_segments()
        across = [line[0, 1] for line in lines if line[0, 1] == line[1, 1]]
        assert across == np.cumsum(coarse.sizes)[:-1].tolist()
    with pytest.raises(ValueError, match="coarser level"):
        coarse.plot_blocks(axes(), outline=football)


def test_marginal_trees_start_from_the_middle_of_each_block(football):
    ax = football.plot_blocks(axes(), dendrogram=True)
    right, top = (band for band in ax.child_axes[:4] if of_kind(band, LineCollection))
    for band, along in ((right, 1), (top, 0)):
        feet = np.array([elbow[0] for elbow in band.collections[0].get_segments()])
        centres = np.cumsum(football.sizes) - football.sizes / 2
        assert set(centres) <= set(feet[feet[:, 1 - along] == 0, along])
    ax.figure.draw_without_rendering()
    assert np.allclose(right.bbox.intervaly, ax.bbox.intervaly)
    assert np.allclose(top.bbox.intervalx, ax.bbox.intervalx)
    assert right.get_ylim() == ax.get_ylim()


def test_adjacency_is_the_matrix_in_the_order_of_its_names(graph, football):
    ax = football.plot_adjacency(axes(), names=True)
    names, cluster = tick_names(ax.yaxis), football.to_dict()
    assert np.array_equal(np.nan_to_num(cells(ax)), nx.to_numpy_array(graph, names))
    keys = [(cluster[name], -graph.degree[name]) for name in names]
    assert keys == sorted(keys) and tick_names(ax.xaxis) == names
    assert tick_names(football.plot_adjacency(axes()).yaxis)[0].isdigit()


def test_bins_keep_every_edge(football):
    density = np.nan_to_num(cells(football.plot_adjacency(axes(), bins=10)))
    widths = np.array([12] * 9 + [7])
    assert widths @ density @ widths == pytest.approx(2 * 613)


def test_two_sided_matrices(two_sided):
    frame, result = two_sided
    ax = result.plot_adjacency(axes())
    rows, columns = tick_names(ax.yaxis), tick_names(ax.xaxis)
    assert np.array_equal(np.nan_to_num(cells(ax)), frame.loc[rows, columns])
    ax = result.plot_blocks(axes())
    assert np.array_equal(np.nan_to_num(cells(ax)), result.block_density)
    assert tick_names(ax.xaxis) == ["3", "4", "5"]


def test_attribute_strip_shows_each_cluster_s_make_up(two_sided):
    _, result = two_sided
    kinds = ["even" if label % 2 == 0 else "odd" for label in result.row_labels]
    ax = result.plot_blocks(axes(), by=kinds, palette={"even": "red", "odd": "blue"})
    strip = ax.child_axes[1].collections[0]
    assert np.array_equal(strip.get_array()[:, 0], to_rgba_array(["red", "blue", "red"]))
    assert strip.get_coordinates()[:, 0, 1].tolist() == [0, 8, 16, 24]


def test_each_layer_has_a_panel_on_one_scale():
    sizes, inside = [15, 12], np.eye(2)
    layers = {
        name: nx.Graph(gn.datasets.make_sbm(sizes, rates, seed=0)[0])
        for name, rates in (("in", 0.05 + 0.8 * inside), ("out", 0.5 - 0.4 * inside))
    }
    result = gn.fit(layers, seed=0)
    panels = result.plot_blocks(axes()).child_axes[:2]
    assert [panel.get_title() for panel in panels] == ["in", "out"]
    assert np.allclose([cells(panel) for panel in panels], result.block_density)
    assert panels[0].collections[0].norm is panels[1].collections[0].norm
    assert np.allclose(cells(result.plot_blocks(axes(), layer="out")), result.block_density[1])
    one = cells(result.plot_adjacency(axes(), layer="out"))
    assert np.nansum(one) == 2 * layers["out"].number_of_edges()
    with pytest.raises(ValueError, match="no layer 'up'; there are: 'in', 'out'"):
        result.plot_graph(axes(), layer="up")


@pytest.mark.parametrize("weight_model", ["normal", "lognormal"])
def test_weights_are_drawn_as_block_means_with_loops_counted_once(weight_model):
    groups = np.repeat([0, 1], 10)
    noise = np.random.default_rng(0).normal(0, 0.2, (20, 20))
    logs = np.where(groups[:, None] == groups, 2.0, -1.0) + noise + noise.T
    scale = np.exp if weight_model == "lognormal" else np.array
    result = gn.fit(scale(logs), weight_model=weight_model, n_clusters=2, seed=0)
    first = result.labels == 0
    inner, outer = logs[first][:, first], logs[first][:, ~first]
    means = [inner[np.triu_indices(len(inner))].mean(), outer.mean()]
    assert np.allclose(cells(result.plot_blocks(axes()))[0], scale(means))
    drawn = cells(result.plot_adjacency(axes()))
    assert np.allclose(np.sort(drawn, axis=None), np.sort(scale(logs), axis=None))


def test_mixtures_have_clusters_by_columns():
    frame = pd.DataFrame({"x": np.r_[0:1:20j, 9:10:20j], "y": np.r_[5:6:20j, 0:1:20j]})
    result = gn.fit(frame, "gmm", n_clusters=2, seed=0)
    ax = result.plot_blocks(axes())
    scores = (frame - frame.mean()) / frame.std(ddof=0)
    assert np.allclose(cells(ax), scores.groupby(result.labels).mean())
    assert tick_names(ax.xaxis) == ["x", "y"]
    result = gn.fit(frame > 3, "lca", n_clusters=2, seed=0)
    assert np.allclose(cells(result.plot_blocks(axes())), result.block_density)
    counts, _ = gn.datasets.make_multinomial_simulation(seed=0)
    result = gn.fit(counts[:100], "mom", seed=0)
    ax = result.plot_blocks(axes((12, 4)))
    columns = list(map(int, tick_names(ax.xaxis)))
    assert np.allclose(np.nan_to_num(cells(ax)), result.block_density[:, columns])


def test_an_arrow_points_from_source_to_target(one_way):
    ax = one_way.plot_nodelink(axes())
    discs = of_kind(ax, EllipseCollection)[-1]
    (head,) = of_kind(ax, PolyCollection)[0].get_paths()
    distances = np.linalg.norm(discs.get_offsets() - head.vertices[0], axis=1)
    assert distances.argmin() == one_way.labels[-1]
    assert np.allclose(
        discs.get_widths() ** 2 / one_way.sizes, discs.get_widths()[0] ** 2 / one_way.sizes[0]
    )


def test_the_strongest_links_are_kept_in_proportion(football):
    ax = football.plot_nodelink(axes(), max_links=5)
    widths = np.array(of_kind(ax, LineCollection)[0].get_linewidths())
    strongest = np.sort(football.block_density[np.triu_indices(10, 1)])[-5:]
    assert np.allclose(widths / widths.max(), strongest / strongest.max())
    assert any("The 5 strongest of" in text.get_text() for text in ax.texts)


def test_graph_keeps_each_node_in_its_cluster_s_disc(football):
    ax = football.plot_graph(axes())
    discs, edges, nodes = ax.collections
    centres, radii = discs.get_offsets(), discs.get_widths() / 2
    own = np.linalg.norm(nodes.get_offsets() - centres[football.labels], axis=1)
    assert (own < radii[football.labels]).all()
    apart = np.linalg.norm(centres[:, None] - centres, axis=2) + 1e9 * np.eye(10)
    assert (apart > radii[:, None] + radii).all()
    assert len(edges.get_segments()) == 613


def test_graph_takes_a_layout_and_says_when_it_samples(graph, football):
    pos = nx.circular_layout(graph)
    ax = football.plot_graph(axes(), pos=pos, max_edges=100)
    assert np.allclose(ax.collections[-1].get_offsets(), [pos[node] for node in football.nodes])
    assert len(ax.collections[0].get_segments()) == 100
    assert [text.get_text() for text in ax.texts] == ["100 of 613 edges"]


def test_dendrogram_has_the_linkage_s_heights_and_marks_the_cut(football, two_sided):
    ax = football.plot_dendrogram(axes())
    heights = football.hierarchy.linkage[:, 2]
    assert np.allclose([elbow[1, 1] for elbow in ax.collections[0].get_segments()[::2]], heights)
    line = ax.lines[0].get_ydata()[0]
    assert (heights > line).sum() + 1 == football.cut().n_clusters
    assert not football.plot_dendrogram(axes(), cut=False).lines
    rows, columns = of_kind(two_sided[1].plot_dendrogram(axes()), LineCollection)
    assert np.max(rows.get_segments(), (0, 1))[0] < np.min(columns.get_segments(), (0, 1))[0]


@pytest.mark.parametrize("width", [5, 8, 20])
def test_no_branch_runs_through_the_label_of_the_cut(width):
    result = gn.fit(gn.datasets.load_football(), directed=True, seed=0)
    ax = result.plot_dendrogram(axes((width, 5)))
    ax.figure.draw_without_rendering()
    (left, line), (right, _) = ax.transData.inverted().transform(ax.texts[0].get_window_extent())
    elbows = ax.collections[0].get_segments()
    stems = np.array([elbow[0, 0] for elbow in elbows if elbow[0, 1] < line < elbow[1, 1]])
    assert stems.size == 10 and not ((left < stems) & (stems < right)).any()


@pytest.mark.parametrize("log", [False, True])
def test_the_front_is_the_upper_envelope_of_all_lines(football, two_sided, log):
    for result, n_sides in ((football, 1), (two_sided[1], 2)):
        ax = result.plot_front(axes(), log=log)
        drawn = {each.get_label(): each.get_segments() for each in of_kind(ax, LineCollection)}
        x, y = np.vstack(drawn["dominant range"]).T
        levels = result.hierarchy.levels
        lines = [level.intercept + (level.n_clusters - n_sides) * x for level in levels]
        assert np.allclose(y, np.max(lines, axis=0))
        count = len(drawn["dominated"]) + len(drawn.get("nowhere dominant", []))
        assert count == result.n_clusters - n_sides + 1


def test_history_has_every_individual_and_the_best_of_each_generation(football):
    ax, history = football.plot_history(axes()), pd.DataFrame(football.history)
    assert np.allclose(ax.collections[0].get_offsets(), history[["generation", "icl"]])
    assert np.allclose(ax.lines[0].get_ydata(), history.groupby("generation")["icl"].max())


def test_a_cluster_has_one_colour_in_every_plot(football):
    colors = np.array(list(map(to_rgb, cluster_colors(football))))
    assert len(np.unique(colors, axis=0)) == 10
    _, firsts = np.unique(football.labels, return_index=True)
    for drawn in (
        football.plot_blocks(axes()).child_axes[0].collections[0].get_array()[:, 0],
        football.plot_adjacency(axes()).child_axes[1].collections[0].get_array()[0],
        football.plot_dendrogram(axes()).collections[-1].get_facecolors(),
        football.plot_nodelink(axes()).collections[-1].get_facecolors(),
        football.plot_graph(axes()).collections[-1].get_facecolors()[firsts],
    ):
        assert np.allclose(drawn[:, :3], colors, atol=1 / 255)


def test_fine_clusters_look_like_the_camp_that_holds_them(football):
    camps = football.cut(n_clusters=2)
    fine, coarse = (to_rgba_array(cluster_colors(each)) for each in (football, camps))
    nearest = np.linalg.norm(fine[:, None] - coarse, axis=2).argmin(1)
    assert np.array_equal(nearest[football.labels], camps.labels)
