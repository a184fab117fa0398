"""Columns of any type as numbers. Their values decide how they are stored, not their source."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from greednet.core.dataset import Features
from greednet.core.errors import InputError, first_few
from greednet.data.objects import is_missing, is_sparse, plain_list
from greednet.data.sparse import check_structure
from greednet.data.values import NUMBER_TYPES, as_numbers

# Names the node of a row, for a message.
NameRow = Callable[[int], Hashable]


class Column(NamedTuple):
    """`cells` is a vector of numbers, or a list of anything. `is_category` overrules numbers."""

    name: Hashable
    cells: Any
    is_category: bool = False


def from_matrix(matrix: Any, names: Sequence[Hashable] | None, name_row: NameRow) -> Features:
    """A sparse or dense matrix of numbers, copied. Without `names`, columns go by their index."""
    names = range(matrix.shape[1]) if names is None else names
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"features must be real numbers or categories, not of type {matrix.dtype}")
    kind = np.float32 if matrix.dtype == np.float32 else np.float64
    if is_sparse(matrix):
        check_structure(matrix)
        matrix = csr_array(matrix.astype(kind))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        has_infinite = np.isinf(matrix.data).any()
        filled = np.bincount(matrix.indices, minlength=matrix.shape[1])
    else:
        matrix = np.asarray(np.ma.filled(matrix.astype(kind), np.nan))
        has_infinite, filled = np.isinf(matrix).any(), np.count_nonzero(matrix, axis=0)
    if has_infinite:
        rows, columns = (abs(matrix) == np.inf).nonzero()
        raise InputError(
            f"feature {names[columns[0]]!r} of node {name_row(rows[0])!r} is infinite; "
            "give it a finite value, or NaN for a gap"
        )
    is_dense = 2 * filled > matrix.shape[0]
    # A column of 0 and 1 is a word or a category, however common.
    is_dense[is_dense] = (matrix[:, np.flatnonzero(is_dense)] == 1).sum(axis=0) < filled[is_dense]
    thin, full = np.flatnonzero(~is_dense), np.flatnonzero(is_dense)
    sparse = csr_array(matrix[:, thin] if full.size else matrix)
    sparse.data[np.isnan(sparse.data)] = 0
    sparse.eliminate_zeros()
    sparse.sort_indices()
    dense = matrix[:, full].toarray() if is_sparse(matrix) else matrix[:, full]
    return Features(sparse, dense, [names[at] for at in np.append(thin, full).tolist()])


def from_columns(columns: Sequence[Column], name_row: NameRow) -> Features:
    """Each column holds numbers, dates, categories, vectors or sets of tags."""
    blocks = [_as_block(column, name_row) for column in columns]
    thin = [block for block in blocks if is_sparse(block[0])]
    full = [block for block in blocks if not is_sparse(block[0])]
    parts = [from_matrix(*block, name_row) for block in thin]
    if full:
        names = [name for _, own in full for name in own]
        parts.append(from_matrix(np.hstack([values for values, _ in full]), names, name_row))
    counts = [part.sparse.shape[1] for part in parts]
    return Features(
        csr_array(hstack([part.sparse for part in parts], format="csr")),
        np.hstack([part.dense for part in parts]),
        [name for part, count in zip(parts, counts, strict=True) for name in part.names[:count]]
        + [name for part, count in zip(parts, counts, strict=True) for name in part.names[count:]],
    )


def _as_block(column: Column, name_row: NameRow) -> tuple[Any, list[Hashable]]:
    """One column as a matrix, with the names of its own columns."""
    name, cells = column.name, column.cells
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf" and not column.is_category:
        return cells[:, None], [name]
    cells = [None if is_missing(cell) else cell for cell in plain_list(cells)]
    kinds = set(map(type, cells)) - {type(None)}

    def all_are(*types: Any) -> bool:
        return not column.is_category and all(issubclass(kind, types) for kind in kinds)

    if all_are(*NUMBER_TYPES):
        return as_numbers(cells, str)[:, None], [name]
    if all_are(date):
        days = [np.nan if cell is None else cell.toordinal() for cell in cells]
        return np.array(days, float)[:, None], [name]
    if all_are(timedelta):
        seconds = [np.nan if cell is None else cell.total_seconds() for cell in cells]
        return np.array(seconds)[:, None], [name]
    if all_are(Mapping):
        raise TypeError(f"feature {name!r} holds dicts; give each of their keys its own column")
    if all_are(Iterable) and not any(issubclass(kind, str | bytes) for kind in kinds):
        items = [[] if cell is None else plain_list(cell) for cell in cells]
        is_vector = not any(issubclass(kind, set | frozenset) for kind in kinds) and all(
            issubclass(kind, NUMBER_TYPES) for kind in set(map(type, chain(*items)))
        )
        return _vectors(name, items, name_row) if is_vector else _indicators(name, items)
    return _indicators(name, [[] if cell is None else [cell] for cell in cells])


def _vectors(name: Hashable, items: list[list[Any]], name_row: NameRow) -> tuple[Any, list[Any]]:
    width = max(map(len, items))
    for row, vector in enumerate(items):
        if 0 < len(vector) < width:
            raise InputError(
                f"feature {name!r} has {width} numbers for some nodes and {len(vector)} for "
                f"{name_row(row)!r}; make the vectors equally long, or pass sets if they are tags"
            )
    values = np.array([vector or [np.nan] * width for vector in items], float)
    return values, [f"{name}[{at}]" for at in range(width)]


def _indicators(name: Hashable, items: list[list[Any]]) -> tuple[Any, list[Any]]:
    """A column for each category, in an order that does not depend on that of the nodes."""
    try:
        categories = sorted(set(chain(*items)), key=repr)
    except TypeError:
        kinds = sorted({type(item).__name__ for item in chain(*items)})
        raise TypeError(
            f"feature {name!r} must hold one kind of value: numbers, categories, vectors or sets "
            f"of tags; it has {first_few(kinds)}"
        ) from None
    code = {category: at for at, category in enumerate(categories)}
    codes = np.array([code[item] for item in chain(*items)], np.int64)
    starts = np.cumsum([0, *map(len, items)])
    matrix = csr_array((np.ones(codes.size), codes, starts), (len(items), len(categories)))
    return matrix, [f"{name}={category}" for category in categories]
