"""A sparse matrix inside a saved result. Kernels check no bounds, so reading checks them all."""

import numpy as np
from scipy.sparse import csr_array

from greednet.data.csr import index_type
from greednet.io.saving.archive import Section


def checked_matrix(saved: Section, data: np.ndarray, n_rows: int, n_columns: int) -> csr_array:
    """The matrix of the values `data`, at the positions that `saved` holds."""
    index = index_type(n_rows, n_columns, data.size)
    indices = saved.integers("indices", data.size, 0, n_columns - 1, index)
    indptr = saved.integers("indptr", n_rows + 1, 0, data.size, index)
    rises = indptr[0] == 0 and indptr[-1] == data.size and (np.diff(indptr) >= 0).all()
    saved.check(rises, "indptr", "must rise from 0 to the number of entries")
    matrix = csr_array((data, indices, indptr), shape=(n_rows, n_columns))
    saved.check(matrix.has_canonical_format, "indices", "must rise within each row")
    return matrix
