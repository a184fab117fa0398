"""Which columns of an edge list hold the nodes, and which the weight."""

from __future__ import annotations

import re
from dataclasses import dataclass

from greednet.io.formats.delimited.layout import Layout
from greednet.io.formats.delimited.rows import Row, usual_width
from greednet.io.options import ReadOptions, option
from greednet.tables import headers
from greednet.tables.cells import is_number, parse_number


@dataclass
class EdgeColumns:
    names: list[str]
    source: int
    target: int
    weight: int | None = None
    index: int | None = None  # the nameless row numbers that pandas and R write

    @property
    def attributes(self) -> list[int]:
        return [
            c for c in range(len(self.names)) if c not in (self.source, self.target, self.index)
        ]


def choose_columns(layout: Layout, options: ReadOptions, is_konect: bool) -> EdgeColumns:
    header = layout.header.cells if layout.header else []
    width = len(header) or usual_width(layout.sample)
    if not header and layout.dialect.delimiter != " ":
        width = max(width, len(layout.sample[0].cells))
    if width < 2:
        raise ValueError(f"{layout.sample[0]} has too few columns; set {option('delimiter')}")
    declared = header
    if is_konect and not header:
        declared = ["", "", "weight", "time"]
    names = headers.column_names(declared, width)
    if "weight" not in names:
        lowered = [name.casefold() for name in names]
        if "weight" in lowered:
            names[lowered.index("weight")] = "weight"
    if options.source is not None and options.target is not None:
        source = headers.require_column("source", options.source, names)
        target = headers.require_column("target", options.target, names)
    else:
        source, target = _guess_ends(layout, header)
    columns = EdgeColumns(names, source, target)
    if options.weight is not None and not layout.dialect.has_dicts:
        columns.weight = headers.require_column("weight", options.weight, names)
        if names[columns.weight] == f"column_{columns.weight + 1}" and "weight" not in names:
            names[columns.weight] = "weight"
    if len({source, target, columns.weight}) < 3:
        raise ValueError(
            f"source, target and weight must be different columns; set {option('source')}, "
            f"{option('target')} or {option('weight')}"
        )
    if header and not header[0] and columns.weight != 0:
        columns.index = 0
    return columns


def _guess_ends(layout: Layout, header: list[str]) -> tuple[int, int]:
    if ends := headers.find_ends(header) or headers.find_twins(header):
        return ends
    rows = layout.sample
    used = sorted({c for row in rows for c, cell in enumerate(row.cells) if cell})
    if header and len(used) > 2:
        used = [c for c in used if c < len(header) and not headers.names_attribute(header[c])]
    elif header and any(header[c].casefold() == "weight" for c in used if c < len(header)):
        used = []
    if len(used) < 2 or _hold_values(rows, used) or _third_holds_nodes(rows, used):
        raise ValueError(
            f"{layout.header or rows[0]} does not show which two columns hold the nodes; give "
            f"them by name or number, as in {option('source', 1)} and {option('target', 3)}, "
            f"or set {option('format', 'matrix')}"
        )
    return used[0], used[1]


def _hold_values(rows: list[Row], used: list[int]) -> bool:
    """Whether the first two columns look like part of a matrix, or like names and a measure."""
    ends = [[row.cells[c] for row in rows if c < len(row.cells)] for c in used[:2]]
    numbers = [[parse_number(cell, ",") for cell in cells] for cells in ends]
    if len(used) > 3 and all(4 * column.count(0) >= len(column) > 3 for column in numbers):
        return True
    if sorted(None in column for column in numbers) != [False, True]:
        return False
    measure, names = sorted(numbers, key=lambda column: None in column)
    if any(number is not None for number in names):
        return False
    return any(number and number % 1 for number in measure) or (
        len(used) > 3 and 4 * measure.count(0) >= len(measure) > 3
    )


def _third_holds_nodes(rows: list[Row], used: list[int]) -> bool:
    """Whether the third column holds nodes, as in "ann,knows,bob" or "1600000000,4,7"."""
    if len(used) < 3:
        return False
    first, second, third = ({r.cells[c] for r in rows if r.cells[c:]} - {""} for c in used[:3])
    if first & second or not third & (first | second):
        return False
    timed = all(re.fullmatch(r"1\d{9}|1\d{12}|\d{4}-\d\d-\d\d.*", cell) for cell in first)
    return timed or not all(map(is_number, third))
