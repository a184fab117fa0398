"""An edge list, read in blocks into index arrays."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TextIO

import numpy as np

from greednet.data.tables.cells import ValueColumn, is_number
from greednet.data.tables.first_row import is_numbered
from greednet.data.tables.headers import column_names
from greednet.data.tables.numbering import Coded, NameIndex
from greednet.data.tables.pairs import pair_keys
from greednet.data.tables.sample import Row, usual_width
from greednet.io.edge_columns import EdgeColumns, attach, choose_columns, joined
from greednet.io.formats.delimited.bulk import read_whole
from greednet.io.formats.delimited.layout import Layout
from greednet.io.formats.delimited.rows import SPREADSHEET_ERRORS
from greednet.io.network import FileNetwork
from greednet.io.options import ReadOptions, excerpt, option

_KONECT = re.compile(r"(sym|asym|bip)\s+(\w+)")
_SNAP = re.compile(r"(un)?directed (graph|network)\b", re.IGNORECASE)


def read_edge_list(
    text: TextIO, layout: Layout, options: ReadOptions, notes: list[str]
) -> FileNetwork:
    konect = _KONECT.fullmatch(layout.comments[0]) if layout.comments else None
    columns = _columns(layout, options, konect is not None)
    if konect and options.bipartite is None:
        columns.are_two_kinds = konect[1] == "bip"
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
    for lines, block in _blocks(text, layout, columns, decimal):
        if columns.are_two_kinds:
            first_side.add(block[columns.source])
            second_side.add(block[columns.target])
        else:
            first_side.add(block[columns.source], block[columns.target])
        for column, collector in values.items():
            if isinstance(block[column], Coded):
                collector.add_coded(*block[column])
            else:
                collector.add(block[column], lines)
        if layout.dialect.has_dicts:
            records += map(_parse_dict, block[2], lines)
    if not first_side.blocks:
        raise ValueError("it holds no edges")
    second = second_side.finish() if columns.are_two_kinds else None
    network = joined(first_side.finish(), second, notes)
    if layout.doubtful is not None:
        _check_first_row(layout.doubtful, network)
    if records:
        network.edge_records = np.array(records, object)
    if konect:
        network.directed = konect[1] == "asym"
    elif snap := next(filter(None, map(_SNAP.match, layout.comments)), None):
        network.directed = not snap[1]
    arrays = {column: collector.finish() for column, collector in values.items()}
    attach(network, columns, arrays, ", with decimal commas" if decimal == "," else "")
    _note_doubts(layout, network, options)
    return network


def _columns(layout: Layout, options: ReadOptions, is_konect: bool) -> EdgeColumns:
    header = layout.header.cells if layout.header else []
    width = len(header) or usual_width(layout.sample)
    if not header and layout.dialect.delimiter != " ":
        width = max(width, len(layout.sample[0].cells))
    if width < 2:
        raise ValueError(f"{layout.sample[0]} has too few columns; set {option('delimiter')}")
    declared = header
    if not header and _has_optional_weight(layout):
        declared, width, layout.has_optional_weight = ["", "", "weight"], 3, True
    elif not header and is_konect:
        declared = ["", "", "weight", "time"]
    if layout.dialect.has_dicts:
        options = replace(options, weight=None)  # It names a key of the dicts.
    if (layout.dialect.has_dicts or is_konect) and options.source is None and not header:
        options = replace(options, source=1, target=2)
    return choose_columns(header, column_names(declared, width), layout.evidence(), options)


def _has_optional_weight(layout: Layout) -> bool:
    """Whether only some lines have a number after their two nodes, as igraph's NCOL allows."""
    if not layout.dialect.is_plain or layout.dialect.delimiter not in " \t":
        return False
    rows = layout.sample
    widths = [len(row.cells) for row in rows]
    # A first line that alone is short may be a title or a header.
    if set(widths) != {2, 3} or 2 not in widths[1:]:
        return False
    return all(is_number(row.cells[2]) for row in rows if row.cell(2))


def _blocks(
    text: TextIO, layout: Layout, columns: EdgeColumns, decimal: str | None
) -> Iterator[tuple[Sequence[int], Any]]:
    """Line numbers and columns, each block by the fastest way that reads it exactly."""
    whole = read_whole(text, layout, columns, decimal)
    # A weight that is no plain number needs the line for its error.
    if whole is not None and not isinstance(
        whole.get(-1 if columns.weight is None else columns.weight), Coded
    ):
        yield (), whole
        return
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
    if layout.has_optional_weight and len(row.cells) == 2:
        row = Row(row.line, [*row.cells, "1"])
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
            f"cells that hold {layout.separators()}, or set {option('delimiter')}, or "
            f"{option('format', 'adjlist')} if each line lists a node's neighbours"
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


def _check_first_row(row: Row, network: FileNetwork) -> None:
    degrees = np.bincount(network.sources, minlength=len(network.nodes))
    degrees += np.bincount(network.targets, minlength=len(network.nodes))
    if degrees[network.sources[0]] == degrees[network.targets[0]] == 1:
        raise ValueError(
            f"{row} may be a header or an edge, as its names appear nowhere else; choose "
            f"{option('header', True)} or {option('header', False)}"
        )


def _is_first_edge_unlikely(network: FileNetwork) -> bool:
    """Whether nodes are seldom linked to the next in number, and the list does not go on low."""
    size, sources, targets = network.ends
    if len(sources) < 30 or not isinstance(network.nodes[0], int):
        return False
    ids = np.array(network.nodes, float)
    if max(ids[sources[1]], ids[targets[1]]) < 4:
        return False
    return 20 * int(np.count_nonzero(abs(ids[sources] - ids[targets]) == 1)) < size


def _is_first_edge_odd(network: FileNetwork) -> bool:
    """Whether the first edge is the only one repeated, or its source nearly the only leaf."""
    size, sources, targets = network.ends
    if len(sources) < 30:
        return False
    degrees = np.bincount(sources, minlength=size) + np.bincount(targets, minlength=size)
    if degrees[0] == 1:
        return 20 * int(np.count_nonzero(degrees[1:] == 1)) < size and len(sources) > 2 * size
    keys = pair_keys(size, sources, targets, ordered=True)
    if np.count_nonzero(keys == keys[0]) != 2:
        return False
    keys.sort()
    return int(np.count_nonzero(keys[1:] == keys[:-1])) == 1


def _note_doubts(layout: Layout, network: FileNetwork, options: ReadOptions) -> None:
    notes, first = network.notes, layout.sample[0]
    if layout.has_optional_weight:
        notes.append("A line without a weight has the weight 1.")
    if isinstance(network.nodes[0], str):
        for name in sorted(set(SPREADSHEET_ERRORS).intersection(network.nodes)):
            notes.append(f"The node {name!r} looks like a spreadsheet's error; check its rows.")
    may_be_header = options.header is None and not layout.header and is_numbered(first)
    if may_be_header and layout.dialect.delimiter != " ":
        if _is_first_edge_odd(network) or _is_first_edge_unlikely(network):
            raise ValueError(
                f"{first} may be an edge, or the numbers that pandas gives to columns; choose "
                f"{option('header', False)} or {option('header', True)}"
            )
        notes.append(
            f"Took {first} for an edge; if pandas numbered the columns so, set "
            f"{option('header', True)}."
        )
