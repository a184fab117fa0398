"""Reading numpy, scipy and pandas matrices."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from greednet.core.dataset import AMOUNTS, EdgeWeights, Layer
from greednet.data import csr
from greednet.data.network import ONE_SIDED_MODELS, TWO_SIDED_MODELS, Network, Options
from greednet.data.objects import (
    first_few,
    is_frame,
    is_instance,
    is_missing,
    is_sparse,
    plain_list,
    positions,
    repeated,
)
from greednet.data.sparse import canonical_copy, check_structure, unit_copy
from greednet.data.values import NUMBER_TYPES, PER_EDGE_MODELS, as_numbers, checked_values

# Correlation and kernel matrices are often symmetric only up to rounding.
_SYMMETRY_TOLERANCE = 1e-6


class Matrix(NamedTuple):
    """Checked values in a canonical matrix of our own. An axis without names has a range."""

    values: csr_array
    rows: Sequence[Hashable]
    columns: Sequence[Hashable]


class NamedMatrix(csr_array):
    """A sparse matrix with the distinct names of its rows and of its columns."""

    names: tuple[list[Hashable], list[Hashable]]


def as_table(data: Any) -> Any:
    """`data` as a frame, a sparse matrix or an array, with two dimensions."""
    if isinstance(data, list | tuple):
        data = _from_rows(data)
    elif not (is_frame(data) or is_sparse(data) or np.ma.isMaskedArray(data)):
        if not hasattr(data, "__array__"):
            way_out = (
                "read a file with greednet.read(path) first"
                if isinstance(data, str) or hasattr(data, "__fspath__")
                else "pass a networkx or igraph graph, a matrix or a pandas frame"
            )
            raise TypeError(f"cannot cluster data of type {type(data).__name__}; {way_out}")
        data = np.asarray(data)
    if data.ndim != 2:
        way_out = "pass list(data) for layers" if data.ndim == 3 else "reshape it"
        raise ValueError(f"a matrix has two dimensions, and this has shape {data.shape}; {way_out}")
    if 0 in data.shape and not is_frame(data):
        raise ValueError(f"there are no nodes to cluster in a matrix of shape {data.shape}")
    if is_sparse(data):
        check_structure(data)
    return data


def _from_rows(rows: Sequence[Any]) -> NDArray[Any]:
    if not rows:
        return np.empty((0, 0))
    if not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        raise TypeError("a list must hold the rows of a matrix, or one graph or matrix a layer")
    if len(set(map(len, rows))) > 1:
        raise ValueError("the rows of a matrix must all have the same length")
    try:
        array = np.array(rows)
        if array.ndim == 2 and array.dtype.kind in "biuf":
            return array
    except ValueError:  # Some cells are sequences, such as nodes named by tuples.
        pass
    # As objects, numbers do not turn into strings beside them.
    cells = np.fromiter((cell for row in rows for cell in row), dtype=object)
    return cells.reshape(len(rows), -1)


def axis_names(table: Any, axis: int) -> Sequence[Hashable]:
    """The distinct names of a table's rows (axis 0) or columns (axis 1)."""
    if isinstance(table, NamedMatrix):
        return table.names[axis]
    if not is_frame(table):
        return range(table.shape[axis])
    if table.empty:
        raise ValueError(f"there are no nodes to cluster in a frame of shape {table.shape}")
    names = plain_list(table.axes[axis])
    if twice := repeated(names):
        raise ValueError(
            f"the frame has several {('rows', 'columns')[axis]} named {first_few(twice)}; "
            "rename or merge them, or pass frame.to_numpy() to go by position"
        )
    return names


def checked_matrix(table: Any, weight_model: str) -> Matrix:
    """The counts or real weights in the result of `as_table`."""
    rows, columns = axis_names(table, 0), axis_names(table, 1)
    if is_frame(table):
        table = _frame_values(table)
    if is_sparse(table):
        matrix = canonical_copy(table, weight_model)
    else:
        matrix = _from_dense(table, rows, columns)

    def describe(position: int) -> str:
        row, column = csr.entry_at(matrix, position)
        return f"entry ({rows[row]!r}, {columns[column]!r})"

    matrix.data = checked_values(matrix.data, weight_model, describe)
    if not matrix.data.all():
        matrix.eliminate_zeros()
    return Matrix(matrix, rows, columns)


def _frame_values(frame: Any) -> Any:
    """A frame's cells as an array, or as a sparse matrix if any of its columns is sparse."""
    if all(isinstance(dtype, np.dtype) for dtype in frame.dtypes):
        return frame.to_numpy()
    if not any(is_instance(dtype, "pandas", "SparseDtype") for dtype in frame.dtypes):
        if all(dtype.kind in "biuf" for dtype in frame.dtypes):
            return frame.to_numpy(dtype=np.float64, na_value=np.nan)
        return frame.to_numpy(dtype=object)
    rows, values = [], []
    for name, column in frame.items():
        cells = column.array
        if is_instance(column.dtype, "pandas", "SparseDtype") and (
            is_missing(cells.fill_value) or cells.fill_value == 0
        ):
            # pandas fills sparse floats with NaN, even when they come from a scipy matrix.
            stored, cells = cells.sp_index.to_int_index().indices, cells.sp_values
        else:
            stored = np.arange(len(cells))
        numbers = as_numbers(cells, f"column {name!r}, position {{}},".format)
        rows.append(stored[numbers != 0])
        values.append(numbers[numbers != 0])
    columns = np.repeat(np.arange(len(rows)), [len(stored) for stored in rows])
    return coo_array((np.concatenate(values), (np.concatenate(rows), columns)), shape=frame.shape)


def _from_dense(array: Any, rows: Sequence[Hashable], columns: Sequence[Hashable]) -> csr_array:
    if np.ma.is_masked(array):
        array = np.where(array.mask, np.nan if array.dtype.kind in "biuf" else None, array.data)
    array = np.asarray(array)
    if array.dtype.kind not in "biuf":
        array = _as_floats(array, rows, columns)
    stored = array != 0
    data = array[stored]
    index = csr.index_type(*array.shape, len(data))
    indptr = np.concatenate([[0], stored.sum(axis=1).cumsum()]).astype(index)
    data = data.astype(np.float64 if data.dtype.kind == "f" else data.dtype.name, copy=False)
    return csr_array((data, stored.nonzero()[1].astype(index), indptr), shape=array.shape)


def _as_floats(array: Any, rows: Sequence[Hashable], columns: Sequence[Hashable]) -> NDArray[Any]:
    cells = array.ravel().tolist() if array.dtype.kind not in "mM" else list(array.astype(str).flat)

    def describe(position: int) -> str:
        row, column = divmod(position, len(columns))
        return f"entry ({rows[row]!r}, {columns[column]!r})"

    if not all(issubclass(kind, NUMBER_TYPES) for kind in set(map(type, cells))):
        for position, cell in enumerate(cells):
            if isinstance(cell, str):
                raise ValueError(
                    f"{describe(position)} is {cell!r}, and a matrix holds numbers; pass "
                    'model="lca" for a table of categories, move a column of node names into the '
                    'index, or name the columns of an edge list "source" and "target"'
                )
    return as_numbers(cells, describe).reshape(array.shape)


def read_matrix(table: Any, options: Options) -> Network:
    options.among(()).refuse("a matrix, whose entries are its weights", "weight")
    options.refuse("a matrix (pass a list of matrices, one a layer)", "layer")
    matrix, symmetric = _matrix_for(table, options)
    if options.model not in TWO_SIDED_MODELS and (
        network := _one_sided(matrix, symmetric, options)
    ):
        return network
    if options.model in ONE_SIDED_MODELS:
        raise ValueError(
            f'model="{options.model}" needs a square matrix whose rows and columns are the same '
            f"nodes, but there are {len(matrix.rows):,} rows ({first_few(matrix.rows)}) and "
            f"{len(matrix.columns):,} columns ({first_few(matrix.columns)}); "
            'pass model="dclbm" or "lbm" to read them as two sides'
        )
    return _two_sided(matrix, options)


def _matrix_for(table: Any, options: Options) -> tuple[Matrix, bool | None]:
    """The matrix, and whether it is symmetric if that is known already."""
    could_be_unit = options.weight_model == AMOUNTS and is_sparse(table)
    if could_be_unit and (unit := unit_copy(table, options.pattern_only)):
        return Matrix(unit[0], axis_names(table, 0), axis_names(table, 1)), unit[1]
    matrix = checked_matrix(table, "normal" if options.pattern_only else options.weight_model)
    if options.pattern_only:
        matrix.values.data[:] = 1
    return matrix, None


def _one_sided(matrix: Matrix, symmetric: bool | None, options: Options) -> Network | None:
    """The graph of a matrix whose rows and columns are the same nodes, else None."""
    values, rows, columns = matrix
    if len(rows) != len(columns):
        return None
    nodes, notes = rows, []
    if rows != columns:
        # A header read from a text file spells as strings what the index holds as numbers.
        order = _column_rows(rows, columns) or _column_rows([*map(str, rows)], [*map(str, columns)])
        if order:
            moved = np.array(order, dtype=values.indices.dtype)[values.indices]
            values = csr_array((values.data.copy(), moved, values.indptr), shape=values.shape)
            values.sort_indices()
            symmetric = None
        else:
            named = [axis for axis in (rows, columns) if axis != list(range(len(rows)))]
            if len(named) == 2 or not (options.model in ONE_SIDED_MODELS or _is_symmetric(values)):
                return None
            nodes = named[0]
            notes.append("Only one axis has names; they were used for both.")
    if symmetric is None:
        # Amounts are summed over directions anyway, so for them nothing less than exact will do.
        symmetric = (csr.is_symmetric if options.weight_model == AMOUNTS else _is_symmetric)(values)
    directed = not symmetric
    counts, weights = _counts_and_weights(values, options)
    layer = Layer(counts, weights if directed else csr.listed_once(weights))
    return Network(nodes, (layer,), (directed,), notes=tuple(notes))


def _column_rows(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[int] | None:
    """The row that has each column's name, if the names pair off."""
    row = positions(rows)
    if len(row) == len(rows) and row.keys() == set(columns):
        return [row[name] for name in columns]
    return None


def _is_symmetric(values: csr_array) -> bool:
    if values.dtype.kind != "f":
        return csr.is_symmetric(values)
    flipped = values.tocsc()
    return (
        np.array_equal(values.indptr, flipped.indptr)
        and np.array_equal(values.indices, flipped.indices)
        and np.allclose(values.data, flipped.data, rtol=_SYMMETRY_TOLERANCE, atol=0)
    )


def _counts_and_weights(
    values: csr_array, options: Options, first_column: int = 0
) -> tuple[csr_array, EdgeWeights | None]:
    if options.weight_model not in PER_EDGE_MODELS:
        return values, None
    sources, targets = csr.entry_rows(values), values.indices.astype(np.int32) + first_column
    weights = EdgeWeights(sources, targets, values.data)
    return csr.with_data(values, np.ones(values.nnz, dtype=np.int64)), weights


def _two_sided(matrix: Matrix, options: Options) -> Network:
    values, rows, columns = matrix
    nodes: Sequence[Hashable]
    notes = []
    if isinstance(rows, range):
        nodes = range(len(rows) + len(columns))
    elif set(rows).isdisjoint(columns):
        nodes = [*rows, *columns]
    else:
        nodes = [("row", name) for name in rows] + [("column", name) for name in columns]
        if options.model == "auto":
            notes.append("The rows and columns share only some names, so they are two sides.")
    counts, weights = _counts_and_weights(values, options, first_column=len(rows))
    sides = np.repeat(np.array([0, 1], dtype=np.int8), values.shape)
    layer = Layer(csr.both_sides(counts), weights)
    return Network(nodes, (layer,), (False,), sides, notes=tuple(notes))
