"""Every form of `features=` gives the same rows to the same nodes, or a clear error."""

import anndata
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from scipy.io import mmwrite

import greednet as gn
from greednet.api.features import with_features
from greednet.io.reading import read_data

NAMES = ["ann", "bob", "cy", "dee"]
PATH = nx.path_graph(NAMES)
PEOPLE = pd.DataFrame({"age": [30, None, 50, 60], "team": ["a", "b", None, "a"]}, NAMES)
EXPECTED = {"team=a": [1, 0, 0, 1], "team=b": [0, 1, 0, 0], "age": [30, -1, 50, 60]}
WORDS = np.array([[1, 0, 5], [0, 0, 6], [0, 2, 7], [0, 0, 8]])
BACKWARDS = PEOPLE[::-1].rename_axis("who").reset_index()
RECORDS = BACKWARDS.astype(object).where(BACKWARDS.notna(), None).to_dict("list")


def columns(given, data=PATH):
    """By name, with -1 for a gap."""
    features = with_features(read_data(data, "planted")[1], given, data, False).features
    values = np.nan_to_num(np.hstack([features.sparse.toarray(), features.dense]), nan=-1)
    return dict(zip(features.names, values.T.tolist(), strict=True))


@pytest.mark.parametrize(
    "given",
    [
        PEOPLE[::-1],
        PEOPLE.convert_dtypes(),
        PEOPLE.astype({"team": "category"}),
        PEOPLE.reset_index(drop=True),
        BACKWARDS,
        BACKWARDS.sort_values("age"),
        pl.DataFrame(RECORDS),
        pl.DataFrame(RECORDS).lazy(),
        pa.table(RECORDS),
        RECORDS,
        PEOPLE[::-1].to_dict("index"),
        PEOPLE[::-1].to_dict(),
    ],
)
def test_tables_are_matched_by_name(given):
    assert columns(given) == EXPECTED


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, sparse.coo_matrix, sparse.csc_array])
def test_a_matrix_is_the_same_in_any_container(form):
    assert columns(form(WORDS)) == dict(enumerate(WORDS.T.tolist()))


def test_the_users_matrix_is_left_as_it_was():
    given = sparse.csr_array(([np.nan, 1.0, 0.0], [1, 0, 0], [0, 2, 3, 3, 3]), (4, 2))
    assert columns(given) == {0: [1, 0, 0, 0], 1: [0, 0, 0, 0]}
    assert given.indices.tolist() == [1, 0, 0] and np.isnan(given.data[0])


def test_attributes_may_be_values_vectors_or_tags():
    G = PATH.copy()
    for name, column in PEOPLE.items():
        nx.set_node_attributes(G, column.dropna().to_dict(), name)
    nx.set_node_attributes(G, dict(zip(NAMES[:3], WORDS[:3, 1:], strict=True)), "x")
    nx.set_node_attributes(G, {"ann": {"p", "q"}, "dee": ["q"]}, "tags")
    assert columns(["age", "team"], G) == EXPECTED
    assert columns("x", G) == {"x[0]": [0, 0, 2, 0], "x[1]": [5, 6, 7, -1]}
    assert columns("tags", G) == {"tags=p": [1, 0, 0, 0], "tags=q": [1, 0, 0, 1]}


def test_an_anndata_gives_obsm_obs_or_its_genes():
    cells = anndata.AnnData(WORDS * 1.0, PEOPLE.assign(batch=pd.Categorical([1, 1, 2, 2])))
    cells.obsp["connectivities"] = nx.to_scipy_sparse_array(PATH)
    cells.obsm["X_pca"], cells.var_names = WORDS[:, 2:] * 1.0, ["f", "g", "h"]
    assert columns("X_pca", cells) == {"X_pca[0]": [5, 6, 7, 8]}
    assert columns("batch", cells) == {"batch=1": [1, 1, 0, 0], "batch=2": [0, 0, 1, 1]}
    assert columns("X", cells) == columns(cells[::-1].copy())
    assert "1 feature" in repr(gn.detect(cells, features="X_pca", obsp="connectivities"))
    with pytest.raises(ValueError, match="obsm has 'X_pca'"):
        columns("X_umap", cells)


def test_files(tmp_path):
    PEOPLE[::-1].to_csv(tmp_path / "people.csv")
    BACKWARDS.to_parquet(tmp_path / "people.parquet")
    np.save(tmp_path / "words.npy", WORDS)
    np.savetxt(tmp_path / "words.csv", WORDS, "%d", ",")
    sparse.save_npz(tmp_path / "words.npz", sparse.csr_array(WORDS))
    mmwrite(tmp_path / "words.mtx", sparse.coo_array(WORDS))
    for path in tmp_path.glob("people.*"):
        assert columns(path) == EXPECTED
    for path in tmp_path.glob("words.*"):
        assert list(columns(str(path)).values()) == WORDS.T.tolist()
    (tmp_path / "words.npz").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(ValueError, match=r"cannot read .*words\.npz"):
        columns(tmp_path / "words.npz")


def test_the_nodes_of_a_matrix_have_no_names_to_match():
    assert columns(PEOPLE, nx.to_scipy_sparse_array(PATH)) == EXPECTED
    with pytest.raises(ValueError, match="holds none of the nodes"):
        columns(PEOPLE, nx.path_graph(4))


def test_numbered_nodes_out_of_order():
    edges, values = [(2, 0), (0, 1), (1, 3)], np.array([10, 11, 12, 13])
    assert columns(values, edges) == {0: [12, 10, 11, 13]}
    assert columns(pd.DataFrame({"v": values}), nx.Graph(edges)) == {"v": [12, 10, 11, 13]}
    named = pd.DataFrame({"node": [3, 2, 1, 0], "v": values})
    for table in (named, named.rename(columns={"node": "user_id"}), pl.from_pandas(named)):
        assert columns(table, edges) == {"v": [11, 13, 12, 10]}
    with pytest.warns(UserWarning, match="row 0 is node 2"):
        assert columns(values, nx.Graph(edges)) == {0: [10, 11, 12, 13]}


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (WORDS[:3], "3 rows for 4 nodes"),
        (PEOPLE[:3], "no row for 1 node: 'dee'"),
        (PEOPLE.reindex([*NAMES, "eve"]), "1 unknown node: 'eve'"),
        (PEOPLE.rename(index=str.upper), "holds none of the nodes"),
        (BACKWARDS.assign(who=list("wxyz")), "column 'who'.*holds none of the nodes"),
        (PEOPLE.rename(index={"bob": "ann"}), "several rows for 'ann'"),
        (PEOPLE[::-1].replace(50, np.inf), "feature 'age' of node 'cy' is infinite"),
        (sparse.csr_array(np.where(WORDS == 2, -np.inf, WORDS)), "1 of node 'cy' is infinite"),
        (dict(zip(NAMES, [[1], [1, 2], [3, 4], None], strict=True)), "and 1 for 'ann'"),
        (np.full((4, 2), np.nan), "hold no values"),
        (np.zeros((4, 0)), "hold no values"),
        (np.zeros((4, 2, 2)), r"shape \(4, 2, 2\)"),
        (WORDS * 1j, "real numbers"),
        ("height", "no node has the attribute 'height'"),
        (True, "got bool"),
    ],
)
def test_mistakes_are_named(given, said):
    with pytest.raises((ValueError, TypeError), match=said):
        gn.detect(PATH, features=given)
