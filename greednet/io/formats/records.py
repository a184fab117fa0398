"""GML and node-link JSON, which both describe a graph as lists of node and edge records."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from greednet.io.limits import check_nesting
from greednet.io.network import FileNetwork
from greednet.io.options import counted, excerpt, option
from greednet.tables.names import typed_names

Record = dict[Any, Any]

# Strings, comments, and the numbers that other programs write but networkx misreads or refuses.
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|(?<![\w.])(?P<mantissa>\d+)(?P<exponent>[eE][+-]?\d+)\b'
    r"|(?<=\w[ \t])(?P<special>[+-]?(?:Inf|inf|NaN|nan))(?=[ \t]*(?:\]|$))",
    re.MULTILINE,
)


def from_records(
    nodes: dict[Hashable, Record], edges: Iterable[tuple[Any, Any, Record]], notes: list[str]
) -> FileNetwork:
    """A network from attributes by node id, and edges between those ids."""
    edges = list(edges)
    position = {node: index for index, node in enumerate(nodes)}
    ends = [position.setdefault(end, len(position)) for edge in edges for end in edge[:2]]
    if nodes and (unlisted := list(position)[len(nodes) :]):
        notes.append(
            f"Added {counted(len(unlisted), 'node')} that only edges mention, such as "
            f"{excerpt(unlisted[0])}."
        )
    indices = np.array(ends, np.int32)
    network = FileNetwork(list(position), indices[0::2], indices[1::2], notes=notes)
    network.node_records = [nodes.get(node, {}) for node in position]
    network.edge_records = np.array([record for _, _, record in edges], object)
    return network


def name_by_labels(network: FileNetwork) -> None:
    """Let labels name the nodes if each node has one of its own; else the ids stay."""
    records = network.node_records or []
    labels = [record.get("label") for record in records]
    if all(isinstance(label, str | int | float) and label != "" for label in labels):
        names = [str(label) for label in labels]
        if len(set(names)) == len(names):
            network.nodes = typed_names(names)
            for record in records:
                del record["label"]
            return
    if any(label is not None for label in labels):
        network.notes.append(
            "Some labels are missing or repeated, so nodes are named by their ids and keep "
            "'label' as an attribute."
        )


def read_gml(text: str, notes: list[str]) -> FileNetwork:
    import networkx as nx

    # As an attribute of an empty graph, the file is parsed without being checked for repeated
    # edges or labels, which networkx refuses.
    lines = ("graph [ file [ " + _GML_TOKEN.sub(_standard_token, text) + "\n] ]").split("\n")
    try:
        document = nx.parse_gml(lines).graph["file"]
    except (nx.NetworkXError, IndexError, StopIteration) as error:
        fault = re.sub(r"at \((\d+), \d+\)$", r"on line \1", str(error))
        if "found EOF" in fault:
            fault = "it ends before every [ is closed"
        raise ValueError(f"it is not valid GML: {fault[-200:]}; correct it") from error
    check_nesting(document)
    graph = document.pop("graph", None) if isinstance(document, dict) else None
    if not isinstance(graph, dict):
        raise ValueError("a GML file must hold exactly one graph [ ... ]; keep one graph a file")
    notes.append("A GML file.")
    nodes, edges = (graph.pop(key, []) for key in ("node", "edge"))
    nodes, edges = (x if isinstance(x, list) else [x] for x in (nodes, edges))
    keyed = bool(graph.pop("multigraph", 0))
    network = from_records(_by_id(nodes, "id"), _with_ends(edges, keyed), notes)
    network.directed = bool(graph.pop("directed", 0))
    network.graph_record = document | graph
    name_by_labels(network)
    return network


def _standard_token(match: re.Match[str]) -> str:
    token = match[0]
    if match["mantissa"]:
        return f"{match['mantissa']}.0{match['exponent']}"
    if match["special"]:
        return "NAN" if token.lower().endswith("nan") else token.upper()
    if token.startswith("#"):
        return ""
    return token.replace("\n", "&#10;") + "\n" * token.count("\n")


def read_json(text: str, notes: list[str]) -> FileNetwork:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno} is not valid JSON ({error.msg}); correct it or set "
            f"{option('format')}"
        ) from error
    check_nesting(document)
    edge_keys = [
        key for key in ("edges", "links") if isinstance(document, dict) and key in document
    ]
    nodes = document.pop("nodes", []) if edge_keys else None
    edges = document.pop(edge_keys[0]) if edge_keys else None
    if not isinstance(nodes, list) or not isinstance(edges, list):
        raise ValueError(
            'it is not node-link JSON, an object with a list of "nodes" and a list of "edges" or '
            '"links"; write it with networkx.node_link_data'
        )
    notes.append("A node-link JSON file.")
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    key = "id" if any("id" in node for node in nodes) else "name"
    if not any(key in node for node in nodes) or (key == "name" and not _names_differ(nodes)):
        key, nodes = "id", [{**node, "id": position} for position, node in enumerate(nodes)]
    by_id = _by_id(nodes, key)
    triples = _resolved(_with_ends(edges, bool(document.pop("multigraph", False))), list(by_id))
    network = from_records(by_id, triples, notes)
    directed, graph = document.pop("directed", None), document.pop("graph", {})
    if directed not in (None, True, False):
        raise ValueError(f'"directed" is {excerpt(directed)}; make it true or false')
    network.directed = None if directed is None else bool(directed)
    network.graph_record = document | (graph if isinstance(graph, dict) else {"graph": graph})
    return network


def _names_differ(nodes: list[Record]) -> bool:
    names = [node.get("name") for node in nodes]
    return all(isinstance(name, str) for name in names) and len(set(names)) == len(names)


def _resolved(
    edges: list[tuple[Any, Any, Record]], ids: list[Any]
) -> list[tuple[Any, Any, Record]]:
    """Edges between node ids, where the file gives positions, as d3 does, or 7 for "7"."""
    ends = {end for edge in edges for end in edge[:2]}
    if ends <= set(ids):
        return edges
    lookup: dict[Any, Any] = {str(node): node for node in ids}
    if all(str(end) in lookup for end in ends):
        lookup = {end: lookup[str(end)] for end in ends}
    elif ends.isdisjoint(ids) and ends <= set(range(len(ids))):
        lookup = dict(enumerate(ids))
    else:
        return edges
    return [(lookup[source], lookup[target], record) for source, target, record in edges]


def _take_id(record: Any, key: str, what: str) -> Hashable:
    def hashable(value: Any) -> Hashable:
        if value is None or isinstance(value, dict):
            raise ValueError(f"{what} has no usable {key!r}; give it a number or a name")
        return tuple(map(hashable, value)) if isinstance(value, list) else value

    return hashable(record.pop(key, None) if isinstance(record, dict) else None)


def _by_id(nodes: list[Any], key: str) -> dict[Hashable, Record]:
    by_id: dict[Hashable, Record] = {}
    for number, record in enumerate(nodes, 1):
        node = _take_id(record, key, f"node number {number}")
        if by_id.setdefault(node, record) != record:
            raise ValueError(f"two nodes have the {key} {excerpt(node)}; give each its own")
    return by_id


def _with_ends(edges: list[Any], keyed: bool) -> list[tuple[Any, Any, Record]]:
    triples = []
    for number, record in enumerate(edges, 1):
        if isinstance(record, list) and len(record) == 2:
            record = dict(zip(("source", "target"), record, strict=True))
        source, target = (
            _take_id(record, e, f"edge number {number}") for e in ("source", "target")
        )
        if keyed and isinstance(record.get("key"), int):
            del record["key"]  # networkx's own numbering of parallel edges
        triples.append((source, target, record))
    return triples
