"""Adjacency and incidence matrices, with or without labels."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np

from greednet.core.errors import EmptyInputError, FileOption, InputError, excerpt
from greednet.core.options import ReadOptions
from greednet.data.network import Matrix
from greednet.data.tables.cells import not_a_number, parse_number
from greednet.data.tables.matrix_axes import find_margins, lacks_corner
from greednet.data.tables.names import clean_name
from greednet.data.tables.sample import Row
from greednet.io.formats.delimited.layout import Layout

_NO_VALUE = ("0", "", "0.0")
_TOTALS = ("total", "totals", "grand total", "sum", "all")


def read_matrix_table(
    text: TextIO, layout: Layout, options: ReadOptions, notes: list[str]
) -> Matrix:
    from scipy.sparse import csr_array

    first, *body = layout.sample
    left = min(c for row in layout.sample for c, cell in enumerate(row.cells) if cell)
    no_corner = lacks_corner(first, body)
    trimmed = [Row(row.line, row.cells[left:]) for row in layout.sample]
    has_header, labelled = find_margins(trimmed, options.header, layout.spread is None)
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
            raise InputError(
                f"{row} does not fit a matrix with {'a name and ' * labelled}{width} values a "
                "row; correct the row or set ",
                FileOption("format", "edgelist"),
            )
        diagonal = column_labels if labelled and column_labels else None
        for column, value in _entries(row, start, decimal, label, diagonal):
            indices.append(column)
            values.append(value)
        row_labels.append(label)
        pointers.append(len(indices))
    if not row_labels or not width:
        raise EmptyInputError(f"it holds no edges: the matrix on {first} has no values")
    if labelled:
        _check_labels(row_labels, "the rows")
    shape = (len(row_labels), width)
    matrix = csr_array((np.array(values, float), np.array(indices, int), pointers), shape=shape)
    if labelled:
        matrix = _without_total(matrix, row_labels, "row", notes)
    if column_labels:
        matrix = _without_total(matrix.T, column_labels, "column", notes).T
    notes.append(f"A matrix of {matrix.shape[0]:,} by {matrix.shape[1]:,}.")
    return Matrix(matrix, row_labels if labelled else None, column_labels, True, notes)


def _without_total(matrix: Any, labels: list[str], what: str, notes: list[str]) -> Any:
    """Drop a last row, and its label, if it is called a total and is one."""
    if len(labels) > 1 and labels[-1].casefold() in _TOTALS:
        rest = matrix[:-1]
        if np.allclose(rest.sum(axis=0), matrix[-1:].toarray()):
            notes.append(f"Left out the {what} of totals, {labels.pop()!r}.")
            return rest
    return matrix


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
            raise InputError(
                f"{where} {fault}; give each its own, or set ",
                FileOption("format", "edgelist"),
                " if this is no matrix",
            )
