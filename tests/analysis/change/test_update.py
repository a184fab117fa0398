import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cases import numbered

import greednet as gn
from greednet.analysis.change.comparison import earlier_positions
from greednet.analysis.change.drift import changed_links
from greednet.data import to_dataset
from greednet.result import solution_of

both = pytest.mark.parametrize("model", ["planted", "dcsbm"])


def numbers(result, groups):
    """The one label of each group."""
    found = [{result.to_dict()[node] for node in group} for group in groups]
    assert all(len(labels) == 1 for labels in found)
    return [labels.pop() for labels in found]


@both
def test_survivors_keep_their_numbers_and_newcomers_get_unused_ones(model, draw, groups, tmp_path):
    old = gn.fit(draw(groups[:4]), model, seed=0)
    last = numbers(old, groups[:4]).index(3)
    kept = [group for at, group in enumerate(groups[:4]) if at != last]
    old.update(draw(kept, 1), seed=0).save(tmp_path / "fewer")
    graph = draw([groups[4], *kept], 2)
    new = gn.load(tmp_path / "fewer").update(graph, seed=0)
    assert numbers(new, [*kept, groups[4]]) == [*numbers(old, kept), 4]
    assert new.icl == pytest.approx(gn.icl(graph, new.labels, model))
    new.annotate(graph)
    assert dict(graph.nodes(data="community")) == new.to_frame()["community"].to_dict()
    assert list(new.to_dict().values()) == new.labels.tolist() == new.to_frame().community.tolist()


@both
def test_a_result_with_a_gap_works_like_any_other(model, draw, groups, tmp_path):
    uneven = [group[: 22 + 6 * at] for at, group in enumerate(groups[:4])]
    plain = gn.fit(draw(uneven, inside=0.6), model, seed=0)
    result = numbered(plain, [7, 2, 0, 4], 9)
    labels = result.cluster_labels.tolist()
    assert labels == [0, 2, 4, 7] == sorted(result.block_graph()) == list(result.describe().index)
    assert result.sizes.tolist() == np.bincount(result.labels)[labels].tolist()
    assert result.describe()["size"].tolist() == result.sizes.tolist()
    assert numbers(result, result.communities) == labels == numbers(result, result.overlapping())
    assert (
        result.cluster_labels[result.membership_probabilities().argmax(1)] == result.labels
    ).all()
    assert np.array_equal(result.cut(2).labels, plain.cut(2).labels)
    ticks = result.plot_dendrogram().get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["7", "2", "0", "4"]
    result.save(tmp_path / "saved")
    for copy in (gn.load(tmp_path / "saved"), pickle.loads(pickle.dumps(result))):
        assert np.array_equal(copy.labels, result.labels) and repr(copy) == repr(result)


@both
def test_a_slight_change_can_split_merge_and_found_groups(model, draw, monkeypatch):
    groups = [list(range(at, at + 24)) for at in range(0, 24 * 30, 24)]
    graph = draw(groups, inside=0.8, between=0.002)
    old = gn.fit(graph, model, seed=0, effort="fast")
    monkeypatch.setattr(type(solution_of(old).family), "search", None)
    halves, born = [groups[0][:12], groups[0][12:]], list(range(-15, 0))
    graph.remove_edges_from((one, other) for one in halves[0] for other in halves[1])
    graph.add_edges_from(nx.complete_graph(halves[0]).edges | nx.complete_graph(halves[1]).edges)
    graph.add_edges_from(draw([groups[1] + groups[2]], inside=0.7).subgraph(range(24, 72)).edges)
    graph.add_edges_from([*nx.complete_graph(born).edges, (-1, 100), (-2, 200)])
    new = old.update(graph, seed=0)
    assert numbers(new, groups[3:]) == numbers(old, groups[3:])
    assert numbers(new, [born])[0] >= 30
    assert numbers(new, [groups[1] + groups[2]])[0] in numbers(old, groups[1:3])
    planted = [*halves, born, groups[1] + groups[2], *groups[3:]]
    assert new.icl >= gn.icl(graph, list(map(set, planted)), model) - 1e-6
    assert model == "dcsbm" or len(set(numbers(new, halves))) == 2


@both
def test_fixed_places_new_nodes_and_moves_no_other(model, draw, groups):
    old = gn.fit(draw([group[:30] for group in groups[:3]]), model, seed=0)
    # Five old nodes now belong elsewhere, and two groups have become one.
    graph = draw([groups[0][5:], groups[0][:5] + groups[1] + groups[2][:30], groups[3]], 1)
    new = old.update(graph, seed=0, fixed=True)
    assert new.to_dict().items() >= old.to_dict().items()
    assert numbers(new, [groups[0][30:], groups[3]]) == [old.to_dict()["a9"], 3]
    assert new.icl == pytest.approx(gn.icl(graph, new.labels, model))


@both
def test_a_cut_keeps_its_level(model, draw, groups):
    coarse = gn.fit(draw(groups[:4]), model, seed=0).cut(2)
    assert coarse.update(draw(groups[:4], 1), seed=0).to_dict() == coarse.to_dict()
    assert coarse.update(draw(groups[:4], 1), seed=0, n_clusters=3).n_clusters == 3


def test_new_data_is_read_as_the_old_was(draw, groups, tmp_path):
    graph = draw(groups[:2])
    for at, (*_, edge) in enumerate(graph.edges(data=True)):
        edge.update(calls=1 + at % 3, kind="xy"[at % 2])
    nx.set_node_attributes(graph, {node: at % 9 for at, node in enumerate(graph)}, "code")
    options = {"weight": "calls", "layer": "kind", "directed": True, "weight_model": "lognormal"}
    options["attributes"] = {"code": "categorical"}
    model = gn.DCSBM(alpha=0.5)
    gn.fit(graph, model, seed=0, **options).save(tmp_path / "saved")
    graph.remove_node("a0")
    new = gn.load(tmp_path / "saved").update(graph, seed=0).update(graph, seed=0)
    assert new.icl == pytest.approx(gn.icl(graph, new.labels, model, **options))
    plain = new.update(graph, seed=0, weight=None, weight_model="counts", layer=None)
    assert plain.layers == [] and plain._solution.family.dataset.directed
    with pytest.raises(ValueError, match="earlier data was read with weight='calls'"):
        new.update(draw(groups[:2]))


def test_ignored_weights_stay_ignored_and_columns_are_remembered(draw, groups):
    table = nx.to_pandas_edgelist(draw(groups[:2]), "p", "q")
    table.insert(0, "weight", np.arange(len(table)) % 7 + 1)
    old = gn.detect(table, source="p", target="q", weight=None, seed=0)
    for data in (table, nx.from_pandas_edgelist(table, "p", "q", True)):
        assert old.update(data, seed=0).icl == pytest.approx(old.icl)


def test_a_new_row_does_not_shift_the_columns():
    matrix = np.kron(np.eye(3), np.ones((8, 12)))
    old = gn.fit(matrix, seed=0)
    for fixed in (False, True):
        new = old.update(np.vstack([matrix, matrix[:1]]), seed=0, fixed=fixed)
        assert np.array_equal(new.labels, np.insert(old.labels, 24, old.labels[0]))
        assert np.array_equal(new.column_labels, old.column_labels)


def test_sides_that_were_found_by_colouring_stay():
    graph = nx.disjoint_union(*[nx.complete_bipartite_graph(6, 9)] * 2)
    edges = list(graph.edges)
    old = gn.fit(nx.Graph(edges), "dclbm", seed=0)
    new = old.update(nx.Graph([edge[::-1] for edge in edges]), seed=0)
    assert new.to_dict() == old.to_dict() and set(new.row_nodes) == set(old.row_nodes)


def test_a_mixture_takes_new_rows():
    points = np.random.default_rng(0).normal(size=(90, 2)) + 12 * (np.arange(90) % 3)[:, None]
    old = gn.fit(points[:60], "gmm", seed=0)
    for fixed in (False, True):
        assert np.array_equal(
            old.update(points, seed=0, fixed=fixed).labels, np.tile(old.labels[:3], 30)
        )


@both
def test_a_subgraph_view_keeps_its_order(model, draw, groups):
    graph = draw(groups)
    old, view = gn.fit(graph, model, seed=0), graph.subgraph(groups[3] + groups[1])
    new = old.update(view, seed=0)
    assert new.nodes == list(view) and new.to_dict().items() <= old.to_dict().items()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_changes_are_counted_as_sets_would(kind):
    rng = np.random.default_rng(0)
    graphs = [kind(), kind()]
    for graph in graphs:
        nodes = rng.permutation(12)[:10].tolist()
        graph.add_weighted_edges_from(
            (*rng.permutation(nodes)[:2], rng.integers(1, 3)) for _ in range(40)
        )
    old, new = (to_dataset(graph, weight="weight") for graph in graphs)
    changed, _ = changed_links(old, new, earlier_positions(old, new))
    before, now = ({(u, v): w for u, v, w in g.to_directed().edges(data="weight")} for g in graphs)
    differ = [pair for pair in {*before, *now} if before.get(pair) != now.get(pair)]
    ends = [end for pair in differ for end in (pair if new.directed else pair[:1])]
    assert changed.tolist() == [ends.count(node) for node in new.nodes]


def test_mistakes_are_named():
    old = gn.detect(igraph.Graph.Famous("Zachary"), seed=0)
    with pytest.raises(ValueError, match="have no names"):
        old.update(igraph.Graph.Ring(30))
    with pytest.raises(TypeError, match="no option 'wieght'"):
        old.update(nx.karate_club_graph(), wieght=None)
    with pytest.raises(ValueError, match="leave out n_clusters"):
        old.update(nx.karate_club_graph(), fixed=True, n_clusters=3)
    with pytest.warns(UserWarning, match="none of the earlier"):
        new = old.update(pd.DataFrame({"source": ["0", "1"], "target": ["1", "2"]}))
    assert new.labels.min() == old.n_clusters


def test_slow_changes_add_up_to_a_split(draw, groups):
    graph = draw([groups[0] + groups[1], *groups[2:]])
    result = held = gn.detect(graph, seed=0)
    across = list(nx.edge_boundary(graph, groups[0], groups[1]))
    for step in range(19):
        graph.remove_edges_from(across[step::20])
        result, held = result.update(graph, seed=0), held.update(graph, fixed=True)
    assert (result.n_clusters, held.n_clusters, held.update(graph, seed=0).n_clusters) == (5, 4, 5)
