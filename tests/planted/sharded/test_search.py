"""The steps on shards against those in one process, and whole searches with little room."""

import dask.dataframe as dd
import networkx as nx
import numpy as np
import pytest

import greednet as gn
from greednet.core.options import ReadOptions
from greednet.core.threads import ThreadPool
from greednet.planted.kernels.gains import make_state
from greednet.planted.kernels.links import Graph
from greednet.planted.kernels.moves import Rules
from greednet.planted.optimiser import node_graph
from greednet.planted.sharded import graph as graphs
from greednet.planted.sharded import run
from greednet.planted.sharded.columns import choose_columns
from greednet.planted.sharded.reading import read_table
from greednet.planted.sharded.sweeps import ShardedSweeper
from greednet.planted.sharded.weights import weigh
from greednet.planted.sweeps import Sweeper, n_entries


@pytest.fixture
def both(in_line, planted):
    """A weighted graph as shards and whole, its criterion, and a sweeper for each."""
    table = planted(6, 20, degree=6)
    table["weight"] = np.random.default_rng(0).integers(1, 4, len(table))
    edges, options = dd.from_pandas(table, 4), ReadOptions.of("planted", weight="weight")
    read = read_table(in_line, edges, choose_columns(in_line, edges, options, False))
    criterion, rng = (
        gn.detect(table, effort="fast")._solution.family.criterion,
        np.random.default_rng(0),
    )
    sharded = (
        ShardedSweeper(ThreadPool(1), rng, None, in_line, 60),
        weigh(in_line, read, False).graph,
    )
    return sharded, (Sweeper(ThreadPool(1), rng), node_graph(criterion)), criterion


def dense(graph):
    if isinstance(graph, graphs.ShardedGraph):
        graph = graphs.joined(graph.shards, graph.scale, graph.sums)
    matrix, weights = (
        np.zeros((len(graph.sums),) * 2),
        np.resize(graph.weights, graph.neighbours.size),
    )
    for row, at in enumerate(map(slice, graph.starts, graph.ends)):
        matrix[row, graph.neighbours[at]] = weights[at] * graph.scale
    return matrix


def drawn(graph, count):
    return np.random.default_rng(count).integers(count, size=len(graph.sums), dtype=np.int32)


@pytest.mark.parametrize("count", [1, 3, 7, 40])
def test_graphs_made_from_shards(both, count):
    (sweeper, graph), (local, whole), _ = both
    labels = drawn(graph, count)
    for step in ("aggregate", "inside"):
        ours, theirs = getattr(sweeper, step)(graph, labels), getattr(local, step)(whole, labels)
        assert isinstance(ours, Graph) == (n_entries(theirs) <= sweeper.room)
        np.testing.assert_allclose(dense(ours), dense(theirs), rtol=1e-6)
        np.testing.assert_allclose(ours.sums, theirs.sums, rtol=1e-6)
    ours, theirs = sweeper.pieces(graph, labels), local.pieces(whole, labels)
    assert np.array_equal(ours[:, None] == ours, theirs[:, None] == theirs)


def test_the_strongest_links_and_the_sums_over_borders(both):
    (sweeper, graph), (local, whole), _ = both
    top = sweeper.aggregate(graph, labels := drawn(graph, 20))
    kept, links = dense(sweeper.strongest(top)), dense(top)
    assert np.array_equal(kept, links * (links > np.sort(links.ravel())[-sweeper.room - 1]))
    ours, theirs = sweeper.border_links(graph, labels, 20), local.border_links(whole, labels, 20)
    np.testing.assert_allclose(ours.toarray(), theirs.toarray(), rtol=1e-6)
    assert np.array_equal(sweeper.neighbour_sums(graph), local.neighbour_sums(whole))
    assert sweeper.moments(graph) == pytest.approx(local.moments(whole), rel=1e-6)


def test_exact_moves_keep_the_sums_and_raise_the_criterion(both):
    (sweeper, graph), _, criterion = both
    labels, frame = drawn(graph, 9), criterion.totals
    before = frame.value(criterion.sums(labels))
    state = make_state(frame, labels, criterion.sums(labels))
    assert sweeper.climb(graph, frame, state, Rules(1e-9, dense_only=False))
    sums = criterion.sums(labels)
    np.testing.assert_allclose(state.rows[: len(sums), :4], sums, rtol=1e-6, atol=1e-6)
    assert frame.value(sums) > before


@pytest.fixture
def little_room(monkeypatch):
    monkeypatch.setattr(run, "_LEAST_ROOM", 300)


def test_with_little_room_it_finds_what_one_process_does(detect, planted, little_room):
    table = planted()
    result, local = detect(table), gn.detect(table, seed=0)
    assert gn.nmi(result.labels, local.labels) > 0.99
    assert result.icl == pytest.approx(local.icl, rel=0.01)


@pytest.mark.parametrize("room", [100, 10**6])
def test_leaves_go_with_their_hubs_as_in_one_process(detect, monkeypatch, room):
    monkeypatch.setattr(run, "_LEAST_ROOM", room)
    graph = nx.ring_of_cliques(5, 8)
    graph.add_edges_from((8 * hub + 3, 100 + 30 * hub + n) for hub in range(5) for n in range(30))
    nx.add_path(graph, [4, 500, 501, 502])
    table = nx.to_pandas_edgelist(graph)
    result, local = detect(table), gn.detect(table, seed=0)
    assert result.n_clusters == 5 and gn.nmi(result.labels, local.labels) == pytest.approx(1)
    assert result.icl == pytest.approx(local.icl)


def test_a_hierarchy_merged_on_shards_has_exact_heights(detect, planted, monkeypatch):
    from greednet.planted import hierarchy as nesting

    monkeypatch.setattr(nesting, "EXACT_UP_TO", 10)
    monkeypatch.setattr(run, "_LEAST_ROOM", 100)
    result = detect(table := planted(40, 10, mixing=0.15), effort="fast")
    criterion = gn.detect(table, effort="fast")._solution.family.criterion
    frame = criterion.totals._replace(alpha=1e-30)
    assert result.n_clusters > 30
    for count in (30, 15, 5, 1):
        value = frame.value(criterion.sums(result.cut(count).labels)) - (count - 1) * np.log(1e-30)
        assert result._solution.tree.intercepts[-count] == pytest.approx(value, rel=1e-6)


def test_constraints_and_a_start(detect):
    ring = nx.ring_of_cliques(6, 6)
    table = nx.to_pandas_edgelist(ring)
    assert detect(table, effort="fast", n_clusters=4).n_clusters == 4
    assert detect(table, effort="fast", n_clusters=9).n_clusters == 9
    assert detect(table, effort="fast", min_size=7).sizes.min() >= 7
    start = {node: node // 6 for node in ring}
    assert detect(table, effort="fast", init=start).sizes.tolist() == [6] * 6
