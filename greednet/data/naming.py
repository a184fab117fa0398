"""The arguments that say more about the data than the data does itself."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from greednet.data.matrices import NamedMatrix, as_table
from greednet.data.objects import first_few, is_sparse, plain_list, repeated
from greednet.data.single_cell import with_neighbours
from greednet.data.sparse import canonical_copy


def with_names(
    data: Any, row_names: Any = None, column_names: Any = None, obsp: str | None = None
) -> Any:
    """`data` with names on a matrix's axes, or with an AnnData's neighbour graph chosen.

    The rows' names alone serve both axes of a square matrix.

    >>> from greednet.data import to_dataset
    >>> to_dataset(with_names(np.array([[1, 0, 2], [0, 3, 0]]), ["a", "b"], ["x", "y", "z"])).nodes
    ['a', 'b', 'x', 'y', 'z']
    """
    if obsp is not None:
        data = with_neighbours(data, obsp)
    if row_names is None and column_names is None:
        return data
    if not (is_sparse(data) or (isinstance(data, np.ndarray) and data.dtype.kind in "biuf")):
        raise TypeError(
            "row_names= and column_names= name the axes of a scipy matrix or a numpy array of "
            f"numbers; leave them out for a {type(data).__name__}"
        )
    table = as_table(data)
    if not is_sparse(table):
        table = coo_array(np.ma.filled(table.astype(float), np.nan))
    named = NamedMatrix(table if table.format == "csr" else canonical_copy(table, "counts"))
    n_rows, n_columns = table.shape
    rows = _checked(row_names, "row", n_rows)
    is_square = column_names is None and n_rows == n_columns
    named.names = rows, rows if is_square else _checked(column_names, "column", n_columns)
    return named


def _checked(given: Any, axis: str, size: int) -> list[Hashable]:
    if given is None:
        return list(range(size))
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
