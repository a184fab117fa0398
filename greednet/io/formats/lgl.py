"""The Large Graph Layout format: "# node", then lines of a neighbour and perhaps a weight."""

from typing import TextIO

from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.data.tables.cells import is_number
from greednet.io.formats.lines import Preview, number, parse_lines
from greednet.io.formats.records import Edge, fill_weights, from_names


def is_lgl(preview: Preview) -> bool:
    """Whether the lines with "#" name nodes, rather than comment on an edge list."""
    if preview.extension == "lgl":
        return True
    rows = [line.split() for line in preview.lines]
    if not rows or rows[0][0] != "#":
        return False
    sources = [row[1:] for row in rows if row[0] == "#"]
    neighbours = [row for row in rows if row[0] != "#"]
    return (
        all(len(source) == 1 for source in sources)
        and all(len(row) == 1 or (len(row) == 2 and is_number(row[1])) for row in neighbours)
        and not any(mark in row[0] for row in neighbours for mark in ",;|")
        and len(sources) > 1
        and (
            any(len(row) == 1 for row in neighbours)
            or not {row[0] for row in neighbours}.isdisjoint(source[0] for source in sources[1:])
        )
    )


def read_lgl(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    names: list[str] = []
    sources: list[str] = []
    edges: list[Edge] = []

    def add(line: str) -> None:
        is_source = line.lstrip().startswith("#")
        name, *rest = line.lstrip().removeprefix("#").split() or [""]
        if not name or len(rest) > (not is_source) or not (is_source or sources):
            raise ValueError('"# node" is followed by lines of a neighbour and perhaps a weight')
        names.append(name)
        if is_source:
            sources.append(name)
        else:
            edges.append((sources[-1], name, {"weight": number(rest[0])} if rest else {}))

    parse_lines(text, "LGL", add)
    fill_weights(edges, options)
    notes.append("An LGL file.")
    return from_names(names, edges, notes)
