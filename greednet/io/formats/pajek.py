"""Pajek's .net files.

networkx's reader is not used: it takes a second section of edges for more of the first, merges
vertices that share a label, and knows neither lists nor two-mode networks.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from greednet.io.formats.records import Record, from_records, name_by_labels
from greednet.io.limits import check_declared_nodes
from greednet.io.network import FileNetwork
from greednet.io.options import excerpt
from greednet.tables.cells import parse_number

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_EDGE_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


@dataclass
class _Parser:
    n_vertices: int = 0
    n_first_mode: int | None = None
    section: str = ""
    relation: str | None = None
    matrix_row: int = 0
    graph: Record = field(default_factory=dict)
    vertices: dict[int, Record] = field(default_factory=dict)
    edges: list[tuple[int, int, Record]] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)

    def begin_section(self, words: list[str]) -> None:
        self.section, self.matrix_row = words[0].lower(), 0
        if self.section == "*network":
            self.graph = {"name": " ".join(words[1:])} if words[1:] else {}
        elif self.section == "*vertices" and not self.n_vertices:
            self.n_vertices = int(words[1])
            self.n_first_mode = int(words[2]) if words[2:] else None
        elif self.section in _EDGE_SECTIONS:
            self.relation = words[-1].lstrip(":") if words[1:] and words[1][:1] == ":" else None
        else:
            raise ValueError("only one network a file is read, without partitions or vectors")

    def add_line(self, words: list[str]) -> None:
        if self.section == "*vertices":
            self.vertices[self.vertex(words[0])] = _vertex_record(words[1:])
        elif self.section == "*matrix":
            self.matrix_row += 1
            for column, word in enumerate(words, 1 + (self.n_first_mode or 0)):
                if weight := _number(word):
                    self.add_edge(self.matrix_row, column, {"weight": weight})
        elif self.section.endswith("list"):
            for word in words[1:]:
                self.add_edge(words[0], word, {})
        elif self.section in _EDGE_SECTIONS:
            weighted = len(words) % 2
            record = {"weight": _number(words[2])} if weighted else {}
            self.add_edge(words[0], words[1], record | _pairs(words[2 + weighted :]))
        else:
            raise ValueError("it comes before *Vertices")

    def vertex(self, word: str | int) -> int:
        if not str(word).isdecimal() or not 1 <= int(word) <= self.n_vertices:
            raise ValueError(f"{excerpt(word)} is no vertex number from 1 to {self.n_vertices}")
        return int(word)

    def add_edge(self, source: str | int, target: str | int, record: Record) -> None:
        if self.relation is not None:
            record["relation"] = self.relation
        self.edges.append((self.vertex(source), self.vertex(target), record))
        self.sections.append(self.section)


def read_pajek(lines: Iterable[str], notes: list[str]) -> FileNetwork:
    parser = _Parser()
    for number, line in enumerate(lines, 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        try:
            if line.lstrip().startswith("*"):
                parser.begin_section(words)
            elif words and not line.lstrip().startswith(("%", "#")):
                parser.add_line(words)
        except (ValueError, IndexError) as error:
            fault = "it is incomplete" if isinstance(error, IndexError) else error
            raise ValueError(
                f"line {number} ({excerpt(line)}) is not valid Pajek: {fault}; correct it"
            ) from error
    check_declared_nodes(parser.n_vertices, len(parser.vertices) + 2 * len(parser.edges))
    nodes: dict[Any, Record] = {
        n: parser.vertices.get(n, {}) for n in range(1, parser.n_vertices + 1)
    }
    if parser.n_first_mode is not None:
        for node, record in nodes.items():
            record["bipartite"] = int(node > parser.n_first_mode)
    notes.append("A Pajek file.")
    network = from_records(nodes, parser.edges, notes)
    network.graph_record = parser.graph
    if set(parser.sections) == {"*matrix"}:
        network.is_matrix = True
    else:
        network.set_directions(np.array([s.startswith("*edges") for s in parser.sections], bool))
    name_by_labels(network)
    return network


def _number(word: str) -> int | float:
    number = parse_number(word, ",") if "," in word else parse_number(word)
    if number is None:
        raise ValueError(f"{excerpt(word)} is not a number")
    return number


def _vertex_record(words: list[str]) -> Record:
    """A label, up to three coordinates, perhaps a shape, then pairs of name and value."""
    record: Record = {"label": words.pop(0)} if words else {}
    for axis in "xyz":
        if words and parse_number(words[0]) is not None:
            record[axis] = float(_number(words.pop(0)))
    if len(words) % 2:
        record["shape"] = words.pop(0)
    return record | _pairs(words)


def _pairs(words: list[str]) -> Record:
    numbers = map(parse_number, words[1::2])
    values = (word if n is None else n for word, n in zip(words[1::2], numbers, strict=True))
    return dict(zip(words[0::2], values, strict=True))
