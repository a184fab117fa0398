"""Adjacency lists, as networkx and Gephi write them: a node, then all its neighbours."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import TextIO

from greednet.core.errors import FileOption, Message, counted, excerpt
from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.data.tables.cells import is_number
from greednet.data.tables.names import clean_name
from greednet.io.formats.lines import Preview, uncommented
from greednet.io.formats.records import Edge, from_names

_NETWORKX_HEADER = re.compile(r"#.*\n# GMT \w{3} \w{3} .*\n#")
# What Excel and Markdown put around a table.
_WRAPPING = re.compile(r"sep=.$|```")
_TUPLES = re.compile(r"(\([^()]*\) ?)+")
_COLON_AFTER_NODE = re.compile(r"\s*([^:,;\t{]+):(?:\s+|$)")


def is_adjacency_list(preview: Preview) -> bool:
    """Whether rows differ in length, begin with distinct nodes, and go on with more nodes."""
    if preview.extension == "adjlist" or _NETWORKX_HEADER.match(preview.head):
        return True
    try:
        rows = _rows(preview.lines, None)
        if len(rows) < 2 or not _could_list_neighbours(rows):
            return False
        if all(map(_COLON_AFTER_NODE.match, uncommented(preview.lines, "#%"))):
            return not {row[0] for row in rows}.isdisjoint(cell for r in rows for cell in r[1:])
        ((_, n_usual),) = Counter(map(len, rows)).most_common(1)
        if len(rows) - n_usual < max(2, len(rows) / 20):  # a table, perhaps with stray separators
            return False
        rows = _rows(preview.all_lines(), None)
    except ValueError:
        return False
    ends = {cell for row in rows for cell in row[:2]}
    further = [cell for row in rows for cell in row[2:]]
    if max(map(len, rows)) == 3 and all(map(is_number, further)):
        return False  # as likely a weight on some lines
    is_headed = len(rows[0]) > 1 and set(rows[0]).isdisjoint(chain.from_iterable(rows[1:]))
    return (
        _could_list_neighbours(rows)
        and not is_headed
        and 2 * sum(cell in ends for cell in further) > len(further)
    )


def _could_list_neighbours(rows: list[list[str]]) -> bool:
    n_repeats = sum(len(row) - len({*row[1:]}) - 1 for row in rows)
    return (
        len({row[0] for row in rows}) == len(rows)
        and 10 * n_repeats < sum(map(len, rows))
        and all(cell and cell[0] not in "{(" for row in rows for cell in row)
        and len({row[0].isdecimal() for row in rows}) == 1
    )


def read_adjacency_list(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    rows = [list(filter(None, row)) for row in _rows(text, options.delimiter)]
    edges: list[Edge] = [(row[0], neighbour, {}) for row in rows for neighbour in row[1:]]
    notes.append(
        Message(
            "An adjacency list: each line is a node and its neighbours; ",
            FileOption("format", "edgelist"),
            " reads one edge a line.",
        )
    )
    linked = {end for edge in edges for end in edge[:2]}
    if alone := [row[0] for row in rows if row[0] not in linked]:  # A title would be one.
        notes.append(
            f"It has {counted(len(alone), 'node')} without edges, such as {excerpt(alone[0])}."
        )
    return from_names(chain((row[0] for row in rows), chain.from_iterable(rows)), edges, notes)


def _rows(text: Iterable[str], delimiter: str | None) -> list[list[str]]:
    lines = [line.strip() for line in uncommented(text, "#%") if not _WRAPPING.match(line)]
    if all(map(_TUPLES.fullmatch, lines)):  # networkx's nodes of a grid
        return [re.findall(r"\(.*?\)", line) for line in lines]
    heads: list[list[str]] = [[]] * len(lines)
    if all(map(_COLON_AFTER_NODE.match, lines)):
        colons = [*map(_COLON_AFTER_NODE.match, lines)]
        heads = [[colon[1]] for colon in colons if colon]
        lines = [colon.string[colon.end() :].strip("[]") for colon in colons if colon]
    if delimiter is None:
        delimiter = next((mark for mark in "\t;," if any(mark in line for line in lines)), " ")
    rows = []
    for head, line in zip(heads, lines, strict=True):
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise ValueError(f"it is not a valid adjacency list ({error}); correct it") from error
        row = list(map(clean_name, head + cells))
        while row and not row[-1]:  # A spreadsheet pads short rows.
            row.pop()
        if row:
            rows.append(row)
    return rows
