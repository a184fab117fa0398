"""One compiled pass over a large unweighted CSR matrix, where numpy and scipy would take five."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.core.jit import entry
from greednet.core.threads import ThreadPool
from greednet.data import csr

_ENTRIES_A_TASK = 2**19


def scan_unit(matrix: Any) -> tuple[csr_array, bool] | None:
    """A copy with `csr.ones` for values, and whether it is symmetric.

    None unless every value is 1 and every row's indices rise. `matrix` has passed
    `check_structure`, and its arrays are of native types.
    """
    if not (matrix.data[: csr.ENTRIES_AT_ONCE] == 1).all():
        return None
    index = csr.index_type(*matrix.shape, matrix.nnz)
    starts, indices = matrix.indptr.astype(np.int64), np.empty(matrix.nnz, index)

    def scan(rows: tuple[int, int]) -> tuple[bool, int]:
        if not (matrix.data[starts[rows[0]] : starts[rows[1]]] == 1).all():
            return False, 0
        return _copy_rows(starts, matrix.indices, indices, *rows)

    cuts = np.searchsorted(starts, np.arange(0, matrix.nnz, _ENTRIES_A_TASK))
    tasks = pairwise([*np.unique(cuts).tolist(), matrix.shape[0]])
    with ThreadPool() as pool:
        suits, hashes = zip(*pool.map(scan, list(tasks)), strict=True)
    if not all(suits):
        return None
    copy = csr_array((csr.ones(matrix.nnz), indices, starts.astype(index)), shape=matrix.shape)
    return copy, sum(map(int, hashes)) % 2**64 == 0


@entry
def _copy_rows(starts: Any, given: Any, copy: Any, first: int, stop: int) -> tuple[bool, Any]:
    """Whether each row's indices rise, and the rows' part of the sum of `csr.is_symmetric`."""
    golden, total, n_falls = np.uint64(0x9E3779B97F4A7C15), np.uint64(0), 0
    for row in range(first, stop):
        own, previous = np.uint64(row) + golden, -1
        for at in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            column = given[at]
            copy[at] = column
            n_falls += column <= previous
            previous = column
            other = np.uint64(column) + golden
            bits = own * other
            bits = (bits ^ (bits >> np.uint64(32))) * golden
            total += (bits ^ (bits >> np.uint64(29))) * (own - other)
    return n_falls == 0, total
