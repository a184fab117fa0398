"""Where a table begins, whether it has a header, and whether it is an edge list or a matrix."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from greednet.core.errors import EmptyInputError, FileOption, InputError, counted
from greednet.core.options import ReadOptions
from greednet.data.arrays import is_edge_index
from greednet.data.tables import headers
from greednet.data.tables.cells import find_decimal_mark, is_number
from greednet.data.tables.evidence import Evidence
from greednet.data.tables.first_row import heads_row_names, is_header, recurs
from greednet.data.tables.kind import WIDEST_NUMBER_LIST, holds_matrix_values, is_matrix_file
from greednet.data.tables.matrix_axes import lacks_corner
from greednet.data.tables.names import as_integers, clean_name
from greednet.data.tables.sample import (
    TOP_CELLS,
    TOP_ROWS,
    Row,
    Sample,
    Spread,
    counts_up,
    mostly_numbers,
    usual_width,
)
from greednet.io.formats.delimited.rows import (
    COMMENT_MARKS,
    Dialect,
    RowReader,
    find_dialect,
    is_marked,
    read_lines,
    spread_rows,
)

_MAX_TITLE_ROWS = 20
_DELIMITER_WORDS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}


@dataclass
class Layout:
    """A table as its first rows show it.

    `sample` holds the first rows below the header, and `spread` fetches others, if there are any.
    `doubtful` is a first row that is taken for
    an edge only if the rest of the file mentions one of its names. `edge_index` is the whole
    table, if that is a line of sources and a line of targets.
    """

    dialect: Dialect
    comments: list[str]
    sample: list[Row]
    spread: Callable[[], Spread] | None
    header: Row | None = None
    is_matrix: bool = False
    doubtful: Row | None = None
    has_optional_weight: bool = False
    edge_index: NDArray[np.int64] | None = None

    def rows(self, text: TextIO) -> RowReader:
        return RowReader(text, self.dialect, self.sample[0].line)

    def evidence(self) -> Evidence:
        top = [self.header, *self.sample] if self.header else self.sample
        return Evidence(Sample(top, self.spread), self.sample)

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
    if options.comments is None and _marks_are_comments(rows, lines, options):
        dialect = find_dialect(lines, options.delimiter, COMMENT_MARKS)
        rows = _sample(text, dialect)
    if not rows:
        raise EmptyInputError("it holds no edges: it is empty, or has only comments")
    if all(row.n_filled < 2 for row in rows):
        raise InputError(
            f"{rows[0]} has one column, and an edge needs two; set ",
            FileOption("delimiter"),
            ", or ",
            FileOption("format"),
            " if this is not a table",
        )
    start = 0
    is_quoted = rows[0].line <= len(lines) and lines[rows[0].line - 1].startswith('"')
    if options.header is not False and heads_row_names(rows[0], rows[1:], is_quoted):
        corner = [""]
    else:
        corner, start = [], _table_start(rows, dialect, options)
    if start:
        notes.append(f"Skipped {counted(start, 'title line')}, from {rows[0]}.")
    comments = [
        Row(number, [line.strip().lstrip(COMMENT_MARKS).strip()])
        for number, line in enumerate(lines[: rows[start].line - 1], 1)
        if dialect.is_comment(line)
    ]
    is_whole = len(rows) < TOP_ROWS and not _is_enough(rows)
    first_data = rows[min(start + 1, len(rows) - 1)]
    spread = None if is_whole else cache(partial(spread_rows, text, dialect, first_data))
    layout = Layout(dialect, [comment.cells[0] for comment in comments], rows[start:], spread)
    layout.edge_index = _edge_index(layout.sample, options)
    layout.is_matrix = layout.edge_index is not None or _is_matrix(layout, options)
    if corner and not layout.is_matrix:
        layout.header, layout.sample = Row(rows[0].line, corner + rows[0].cells), rows[1:]
    elif not layout.is_matrix:
        _settle_header(layout, comments[-1] if comments else None, options)
    return layout


def _edge_index(rows: list[Row], options: ReadOptions) -> NDArray[np.int64] | None:
    """The table, if it is a long line of sources over a long line of targets."""
    if len(rows) > 3 or options.format == "matrix" or options.source is not None:
        return None
    lines = [row.cells for row in rows]
    if len(lines) == 3 and counts_up(list(filter(None, lines[0]))):  # pandas' header and index
        lines = [cells[not lines[0][0] :] for cells in lines[1:]]
    elif headers.find_ends([cells[0] for cells in lines]) == (0, 1):
        lines = [cells[1:] for cells in lines]
    if len(lines) != 2 or not len(lines[0]) == len(lines[1]) > WIDEST_NUMBER_LIST:
        return None
    numbers = as_integers([clean_name(cell) for cells in lines for cell in cells])
    if numbers is None:
        return None
    array = np.reshape(numbers, (2, -1))
    return array if options.format == "edgelist" or is_edge_index(array, options) else None


def _is_matrix(layout: Layout, options: ReadOptions) -> bool:
    is_edges = options.source is not None or options.time is not None or not layout.dialect.is_plain
    if is_edges and options.format is None:
        return False
    return is_matrix_file(Sample(layout.sample, layout.spread), options.header, options)


def _sample(text: TextIO, dialect: Dialect) -> list[Row]:
    rows: list[Row] = []
    for row in islice(RowReader(text, dialect), TOP_ROWS):
        rows.append(row)
        if _is_enough(rows):
            break
    return rows


def _is_enough(rows: list[Row]) -> bool:
    return len(rows) > _MAX_TITLE_ROWS and len(rows) * len(rows[-1].cells) > TOP_CELLS


def _marks_are_comments(rows: list[Row], lines: list[str], options: ReadOptions) -> bool:
    """Whether lines such as "#python,#java" are comments, rather than edges between hashtags."""
    marked = [r for r in rows if r.line <= len(lines) and is_marked(lines[r.line - 1].strip())]
    others = [row for row in rows if row not in marked]
    if any(is_marked(cell) for row in others for cell in row.cells[:2]):
        return False
    if others and mostly_numbers(others[len(others) // 2 :], 0):
        return True
    width = usual_width(others or rows) if rows else 0
    edges = [r for r in marked if len(r.cells) == width > 1 and not _is_heading_row(r, options)]
    if edges and edges[0] is rows[0] and _is_over_numbers(rows[0], others):
        edges.pop(0)
    if not edges:
        # If no line so far begins with a mark, a later "#tag" may still be a name.
        return bool(marked)
    if len(others) <= 1 or any(is_marked(row.cells[1]) for row in edges):
        return False
    raise InputError(
        f"{edges[0]} may be a comment or an edge; choose ",
        FileOption("comments", edges[0].cells[0][0]),
        " or ",
        FileOption("comments", ""),
    )


def _names_ends(row: Row, options: ReadOptions) -> bool:
    if isinstance(options.source, str) and not options.source.isdecimal():
        return headers.find_name(options.source, row.cells) is not None
    return headers.find_ends(row.cells) is not None


def _is_heading_row(row: Row, options: ReadOptions) -> bool:
    """Whether a row behind a comment mark names the columns, as in "# time, user_a, user_b"."""
    if _names_ends(row, options):
        return True
    if is_marked(row.cell(1)) or any(map(is_number, row.cells)):
        return False
    return bool(headers.find_pairs(row.cells)) or headers.sound_like_headings(row.cells)


def _is_over_numbers(row: Row, body: list[Row]) -> bool:
    """Whether a row has only short words, and one of them stands over a column of numbers."""
    if not all(headers.is_heading(cell) and len(cell.split()) < 4 for cell in row.cells):
        return False
    return any(mostly_numbers(body, column) for column in range(len(row.cells)))


def _table_start(rows: list[Row], dialect: Dialect, options: ReadOptions) -> int:
    """The index of the header, or of the first row of data, below any titles."""
    top = rows[: _MAX_TITLE_ROWS + 1]
    width = usual_width(rows)
    if options.header is not False:
        for index, row in enumerate(top):
            # A title may say "from" and "to" too, but seldom has one word for each column.
            fits = dialect.delimiter != " " or len(row.cells) == width
            if fits and _names_ends(row, options):
                if any(recurs(above, rows[index + 1 :]) for above in rows[:index]):
                    break
                return index
    for index, row in enumerate(top[:-1]):
        below = rows[index + 1 :]
        if row.n_filled < 2:
            continue
        narrow = len(row.cells) < min(width, *(len(other.cells) for other in below[-10:]))
        misfit = narrow or (dialect.delimiter == " " and len(row.cells) != width)
        labels_matrix = width > 3 and lacks_corner(row, below) and holds_matrix_values(below)
        if misfit and not labels_matrix and not recurs(row, below):
            continue
        if recurs(row, below[1:]) or not _is_above_header(row, below):
            return index
    return next(index for index, row in enumerate(rows) if row.n_filled > 1)


def _is_above_header(row: Row, below: list[Row]) -> bool:
    """Whether the next row is words over a column of numbers, which makes this one a title."""
    header, *body = below
    if len(body) < 2 or any(map(is_number, row.cells + header.cells)) or recurs(header, body):
        return False
    return any(
        headers.is_heading(cell) and mostly_numbers(body, column)
        for column, cell in enumerate(header.cells)
    )


def _settle_header(layout: Layout, last_comment: Row | None, options: ReadOptions) -> None:
    first, *body = layout.sample
    has_header = options.header
    if has_header is None:
        has_header = _names_ends(first, options) or is_header(
            first, body, layout.dialect.delimiter != " "
        )
    if has_header is None:
        layout.doubtful = first
    elif has_header:
        if not body:
            raise EmptyInputError(
                f"it holds no edges: there is nothing below the header on {first}"
            )
        layout.header, layout.sample = first, body
    if not has_header and last_comment is not None and options.header is None:
        # SNAP, STRING and numpy.savetxt name the columns in the last comment.
        for dialect in (Dialect(","), layout.dialect, Dialect(" ")):
            row = Row(last_comment.line, dialect.split(last_comment.cells[0]))
            is_plain = dialect.delimiter != " " and _is_over_numbers(row, layout.sample)
            if len(row.cells) == len(first.cells) and (is_plain or _is_heading_row(row, options)):
                layout.header, layout.doubtful = row, None
                break
