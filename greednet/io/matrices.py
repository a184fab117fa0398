"""Adjacency and incidence matrices, with or without labels."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from greednet.io.cells import is_number, narrowed, not_a_number, parse_number
from greednet.io.layout import Layout
from greednet.io.names import clean_name, two_sided_names, typed_names
from greednet.io.network import FileNetwork
from greednet.io.options import ReadOptions, excerpt, option
from greednet.io.rows import Row
from greednet.io.table_kind import lacks_corner

_NO_VALUE = ("0", "", "0.0")
_TOTALS = ("total", "totals", "grand total", "sum", "all")


def read_matrix_table(
    text: TextIO, layout: Layout, options: ReadOptions, notes: list[str]
) -> FileNetwork:
    from scipy.sparse import csr_array

    first, *body = layout.sample
    left = min(c for row in layout.sample for c, cell in enumerate(row.cells) if cell)
    no_corner = lacks_corner(first, body)
    has_header = options.header
    if has_header is None:
        has_header = _labels_columns(first.cells[left:], body, left) or no_corner
    labelled = no_corner or not all(is_number(row.cells[left] or "0") for row in body or [first])
    labelled |= has_header and not is_number(first.cells[left]) and _has_corner(first, body, left)
    labelled |= _counts_up([row.cells[left] for row in body])
    start = left + labelled
    rows = iter(layout.rows(text))
    width = len(first.cells) - start
    column_labels = None
    if has_header:
        column_labels = [clean_name(c) for c in next(rows).cells[left if no_corner else start :]]
        while column_labels and not column_labels[-1]:
            column_labels.pop()
        width = len(column_labels)
        _check_labels(column_labels, f"the columns on line {first.line}")
    elif not any(row.cells[-1] for row in layout.sample):
        width -= 1  # a separator ends every line

    decimal = layout.decimal_mark(list(range(start, start + width)), options)
    row_labels, indices, values, pointers = [], [], [], [0]
    for row in rows:
        label = clean_name(row.cells[left])
        ragged = len(row.cells) < (start + width if layout.dialect.delimiter == " " else start + 1)
        if ragged or any(row.cells[start + width :]) or (labelled and not label):
            raise ValueError(
                f"{row} does not fit a matrix with {'a name and ' * labelled}{width} values a row;"
                f" correct the row or set {option('format', 'edgelist')}"
            )
        diagonal = column_labels if labelled and column_labels else None
        for column, value in _entries(row, start, decimal, label, diagonal):
            indices.append(column)
            values.append(value)
        row_labels.append(label)
        pointers.append(len(indices))
    if not row_labels or not width:
        raise ValueError(f"it holds no edges: the matrix on {first} has no values")
    if labelled:
        _check_labels(row_labels, "the rows")
    shape = (len(row_labels), width)
    matrix = csr_array((np.array(values, float), np.array(indices, int), pointers), shape=shape)
    if labelled:
        matrix = _without_total(matrix, row_labels, "row", notes)
    if column_labels:
        matrix = _without_total(matrix.T, column_labels, "column", notes).T
    notes.append(f"A matrix of {matrix.shape[0]:,} by {matrix.shape[1]:,}.")
    return from_matrix(
        matrix.tocoo(), row_labels if labelled else None, column_labels, options, notes
    )


def _without_total(matrix: Any, labels: list[str], what: str, notes: list[str]) -> Any:
    """Drop a last row, and its label, if it is called a total and is one."""
    if len(labels) > 1 and labels[-1].casefold() in _TOTALS:
        rest = matrix[:-1]
        if np.allclose(rest.sum(axis=0), matrix[-1:].toarray()):
            notes.append(f"Left out the {what} of totals, {labels.pop()!r}.")
            return rest
    return matrix


def _counts_up(cells: list[str]) -> bool:
    """Whether cells are 0, 1, 2, 3 or the like, as node numbers are and values are not."""
    numberings = ([str(n + first) for n in range(len(cells))] for first in (0, 1, 2))
    return len(cells) > 3 and cells in numberings


def _labels_columns(cells: list[str], body: list[Row], left: int) -> bool:
    if _counts_up(cells) or not all(is_number(cell) for cell in cells[1:] if cell):
        return True
    # Numbers can be labels too, such as years or node numbers, and then none of them repeats.
    labels = [cell for cell in cells[1:] if cell]
    return len(set(labels)) == len(labels) > 1 and not is_number(cells[0]) and bool(body)


def _has_corner(header: Row, body: list[Row], left: int) -> bool:
    """Whether a first column of numbers holds the rows' names rather than values."""
    names = [row.cells[left] for row in body]
    return not header.cells[left] or len(set(names)) == len(names) > 2


def _entries(
    row: Row, start: int, decimal: str | None, label: str, column_labels: list[str] | None
) -> Iterator[tuple[int, float]]:
    for column, cell in [(c, x) for c, x in enumerate(row.cells[start:]) if x not in _NO_VALUE]:
        value = parse_number(cell, decimal)
        if value is None:
            if column_labels and column_labels[column] == label and cell in ("-", "NA", "x", "X"):
                continue
            raise not_a_number(row.line, cell, f"column {start + column + 1}")
        if value:
            yield column, value


def _check_labels(labels: list[str], where: str) -> None:
    for label, count in Counter(labels).items():
        if count > 1 or not label:
            fault = f"repeat the name {excerpt(label)}" if label else "lack a name"
            raise ValueError(
                f"{where} {fault}; give each its own, or set {option('format', 'edgelist')} if "
                "this is no matrix"
            )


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
