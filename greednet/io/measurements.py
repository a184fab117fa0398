"""Tables with a row for each item: measurements for the mixtures, and tables of nodes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from greednet.data import to_dataset
from greednet.data.tables.cells import MISSING, is_number, not_a_number, parse_number
from greednet.data.tables.headers import NO_ID, column_names, rank_as_id
from greednet.data.tables.matrix_axes import lacks_corner
from greednet.data.tables.names import clean_name, typed_names
from greednet.data.tables.node_table import NodeTable
from greednet.data.tables.sample import Row
from greednet.io.formats.delimited.layout import find_layout
from greednet.io.formats.delimited.rows import Dialect, RowReader, read_lines
from greednet.io.options import ReadOptions, option

if TYPE_CHECKING:
    from greednet.core.dataset import Dataset

__all__ = ["read_measurements", "read_node_rows"]

_NAME_HEADINGS = ("", "id", "name", "node")


def read_measurements(text: TextIO, model: str, options: ReadOptions, notes: list[str]) -> Dataset:
    """Rows are numbered from 1, unless the first column names them."""
    layout = find_layout(text, replace(options, format="matrix"), notes)
    rows = _filled(list(layout.rows(text)))
    has_header = options.header
    if has_header is None:
        has_header = not any(map(is_number, rows[0].cells[1:]))
    header = rows.pop(0).cells if has_header else []
    if not rows:
        raise ValueError("it has no rows below its header")
    width = len(header or rows[0].cells)
    labels = [clean_name(row.cells[0]) for row in rows]
    is_named = len(set(labels)) == len(labels) and (
        not any(map(is_number, labels)) or (has_header and header[0].casefold() in _NAME_HEADINGS)
    )
    used = [c for c in range(is_named, width) if any(row.cells[c] for row in rows)]
    decimal = layout.decimal_mark(used, options)
    names = column_names(header, width)

    def value(line: int, cell: str, column: int) -> Any:
        if cell.casefold() in MISSING:
            return None
        number = parse_number(cell, decimal)
        if number is None and model == "gmm":
            raise not_a_number(line, cell, repr(names[column]))
        return cell if number is None else number

    table = np.array([[value(row.line, row.cells[c], c) for c in used] for row in rows], object)
    dataset = to_dataset(table, model)
    notes.append(
        f"A table with {'a' if has_header else 'no'} header, whose rows are "
        f"{'named by its first column' if is_named else 'numbered from 1'}."
    )
    return replace(
        dataset,
        nodes=typed_names(labels) if is_named else range(1, len(rows) + 1),
        attributes=tuple(
            replace(attribute, name=names[column])
            for attribute, column in zip(dataset.attributes, used, strict=True)
        ),
        notes=(*notes, *dataset.notes),
    )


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
            raise ValueError(
                f"{row} has over {width} columns; mend it or set {option('delimiter')}"
            )
        row.cells.extend([""] * (width - len(row.cells)))
    return rows
