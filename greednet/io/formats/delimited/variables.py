"""Tables with a row for each item: measurements for the mixtures, and tables of nodes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TextIO

import numpy as np

from greednet.core.errors import FileOption, InputError
from greednet.core.options import ReadOptions
from greednet.data.frames import Table
from greednet.data.node_table import NodeTable
from greednet.data.tables.cells import MISSING, is_number, not_a_number, parse_number
from greednet.data.tables.headers import NO_ID, column_names, rank_as_id
from greednet.data.tables.matrix_axes import lacks_corner
from greednet.data.tables.names import clean_name
from greednet.data.tables.sample import Row
from greednet.io.formats.delimited.layout import find_layout
from greednet.io.formats.delimited.rows import Dialect, RowReader, read_lines


def read_measurements(text: TextIO, options: ReadOptions, notes: list[str]) -> Table:
    """A table with a variable in each column. Its first may name the rows."""
    layout = find_layout(text, replace(options, format="matrix"), notes)
    rows = _filled(list(layout.rows(text)))
    has_header = options.header
    if has_header is None:
        has_header = not any(map(is_number, rows[0].cells[1:]))
    header = rows.pop(0).cells if has_header else []
    if not rows:
        raise ValueError("it has no rows below its header")
    names = column_names(header, len(header or rows[0].cells))
    names[0] = header[0] if header else names[0]
    used = [c for c in range(len(names)) if any(row.cells[c] for row in rows)]
    decimal = layout.decimal_mark(used, options)
    notes.append(f"A table with {'a' if has_header else 'no'} header.")

    def value(row: Row, column: int) -> Any:
        if (cell := row.cells[column]).casefold() in MISSING:
            return None
        number = parse_number(cell, decimal)
        if number is None and column and options.needs.form == "measurements":
            raise not_a_number(row.line, cell, repr(names[column]))
        return clean_name(cell) if number is None else number

    columns = [np.array([value(row, c) for row in rows], object) for c in used]
    if any(isinstance(cell, str) for cell in columns[0]) and None not in columns[0]:
        columns[0][:] = [clean_name(row.cells[used[0]]) for row in rows]  # 7 beside 007 is text.
    return Table(columns, [names[c] for c in used], is_file=True)


def read_node_rows(text: TextIO, options: ReadOptions) -> NodeTable:
    lines = [line.strip() for line in read_lines(text) if line.strip()]
    is_one_column = not any(mark in line for line in lines for mark in ",;\t|")
    if is_one_column and not (lines and " " in lines[0]):
        rows = list(RowReader(text, Dialect(",")))
    else:
        layout = find_layout(text, replace(options, format="matrix"), [])
        rows = list(layout.rows(text))
        named = layout.dialect.split(layout.comments[-1]) if layout.comments else []
        if len(named) == len(rows[0].cells) and rank_as_id(named[0]) < NO_ID:
            rows.insert(0, Row(0, named))
    if not rows:
        raise ValueError("it holds no nodes")
    first, *body = _filled(rows)
    columns = [[row.cells[c] for row in body] for c in range(len(first.cells))]
    return NodeTable([*first.cells], columns, is_text=True)


def _filled(rows: list[Row]) -> list[Row]:
    """The rows, all as long as the first."""
    if lacks_corner(rows[0], rows[1:]) and all(row.cells[-1] for row in rows[1:]):
        rows[0].cells.insert(0, "")
    width = len(rows[0].cells)
    for row in rows:
        if any(row.cells[width:]):
            raise InputError(
                f"{row} has over {width} columns; mend it or set ", FileOption("delimiter")
            )
        row.cells.extend([""] * (width - len(row.cells)))
    return rows
