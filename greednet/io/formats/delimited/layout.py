"""Where a table begins, whether it has a header, and whether it is an edge list or a matrix."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import islice
from typing import TextIO

from greednet.io.formats.delimited.rows import (
    COMMENT_MARKS,
    Dialect,
    Row,
    RowReader,
    find_dialect,
    is_marked,
    read_lines,
    usual_width,
)
from greednet.io.formats.delimited.table_kind import (
    holds_matrix_values,
    is_matrix,
    lacks_corner,
    mostly_numbers,
)
from greednet.io.options import ReadOptions, counted, option
from greednet.tables import headers
from greednet.tables.cells import find_decimal_mark, is_number

_SAMPLE_ROWS = 200
_SAMPLE_CELLS = 200_000
_MAX_TITLE_ROWS = 20
_DELIMITER_WORDS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}


@dataclass
class Layout:
    """A table as its first rows show it.

    `sample` holds the first rows below the header. `doubtful` is a first row that is taken for
    an edge only if the rest of the file mentions one of its names.
    """

    dialect: Dialect
    comments: list[str]
    sample: list[Row]
    header: Row | None = None
    is_matrix: bool = False
    doubtful: Row | None = None

    def rows(self, text: TextIO) -> RowReader:
        return RowReader(text, self.dialect, self.sample[0].line)

    def decimal_mark(self, columns: list[int], options: ReadOptions) -> str | None:
        cells = {row.cells[c] for row in self.sample for c in columns if c < len(row.cells)}
        return options.decimal or find_decimal_mark(cells, self.dialect.delimiter)

    def separators(self) -> str:
        return _DELIMITER_WORDS.get(self.dialect.delimiter, repr(self.dialect.delimiter))


def find_layout(text: TextIO, options: ReadOptions, notes: list[str]) -> Layout:
    text.seek(0)
    lines = read_lines(text)
    while len(lines) < _MAX_TITLE_ROWS and (more := read_lines(text)):
        lines += more
    dialect = find_dialect(lines, options.delimiter, options.comments)
    rows = _sample(text, dialect)
    if options.comments is None and _marks_are_comments(rows, lines):
        dialect = find_dialect(lines, options.delimiter, COMMENT_MARKS)
        rows = _sample(text, dialect)
    if not rows:
        raise ValueError("it holds no edges: it is empty, or has only comments")
    if all(row.n_filled < 2 for row in rows):
        raise ValueError(
            f"{rows[0]} has one column, and an edge needs two; set {option('delimiter')}, or "
            f"{option('format')} if this is not a table"
        )
    start = _table_start(rows, dialect, options)
    if start:
        notes.append(f"Skipped {counted(start, 'title line')}, from {rows[0]}.")
    comments = [
        Row(number, [line.strip().lstrip(COMMENT_MARKS).strip()])
        for number, line in enumerate(lines[: rows[start].line - 1], 1)
        if dialect.is_comment(line)
    ]
    layout = Layout(dialect, [comment.cells[0] for comment in comments], rows[start:])
    layout.is_matrix = is_matrix(layout.sample, options)
    if not layout.is_matrix:
        _settle_header(layout, comments[-1] if comments else None, options)
    return layout


def _sample(text: TextIO, dialect: Dialect) -> list[Row]:
    rows: list[Row] = []
    for row in islice(RowReader(text, dialect), _SAMPLE_ROWS):
        rows.append(row)
        if len(rows) > _MAX_TITLE_ROWS and len(rows) * len(row.cells) > _SAMPLE_CELLS:
            break
    return rows


def _marks_are_comments(rows: list[Row], lines: list[str]) -> bool:
    """Whether lines such as "#python,#java" are comments, rather than edges between hashtags."""
    marked = [r for r in rows if r.line <= len(lines) and is_marked(lines[r.line - 1].strip())]
    others = [row for row in rows if row not in marked]
    if any(is_marked(cell) for row in others for cell in row.cells[:2]):
        return False
    if others and mostly_numbers(others[len(others) // 2 :], 0):
        return True
    width = usual_width(others or rows) if rows else 0
    edges = [r for r in marked if len(r.cells) == width > 1 and not headers.find_ends(r.cells)]
    if not edges:
        # With no marked line in sight, a later "#tag" may yet be a name.
        return bool(marked)
    if len(others) <= 1 or any(is_marked(row.cells[1]) for row in edges):
        return False
    raise ValueError(
        f"{edges[0]} may be a comment or an edge; choose "
        f"{option('comments', edges[0].cells[0][0])} or {option('comments', '')}"
    )


def _recurs(row: Row, others: list[Row]) -> bool:
    """Whether one of the first two cells of `row` is a name in `others`."""
    names = {cell for other in others if other.cells != row.cells for cell in _leading(other)}
    return not names.isdisjoint(_leading(row))


def _leading(row: Row) -> list[str]:
    return list(islice(filter(None, row.cells), 2))


def _names_ends(row: Row, options: ReadOptions) -> bool:
    if isinstance(options.source, str) and not options.source.isdecimal():
        return headers.find_name(options.source, row.cells) is not None
    return headers.find_ends(row.cells) is not None


def _table_start(rows: list[Row], dialect: Dialect, options: ReadOptions) -> int:
    """The index of the header, or of the first row of data, below any titles."""
    top = rows[: _MAX_TITLE_ROWS + 1]
    width = usual_width(rows)
    if options.header is not False:
        for index, row in enumerate(top):
            # A title may well say "from" and "to", but seldom in one word a column.
            fits = dialect.delimiter != " " or len(row.cells) == width
            if fits and _names_ends(row, options):
                if any(_recurs(above, rows[index + 1 :]) for above in rows[:index]):
                    break
                return index
    for index, row in enumerate(top[:-1]):
        below = rows[index + 1 :]
        if row.n_filled < 2:
            continue
        narrow = len(row.cells) < min(width, *(len(other.cells) for other in below[-10:]))
        misfit = narrow or (dialect.delimiter == " " and len(row.cells) != width)
        labels_matrix = width > 3 and lacks_corner(row, below) and holds_matrix_values(below)
        if misfit and not labels_matrix and not _recurs(row, below):
            continue
        if _recurs(row, below[1:]) or not _is_above_header(row, below):
            return index
    return next(index for index, row in enumerate(rows) if row.n_filled > 1)


def _is_above_header(row: Row, below: list[Row]) -> bool:
    """Whether the next row is words over a column of numbers, which makes this one a title."""
    header, *body = below
    if len(body) < 2 or any(map(is_number, row.cells + header.cells)) or _recurs(header, body):
        return False
    return any(
        headers.is_heading(cell) and mostly_numbers(body, column)
        for column, cell in enumerate(header.cells)
    )


def _settle_header(layout: Layout, last_comment: Row | None, options: ReadOptions) -> None:
    first, *body = layout.sample
    has_header = options.header
    if has_header is None:
        has_header = _names_ends(first, options) or _is_header(first, body)
    if has_header is None:
        layout.doubtful = first
    elif has_header:
        if not body:
            raise ValueError(f"it holds no edges: there is nothing below the header on {first}")
        layout.header, layout.sample = first, body
    if not has_header and last_comment is not None and options.header is None:
        # SNAP names its columns in the last comment.
        for dialect in (layout.dialect, Dialect(" ")):
            row = Row(last_comment.line, dialect.split(last_comment.cells[0]))
            if len(row.cells) == len(first.cells) and _names_ends(row, options):
                layout.header, layout.doubtful = row, None


def _is_header(first: Row, body: list[Row]) -> bool | None:
    """Whether a first row with unfamiliar names is a header; None if the sample cannot tell."""
    names = _leading(first)
    if not body:
        is_corner = not first.cells[0] and not any(map(is_number, names))
        return is_corner or (
            headers.sound_like_headings(first.cells) and not headers.find_twins(names)
        )
    if all(map(is_number, names)) or _recurs(first, body):
        return False
    numeric = [c for c, cell in enumerate(first.cells) if cell and mostly_numbers(body, c)]
    if numeric:
        return all(headers.is_heading(first.cells[column]) for column in numeric[:2])
    shapes = {_shape(cell) for row in body for cell in _leading(row)}
    if all(_shape(name) in shapes for name in names):
        return False
    values = {cell for row in body for cell in row.cells}
    fresh = [cell if cell not in values else "" for cell in first.cells]
    return True if headers.sound_like_headings(fresh) or headers.find_twins(names) else None


def _shape(name: str) -> str:
    """A name with its numbers blanked, so that P17 is like P3, and one letter like another."""
    return re.sub(r"\d+", "0", name) if len(name) > 1 else ""
