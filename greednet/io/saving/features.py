"""The node features inside a saved result, and their links."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Features
from greednet.data.csr import index_type
from greednet.io.saving.archive import Section
from greednet.io.saving.names import encode_names


def feature_fields(features: Features) -> dict[str, Any]:
    links = features.links
    return {
        "names": encode_names(features.names, "feature"),
        "n_sparse": features.sparse.shape[1],
        "sparse": _matrix_fields(features.sparse),
        "dense": features.dense.ravel(),
        "links": None if links is None else _matrix_fields(links),
        "report": features.report,
    }


def _matrix_fields(matrix: csr_array) -> dict[str, Any]:
    return {"indptr": matrix.indptr, "indices": matrix.indices, "data": matrix.data}


def read_saved_features(saved: Section, n: int) -> Features:
    names, n_sparse = saved.names("names", distinct=False), saved.value("n_sparse", int)
    saved.check(0 <= n_sparse <= len(names), "n_sparse", "must count some of the names")
    n_dense = len(names) - n_sparse
    dense = saved.reals("dense", n * n_dense, allow_nan=True).reshape(n, n_dense)
    links = None if saved.is_null("links") else _read_matrix(saved.section("links"), n, n)
    if links is not None:
        is_plain = (links.data > 0).all() and not links.diagonal().any()
        saved.check(is_plain, "links", "must be positive, and have no loops")
        saved.check(not (links != links.T).nnz, "links", "must be symmetric")
    sparse = _read_matrix(saved.section("sparse"), n, n_sparse)
    return Features(sparse, dense, names, links, saved.value("report", str))


def _read_matrix(saved: Section, n_rows: int, n_columns: int) -> csr_array:
    data = saved.reals("data", None)
    index = index_type(n_rows, n_columns, data.size)
    indices = saved.integers("indices", data.size, 0, n_columns - 1, index)
    indptr = saved.integers("indptr", n_rows + 1, 0, data.size, index)
    rises = indptr[0] == 0 and indptr[-1] == data.size and (np.diff(indptr) >= 0).all()
    saved.check(rises, "indptr", "must rise from 0 to the number of entries")
    matrix = csr_array((data, indices, indptr), shape=(n_rows, n_columns))
    saved.check(matrix.has_canonical_format, "indices", "must rise within each row")
    return matrix
