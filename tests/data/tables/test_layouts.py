"""Tables that other programs write come back as the graph that was written, or get a question."""

import io
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from table_writers import NAMINGS, edge_frame, edge_texts, matrix_texts, pairs_of, record_frames

from greednet.data import to_dataset
from greednet.io import read
from greednet.io.reading import read_network

FILES = Path(__file__).parents[2] / "fixtures" / "tables"
GRAPH = nx.planted_partition_graph(4, 20, 0.3, 0.02, seed=0)


def pairs(text, **options):
    network = read_network(io.StringIO(text), **options)
    names = np.array(network.nodes, str)
    return pairs_of(pd.DataFrame({0: names[network.sources], 1: names[network.targets]}))


def pairs_or_question(text, ends):
    """The edges as read; after a question, as read with the offered option that is right."""
    try:
        return pairs(text)
    except ValueError as error:
        source, target = (column + 1 for column in ends)
        assert f"source={source} (--source {source}) and target={target}" in str(error)
        return pairs(text, source=source, target=target)


@pytest.mark.parametrize(
    ("name", "ends"),
    [
        ("contacts_with_classes.csv", "from 'id1' to 'id2'"),
        ("trips.csv", "from 'from_station_id' to 'to_station_id'"),
        ("r_edges.csv", "from 'V1' to 'V2'"),
        ("pandas_edges.csv", "from '0' to '1'"),
        ("pandas_numbered_header.csv", "from '0' to '1'"),
        ("hash_header.csv", "from 'user_a' to 'user_b'"),
        ("string_export.tsv", "from 'node1' to 'node2'"),
        ("tuple_nodes.edgelist", "from column 1 to column 2"),
        ("r_matrix.csv", "symmetric"),
    ],
)
def test_public_shapes(name, ends):
    graph = read(FILES / name)
    assert (len(graph), graph.number_of_edges()) == (6, 7)
    assert ends in graph.graph["read_as"]


@pytest.mark.parametrize("name", ["contacts_no_header.txt", "layer_first.edges"])
def test_a_few_rows_without_a_header_get_both_readings(name):
    with pytest.raises(
        ValueError, match=r"two ways.*--source 1.*--target 2.*--source 2.*--target 3"
    ):
        read(FILES / name)
    assert len(read(FILES / name, source=2, target=3)) == 6


def test_values_of_public_shapes():
    assert read(FILES / "r_matrix.csv").size("weight") == 24
    assert read(FILES / "optional_weight.txt").size("weight") == 4.5
    assert "(0, 1)" in read(FILES / "tuple_nodes.edgelist")
    assert len(read(FILES / "string_export.tsv", source="node1", target="node2")) == 6
    assert "Every node has a loop" in read(FILES / "correlations.csv").graph["read_as"]
    frame = pd.read_csv(FILES / "correlations.csv", index_col=0)
    assert "Every node has a loop" in to_dataset(frame, weight_model="normal").notes[0]


@pytest.mark.parametrize(
    ("naming", "weights", "shuffled"),
    [("from 0", "counts", True), ("scattered", None, False), ("words", "reals", False)],
)
def test_edge_lists_survive_every_writer(naming, weights, shuffled):
    frame = edge_frame(GRAPH, naming, weights, shuffled)
    assert [name for name, text in edge_texts(frame) if pairs(text) != pairs_of(frame)] == []


@pytest.mark.parametrize(("naming", "shuffled"), [("from 0", False), ("words", True)])
def test_ends_are_found_among_other_columns(naming, shuffled):
    frame = edge_frame(GRAPH, naming, shuffled=shuffled)
    for layout, table, ends in record_frames(frame):
        assert pairs(table.to_csv(index=False)) == pairs_of(frame), layout
        assert len(to_dataset(table, "planted").nodes) == len(GRAPH), layout
        bare = table.to_csv(index=False, header=False)
        assert pairs_or_question(bare, ends) == pairs_of(frame), layout


def test_the_top_of_a_long_sorted_table_does_not_mislead():
    frame = edge_frame(nx.gnm_random_graph(5000, 25000, seed=0), "from 0")
    for layout, table, ends in record_frames(frame):
        if layout in ("i j big", "unix i j", "layer i j count"):
            bare = table.to_csv(index=False, header=False)
            assert pairs_or_question(bare, ends) == pairs_of(frame), layout


@pytest.mark.parametrize(
    ("naming", "dense", "directed"),
    [("from 0", False, True), ("scattered", True, False), ("words", True, True)],
)
def test_matrices_survive_every_writer(naming, dense, directed):
    rng = np.random.default_rng(0)
    values = np.triu(rng.integers(1, 9, (30, 30)) * (dense or rng.random((30, 30)) < 0.2), 1)
    values = values + (values.T > 4 if directed else values.T)
    names = [NAMINGS[naming](node) for node in range(30)]
    for name, text, keeps_names in matrix_texts(pd.DataFrame(values, names, names)):
        graph = read(io.StringIO(text))
        assert graph.is_directed() == directed, name
        assert nx.to_numpy_array(graph).tolist() == values.tolist(), name
        assert not keeps_names or list(graph) == names, name


def test_igraph_tables(tmp_path):
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph(list(GRAPH.edges))
    graph.es["weight"] = [1 + edge % 5 for edge in range(graph.ecount())]
    graph.write_edgelist(str(tmp_path / "edges"))
    graph.write_ncol(str(tmp_path / "ncol"), names=None)
    graph.get_edge_dataframe().to_csv(tmp_path / "frame")
    for path in tmp_path.iterdir():
        assert pairs(path.read_text()) == pairs_of(pd.DataFrame(graph.get_edgelist())), path.name


@pytest.mark.parametrize("data", [True, False])
@pytest.mark.parametrize("delimiter", " ,\t")
def test_nodes_that_are_tuples(delimiter, data):
    grid = nx.grid_2d_graph(3, 4)
    nx.set_edge_attributes(grid, {edge: {"weight": 2, "kind": "a, b"} for edge in grid.edges})
    graph = read(io.StringIO("\n".join(nx.generate_edgelist(grid, delimiter, data))))
    assert set(graph) == set(map(str, grid)) and graph.size("weight") == 17 * (1 + data)


@pytest.mark.parametrize("data", [True, False])
def test_names_with_unquoted_spaces_are_not_cut_up(data):
    text = "\n".join(nx.generate_edgelist(nx.davis_southern_women_graph(), data=data))
    with pytest.raises(ValueError, match=r"names hold spaces|which two columns"):
        pairs(text)


@pytest.mark.parametrize("naming", ["from 0", "from 1"])
def test_a_numbered_header_that_could_be_an_edge_gets_a_question(naming):
    frame = edge_frame(nx.complete_graph(12) if naming == "from 1" else GRAPH, naming)
    frame = pd.concat([frame[~frame.isin([0, 1]).all(axis=1)], pd.DataFrame([[0, 1]])])
    frame = frame[:-1] if naming == "from 1" else frame
    with pytest.raises(ValueError, match=r"pandas.*--no-header.*--header"):
        pairs(frame.to_csv(index=False))
    assert pairs(frame.to_csv(index=False), header=True) == pairs_of(frame)


def test_a_numbered_header_over_a_graph_without_local_edges_gets_a_question():
    frame = pd.DataFrame(nx.gnm_random_graph(500, 2000, seed=2).edges)
    with pytest.raises(ValueError, match=r"pandas.*--no-header.*--header"):
        pairs(frame.to_csv(index=False))
    grown = pd.DataFrame(nx.barabasi_albert_graph(500, 2, seed=0).edges)
    assert pairs(grown.to_csv(index=False, header=False)) == pairs_of(grown)


@pytest.mark.parametrize("words", [("from", "to"), ("source", "target")])
@pytest.mark.parametrize("mean", [0.3, 4])
@pytest.mark.parametrize("named", [True, False])
def test_a_vocabulary_may_hold_the_names_of_ends(words, mean, named):
    vocabulary = sorted(
        [
            *words,
            *[
                "cat",
                "dog",
                "hat",
                "time",
                "value",
                "sun",
                "sea",
                "map",
                "ink",
                "oak",
                "owl",
                "fig",
            ],
        ]
    )
    counts = np.random.default_rng(0).poisson(mean, (40, len(vocabulary)))
    frame = pd.DataFrame(counts, [f"doc{n}" for n in range(40)] if named else None, vocabulary)
    for model in ("auto", "dclbm"):
        assert to_dataset(frame, model).sides.tolist() == [0] * 40 + [1] * 14
    assert read(io.StringIO(frame.to_csv())).size("weight") == counts.sum()


def test_edges_with_many_features_stay_edges():
    frame = edge_frame(GRAPH, "from 0").set_axis(["source", "target"], axis=1)
    features = np.random.default_rng(0).poisson(0.2, (len(frame), 60))
    frame = frame.join(pd.DataFrame(features).add_prefix("f"))
    assert to_dataset(frame).n_nodes == len(GRAPH)
    assert pairs(frame.to_csv()) == pairs_of(frame)


@pytest.mark.parametrize("layout", [{}, {"index": False}, {"index": False, "header": False}])
def test_ids_without_telling_names_before_many_counts_are_no_matrix(layout):
    frame = edge_frame(GRAPH, "scattered").set_axis(["works", "lives"], axis=1)
    counts = np.random.default_rng(0).poisson(0.5, (len(frame), 12))
    frame = frame.join(pd.DataFrame(counts).add_prefix("jobs_"))
    assert pairs(frame.to_csv(**layout)) == pairs_of(frame)
    assert to_dataset(frame).n_nodes == len(GRAPH)


@pytest.mark.parametrize("seed", range(5))
def test_a_vocabulary_in_order_of_frequency_stays_a_matrix(seed):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.lognormal(3, 1, (200, 1)) / np.arange(1, 61))
    frame = pd.DataFrame(counts).add_prefix("word")
    assert read(io.StringIO(frame.to_csv(index=False))).size("weight") == counts.sum()
    assert to_dataset(frame).sides.sum() == 60


def test_ratings_keep_their_first_two_columns_and_their_two_kinds():
    rng = np.random.default_rng(0)
    users, items = np.nonzero(rng.random((60, 8)) < 0.4)
    table = pd.DataFrame({"user_id": users + 1, "movie_id": items + 1})
    table["rating"] = rng.integers(1, 6, len(table))
    assert pairs(table.to_csv(index=False, header=False)) == pairs_of(table)
    size = table.user_id.nunique() + 8
    assert len(read(io.StringIO(table.to_csv(index=False)))) == size
    assert to_dataset(table).n_nodes == size and to_dataset(table).sides.sum() == 8
    assert len(read(io.StringIO(table.to_csv(index=False)), bipartite=False)) < size


@pytest.mark.parametrize(
    ("names", "n_nodes"),
    [("userID artistID", 80), ("order_id product_id", 80), ("user_id author_id", 50)],
)
def test_kinds_that_are_numbered_apart_stay_apart(names, n_nodes):
    ends = np.argwhere(np.random.default_rng(0).random((50, 30)) < 0.3)
    table = pd.DataFrame(ends, columns=names.split())
    assert len(read(io.StringIO(table.to_csv(index=False)))) == n_nodes
    assert to_dataset(table).n_nodes == n_nodes


@pytest.mark.parametrize("before", [{"site": "ABC"}, {"region": "N", "survey": "S"}])
def test_columns_of_context_before_two_kinds_of_node_get_a_question(before):
    rng = np.random.default_rng(0)
    plants, bees = np.nonzero(rng.random((40, 30)) < 0.3)
    context = {name: rng.choice(list(values), plants.size) for name, values in before.items()}
    table = pd.DataFrame(context).assign(plant=[f"p{n}" for n in plants], bee=bees)
    with pytest.raises(ValueError, match=r"two ways.*source='plant', target='bee'"):
        to_dataset(table, "planted")


def test_from_and_to_may_be_a_period():
    text = "person,firm,from,to\nann,acme,2001,2004\nbob,acme,1999,2001\nbob,zeta,2001,\n"
    assert pairs(text) == [("acme", "ann"), ("acme", "bob"), ("bob", "zeta")]


def test_two_pairs_of_names_of_which_one_lies_within_the_other_get_a_question():
    frame = edge_frame(GRAPH, "from 0")
    table = pd.DataFrame({"from_state": frame[0] // 20, "to_state": frame[1] // 20})
    table["from_city"], table["to_city"] = frame[0], frame[1]
    for reader in (to_dataset, lambda table: pairs(table.to_csv(index=False))):
        with pytest.raises(ValueError, match="two ways") as question:
            reader(table)
        assert re.findall(r"source='(\w+)'", str(question.value)) == ["from_state", "from_city"]
