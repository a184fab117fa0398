"""A table of measurements or categories, for the mixtures that cluster its rows."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from greednet.io.formats.delimited.layout import find_layout
from greednet.io.options import ReadOptions, option
from greednet.tables.cells import is_number, not_a_number, parse_number
from greednet.tables.headers import column_names
from greednet.tables.names import clean_name, typed_names

if TYPE_CHECKING:
    from greednet._data import Dataset

ROW_MODELS = ("gmm", "lca")

_MISSING = ("", "na", "n/a", "nan")
_NAME_HEADINGS = ("", "id", "name", "node")


def read_measurements(text: TextIO, model: str, options: ReadOptions, notes: list[str]) -> Dataset:
    """Rows are numbered from 1, unless the first column names them."""
    from greednet.adapters import to_dataset

    layout = find_layout(text, replace(options, format="matrix"), notes)
    rows = list(layout.rows(text))
    has_header = options.header
    if has_header is None:
        has_header = not any(map(is_number, rows[0].cells[1:]))
    header = rows.pop(0).cells if has_header else []
    if not rows:
        raise ValueError("it has no rows below its header")
    width = len(header or rows[0].cells)
    for row in rows:
        if any(row.cells[width:]):
            raise ValueError(
                f"{row} has over {width} columns; mend it or set {option('delimiter')}"
            )
        row.cells.extend([""] * (width - len(row.cells)))
    labels = [clean_name(row.cells[0]) for row in rows]
    is_named = len(set(labels)) == len(labels) and (
        not any(map(is_number, labels)) or (has_header and header[0].casefold() in _NAME_HEADINGS)
    )
    used = [c for c in range(is_named, width) if any(row.cells[c] for row in rows)]
    decimal = layout.decimal_mark(used, options)
    names = column_names(header, width)

    def value(line: int, cell: str, column: int) -> Any:
        if cell.casefold() in _MISSING:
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
