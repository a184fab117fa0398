"""A matrix, from a file or from memory: which nodes its axes are, and whether it is symmetric."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, tril, triu

from greednet.core.errors import FileOption, InputError, Option, excerpt, first_few
from greednet.core.options import BOTH_ENDS, ReadOptions
from greednet.data import csr
from greednet.data.arrays import as_array
from greednet.data.network import Columns, Matrix, Network
from greednet.data.objects import is_sparse, plain_list, positions, repeated
from greednet.data.sparse import canonical_copy, positive_copy
from greednet.data.tables.cells import narrowed
from greednet.data.tables.matrix_axes import shared_names
from greednet.data.tables.names import two_sided_names, typed_names
from greednet.data.values import PER_EDGE_MODELS, ROUNDING, as_numbers, checked_values

_NO_EDGES = np.empty(0, np.int32)
# Errors of this many units in the last place of the largest entry are rounding.
_LAST_PLACES = 8


def named_matrix(data: Any, row_names: Any = None, column_names: Any = None) -> Matrix:
    """A matrix with the names given for it. The rows' alone serve both axes of a square one."""
    if not (is_sparse(data) or (isinstance(data, np.ndarray) and data.dtype.kind in "biuf")):
        raise TypeError(
            "row_names= and column_names= name the axes of a scipy matrix or a numpy array of "
            f"numbers; leave them out for a {type(data).__name__}"
        )
    values = as_array(data)
    n_rows, n_columns = values.shape
    rows, columns = _checked(row_names, "row", n_rows), _checked(column_names, "column", n_columns)
    return Matrix(values, rows, columns or (rows if n_rows == n_columns else None))


def _checked(given: Any, axis: str, size: int) -> list[Hashable] | None:
    if given is None:
        return None
    if isinstance(given, str | bytes | Set | Mapping) or not isinstance(given, Iterable):
        raise TypeError(
            f"{axis}_names must list a name for each {axis} in order, not a {type(given).__name__}"
        )
    names = plain_list(given)
    if len(names) != size:
        raise ValueError(f"{axis}_names has {len(names):,} names for {size:,} {axis}s")
    if not all(isinstance(name, Hashable) for name in names):
        raise TypeError(f"{axis}_names must be a flat list of names, such as strings")
    if twice := repeated(names):
        raise ValueError(f"{axis}_names repeats {first_few(twice)}; give each {axis} its own name")
    return names


def matrix_network(matrix: Matrix, options: ReadOptions) -> Network:
    """The network that a matrix describes, with its sides and its own direction."""
    if not matrix.is_file:
        options.refuse("a matrix, whose entries are its weights", "weight")
        options.refuse("a matrix (pass a list of matrices, one a layer)", "layer")
    may_be_quick = options.needs.amounts and is_sparse(matrix.values) and not matrix.is_file
    quick = positive_copy(matrix.values, options.pattern_only) if may_be_quick else None
    values, is_exact = quick or (checked_entries(matrix, options), None)
    network, columns = settle_axes(replace(matrix, values=values), options)
    if network.sides is None:
        if columns is not None:
            size, moved = len(network.nodes), columns[values.indices]
            values = csr.count_matrix(csr.entry_rows(values), moved, values.data, size, True)
            is_exact = None
        even = _symmetrised(values, matrix.values, is_exact)
        values, network.directed = values if even is None else even, even is None
    needs_edges = options.lists_edges or options.weight_kind in PER_EDGE_MODELS or matrix.is_file
    if not (needs_edges or (network.directed and options.directed is False)):
        network.adjacency = values if network.sides is None else csr.both_sides(values)
        return network
    first_column = 0 if network.sides is None else values.shape[0]
    network.sources = csr.entry_rows(values)
    network.targets = values.indices.astype(np.int32) + first_column
    set_entries(network, values.data, options)
    if network.directed is False:
        network.take(network.sources <= network.targets)
    return network


def set_entries(network: Network, entries: NDArray[Any], options: ReadOptions) -> None:
    """Make a matrix's entries the weights of its edges, unless they are all 1."""
    if options.weight is not None or (entries != 1).any():
        network.columns, network.weight = Columns.of({"weight": entries}), "weight"


def checked_entries(matrix: Matrix, options: ReadOptions) -> csr_array:
    """A canonical copy, without zeros. A file's numbers are checked later, as its weights."""
    rows, columns, given = matrix.axis(0), matrix.axis(1), matrix.values
    if is_sparse(given):
        values = canonical_copy(given, "counts" if matrix.is_file else options.weight_kind)
    else:
        values = _from_dense(given, rows, columns)

    def describe(position: int) -> str:
        row, column = csr.entry_at(values, position)
        return f"entry ({rows[row]!r}, {columns[column]!r})"

    if values.dtype.kind == "f":
        _clear_specks(values, _speck(values, given))
    if matrix.is_file:
        values.data = narrowed(values.data + 0)
    else:
        any_reals = ReadOptions(weight_model="normal") if options.pattern_only else options
        values.data = checked_values(values.data, any_reals, describe)
    if not values.data.all():
        values.eliminate_zeros()
    if options.pattern_only and not matrix.is_file:
        values.data = np.ones(values.nnz, float if options.needs.amounts else np.int64)
    return values


def _from_dense(array: Any, rows: Sequence[Hashable], columns: Sequence[Hashable]) -> csr_array:
    def describe(position: int) -> str:
        row, column = divmod(position, len(columns))
        return f"entry ({rows[row]!r}, {columns[column]!r})"

    if np.ma.is_masked(array):
        array = np.where(array.mask, np.nan if array.dtype.kind in "biuf" else None, array.data)
    array = np.asarray(array)
    if array.dtype.kind not in "biuf":
        cells = (array.astype(str) if array.dtype.kind in "mM" else array).ravel().tolist()
        if (
            text := next((at for at, x in enumerate(cells) if isinstance(x, str)), None)
        ) is not None:
            raise InputError(
                f"{describe(text)} is {cells[text]!r}, and a matrix holds numbers; pass ",
                Option("model", "lca"),
                " for a table of categories, or ",
                BOTH_ENDS,
                " for a list of edges",
            )
        array = as_numbers(cells, describe).reshape(array.shape)
    stored = array != 0
    data = array[stored]
    index = csr.index_type(*array.shape, len(data))
    indptr = np.concatenate([[0], stored.sum(axis=1).cumsum()]).astype(index)
    data = data.astype(np.float64 if data.dtype.kind == "f" else data.dtype.name, copy=False)
    return csr_array((data, stored.nonzero()[1].astype(index), indptr), shape=array.shape)


def _speck(values: csr_array, given: Any) -> float:
    """The size up to which an entry, or a difference, may be nothing but rounding.

    Entries below 1, such as correlations, were computed beside ones. A few huge entries must not
    turn ordinary ones into specks.
    """
    largest = max(values.data.max(initial=0), -values.data.min(initial=0))
    scale = np.clip(largest, 1, 100) if largest > 0.01 else largest
    last_place = np.finfo(np.float32 if given.dtype == np.float32 else np.float64).eps
    return float(_LAST_PLACES * last_place * scale)


def _clear_specks(values: csr_array, speck: float) -> None:
    """Zero what subtraction leaves, as in `C - np.eye(n)`, where it would be a loop or negative.

    Other tiny entries, such as a kernel has, are real.
    """
    if values.data.min(initial=np.inf) <= speck:
        tiny = np.flatnonzero(np.abs(values.data) <= speck)
        rows = np.searchsorted(values.indptr, tiny, side="right") - 1
        values.data[tiny[(values.data[tiny] < 0) | (rows == values.indices[tiny])]] = 0


def _symmetrised(values: csr_array, given: Any, is_exact: bool | None = None) -> csr_array | None:
    """The upper half mirrored, if the matrix is symmetric up to rounding; otherwise None."""
    if csr.is_symmetric(values) if is_exact is None else is_exact:
        return values
    if values.dtype.kind != "f" or csr.is_unit(values):
        return None
    speck, sizes, ones = _speck(values, given), abs(values), np.ones(values.shape[0])
    with np.errstate(all="ignore"):
        gaps = np.abs(sizes @ ones - ones @ sizes) - 2 * ROUNDING * (sizes @ ones)
        # The sums rule out most directed graphs without the cost of a transpose.
        if not (
            gaps.max() <= speck * len(ones)
            and (abs(values - values.T) - ROUNDING * sizes).max() <= speck
        ):
            return None
    upper = triu(values, format="csr")
    return csr_array(upper + tril(upper.T, -1))


def settle_axes(matrix: Matrix, options: ReadOptions) -> tuple[Network, NDArray[np.int32] | None]:
    """A network of the matrix's nodes, with no edges yet; and each column's node, if moved."""
    network = Network([], _NO_EDGES, _NO_EDGES, "matrix", matrix.is_file, notes=[*matrix.notes])
    rows, columns = matrix.axis(0), matrix.axis(1)
    is_two_sided = options.bipartite or (True if options.needs.sides == 2 else options.bipartite)
    if len(rows) == len(columns) and not is_two_sided:
        rows, columns = _in_one_spelling(matrix, network.notes)
    if matrix.is_file:
        names = typed_names([str(name) for name in (*rows, *columns)])
        rows, columns = names[: len(rows)], names[len(rows) :]
    if is_two_sided is None:
        is_two_sided = _has_two_sides(matrix, rows, columns, options, network.notes)
    if is_two_sided:
        is_numbered = isinstance(rows, range) and isinstance(columns, range)
        size = len(rows) + len(columns)
        network.nodes = (
            range(size) if is_numbered else two_sided_names(rows, columns, network.notes)
        )
        network.sides = np.repeat(np.array([0, 1], np.int8), matrix.values.shape)
        return network, None
    if rows == columns:
        network.nodes = rows
        return network, None
    network.nodes = list(dict.fromkeys((*rows, *columns)))
    return network, np.array(list(map(positions(network.nodes).get, columns)), np.int32)


def _in_one_spelling(matrix: Matrix, notes: list[str]) -> tuple[Sequence[Any], Sequence[Any]]:
    """The axes of a square matrix, spelled alike if they are the same nodes."""
    rows, columns = matrix.axis(0), matrix.axis(1)
    if rows == columns or set(rows) == set(columns):
        return rows, columns
    values, texts = csr_array(matrix.values), [[str(name) for name in a] for a in (rows, columns)]
    if matrix.rows is None and matrix.columns is not None and matrix.is_file:
        return columns, columns
    new_rows, new_columns = shared_names(
        texts[0], texts[1], lambda: _symmetrised(values, values) is not None
    )
    if set(new_rows) == set(new_columns):
        name_of = dict(zip(texts[1] + texts[0], (*columns, *rows), strict=True))
        return [name_of[name] for name in new_rows], [name_of[name] for name in new_columns]
    if matrix.rows is None or matrix.columns in (None, list(range(len(columns)))):
        notes.append("Only one axis has names; they were used for both.")
        return (columns, columns) if matrix.rows is None else (rows, rows)
    return rows, columns


def _has_two_sides(
    matrix: Matrix,
    rows: Sequence[Any],
    columns: Sequence[Any],
    options: ReadOptions,
    notes: list[str],
) -> bool:
    if rows == columns or (len(rows) == len(columns) and set(rows) == set(columns)):
        return False
    if options.needs.sides == 1 and not matrix.is_file:
        raise InputError(
            options.needs.option,
            " needs a square matrix whose rows and columns are the same nodes, but there are "
            f"{len(rows):,} rows ({first_few(rows)}) and {len(columns):,} columns "
            f"({first_few(columns)}); to read them as two sides, pass ",
            Option("model", "dclbm"),
        )
    if matrix.rows is None or matrix.columns is None or isinstance(rows[0], int):
        return True
    shared = set(rows) & set(columns)
    if matrix.is_file and 2 * len(shared) >= min(len(rows), len(columns)):
        odd = next(name for name in (*rows, *columns) if name not in shared)
        raise InputError(
            f"the rows and columns share names, but {excerpt(odd)} is only on one side; correct "
            "it, or choose ",
            FileOption("bipartite", False),
            " or ",
            FileOption("bipartite", True),
        )
    if shared:
        notes.append("The rows and columns share only some names, so they are two sides.")
    return True
