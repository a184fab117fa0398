"""Telling a matrix from an edge list by the first rows of a table."""

from __future__ import annotations

from greednet.io.formats.delimited.rows import Row, usual_width
from greednet.io.options import ReadOptions, option
from greednet.tables import headers
from greednet.tables.cells import is_number

# An edge list of nothing but numbers seldom has more columns than this.
_WIDEST_NUMBER_LIST = 8


def is_matrix(sample: list[Row], options: ReadOptions) -> bool:
    if options.format is not None:
        return options.format == "matrix"
    used = [c for row in sample for c, cell in enumerate(row.cells) if cell]
    left, right = min(used), max(used) + 1
    first, *body = rows = [Row(row.line, row.cells[left:right]) for row in sample]
    if options.source is not None or right - left < 3 or not body:
        return False
    if lacks_corner(first, body) and not all(map(is_number, first.cells)):
        first = Row(first.line, ["", *first.cells])
    if options.header is not False and _names_both_axes(first, body):
        return True
    if headers.find_ends(first.cells) or not holds_matrix_values(body):
        return False
    if all(map(is_number, first.cells)):
        verdict = _judge_numbers(rows)
    else:
        verdict = _judge_labelled(first, body)
    if verdict is None:
        raise ValueError(
            f"{sample[0]} may begin a matrix or an edge list; choose "
            f"{option('format', 'matrix')} or {option('format', 'edgelist')}"
        )
    return verdict


def lacks_corner(first: Row, body: list[Row]) -> bool:
    """Whether a header is one cell short, as R writes that of a matrix."""
    return bool(body) and len(first.cells) == usual_width(body) - 1


def holds_matrix_values(rows: list[Row]) -> bool:
    """Whether the cells after the first are numbers, but for a stray one or a dash."""
    values = [cell for row in rows for cell in row.cells[1:] if cell]
    words = {cell for cell in set(values) - {"-"} if not is_number(cell)}
    n_words = sum(cell in words for cell in values)
    return bool(values) and n_words <= max(0.02 * len(values), len(values) > 8)


def mostly_numbers(rows: list[Row], column: int) -> bool:
    cells = [row.cells[column] for row in rows if column < len(row.cells) and row.cells[column]]
    return bool(cells) and sum(map(is_number, cells)) >= 0.9 * len(cells)


def _names_both_axes(first: Row, body: list[Row]) -> bool:
    columns = first.cells[1:]
    if all(map(is_number, first.cells)) or len(set(columns)) < len(columns):
        return False
    named = {row.cells[0] for row in body} & set(columns)
    if len(named) < max(2, min(len(body), len(columns))):
        return False
    return not first.cells[0] or any(is_number(row.cells[1]) for row in body if row.cells[1:])


def _is_sparse(body: list[Row]) -> bool:
    values = [cell for row in body for cell in row.cells[1:]]
    return sum(not cell.strip("0.,e+") for cell in values) >= 0.25 * len(values)


def _judge_numbers(rows: list[Row]) -> bool | None:
    """Whether a table of numbers alone is a matrix; None if it could be either."""
    width = usual_width(rows)
    square = len(rows) == width
    if (square or width > 3) and {cell for row in rows for cell in row.cells} <= {"0", "1"}:
        return True
    if _is_sparse(rows) and (width > _WIDEST_NUMBER_LIST or (square and width > 3)):
        return True
    hollow = square and all(row.cells[n : n + 1] == ["0"] for n, row in enumerate(rows))
    unclear = width > _WIDEST_NUMBER_LIST or hollow or (width > 4 and _is_sparse(rows))
    return None if unclear else False


def _judge_labelled(first: Row, body: list[Row]) -> bool | None:
    """Whether numbers under a row with words are a matrix; None if they could be either."""
    corner, *columns = first.cells
    labels = [row.cells[0] for row in body]
    if not corner:
        # pandas writes an edge list's index as a first column without a name.
        indexed = len(columns) < 4 and labels == [str(n) for n in range(len(labels))]
        return None if indexed and not _is_sparse(body) else True
    if all(map(is_number, labels)) and _is_sparse(body):
        # Only the columns are named, as in an adjacency matrix saved without its index.
        width = len(first.cells)
        if len(body) == width or width > _WIDEST_NUMBER_LIST:
            return not any(map(headers.names_attribute, columns))
    if len(set(labels)) < 0.9 * len(labels) or any(map(headers.names_attribute, columns)):
        return False
    if len(columns) > 2 and _is_sparse(body):
        return True
    if mostly_numbers(body, 0) or headers.find_twins(first.cells):
        return False if len(columns) < _WIDEST_NUMBER_LIST else None
    return None if len(columns) > 2 or not any(map(is_number, columns)) else False
