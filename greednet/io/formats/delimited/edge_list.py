"""An edge list, read in blocks into index arrays."""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from greednet.core.errors import EmptyInputError, FileOption, InputError, Message, excerpt
from greednet.core.options import ReadOptions
from greednet.data.edge_lists import EdgeColumns, choose_columns, settle_rows
from greednet.data.network import Columns, Network, Record, Records
from greednet.data.tables.cells import ValueColumn, is_number
from greednet.data.tables.first_row import is_numbered
from greednet.data.tables.headers import column_names, is_stock_name
from greednet.data.tables.numbering import Coded, NameIndex
from greednet.data.tables.sample import Row, usual_width
from greednet.io.formats.delimited.bulk import read_whole
from greednet.io.formats.delimited.layout import Layout
from greednet.io.formats.delimited.rows import SPREADSHEET_ERRORS

_KONECT = re.compile(r"(sym|asym|bip)\s+(\w+)")
_SNAP = re.compile(r"(un)?directed (graph|network)\b", re.IGNORECASE)
# In a shorter list, a first edge could equal the numbers of nodes and edges by chance.
_FEWEST_TO_COUNT = 10


def read_edge_list(text: TextIO, layout: Layout, options: ReadOptions, notes: list[str]) -> Network:
    konect = _KONECT.fullmatch(layout.comments[0]) if layout.comments else None
    columns = _columns(layout, options, konect is not None)
    if konect and options.bipartite is None:
        columns.are_two_kinds = konect[1] == "bip"
    network = _read_rows(text, layout, columns, options, notes)
    if konect:
        network.directed = konect[1] == "asym"
    elif snap := next(filter(None, map(_SNAP.match, layout.comments)), None):
        network.directed = not snap[1]
    n_skipped = 0
    if options.header is None and not layout.header:
        if _begins_with_counts(network):
            notes.append(f"Skipped {layout.sample[0]}, which counts the nodes and the edges.")
            network, n_skipped = network.subset(np.arange(1, len(network.sources))), 1
        elif not columns.are_two_kinds or layout.doubtful:
            _check_first_row(layout, network)

    def place(index: int) -> str:
        header = layout.header.cells if layout.header else None
        rows = (row for row in layout.rows(text) if row.cells != header)
        return str(next(islice(rows, index + n_skipped, None)))

    if isinstance(network.nodes[0], str):
        for name in sorted(set(SPREADSHEET_ERRORS[1:]).intersection(network.nodes)):
            network.notes.append(
                f"The node {name!r} looks like a spreadsheet's error; check its rows."
            )
    return settle_rows(network, columns, options, place, is_text=True)


def _read_rows(
    text: TextIO, layout: Layout, columns: EdgeColumns, options: ReadOptions, notes: list[str]
) -> Network:
    decimal = layout.decimal_mark(columns.attributes, options)
    attributes = [] if layout.dialect.has_dicts else columns.attributes
    values = {column: _collector(column, columns, decimal, options) for column in attributes}
    names, records = NameIndex(), list[Record]()
    for lines, block in _blocks(text, layout, columns, decimal):
        names.add(block[columns.source], block[columns.target])
        for column, collector in values.items():
            if isinstance(block[column], Coded):
                collector.add_coded(*block[column])
            else:
                collector.add(block[column], lines)
        if layout.dialect.has_dicts:
            records += map(_parse_dict, block[2], lines)
    if not names.blocks:
        raise EmptyInputError("it holds no edges")
    nodes, (sources, targets) = names.finish()
    arrays = {columns.names[column]: collector.finish() for column, collector in values.items()}
    for name in filter(is_stock_name, list(arrays)):
        if arrays[name].dtype == object and not any(value is not None for value in arrays[name]):
            del arrays[name]  # A separator ends every line.
    if decimal == ",":
        notes.append("Its numbers have decimal commas.")
    if layout.has_optional_weight:
        notes.append("A line without a weight has the weight 1.")
    found = Records(records) if records else Columns.of(arrays)
    return Network(nodes, sources, targets, "table", True, found, notes=notes)


def _collector(
    column: int, columns: EdgeColumns, decimal: str | None, options: ReadOptions
) -> ValueColumn:
    is_weight = column == columns.weight or columns.names[column] == "weight"
    if column != columns.weight:
        return ValueColumn(decimal, is_weight)
    may_be_missing = options.needs.amounts or options.skip_missing
    return ValueColumn(decimal, True, int | float | None if may_be_missing else int | float)


def _columns(layout: Layout, options: ReadOptions, is_konect: bool) -> EdgeColumns:
    header = layout.header.cells if layout.header else []
    width = len(header) or usual_width(layout.sample)
    if not header and layout.dialect.delimiter != " ":
        width = max(width, len(layout.sample[0].cells))
    if width < 2:
        raise InputError(f"{layout.sample[0]} has too few columns; set ", FileOption("delimiter"))
    declared = header
    if not header and _has_optional_weight(layout):
        declared, width, layout.has_optional_weight = ["", "", "weight"], 3, True
    elif not header and is_konect:
        declared = ["", "", "weight", "time"]
    if layout.dialect.has_dicts:  # These options then name keys of the dicts, not columns.
        options = replace(options, weight=None, layer=None, time=None)
    if (layout.dialect.has_dicts or is_konect) and options.source is None and not header:
        options = replace(options, source=1, target=2)
    return choose_columns(column_names(declared, width), header, layout.evidence(), options)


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
    # Weights that are not plain numbers go to the plain reader, whose errors give the line.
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
    # Between spaces, an empty cell leaves no trace, so a short row cannot be lined up.
    is_short = layout.dialect.delimiter == " " and 1 < len(row.cells) < width
    if any(row.cells[width:]) or is_short:
        raise InputError(
            f"{row} has {len(row.cells)} columns where the table has {width}; put quotes around "
            f"cells that hold {layout.separators()}, or set ",
            FileOption("delimiter"),
            ", or ",
            FileOption("format", "adjlist"),
            " if each line lists a node's neighbours",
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


def _begins_with_counts(network: Network) -> bool:
    """Whether the first row is the numbers of nodes and of edges that follow."""
    nodes, n_edges = network.nodes, len(network.sources) - 1
    n_nodes, n_stated = nodes[network.sources[0]], nodes[network.targets[0]]
    if n_edges < _FEWEST_TO_COUNT or str(n_stated) != str(n_edges) or not str(n_nodes).isdecimal():
        return False
    rest = np.union1d(network.sources[1:], network.targets[1:])
    return int(n_nodes) == len(rest) or (
        int(n_nodes) > len(rest) and network.targets[0] not in rest
    )


def _check_first_row(layout: Layout, network: Network) -> None:
    """Ask about a first row that was taken for an edge, if the whole table makes it an odd one."""
    first = layout.sample[0]
    choice = FileOption("header", False), " or ", FileOption("header", True)
    if layout.doubtful is not None:
        degrees = _degrees(network)
        if degrees[network.sources[0]] == degrees[network.targets[0]] == 1:
            doubt = f"{first} may be an edge or a header, as its names appear nowhere else; choose "
            raise InputError(doubt, *choice)
    if is_numbered(first) and layout.dialect.delimiter != " ":
        if _is_first_edge_odd(network) or _is_first_edge_unlikely(network):
            doubt = f"{first} may be an edge, or the numbers that pandas gives to columns; choose "
            raise InputError(doubt, *choice)
        taken = f"Took {first} for an edge; if pandas numbered the columns so, set "
        network.notes.append(Message(taken, FileOption("header", True), "."))


def _degrees(network: Network) -> NDArray[np.intp]:
    size = len(network.nodes)
    return np.bincount(network.sources, minlength=size) + np.bincount(
        network.targets, minlength=size
    )


def _is_first_edge_unlikely(network: Network) -> bool:
    """Whether nodes are seldom linked to the next in number, and the list does not go on low."""
    size, sources, targets = len(network.nodes), network.sources, network.targets
    if len(sources) < 30 or not isinstance(network.nodes[0], int):
        return False
    ids = np.array(network.nodes, float)
    if max(ids[sources[1]], ids[targets[1]]) < 4:
        return False
    return 20 * int(np.count_nonzero(abs(ids[sources] - ids[targets]) == 1)) < size


def _is_first_edge_odd(network: Network) -> bool:
    """Whether the first edge is the only one repeated, or its source nearly the only leaf."""
    size, sources = len(network.nodes), network.sources
    if len(sources) < 30:
        return False
    degrees = _degrees(network)
    if degrees[0] == 1:
        return 20 * int(np.count_nonzero(degrees[1:] == 1)) < size and len(sources) > 2 * size
    keys = network.pair_keys(ordered=True)
    return np.count_nonzero(keys == keys[0]) == 2 and network.count_repeats(ordered=True) == 1
