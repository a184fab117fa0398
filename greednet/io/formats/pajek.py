"""Pajek's .net and .paj files, and the sections that Infomap adds to them.

networkx's reader is not used: it takes a second section of edges for more of the first, merges
vertices that share a label, and knows neither lists nor two-mode networks.
"""

import html
import re
from dataclasses import dataclass, field
from typing import Any, TextIO

import numpy as np

from greednet.core.errors import counted, excerpt
from greednet.core.limits import check_declared_nodes
from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.data.tables.cells import is_number
from greednet.io.formats.lines import number, parse_lines, typed, whole_number
from greednet.io.formats.records import Edge, Record, fill_weights, from_records, name_by_labels

# Quoted text, the times at which a vertex or a line is present, or a word.
_WORD = re.compile(r'"([^"]*)"|(\[[\d\s,*-]+\])(?!\S)|(\S+)')
_ENTITY = re.compile(r"&(#\d{1,7}|#x[\da-fA-F]{1,6}|quot|amp|apos|lt|gt);")
_LINK_SECTIONS = ("*links", "*bipartite", "*intra", "*inter", "*multilayer", "*multiplex")
_EDGE_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix", *_LINK_SECTIONS)
_VALUE_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


@dataclass
class _Parser:
    n_vertices: int | None = None
    first_of_second_mode: int | None = None
    section: str = ""
    relation: str | None = None
    matrix_row: int = 0
    n_between_layers: int = 0
    graph: Record = field(default_factory=dict)
    vertices: dict[int, Record] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)
    value_lists: list[tuple[str, str, list[Any]]] = field(default_factory=list)

    def add(self, line: str) -> None:
        line = line.lstrip()
        if line.startswith(("%", "#")):
            return
        words, extra = _words(line)
        if line.startswith("*"):
            self.begin_section(words)
        elif self.section == "*vertices":
            self.vertices[whole_number(words[0])] = _vertex_record(words[1:]) | extra
        elif self.section in _VALUE_SECTIONS:
            self.value_lists[-1][2].extend(map(typed, words))
        elif self.section in _EDGE_SECTIONS:
            self.add_edges(words, extra)
        else:
            raise ValueError("it comes before *Vertices")

    def begin_section(self, words: list[str]) -> None:
        section, title = words[0].lower(), " ".join(words[1:])
        if section == "*vertices" and self.section in _VALUE_SECTIONS:
            return  # It only gives the number of values.
        self.section, self.matrix_row = "*vertices" if section == "*nodes" else section, 0
        if self.section in ("*network", "*vertices") and (self.n_vertices or self.edges):
            raise ValueError("it begins a second network, and only one a file is read")
        if section == "*network":
            self.graph = {"name": title} if title else {}
        elif self.section == "*vertices":
            self.n_vertices = whole_number(words[1]) if words[1:] else None
            self.first_of_second_mode = whole_number(words[2]) + 1 if words[2:] else None
        elif section == "*bipartite":
            self.first_of_second_mode = whole_number(words[1])
        elif section in _EDGE_SECTIONS:
            self.relation = words[-1].lstrip(":") if title.startswith(":") else None
        elif section in _VALUE_SECTIONS:
            self.value_lists.append((section, title or section[1:], []))
        elif section == "*states":
            raise ValueError("Infomap's state networks are not read, so save the physical one")
        else:
            raise ValueError("there is no such section")

    def add_edges(self, words: list[str], extra: Record) -> None:
        if self.relation is not None:
            extra["relation"] = self.relation
        if words[0].endswith(":"):
            extra["relation"] = words.pop(0)[:-1]
        if self.section == "*matrix":
            self.matrix_row += 1
            for column, word in enumerate(words, self.first_of_second_mode or 1):
                if weight := number(word):
                    self.add_edge(str(self.matrix_row), str(column), {"weight": weight} | extra)
        elif self.section.endswith("list"):
            for word in words[1:]:
                self.add_edge(words[0], word, dict(extra))
        elif self.section == "*intra":
            self.add_line(words[1:], {"layer": whole_number(words[0])})
        elif self.section in ("*multilayer", "*multiplex") and words[0] == words[2]:
            self.add_line([words[1], *words[3:]], {"layer": whole_number(words[0])})
        elif self.section in ("*multilayer", "*multiplex", "*inter"):
            self.n_between_layers += 1
        else:
            self.add_line(words, extra)

    def add_line(self, words: list[str], extra: Record) -> None:
        """Two ends, perhaps a weight, then pairs of name and value."""
        rest = words[2:]
        is_weighted = len(rest) == 1 or (rest and is_number(rest[0]))
        record = {"weight": number(rest.pop(0))} if is_weighted else {}
        self.add_edge(words[0], words[1], record | _pairs(rest) | extra)

    def add_edge(self, source: str, target: str, record: Record) -> None:
        self.edges.append((self.vertex(source), self.vertex(target), record))
        self.sections.append(self.section)

    def vertex(self, word: str) -> int:
        vertex, size = whole_number(word), self.n_vertices
        if size is None or vertex in self.vertices or len(self.vertices) < size >= vertex:
            return vertex
        raise ValueError(f"{excerpt(word)} is no vertex number of the {size} declared")

    def nodes(self) -> dict[Any, Record]:
        """Pajek counts from 1. Infomap takes any numbers, and its users often count from 0."""
        ids = sorted({*self.vertices, *(end for edge in self.edges for end in edge[:2])})
        size = len(ids) if self.n_vertices is None else self.n_vertices
        check_declared_nodes(size, len(ids))
        if len(ids) != size:
            first = 0 if ids[:1] == [0] else 1
            if ids and ids[-1] >= first + size:
                raise ValueError(
                    f"it declares {size:,} vertices, but numbers them from {ids[0]} to {ids[-1]}; "
                    "correct its *Vertices line"
                )
            ids = list(range(first, first + size))
        return {vertex: self.vertices.get(vertex, {}) for vertex in ids}


def read_pajek(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    parser = _Parser()
    parse_lines(text, "Pajek", parser.add)
    notes.append("A Pajek file.")
    nodes, edges, sections = parser.nodes(), parser.edges, parser.sections
    if parser.first_of_second_mode is not None:
        for node, record in nodes.items():
            record["bipartite"] = int(node >= parser.first_of_second_mode)
    for section, title, values in parser.value_lists:
        if section in ("*partition", "*vector") and len(values) == len(nodes):
            for record, value in zip(nodes.values(), values, strict=True):
                record.setdefault(title, value)
        else:
            notes.append(f"Skipped the {section[1:]} {excerpt(title)}.")
    if parser.n_between_layers:
        notes.append(f"Skipped {counted(parser.n_between_layers, 'link')} between layers.")
    lined = [edge for edge, s in zip(edges, sections, strict=True) if not s.endswith("list")]
    fill_weights(lined if options.named_weight is None else edges, options)
    network = from_records(nodes, edges, notes)
    network.graph_record = parser.graph
    if {"*intra", "*multilayer", "*multiplex"} >= set(sections) and edges:
        network.layer = "layer"
    if set(sections) == {"*matrix"}:
        network.form = "matrix"
    elif set(sections).isdisjoint(_LINK_SECTIONS):  # Infomap leaves the direction to a flag.
        network.set_directions(np.array([s.startswith("*edges") for s in sections], bool))
    name_by_labels(network)
    return network


def _words(line: str) -> tuple[list[str], Record]:
    """A line's words, and its times as a record."""
    words: list[str] = []
    extra = {}
    for quoted, times, bare in _WORD.findall(line):
        if times and words:
            extra["time"] = times
        else:
            word = quoted or times or bare
            words.append(_ENTITY.sub(lambda m: html.unescape(m[0]), word) if "&" in word else word)
    return words, extra


def _vertex_record(words: list[str]) -> Record:
    """A label, up to three coordinates, perhaps a shape, then pairs of name and value."""
    record: Record = {"label": words.pop(0)} if words else {}
    for axis in "xyz":
        if words and is_number(words[0]):
            record[axis] = float(number(words.pop(0)))
    if len(words) % 2:
        record["shape"] = words.pop(0)
    return record | _pairs(words)


def _pairs(words: list[str]) -> Record:
    return dict(zip(words[0::2], map(typed, words[1::2]), strict=False))
