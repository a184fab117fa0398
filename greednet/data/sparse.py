"""Taking in a user's scipy matrix: its arrays are checked, then copied in canonical form.

scipy's constructors check little, its attributes can be assigned to, and its compiled routines
trust both. So nothing but numpy touches a matrix until `check_structure` has passed it.
"""

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from greednet.data import csr
from greednet.data.values import check_total

MAX_NODES = np.iinfo(np.int32).max - 1
# Below this many entries, the compiled pass saves too little to be worth loading.
_FEWEST_TO_SCAN = 2**13
# A smaller entry may be an error of rounding.
_LEAST_PLAIN = 1e-4


def check_structure(matrix: Any) -> None:
    """Refuse a two-dimensional sparse matrix whose arrays contradict its shape or one another."""
    n_rows, n_columns = matrix.shape
    if (n_rows if n_rows == n_columns else n_rows + n_columns) > MAX_NODES:
        raise ValueError(
            f"a matrix of shape {matrix.shape} has more than the {MAX_NODES:,} nodes that can be "
            "indexed; number the nodes that have edges from 0, or pass a table of edges"
        )
    try:
        _CHECKS[matrix.format](matrix)
    except _DamageError as damage:
        raise ValueError(
            f"the {matrix.format.upper()} matrix of shape {matrix.shape} is damaged: {damage}; "
            "build it again, as with scipy.sparse.coo_array((values, (rows, columns)))"
        ) from None


class _DamageError(Exception):
    """What is wrong with a matrix's arrays."""


def _require(holds: Any, damage: str) -> None:
    if not holds:
        raise _DamageError(damage)


def _check_array(array: Any, name: str, ndim: int = 1, kinds: str = "iu") -> None:
    _require(
        isinstance(array, np.ndarray) and array.ndim == ndim and array.dtype.kind in kinds,
        f"its {name} are not a {ndim}-D array of {'integers' if kinds == 'iu' else 'numbers'}",
    )


def _check_values(values: Any, ndim: int = 1) -> None:
    _check_array(values, "values", ndim, kinds="biufc")


def _check_indices(indices: NDArray[Any], axis: str, size: int) -> None:
    _check_array(indices, f"{axis} indices")
    # Negative numbers are huge when unsigned, so one pass settles the usual case.
    if indices.view(indices.dtype.str.replace("i", "u")).max(initial=0) < min(
        size, np.iinfo(indices.dtype).max
    ):
        return
    low, high = (int(indices.min()), int(indices.max())) if len(indices) else (0, 0)
    hint = ", so they may be counted from 1" if low > 0 and high == size else ""
    _require(
        low >= 0 and high < size,
        f"it has the {axis} index {low if low < 0 else high:,} where indices run from 0 to "
        f"{size - 1:,}{hint}",
    )


def _check_compressed(matrix: Any) -> None:
    (n_lines, size), axis = matrix.shape, "column"
    _check_values(matrix.data, 3 if matrix.format == "bsr" else 1)
    if matrix.format == "csc":
        n_lines, size, axis = size, n_lines, "row"
    elif matrix.format == "bsr":
        height, width = matrix.data.shape[1:]
        tiles = height and width and not (n_lines % height or size % width)
        _require(tiles, f"blocks of {height} by {width} do not tile it")
        n_lines, size, axis = n_lines // height, size // width, "block column"
    starts, indices = matrix.indptr, matrix.indices
    _check_array(starts, "index pointers")
    _check_array(indices, f"{axis} indices")
    _require(
        len(starts) == n_lines + 1, f"it has {len(starts):,} index pointers, not {n_lines + 1:,}"
    )
    _require(
        len(indices) == len(matrix.data),
        f"it has {len(indices):,} indices for {len(matrix.data):,} values",
    )
    _require(
        starts[0] == 0 and starts[-1] <= len(indices) and (starts[:-1] <= starts[1:]).all(),
        f"its index pointers do not rise from 0 to its {len(indices):,} values",
    )
    _check_indices(indices[: starts[-1]], axis, size)


def _check_coordinates(matrix: Any) -> None:
    _check_values(matrix.data)
    for indices, axis, size in zip(matrix.coords, ("row", "column"), matrix.shape, strict=True):
        _check_indices(indices, axis, size)
        _require(
            len(indices) == len(matrix.data),
            f"it has {len(indices):,} {axis} indices for {len(matrix.data):,} values",
        )


def _check_diagonals(matrix: Any) -> None:
    _check_values(matrix.data, 2)
    _check_array(matrix.offsets, "offsets", kinds="i")
    _require(
        len(np.unique(matrix.offsets)) == len(matrix.offsets) == len(matrix.data),
        "it does not have one distinct offset for each diagonal",
    )


def _check_lists(matrix: Any) -> None:
    rows, values = matrix.rows, matrix.data
    _require(
        len(rows) == len(values) == matrix.shape[0]
        and all(isinstance(line, list) for line in chain(rows, values))
        and list(map(len, rows)) == list(map(len, values)),
        "it does not have a list of columns, and one of as many values, for each row",
    )
    if columns := list(chain.from_iterable(rows)):
        _check_indices(np.array(columns), "column", matrix.shape[1])
        _check_values(np.array(list(chain.from_iterable(values))))


def _check_keys(matrix: Any) -> None:
    if keys := list(matrix.keys()):
        _require(all(np.shape(key) == (2,) for key in keys), "its keys are not all pairs")
        for indices, axis, size in zip(
            np.array(keys).T, ("row", "column"), matrix.shape, strict=True
        ):
            _check_indices(indices, axis, size)


_CHECKS = {
    **dict.fromkeys(("csr", "csc", "bsr"), _check_compressed),
    "coo": _check_coordinates,
    "dia": _check_diagonals,
    "lil": _check_lists,
    "dok": _check_keys,
}


def canonical_copy(matrix: Any, weight_model: str) -> csr_array:
    """A checked matrix in wide types, with sorted indices and duplicates added up."""
    kind = matrix.dtype.kind
    if kind not in "biuf":
        raise ValueError(f"a matrix must hold real numbers, not {matrix.dtype}; convert it")
    if matrix.format not in ("csr", "csc", "coo"):
        matrix = _as_coordinates(matrix)
    wide: Any = np.float64 if kind == "f" or weight_model != "counts" else np.int64
    if wide is np.int64 and matrix.dtype.itemsize == 8:
        check_total(matrix.data)
    # A repeated True stays True.
    return _canonical(matrix, matrix.data.astype(bool if kind == "b" else wide))


def positive_copy(matrix: Any, pattern_only: bool) -> tuple[csr_array, bool | None] | None:
    """A quick `canonical_copy` as amounts, or None if the values or their order need more care.

    Values that are all 1 become `csr.ones`. The second result says whether a square matrix is
    exactly symmetric, if that was found on the way.
    """
    if matrix.format not in ("csr", "csc", "coo") or matrix.dtype.kind not in "biuf":
        return None
    data, is_unit = matrix.data[: matrix.nnz], True
    for start in range(0, len(data), csr.ENTRIES_AT_ONCE):
        values = data[start : start + csr.ENTRIES_AT_ONCE]
        if not (np.isfinite(values) & (values != 0) if pattern_only else values == 1).all():
            is_unit = False
            break
    if matrix.format == "csr" and len(data) >= _FEWEST_TO_SCAN and matrix.indices.dtype.isnative:
        from greednet.data.scan import scan

        weights = None if is_unit else data.astype(np.float64)
        is_plain = weights is None or (weights.min() > _LEAST_PLAIN and weights.max() < np.inf)
        if is_plain and (is_unit or not pattern_only) and (scanned := scan(matrix, weights)):
            return scanned
    if not is_unit:
        return None
    pattern = _canonical(matrix, np.ones(len(matrix.data), dtype=bool))
    if pattern.nnz < matrix.nnz and matrix.dtype.kind != "b":
        return None  # Duplicates add up.
    return csr.with_data(pattern, csr.ones(pattern.nnz)), None


def _as_coordinates(matrix: Any) -> Any:
    if matrix.format == "dia":
        # scipy's conversion overflows on offsets far outside the matrix.
        inside = (-matrix.shape[0] < matrix.offsets) & (matrix.offsets < matrix.shape[1])
        matrix = type(matrix)((matrix.data[inside], matrix.offsets[inside]), shape=matrix.shape)
    elif matrix.format == "bsr":
        matrix = type(matrix)((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape)
    return matrix.tocoo()


def _canonical(matrix: Any, data: NDArray[Any]) -> csr_array:
    index = csr.index_type(*matrix.shape, len(data))
    if matrix.format == "coo":
        ends = matrix.row.astype(index, copy=False), matrix.col.astype(index, copy=False)
        return coo_array((data, ends), shape=matrix.shape).tocsr()
    by_row = matrix.format == "csr"
    arrays = data, matrix.indices.astype(index, copy=by_row), matrix.indptr.astype(index)
    if by_row:
        copy = csr_array(arrays, shape=matrix.shape)
    else:
        copy = csr_array(arrays, shape=matrix.shape[::-1]).T.tocsr()
    copy.sum_duplicates()
    return copy
