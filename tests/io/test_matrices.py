import io

import numpy as np
import pytest
from scipy.io import mmwrite
from scipy.sparse import coo_array

from greednet.data import to_dataset
from greednet.io import read
from greednet.io.reading import read_dataset

MARKET = "%%MatrixMarket matrix coordinate {} general\n"


def parse(text, **options):
    return read(io.StringIO(text), **options)


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0\n",
        "name;a;b;c\na;-;2,0;\nb;2;-;1\nc;;1;-\n",
        '"a" "b" "c"\n"a" 0 2 0\n"b" 2 0 1\n"c" 0 1 0\n',
        "Who knows whom\n\n,c,a,b,\na,0,0,2,\nb,1,2,0,\nc,0,0,1,\n",
        ",A,B,C\na,0,2,0\nb,2,0,1\nc,0,1,0\n",
        ",a,b,c,Total\na,0,2,0,2\nb,2,0,1,3\nc,0,1,0,1\nTotal,2,3,1,6\n",
        "a,b,c\n0,2,0\n2,0,1\n0,1,0\n",
        "   a  b  c\na  0  2  0\nb  2  0  1\nc  0  1  0\n",
    ],
)
def test_labelled_adjacency(text):
    graph = parse(text)
    assert not graph.is_directed()
    assert list(graph.edges(data="weight")) == [("a", "b", 2), ("b", "c", 1)]


def test_asymmetry_is_direction_and_isolated_nodes_stay():
    graph = parse(",10,20,30\n10,0,1,0\n20,0,0,0\n30,0,0,0\n")
    assert (list(graph), list(graph.in_edges(data=True))) == ([10, 20, 30], [(10, 20, {})])


def test_unlabelled():
    assert list(parse("0 1 0\n1 0 1\n0 1 0\n").edges) == [(1, 2), (2, 3)]
    text = "0 2 3\n2 0 4\n3 4 0\n"
    with pytest.raises(ValueError, match=r"line 1 .*--format matrix"):
        parse(text)
    assert parse(text, format="matrix").edges[2, 3] == {"weight": 4}


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("columns", [True, False])
def test_node_numbers_on_either_axis_are_not_values(index, columns):
    pandas = pytest.importorskip("pandas")
    text = pandas.DataFrame(np.eye(10, k=1, dtype=int)).to_csv(index=index, header=columns)
    first = 0 if index or columns else 1
    assert list(parse(text).edges) == [(n, n + 1) for n in range(first, first + 9)]


@pytest.mark.parametrize("header", [",x,y,z", "who,x,y,z", "who,2019,2020,2021"])
def test_incidence(header):
    graph = parse(header + "\nann,1,0,0\nbob,0,3,1\n")
    assert [side for _, side in graph.nodes(data="bipartite")] == [0, 0, 1, 1, 1]
    assert graph.edges["bob", header.split(",")[2]] == {"weight": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b,c\na,0,1,0\nb,1,0,?\nc,0,1,0\n", r"line 3: column 4 is '\?'"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nd,0,1,0\n", "'d' is only on one side"),
        (",x,y,z\na,0,1,0\nb,1,0,1\nA footnote\n", "line 4 .* does not fit"),
        (",x,y,z\na,0,1,0\na,1,0,1\n", "repeat the name 'a'"),
        (MARKET.format("real") + "2 2 1\n1 2 1,5\n", "line 3"),
        (MARKET.format("integer") + "2 2 1\n1 2 1.5\n", "line 3"),
        (MARKET.format("real") + "2 2 2\n1 2 1\n", "not valid Matrix Market"),
        (MARKET.format("real") + "2 2 1\n1 3 1\n", "not valid Matrix Market"),
        (MARKET.format("complex") + "2 2 1\n1 2 1 1\n", "complex"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(ValueError, match=message):
        parse(text)


@pytest.mark.parametrize("convert", [np.array, coo_array])
@pytest.mark.parametrize("directed", [None, True, False])
@pytest.mark.parametrize("matrix", [[[1, 2], [2, 0]], [[0, 2, 0], [1, 0, 0], [0, 4, 3]]])
def test_matrix_market_means_what_the_matrix_means(matrix, directed, convert, tmp_path):
    mmwrite(tmp_path / "m.mtx", convert(np.array(matrix)))
    dataset, _ = read_dataset(tmp_path / "m.mtx", directed=directed)
    expected = to_dataset(np.array(matrix), "dcsbm", directed=directed)
    assert dataset.directed == expected.directed
    assert (dataset.layers[0].counts != expected.layers[0].counts).nnz == 0
    assert dataset.nodes == list(range(1, len(matrix) + 1))


def test_two_sided_models():
    square = ",a,b\na,0,1\nb,2,0\n"
    dataset, _ = read_dataset(io.StringIO(square), "dclbm")
    assert dataset.nodes == ["row:a", "row:b", "column:a", "column:b"]
    dataset, _ = read_dataset(io.StringIO(",x,y,z\na,1,0,2\nb,0,3,0\n"), "mom")
    assert dataset.table.counts.toarray().tolist() == [[1, 0, 2], [0, 3, 0]]
    assert read_dataset(io.StringIO("a,x\nb,y\n"), "lbm")[0].sides.tolist() == [0, 1, 0, 1]
    with pytest.raises(ValueError, match="--bipartite"):
        read_dataset(io.StringIO("1,1\n1,2\n2,1\n"), "dclbm")


def test_layers_and_real_weights():
    text = "source,target,Weight,Relation\na,b,-0.5,work\nb,c,2,home\n"
    dataset, _ = read_dataset(
        io.StringIO(text), weight="weight", weight_model="normal", layer="relation"
    )
    layers = {layer.name: layer.weights.values.tolist() for layer in dataset.layers}
    assert layers == {"work": [-0.5], "home": [2.0]}
    assert any("ignored" in note for note in read_dataset(io.StringIO(text))[0].notes)


def test_tables_of_measurements_and_categories():
    dataset, network = read_dataset(io.StringIO("name;height;age\nann;1,5;\nbob;2;30\n"), "gmm")
    assert (network, dataset.nodes) == (None, ["ann", "bob"])
    assert [attribute.name for attribute in dataset.attributes] == ["height", "age"]
    np.testing.assert_array_equal([a.values for a in dataset.attributes], [[1.5, 2], [np.nan, 30]])
    dataset, _ = read_dataset(io.StringIO("q1,q2\nyes,no\nyes,\nno,no\n"), "lca")
    assert list(dataset.nodes) == [1, 2, 3]
    assert dataset.attributes[1].codes.tolist() == [0, -1, 0]
