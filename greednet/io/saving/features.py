"""The node features inside a saved result, and their links."""

from typing import Any

from scipy.sparse import csr_array

from greednet.core.dataset import Features
from greednet.io.saving.archive import Section
from greednet.io.saving.matrices import checked_matrix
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
    return checked_matrix(saved, saved.reals("data", None), n_rows, n_columns)
