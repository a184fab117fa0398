"""Where `plot_graph` puts the nodes, and how it colours them."""

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import greednet as gn
from greednet.plot import node_positions
from greednet.plot.layout import lay_out
from greednet.plot.layout.kernels import attract, count_crossings, relax_pairs, repel


def axes():
    return Figure(figsize=(7, 6)).add_subplot()


def crossings(graph, pos):
    return count_crossings(np.array([[*pos[u], *pos[v]] for u, v in graph.edges]))


def test_crossings_are_those_that_solving_for_each_pair_finds():
    rng = np.random.default_rng(0)
    points, ends = rng.random((12, 2)), np.array(nx.gnm_random_graph(12, 30, seed=0).edges)
    count = 0
    for at, (a, b) in enumerate(points[ends]):
        for c, d in points[ends[:at]]:
            along = np.linalg.solve(np.column_stack([b - a, c - d]), c - a)
            count += ((along > 1e-9) & (along < 1 - 1e-9)).all()
    assert count_crossings(points[ends].reshape(-1, 4)) == count > 0


def test_a_full_step_puts_a_pair_at_its_distance():
    points = np.array([[0.0, 0.0], [3.0, 4.0]])
    relax_pairs(points, np.array([[0, 1]]), np.array([1.0]), 1.0)
    assert np.allclose(points, [[1.2, 1.6], [1.8, 2.4]])


def test_forces_are_those_of_t_sne():
    x, y = points = np.random.default_rng(0).normal(size=(2, 30)).astype(np.float32)
    links = nx.to_scipy_sparse_array(nx.gnm_random_graph(30, 80, seed=0), dtype=float)
    apart = points[:, :, None] - points[:, None]
    near, forces = 1 / (1 + (apart**2).sum(0)), np.zeros_like(points)
    attract(x, y, links.indptr.astype(np.int64), links.indices.astype(np.int32), links.data, forces)
    assert np.allclose(forces, -(links.toarray() * near * apart).sum(2), atol=1e-5)
    repel(x, y, np.array([0, 10, 30]), 400, 0, forces)
    for group in (slice(0, 10), slice(10, 30)):
        own = near[group, group]
        pushes = (own**2 * apart[:, group, group]).sum(2) * len(own) / own.sum()
        assert np.allclose(forces[:, group], pushes, atol=1e-5)


@pytest.mark.parametrize(
    "make", [nx.florentine_families_graph, nx.karate_club_graph, nx.davis_southern_women_graph]
)
def test_a_small_graph_has_no_more_crossings_than_in_networkx_s_layouts(make):
    graph = make()
    ours = node_positions(gn.detect(graph, seed=0))
    theirs = [nx.kamada_kawai_layout(graph, weight=None), nx.spring_layout(graph, seed=0)]
    assert crossings(graph, ours) <= 1.1 * min(crossings(graph, pos) for pos in theirs)
    assert pdist(list(ours.values())).min() > 0.8


@pytest.mark.parametrize(("size", "inside", "between"), [(25, 0.4, 0.02), (300, 0.04, 0.004)])
def test_two_fused_groups_look_like_two(size, inside, between):
    graph = nx.planted_partition_graph(2, size, inside, between, seed=0)
    points = lay_out(nx.to_scipy_sparse_array(graph), np.zeros(2 * size, int)).points
    halves = points.reshape(2, size)
    assert abs(np.diff(halves.mean(1))) > 2.5 * halves.std(1).max()


def test_a_large_graph_keeps_its_nodes_apart_in_discs_that_do_not_overlap():
    parts = [nx.star_graph(300), nx.empty_graph(50), nx.complete_graph(30), nx.empty_graph(1)]
    labels = np.repeat(range(4), list(map(len, parts)))
    edges = nx.to_scipy_sparse_array(nx.disjoint_union_all(parts))
    points, centres, radii = lay_out(edges, labels)
    assert (abs(points - centres[labels]) < radii[labels]).all()
    assert (abs(centres[:, None] - centres) + 1e9 * np.eye(4) > radii[:, None] + radii).all()
    assert pdist(np.column_stack([points.real, points.imag])).min() > 0.5
    assert np.array_equal(points, lay_out(edges, labels).points)


@pytest.fixture(scope="module")
def ring():
    return gn.detect(nx.ring_of_cliques(4, 9), seed=0)


@pytest.mark.parametrize("plot", ["plot_graph", "plot_adjacency"])
def test_integer_codes_are_categories_as_in_describe(ring, plot):
    def legend(by):
        ax = getattr(ring, plot)(axes(), by=by)
        (found,) = filter(None, (band.get_legend() for band in ax.child_axes))
        return [text.get_text() for text in found.get_texts()]

    assert legend(np.arange(36) % 18) == list(map(str, range(18)))
    assert legend(np.arange(36)) == ["30", "20", "10", "0"]


def test_by_colours_the_nodes_and_moves_none(ring):
    by = [None, *["a", "b"] * 17, "a"]
    nodes = ring.plot_graph(axes(), by=by, palette={"a": "red", "b": "blue"}).collections[-1]
    assert np.array_equal(nodes.get_facecolors()[1:3], to_rgba_array(["red", "blue"]))
    assert nodes.get_facecolors()[0, 3] == 1
    assert np.allclose(nodes.get_offsets(), list(node_positions(ring).values()))


def test_of_too_many_edges_the_heaviest_are_drawn():
    graph = nx.les_miserables_graph()
    result = gn.detect(graph, seed=0)
    ax, pos = result.plot_graph(axes(), max_edges=3), node_positions(result)
    (lines,) = (each for each in ax.collections if isinstance(each, LineCollection))
    heaviest = sorted(graph.edges(data="weight"), key=lambda edge: edge[2])[-3:]
    middles = [np.add(pos[u], pos[v]) / 2 for u, v, _ in heaviest]
    assert np.allclose(np.mean(lines.get_segments(), 1), middles)
    assert "the heaviest 3 of 254 edges" in [text.get_text() for text in ax.texts]
