"""A networkx graph with all its attributes as GraphML, GEXF, GML or node-link JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field
from typing import IO, TYPE_CHECKING, Any
from xml.etree.ElementTree import SubElement

from greednet.io.writers.conversion import (
    Record,
    Report,
    convert_records,
    distinct_names,
    json_values,
    plain,
    xml_text,
    xml_values,
)
from greednet.io.writers.gml import gml_key, gml_values, write_gml
from greednet.io.writers.output import StrPath, atomic_write, check_output_path

if TYPE_CHECKING:
    import networkx as nx


# GraphML's types are Java's.
_JAVA_SPELLINGS = {
    "nan": "NaN",
    "inf": "Infinity",
    "-inf": "-Infinity",
    "True": "true",
    "False": "false",
}
_GEXF_SHAPES = ("disc", "square", "triangle", "diamond")


def write_graph(graph: nx.Graph, path: StrPath) -> list[str]:
    """Write `graph` atomically, in the format of the extension: .graphml, .gexf, .gml or .json.

    What the format cannot hold is converted, and `graph` is not changed. Returns a sentence on
    each conversion, for the user to see.

    >>> import tempfile
    >>> import networkx as nx
    >>> G = nx.Graph([("ann", "bob", {"met in": 2019})])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_graph(G, f"{folder}/friends.gml")
    ["The edge attribute 'met in' is written as 'met_in'."]
    """
    target = check_output_path(path, suffixes=GRAPH_SUFFIXES)
    format = _FORMATS[target.suffix.lower()]
    notes: list[str] = []
    converted = _converted(graph, format, notes)
    with atomic_write(target) as stream:
        format.write(converted, stream)
    return list(dict.fromkeys(notes))


@dataclass(frozen=True)
class _Format:
    """`reserved` lists, for "graph", "node" and "edge", the names that the format uses itself."""

    write: Callable[[Any, IO[bytes]], None]
    spell: Callable[[Any], str]
    convert: Callable[[Any, list[Any], Report], list[Any]]
    name_node: Callable[[Any], str] | None
    reserved: dict[str, Collection[str]] = field(default_factory=dict)


def _converted(graph: nx.Graph, format: _Format, notes: list[str]) -> nx.Graph:
    import networkx as nx

    def convert(scope: str, records: list[Record]) -> list[Record]:
        def report(key: Any, change: str) -> None:
            if (note := f"The {scope} attribute {key!r} {change}.") not in notes[-4:]:
                notes.append(note)

        reserved = format.reserved.get(scope, ())
        return convert_records(records, format.spell, format.convert, reserved, report)

    names: dict[Hashable, Any] = {node: node for node in graph}
    if format.name_node is not None:
        names = distinct_names(graph, format.name_node)
        if renamed := [node for node in graph if names[node] != str(node)]:
            notes.append(
                f"Some node names are changed, such as {renamed[0]!r} to {names[renamed[0]]!r}."
            )
    copy = nx.empty_graph(0, graph.__class__)
    copy.graph.update(convert("graph", [graph.graph])[0])
    records = convert("node", [record for _, record in graph.nodes(data=True)])
    copy.add_nodes_from((names[node], record) for node, record in zip(graph, records, strict=True))
    edges = list(graph.edges(data=True))
    records = convert("edge", [record for *_, record in edges])
    copy.add_edges_from(
        (names[source], names[target], record)
        for (source, target, _), record in zip(edges, records, strict=True)
    )
    return copy


def _write_json(graph: nx.Graph, stream: IO[bytes]) -> None:
    import networkx as nx

    document = nx.node_link_data(graph, edges="edges")
    stream.write(json.dumps(document, default=plain).encode() + b"\n")


class _Ordinary:
    """An attribute's name, hidden from networkx's writers, which give some names a meaning."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __str__(self) -> str:
        return self.name


def _make_ordinary(records: list[Record], names: Collection[str]) -> None:
    for name in names:
        key = _Ordinary(name)
        for record in records:
            if name in record:
                record[key] = record.pop(name)


def _write_graphml(graph: nx.Graph, stream: IO[bytes]) -> None:
    from networkx.readwrite.graphml import GraphMLWriter

    _make_ordinary([graph.graph], ("id", "node_default", "edge_default"))
    writer = GraphMLWriter(graph)
    if graph.is_multigraph():
        # networkx numbers edges within each pair, and Gephi drops those whose id repeats.
        for number, edge in enumerate(writer.xml.iter("edge")):
            edge.set("id", str(number))
    typed = {key.get("id") for key in writer.xml.iter("key") if key.get("attr.type") != "string"}
    for data in writer.xml.iter("data"):
        if data.get("key") in typed:
            data.text = _JAVA_SPELLINGS.get(data.text or "", data.text)
    writer.dump(stream)


def _write_gexf(graph: nx.Graph, stream: IO[bytes]) -> None:
    from networkx.readwrite.gexf import GEXFWriter

    nodes = [record for _, record in graph.nodes(data=True)]
    edges = [record for *_, record in graph.edges(data=True)]
    for record in edges:
        if isinstance(record.get("viz"), dict):  # networkx reads only a node's look back
            record["viz"] = json.dumps(record["viz"])
    for records, special in ((nodes, ["id", "pid", "parents"]), (edges, ["type", "viz"])):
        special += ["start", "end", "spells", "slices"]
        for name, fits in _GEXF_FIELDS.items():
            if not fits([record[name] for record in records if name in record]):
                special.append(name)
        _make_ordinary(records, special)
    attributes = dict(graph.graph)
    graph.graph.clear()
    writer = GEXFWriter(graph)
    writer.graph_element.attrib.pop("name", None)  # GEXF's schema has no such attribute.
    if attributes:
        meta: Any = writer.xml.find("meta")
        SubElement(meta, "description").text = json.dumps(attributes)
    writer.write(stream)


def _gexf_values(key: Any, values: list[Any], report: Report) -> list[Any]:
    return values if key == "viz" and all(map(_is_viz, values)) else xml_values(key, values, report)


def _is_viz(value: Any) -> bool:
    """Whether this is a node's colour, size and place as GEXF holds them."""

    def within(number: Any, low: float, high: float, kinds: Any = (int, float)) -> bool:
        return type(number) in kinds and low <= number <= high and abs(number) != math.inf

    def fits(name: str, part: Any) -> bool:
        if name == "color" and isinstance(part, dict) and set(part) - {"a"} == {*"rgb"}:
            channels = all(within(part[channel], 0, 255, (int,)) for channel in "rgb")
            return channels and within(part.get("a", 1), 0, 1)
        if name == "position" and isinstance(part, dict) and set(part) == {*"xyz"}:
            return all(within(x, -math.inf, math.inf) for x in part.values())
        if name == "shape" and isinstance(part, str):
            return part in _GEXF_SHAPES or (part.startswith("http") and part == xml_text(part))
        return name == "size" and within(part, 0, math.inf)

    return isinstance(value, dict) and bool(value) and all(fits(*item) for item in value.items())


# Attributes that GEXF has its own place for, and whether given values can go there.
_GEXF_FIELDS: dict[str, Callable[[list[Any]], bool]] = {
    "label": lambda values: all(isinstance(value, str) for value in values),
    "weight": lambda values: all(type(x) in (int, float) and math.isfinite(x) for x in values),
    "id": lambda values: len(set(values)) == len(values) and all(type(x) is str for x in values),
    "viz": lambda values: all(isinstance(value, dict) for value in values),
}
_FORMATS = {
    ".graphml": _Format(_write_graphml, xml_text, xml_values, xml_text),
    ".gexf": _Format(_write_gexf, xml_text, _gexf_values, xml_text, {"edge": ("key",)}),
    ".gml": _Format(
        write_gml,
        gml_key,
        gml_values,
        str,
        {
            "graph": ("directed", "multigraph", "node", "edge"),
            "node": ("id", "label"),
            "edge": ("source", "target", "key"),
        },
    ),
    ".json": _Format(
        _write_json, str, json_values, None, {"node": ("id",), "edge": ("source", "target", "key")}
    ),
}
GRAPH_SUFFIXES = tuple(_FORMATS)
