"""pandas, polars and Arrow frames, Parquet files and paths, all the way to a `Dataset`."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import greednet as gn
from greednet.data import to_dataset
from greednet.io.reading import read_dataset

pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")

GRAPH = nx.ring_of_cliques(3, 6)
SOURCES, TARGETS = map(list, zip(*GRAPH.edges, strict=True))
AMOUNTS = [1 + edge % 3 for edge in range(len(SOURCES))]
LIBRARIES = {
    "pandas": pd.DataFrame,
    "pandas on Arrow": lambda columns: pd.DataFrame(columns).convert_dtypes(
        dtype_backend="pyarrow"
    ),
    "polars": pl.DataFrame,
    "lazy polars": pl.LazyFrame,
    "Arrow": pa.table,
    "batch": pa.record_batch,
}


def cells(dataset):
    return dataset.layers[0].counts.toarray().tolist()


@pytest.mark.parametrize("spell", [int, "p{}".format])
@pytest.mark.parametrize("make", LIBRARIES.values(), ids=LIBRARIES)
def test_every_library_gives_the_same_edges(make, spell):
    sources, targets = ([*map(spell, ends)] for ends in (SOURCES, TARGETS))
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(sources, targets, AMOUNTS, strict=True))
    expected = to_dataset(graph, weight="weight")
    years = [2000 + amount for amount in AMOUNTS]
    for source, target in (("source", "target"), ("from", "to"), ("payer", "payee")):
        frame = make({"year": years, source: sources, target: targets, "amount": AMOUNTS})
        stated = {"source": source, "target": target} if source == "payer" else {}
        dataset = to_dataset(frame, weight="amount", **stated)
        assert (dataset.nodes, cells(dataset)) == (expected.nodes, cells(expected))
    with pytest.raises(ValueError, match=r"row 1 .* missing end"):
        to_dataset(make({"source": [spell(1), None], "target": [spell(2), spell(1)]}))


@pytest.mark.parametrize("make", LIBRARIES.values(), ids=LIBRARIES)
def test_matrices_and_measurements_need_no_index(make):
    counts = {"x": [1, 0, 2], "y": [0, 3, 0], "z": [0, 0, 1], "w": [4, 0, 0]}
    dataset = to_dataset(make({"who": ["a", "b", "c"], **counts}))
    assert dataset.nodes == list("abcxyzw") and cells(dataset)[2][3:] == [2, 0, 1, 0]
    square = to_dataset(make({"node": list("xyz"), "x": [0, 1, 0], "y": [1, 0, 2], "z": [0, 2, 0]}))
    assert square.nodes == list("xyz") and square.sides is None
    assert to_dataset(make(counts), "gmm").attributes[1].values.tolist() == [0, 3, 0]
    assert to_dataset(make({"q": list("aba")}), "lca").attributes[0].codes.tolist() == [0, 1, 0]


def test_categories_are_their_values():
    columns = {"source": ["b", "a"], "target": ["c", "b"]}
    for frame in (
        pd.DataFrame(columns, dtype="category"),
        pl.DataFrame(columns).cast(pl.Categorical),
    ):
        assert to_dataset(frame).nodes == ["b", "c", "a"]


def test_ends_by_label_or_number():
    array = np.c_[np.full(len(SOURCES), 99), AMOUNTS, SOURCES, TARGETS]
    for data in (array, pd.DataFrame(array)):
        assert to_dataset(data, source=2, target=3, weight=1).layers[0].counts.max() == 3
    named = pd.DataFrame(array, columns=list("pqrs"))
    assert to_dataset(named, source=3, target="S").n_nodes == 18
    with pytest.raises(ValueError, match="source='x' names no column"):
        to_dataset(named, source="x", target="s")
    with pytest.raises(ValueError, match="source= does not apply to a graph"):
        to_dataset(GRAPH, source="a", target="b")


def test_tables_of_counts_and_categories_are_not_taken_for_edges():
    rng = np.random.default_rng(0)
    for mean in (0.5, 6, 3000):
        for names in (None, ["rep1", "rep2", "ctrl1", "ctrl2"]):
            frame = pd.DataFrame(rng.poisson(mean, (300, 4)), columns=names)
            assert to_dataset(frame).sides.sum() == 4
    with pytest.raises(ValueError, match='model="lca"'):
        to_dataset(pd.DataFrame(rng.choice(["yes", "no"], (50, 4)), columns=list("pqrs")))


@pytest.mark.parametrize("suffix", ["parquet", "feather", "folder"])
def test_columnar_files(suffix, tmp_path):
    path = tmp_path / f"edges.{suffix}"
    frame = pd.DataFrame({"at": pd.Timestamp("2020-01-01"), "from": SOURCES, "to": TARGETS})
    frame = frame.assign(Weight=AMOUNTS, kind=[None, "a"] * 24)[::-1]
    if suffix == "folder":
        path.mkdir()
        frame[:9].to_parquet(path / "part.0.parquet")
        frame[9:].to_parquet(path / "part.1.parquet")
    else:
        getattr(frame, f"to_{suffix}")(path)
    graph = gn.read(path)
    assert nx.utils.edges_equal(graph.edges, GRAPH.edges) and graph.size("weight") == sum(AMOUNTS)
    assert graph.edges[SOURCES[1], TARGETS[1]]["kind"] == "a"
    assert read_dataset(path, weight="weight")[0].layers[0].counts.max() == 3
    with pytest.raises(ValueError, match="delimiter"):
        gn.read(path, delimiter=",")


def test_parquet_matrices_and_faults(tmp_path):
    path = tmp_path / "table.parquet"
    named = nx.relabel_nodes(GRAPH, "p{}".format)
    nx.to_pandas_adjacency(named).to_parquet(path)
    assert nx.utils.edges_equal(gn.read(path).edges, named.edges)
    assert read_dataset(path, "gmm")[0].nodes == list(named)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(ValueError, match="cut short"):
        gn.read(path)
    pd.DataFrame({"source": ["a", None], "target": ["b", "a"]}).to_parquet(path)
    with pytest.raises(ValueError, match="'source' lacks a node's name"):
        gn.read(path)
    pd.DataFrame({"source": [1], "target": [2], "weight": ["x"]}).to_parquet(path)
    with pytest.raises(ValueError, match="not a real number"):
        read_dataset(path, weight="weight")
    path.write_text("PAR1,PAR2\nPAR2,PAR3\n")
    assert len(gn.read(path)) == 3


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("from,to,Weight\na,b,2.5\nb,c,\n", 3.5),
        ("a b 2.5\nb c 0.5\n", 3),
        ("a b 1999\nb c 2004\n", 2),
        ("a b {'weight': 4}\nb c {}\n", 5),
        (",a,b,c\na,0,2,0\nb,2,0,3\nc,0,3,0\n", 5),
    ],
)
def test_the_planted_model_takes_what_is_clearly_a_weight(text, total, tmp_path):
    path = tmp_path / "edges.txt"
    path.write_text(text)
    assert read_dataset(path, "planted", weight="weight")[0].layers[0].counts.sum() == 2 * total
    assert read_dataset(path, "planted", pattern_only=True)[0].layers[0].counts.sum() == 4


def test_a_path_is_data(tmp_path):
    path = tmp_path / "edges.csv"
    pd.DataFrame({"n": AMOUNTS, "p": SOURCES, "q": TARGETS}).to_csv(path, index=False)
    labels = {node: node // 6 for node in GRAPH}
    assert gn.icl(path, labels, source="p", target="q") == pytest.approx(gn.icl(GRAPH, labels))
    path.write_text("hunter,prey\nfox,hen\nfox,hare\n")
    with pytest.raises(ValueError, match=r"give header= to greednet\.read"):
        gn.icl(str(path), labels)


def test_errors_of_the_planted_model_name_no_model():
    marked = nx.Graph([(0, 1), (1, 2)])
    nx.set_node_attributes(marked, {0: 0, 1: 1, 2: 1}, "bipartite")
    for data, options in [
        (marked, {}),
        (nx.complete_bipartite_graph(2, 2), {"directed": True}),
        (pd.DataFrame({"a": [1.5, 2], "b": ["x", "y"], "c": [0.5, 1]}), {}),
        (pl.DataFrame({"a": ["x", "y"]}), {}),
        (pd.DataFrame({"a": ["x", "y"]}), {}),
    ]:
        with pytest.raises(ValueError) as error:
            to_dataset(data, "planted", **options)
        assert "model=" not in str(error.value)


@pytest.mark.parametrize(("n_edges", "n_times"), [(300, 290), (20000, 2000)])
def test_times_are_refused_as_layers(n_edges, n_times):
    edges = np.arange(n_edges)
    frame = pd.DataFrame({"source": edges % 50, "target": edges % 49, "t": edges % n_times})
    with pytest.raises(ValueError, match=f"{n_times:,} layers.*a few periods"):
        to_dataset(frame, layer="t")
    assert len(to_dataset(frame.assign(t=edges % 30), layer="t").layers) == 30
