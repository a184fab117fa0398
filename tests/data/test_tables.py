"""Matrices, frames and edge tables."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from greednet.data import to_dataset

SQUARE = [[0, 2, 0, 1], [0, 3, 1, 0], [1, 0, 0, 0], [0, 0, 0, 0]]
FORMS = [
    list,
    np.array,
    np.asfortranarray,
    np.ma.array,
    lambda rows: sparse.csr_matrix(rows).todense(),
    *(
        lambda rows, dtype=dtype: np.array(rows, dtype)
        for dtype in ("uint8", "uint64", "float16", ">i4", object)
    ),
    *(
        getattr(sparse, f"{layout}_{kind}")
        for layout in ("csr", "csc", "coo", "lil", "dok", "dia", "bsr")
        for kind in ("array", "matrix")
    ),
    pd.DataFrame,
    lambda rows: pd.DataFrame(rows, dtype="Int8"),
    lambda rows: pd.DataFrame(rows).astype(pd.SparseDtype(int, 0)),
    lambda rows: pd.DataFrame(rows).astype(pd.SparseDtype(int, 1)),
    lambda rows: pd.DataFrame.sparse.from_spmatrix(sparse.csr_matrix(rows, dtype=float)),
]


def cells(dataset):
    counts = dataset.layers[0].counts
    assert (counts.dtype, counts.indices.dtype, counts.indptr.dtype) == ("i8", "i4", "i4")
    assert counts.has_canonical_format and counts.data.all()
    return counts.toarray().tolist()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_matrix_reads_alike(form):
    square = to_dataset(form(SQUARE))
    assert square.directed and cells(square) == SQUARE and list(square.nodes) == [0, 1, 2, 3]
    block = np.array(SQUARE[:2])
    wide = to_dataset(form(SQUARE[:2]))
    assert wide.sides.tolist() == [0, 0, 1, 1, 1, 1] and not wide.directed
    assert (
        cells(wide)
        == sparse.block_array([[None, block], [sparse.coo_array(block.T), None]]).toarray().tolist()
    )
    assert to_dataset(form(SQUARE), "mom").table.counts.toarray().tolist() == SQUARE


@pytest.mark.parametrize("dtype", ["int8", "int64", "float32"])
@pytest.mark.parametrize("layout", [sparse.csr_array, sparse.csc_array])
def test_untidy_sparse_input_is_summed_and_left_alone(layout, dtype):
    matrix = layout((np.array([100, 0, 100, 100, 100], dtype), [1, 0, 1, 0, 0], [0, 3, 5]))
    for data in (matrix, matrix.tocoo()):
        before = pickle.dumps(data)
        dataset = to_dataset(data)
        assert cells(dataset) == [[0, 200], [200, 0]] and not dataset.directed
        assert pickle.dumps(data) == before


def test_nothing_is_shared_with_the_input():
    matrix = sparse.csr_array(SQUARE)
    dataset = to_dataset(matrix)
    matrix.data[:], matrix.indices[:], matrix.indptr[:] = 0, 0, 0
    assert cells(dataset) == SQUARE


def test_sparse_input_stays_sparse():
    huge = sparse.coo_array(([True, True], ([5, 5], [7, 7])), shape=(10**6, 10**6 + 1))
    assert to_dataset(huge).layers[0].counts.data.tolist() == [1, 1]


def test_sums_that_would_wrap_around_are_refused():
    with pytest.raises(ValueError, match="add up to"):
        to_dataset(sparse.coo_array(([2**62] * 4, ([0] * 4, [1] * 4)), shape=(2, 2)))


@pytest.mark.parametrize("difference", [1, 2**15, 2**32, 2**58])
def test_one_asymmetric_entry_makes_a_matrix_directed(difference):
    assert not to_dataset(np.full((2, 2), difference // 4 + 1)).directed
    for row, column in zip(*np.triu_indices(8, 1), strict=True):
        matrix = np.ones((8, 8), dtype=np.int64)
        matrix[row, column] += difference
        assert to_dataset(matrix).directed


def test_direction_of_a_matrix_can_be_overridden():
    assert cells(to_dataset([[1, 2], [3, 0]], directed=False)) == [[1, 5], [5, 0]]
    for directed in (False, True):
        dataset = to_dataset([[1, 2], [2, 0]], directed=directed)
        assert cells(dataset) == [[1, 2], [2, 0]] and dataset.directed == directed


def test_real_weights_are_symmetric_up_to_rounding():
    dataset = to_dataset([[0, -0.3], [-0.1 - 0.2, 2]], weight_model="normal")
    assert not dataset.directed and cells(dataset) == [[0, 1], [1, 1]]
    assert dataset.layers[0].weights.values.tolist() == [-0.3, 2]
    assert to_dataset([[0, 1], [-1, 0]], weight_model="normal").directed
    edges = to_dataset([[0, 0, 0, 0.5]], weight_model="lognormal").layers[0].weights
    assert (edges.sources.tolist(), edges.targets.tolist()) == ([0], [4])


def test_frames_name_their_nodes():
    frame = pd.DataFrame(SQUARE, list("abcd"), list("abcd"))
    shuffled = to_dataset(frame[list("cadb")])
    assert shuffled.nodes == list("abcd") and cells(shuffled) == SQUARE
    assert to_dataset(pd.DataFrame(SQUARE, columns=list("0123"))).nodes == [0, 1, 2, 3]
    assert to_dataset(frame.set_axis(list("wxyz"), axis=1)).nodes == list("abcdwxyz")
    assert to_dataset(frame, "lbm").nodes[3:5] == ["row:d", "column:a"]
    assert to_dataset(frame.reset_index(drop=True), "sbm").nodes == list("abcd")
    assert to_dataset(SQUARE, "dclbm").nodes == range(8)
    ends = ["source", "target"]
    assert to_dataset(pd.DataFrame(np.eye(2), ends, ends)).nodes == ends


def test_nested_lists_can_be_layers():
    dataset = to_dataset([SQUARE, np.eye(4)])
    assert [layer.name for layer in dataset.layers] == [0, 1] and cells(dataset) == SQUARE


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.ma.masked_equal(SQUARE, 3), {}, r"entry \(1, 1\) is missing"),
        (pd.DataFrame([[None]], ["a"], ["a"], "Int64"), {}, r"entry \('a', 'a'\) is missing"),
        (sparse.csr_array([[0, 0], [0.5, 0]]), {}, r"entry \(1, 0\).*weight_model="),
        ([[-1]], {"weight_model": "lognormal"}, 'weight_model="normal"'),
        (np.eye(4, dtype=complex), {}, "not a real number"),
        (pd.DataFrame([list("abcd")]), {}, 'model="lca"'),
        (pd.DataFrame([list("ab")] * 2), {}, 'model="lca"'),
        (pd.DataFrame(SQUARE, list("aabc")), {}, "several rows named 'a'"),
        (np.ones((4, 5)), {"model": "sbm"}, "needs a square matrix"),
        (np.ones((5, 2)), {}, "edge list or a matrix"),
        (pd.DataFrame(np.ones((5, 3)), columns=list("uvw")), {}, "edge list or a matrix"),
        (np.ones(4), {}, "two dimensions"),
        (np.ones((2, 4, 4)), {}, r"list\(data\)"),
        (np.ones((0, 4)), {}, "no nodes"),
        ([[1, 2], [3]], {}, "same length"),
        ("graph.gml", {}, r"greednet\.read"),
        ({"a": ["b"]}, {}, r"networkx\.Graph"),
        (SQUARE, {"weight": "w"}, "weight= does not apply"),
        (SQUARE, {"layer": "kind"}, "layer= does not apply"),
        (SQUARE, {"attributes": "age"}, "no node attributes"),
        (SQUARE, {"model": "mom", "directed": False}, "directed= does not apply"),
        (SQUARE, {"model": "gmm", "weight_model": "normal"}, "weight_model= does not apply"),
        (sparse.eye_array(4), {"model": "lca"}, "toarray"),
        ([["x"]], {"model": "gmm"}, "not a finite number"),
        (pd.DataFrame({"source": ["a", None], "target": ["b", "a"]}), {}, "row 1"),
        (pd.DataFrame({"source": [], "target": []}), {}, "no nodes"),
    ],
)
def test_bad_tables_say_what_is_wrong(data, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        to_dataset(data, **options)


def test_edge_tables_are_undirected_unless_told():
    table = pd.DataFrame({"Source": list("bab"), "TARGET": list("abc"), "Weight": [1, 2, 4]})
    dataset = to_dataset(table)
    assert dataset.nodes == list("bac") and cells(dataset) == [[0, 2, 1], [2, 0, 0], [1, 0, 0]]
    assert "weight='weight'" in dataset.notes[-1] and "directed=True" in dataset.notes[1]
    arcs = to_dataset(table, weight="Weight", directed=True)
    assert cells(arcs) == [[0, 1, 4], [2, 0, 0], [0, 0, 0]] and arcs.directed
    assert to_dataset(table.assign(Type="Directed")).directed
    assert [layer.name for layer in to_dataset(table, layer="Weight").layers] == [1, 2, 4]


def test_a_table_that_lists_both_directions_does_not_double():
    table = pd.DataFrame({"source": [0, 1], "target": [1, 0], "w": [0.5, 0.5]})
    options = {"weight": "w", "weight_model": "normal"}
    dataset = to_dataset(table, **options)
    assert cells(dataset) == [[0, 1], [1, 0]] and len(dataset.layers[0].weights.values) == 1
    assert cells(to_dataset(table.assign(w=[0.5, 1]), **options)) == [[0, 2], [2, 0]]


def test_the_model_says_what_a_narrow_table_is():
    narrow = np.array([[5, 6, 0.5], [6, 7, 1.5]])
    edges = to_dataset(narrow, "dcsbm", weight="weight", weight_model="lognormal")
    assert repr(edges.nodes) == "[5, 6, 7]" and cells(edges)[1] == [1, 0, 1]
    assert to_dataset(narrow, "dclbm", weight_model="lognormal").nodes == range(5)
    ratings = [("ann", "up"), ("bob", "it")]
    assert to_dataset(ratings, "dclbm").sides.tolist() == [0, 1, 0, 1]
    table = to_dataset(pd.DataFrame(ratings, columns=["source", "target"]), "mom")
    assert table.nodes == ["ann", "bob"] and table.table.columns == ["up", "it"]


def test_mixtures_read_every_column():
    frame = pd.DataFrame({"size": [2, 1, 2], "age": [0.5, None, 1]}, list("xyz"))
    classes = to_dataset(frame, "lca")
    assert classes.nodes == list("xyz") and not classes.layers
    assert [column.codes.tolist() for column in classes.attributes] == [[0, 1, 0], [0, -1, 1]]
    for data in (frame, np.ma.masked_invalid(frame.to_numpy()), frame.convert_dtypes()):
        values = [column.values for column in to_dataset(data, "gmm").attributes]
        np.testing.assert_array_equal(values, [[2, 1, 2], [0.5, np.nan, 1]])
    array = np.ones(3)
    assert not np.shares_memory(to_dataset(array, "gmm").attributes[0].values, array)
