"""One compiled pass over a CSR matrix, where numpy and scipy would take five."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.core.jit import entry
from greednet.core.threads import ThreadPool
from greednet.data import csr

_ENTRIES_A_TASK = 2**19
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def scan(matrix: Any, values: np.ndarray | None) -> tuple[csr_array, bool] | None:
    """A copy with these float64 `values`, or `csr.ones` for None; and whether it is symmetric.

    None unless every row's indices rise. `matrix` has passed `check_structure`.
    """
    index = csr.index_type(*matrix.shape, matrix.nnz)
    starts, indices = matrix.indptr.astype(index), np.empty(matrix.nnz, index)
    bits = np.empty(0, np.uint64) if values is None else values.view(np.uint64)
    cuts = np.searchsorted(starts, np.arange(0, matrix.nnz, _ENTRIES_A_TASK, dtype=index))
    tasks = list(pairwise([*sorted(set(cuts.tolist())), matrix.shape[0]]))
    with ThreadPool() as pool:
        found = pool.map(
            lambda rows: _copy_rows(starts, matrix.indices, bits, indices, *rows), tasks
        )
    if not all(do_rise for do_rise, _ in found):
        return None
    data = csr.ones(matrix.nnz) if values is None else values
    copy = csr_array((data, indices, starts), shape=matrix.shape)
    copy.has_canonical_format = True
    return copy, sum(int(part) for _, part in found) % 2**64 == 0


@entry
def _copy_rows(
    starts: np.ndarray,
    given: np.ndarray,
    values: np.ndarray,
    copy: np.ndarray,
    first: int,
    stop: int,
) -> tuple[bool, np.uint64]:
    """Whether each row's indices rise, and the rows' part of the sum of `csr.is_symmetric`."""
    total, n_falls = np.uint64(0), 0
    for row in range(first, stop):
        own, previous = np.uint64(row) + _GOLDEN, -1
        for at in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            column = given[at]
            copy[at] = column
            n_falls += column <= previous
            previous = column
            other = np.uint64(column) + _GOLDEN
            bits = own * other
            if values.size:
                mixed = (values[at] ^ (values[at] >> np.uint64(32))) * _GOLDEN
                bits += mixed ^ (mixed >> np.uint64(29))
            bits = (bits ^ (bits >> np.uint64(32))) * _GOLDEN
            total += (bits ^ (bits >> np.uint64(29))) * (own - other)
    return n_falls == 0, total
