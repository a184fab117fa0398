"""Cytoscape's simple interaction format: a node, a relation, and the nodes that it leads to."""

import re
from typing import TextIO

from greednet.core.errors import counted
from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.data.tables.cells import is_number
from greednet.data.tables.names import clean_name
from greednet.io.formats.lines import Preview, parse_lines, typed, uncommented
from greednet.io.formats.records import Edge, from_names

# The relations of Cytoscape's manual and of Pathway Commons, which give away a file of any name.
_RELATION = re.compile(
    r"pp|pd|pr|rc|cr|gl|pm|mp|interacts[ -]with|in-complex-with|controls-[a-z-]+|catalysis-precedes"
    r"|neighbor-of|chemical-affects|reacts-with|used-to-produce|consumption-controlled-by"
)
_RELATION_HEADER = re.compile(r"(interaction|relation(ship)?|edge)?[ _.-]?(type)?", re.IGNORECASE)


def is_sif(preview: Preview) -> bool:
    lines = list(uncommented(preview.lines, "#"))
    delimiter = _delimiter(lines)
    rows = [row for line in lines if len(row := _cells(line, delimiter)) > 1]
    if preview.extension == "sif":  # Plain edge lists go by that name too.
        body = rows[1:] or rows
        return any(len(row) > 2 and is_number(row[2]) <= is_number(row[0]) for row in body)
    if delimiter in (",", ";"):
        return False
    if rows and rows[0][:2] == ["PARTICIPANT_A", "INTERACTION_TYPE"]:
        return True
    relations = {row[1] for row in rows}
    return (
        len(rows) > len(relations)
        and all(len(row) > 2 and row[0] not in relations and not is_number(row[2]) for row in rows)
        and all(map(_RELATION.fullmatch, relations))
    )


def read_sif(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    lines = list(text)
    delimiter = _delimiter([line.strip() for line in uncommented(lines, "#")])
    # Many add a score to each line, which SIF would take for one more target.
    is_scored = all(
        len(row) == 4 and is_number(row[3]) and not (row[2].isdecimal() and row[3].isdecimal())
        for line in list(uncommented(lines, "#"))[1:] or lines
        if len(row := _cells(line, delimiter)) > 1
    )
    names: list[str] = []
    edges: list[Edge] = []
    header: list[str] = []

    def add(line: str) -> None:
        cells = _cells(line, delimiter)
        if line.startswith("#") or not cells or header[:1] == ["PARTICIPANT"]:
            return
        is_first = not (names or header)
        if cells[:2] == ["PARTICIPANT", "PARTICIPANT_TYPE"] or (
            is_first and len(cells) > 2 and cells[1] and _RELATION_HEADER.fullmatch(cells[1])
        ):
            header[:] = cells  # Pathway Commons ends with a table of nodes, which adds none.
            return
        if len(cells) == 2 or not cells[0]:
            raise ValueError("a line holds a node alone, or a node, a relation and its targets")
        keys = header[3:] or ["weight"] * is_scored
        targets = list(filter(None, cells[2:3] if keys else cells[2:]))
        extra = {key: typed(cell) for key, cell in zip(keys, cells[3:], strict=False) if cell}
        names.extend([cells[0], *targets])
        edges.extend((cells[0], end, {"interaction": typed(cells[1])} | extra) for end in targets)

    parse_lines(lines, "SIF", add)
    notes.append("A SIF file; each edge's relation is its 'interaction'.")
    distinct = list({(*edge[:2], edge[2]["interaction"]): edge for edge in edges}.values())
    if len(distinct) < len(edges):
        notes.append(f"Skipped {counted(len(edges) - len(distinct), 'duplicate')}, as SIF asks.")
    return from_names(names, distinct, notes)


def _delimiter(lines: list[str]) -> str | None:
    """Names may hold spaces in a file that has tabs. A spreadsheet saves commas instead."""
    if any("\t" in line for line in lines):
        return "\t"
    marks = (mark for mark in ";," if 2 * sum(line.count(mark) > 1 for line in lines) > len(lines))
    return next(marks, None)


def _cells(line: str, delimiter: str | None) -> list[str]:
    cells = line.rstrip().rstrip(delimiter).split(delimiter)
    return [clean_name(cell[1:-1] if cell[:1] == cell[-1:] == '"' else cell) for cell in cells]
