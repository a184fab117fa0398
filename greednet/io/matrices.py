"""The network of a matrix that was read from a file, with or without labels."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.io.network import FileNetwork
from greednet.io.options import ReadOptions, excerpt, option
from greednet.tables.cells import narrowed
from greednet.tables.names import two_sided_names, typed_names


def from_matrix(
    matrix: Any,
    row_labels: list[str] | None,
    column_labels: list[str] | None,
    options: ReadOptions,
    notes: list[str],
) -> FileNetwork:
    n_rows, n_columns = matrix.shape
    bipartite = options.bipartite
    if bipartite is None and options.prefers_two_sides:
        bipartite = True
    if n_rows == n_columns and not bipartite:
        row_labels, column_labels = row_labels or column_labels, column_labels or row_labels
    if row_labels and column_labels and not bipartite:
        column_labels = _spelled_as(column_labels, row_labels)
    labels = typed_names(
        (row_labels or [str(n + 1) for n in range(n_rows)])
        + (column_labels or [str(n + 1) for n in range(n_columns)])
    )
    rows, columns = labels[:n_rows], labels[n_rows:]
    if bipartite is None:
        bipartite = _has_two_sides(rows, columns, named=bool(row_labels and column_labels))
    sides: NDArray[np.uint8] | None = None
    if bipartite:
        nodes = two_sided_names(rows, columns, notes)
        targets = matrix.col + n_rows
        sides = np.repeat(np.array([0, 1], np.uint8), matrix.shape)
    else:
        nodes = list(dict.fromkeys(labels))
        position = {node: index for index, node in enumerate(nodes)}
        targets = np.array([position[name] for name in columns], np.int32)[matrix.col]
    sources = matrix.row.astype(np.int32, copy=False)
    network = FileNetwork(nodes, sources, targets.astype(np.int32), sides=sides, notes=notes)
    network.is_matrix = True
    if options.weight is not None or (matrix.data != 1).any():
        network.columns["weight"] = narrowed(matrix.data)
        network.weight = "weight"
    return network


def _spelled_as(columns: list[str], rows: list[str]) -> list[str]:
    """The rows' names, if the columns have them in another letter case or as R rewrites them."""

    def as_in_r(name: str) -> str:
        return ("" if name[:1].isalpha() else "X") + re.sub(r"[^\w.]", ".", name)

    for spell in (str, str.casefold, as_in_r):
        row_of = {spell(name): name for name in rows}
        if len(row_of) == len(columns) == len(rows) and row_of.keys() == set(map(spell, columns)):
            return [row_of[spell(name)] for name in columns]
    return columns


def _has_two_sides(rows: Sequence[Hashable], columns: Sequence[Hashable], named: bool) -> bool:
    shared = set(rows) & set(columns)
    if len(shared) == len(rows) == len(columns):
        return False
    numbered = isinstance(rows[0], int) if rows else True
    if named and not numbered and 2 * len(shared) >= min(len(rows), len(columns)):
        odd = next(name for name in (*rows, *columns) if name not in shared)
        raise ValueError(
            f"the rows and columns share names, but {excerpt(odd)} is only on one side; correct "
            f"it, or choose {option('bipartite', False)} or {option('bipartite', True)}"
        )
    return True
