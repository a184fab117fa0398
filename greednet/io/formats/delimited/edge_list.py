"""An edge list, read in blocks into index arrays."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from greednet.io.formats.delimited.edge_columns import EdgeColumns, choose_columns
from greednet.io.formats.delimited.layout import Layout
from greednet.io.formats.delimited.rows import SPREADSHEET_ERRORS, Row
from greednet.io.network import FileNetwork
from greednet.io.options import ReadOptions, excerpt, option
from greednet.tables.cells import ValueColumn
from greednet.tables.names import NameIndex, two_sided_names

_KONECT = re.compile(r"(sym|asym|bip)\s+(\w+)")
_SNAP = re.compile(r"(un)?directed (graph|network)\b", re.IGNORECASE)


def read_edge_list(
    text: TextIO, layout: Layout, options: ReadOptions, notes: list[str]
) -> FileNetwork:
    konect = _KONECT.fullmatch(layout.comments[0]) if layout.comments else None
    columns = choose_columns(layout, options, konect is not None)
    bipartite = options.bipartite
    if bipartite is None:
        bipartite = konect is not None and konect[1] == "bip"
    decimal = layout.decimal_mark(columns.attributes, options)
    values = {
        c: ValueColumn(
            decimal,
            is_weight=c == columns.weight or columns.names[c] == "weight",
            must_be_numbers=c == columns.weight,
        )
        for c in columns.attributes
        if not layout.dialect.has_dicts
    }
    first_side, second_side = NameIndex(), NameIndex()
    records: list[dict[Any, Any]] = []
    for lines, block in _blocks(text, layout, columns):
        if bipartite:
            first_side.add(block[columns.source])
            second_side.add(block[columns.target])
        else:
            first_side.add(block[columns.source], block[columns.target])
        for column, collector in values.items():
            collector.add(block[column], lines)
        if layout.dialect.has_dicts:
            records += map(_parse_dict, block[2], lines)

    network = _join_sides(first_side, second_side if bipartite else None, notes)
    if layout.doubtful is not None:
        _check_first_row(layout.doubtful, network)
    for column, collector in values.items():
        array = collector.finish()
        if array.dtype != object or any(value is not None for value in array):
            network.columns[columns.names[column]] = array
    if records:
        network.edge_records = np.array(records, object)
    if columns.weight is not None:
        network.weight = columns.names[columns.weight]
    _read_direction(network, layout.comments, konect)
    notes += _describe(layout, columns, network, decimal)
    return network


def _blocks(
    text: TextIO, layout: Layout, columns: EdgeColumns
) -> Iterator[tuple[Sequence[int], Any]]:
    """Line numbers and columns, each block by the fastest way that reads it exactly."""
    reader = layout.rows(text)
    width, ends = len(columns.names), (columns.source, columns.target)
    header = layout.header.cells if layout.header else None
    for first, lines in reader.blocks():
        block = reader.number_columns(lines, width, ends)
        if block is None:
            block = reader.even_columns(lines, width)
            if block and not all(all(map(str.strip, block[c])) for c in ends):
                block = None
            if block and header and header[ends[0]] in map(str.strip, block[ends[0]]):
                block = None
        if block is not None:
            yield range(first, first + len(lines)), block
        # Files that were joined end to end repeat their header.
        elif rows := [row for row in reader.rows(first, lines) if row.cells != header]:
            cells = (_checked(row, layout, columns) for row in rows)
            yield [row.line for row in rows], list(zip(*cells, strict=True))


def _checked(row: Row, layout: Layout, columns: EdgeColumns) -> list[str]:
    width = len(columns.names)
    cells = row.cells[:width] + [""] * (width - len(row.cells))
    for role, column in (("source", columns.source), ("target", columns.target)):
        if not cells[column]:
            raise ValueError(
                f"{row} has no {role}; complete or remove the row, or set {option('delimiter')}"
            )
    # Between spaces, an empty cell leaves no trace, so a short row cannot be lined up.
    if any(row.cells[width:]) or (layout.dialect.delimiter == " " and len(row.cells) < width):
        raise ValueError(
            f"{row} has {len(row.cells)} columns where the table has {width}; put quotes around "
            f"cells that hold {layout.separators()}, or set {option('delimiter')}"
        )
    return cells


def _parse_dict(cell: str, line: int) -> dict[Any, Any]:
    try:
        # numpy 2 prints its scalars as calls.
        record = ast.literal_eval(re.sub(r"\bnp\.(?:float|u?int)\d+(?=\()", "", cell.strip()))
    except (ValueError, SyntaxError, TypeError):
        record = None
    if not isinstance(record, dict):
        raise ValueError(f"line {line}: {excerpt(cell)} is not a dict of plain values; correct it")
    return record


def _join_sides(first: NameIndex, second: NameIndex | None, notes: list[str]) -> FileNetwork:
    if not first.blocks:
        raise ValueError("it holds no edges")
    nodes, indices = first.finish()
    if second is None:
        return FileNetwork(nodes, indices[0::2], indices[1::2], notes=notes)
    others, targets = second.finish()
    targets += len(nodes)
    if type(nodes[0]) is not type(others[0]):
        nodes, others = list(map(str, nodes)), list(map(str, others))
    sides = np.repeat(np.array([0, 1], np.uint8), [len(nodes), len(others)])
    return FileNetwork(
        two_sided_names(nodes, others, notes), indices, targets, sides=sides, notes=notes
    )


def _check_first_row(row: Row, network: FileNetwork) -> None:
    degrees = np.bincount(network.sources, minlength=len(network.nodes))
    degrees += np.bincount(network.targets, minlength=len(network.nodes))
    if degrees[network.sources[0]] == degrees[network.targets[0]] == 1:
        raise ValueError(
            f"{row} may be a header or an edge, as its names appear nowhere else; choose "
            f"{option('header', True)} or {option('header', False)}"
        )


def _read_direction(
    network: FileNetwork, comments: list[str], konect: re.Match[str] | None
) -> None:
    if konect:
        network.directed = konect[1] == "asym"
    elif snap := next(filter(None, map(_SNAP.match, comments)), None):
        network.directed = not snap[1]
    for name, column in list(network.columns.items()):
        if name.casefold() == "type" and (undirected := _gephi_types(column)) is not None:
            del network.columns[name]
            network.set_directions(undirected)


def _gephi_types(column: NDArray[Any]) -> NDArray[np.bool_] | None:
    """Which edges are undirected, if this is Gephi's Type column, whose default is directed."""
    if column.dtype != object:
        return None
    words = {value: str(value or "directed").casefold() for value in set(column)}
    if not set(words.values()) <= {"directed", "undirected"}:
        return None
    return np.array([words[value] == "undirected" for value in column])


def _describe(
    layout: Layout, columns: EdgeColumns, network: FileNetwork, decimal: str | None
) -> list[str]:
    source, target = columns.source, columns.target
    if layout.header:
        ends = f"from {columns.names[source]!r} to {columns.names[target]!r}"
    else:
        ends = f"with no header, from column {source + 1} to column {target + 1}"
    commas = ", with decimal commas" if decimal == "," else ""
    notes = [f"An edge list {ends}{commas}."]
    if isinstance(network.nodes[0], str):
        for name in sorted(set(SPREADSHEET_ERRORS).intersection(network.nodes)):
            notes.append(f"The node {name!r} looks like a spreadsheet's error; check its rows.")
    if network.columns:
        notes.append(f"Edge attributes: {', '.join(map(repr, network.columns))}.")
    if "weight" in network.columns and network.columns["weight"].dtype == object:
        notes.append("Some weights are missing or are not numbers.")
    if network.weight is None and "weight" not in network.columns:
        for column in columns.attributes:
            values = network.columns.get(f"column_{column + 1}")
            if values is not None and values.dtype != object:
                notes.append(
                    f"Column {column + 1} is not taken for a weight; "
                    f"{option('weight', column + 1)} makes it one."
                )
                break
    return notes
