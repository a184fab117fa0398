"""Graphs in JSON. Each dialect is first put in the shape of networkx's node-link data."""

import json
from typing import Any, TextIO

import numpy as np

from greednet.core.errors import FileOption, InputError, excerpt
from greednet.core.limits import check_nesting
from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.io.formats.records import Edge, Record, edges_with_ends, from_records, nodes_by_id


def read_json(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    try:
        document = _load(text.read())
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno} is not valid JSON ({error.msg}); correct it or set ",
            FileOption("format"),
        ) from error
    check_nesting(document)
    document = _unwrapped(document)
    nodes, edges = document.pop("nodes", []), document.pop("edges", None)
    if not isinstance(nodes, list) or not isinstance(edges, list):
        raise ValueError(
            'it is not node-link JSON, an object with a list of "nodes" and a list of "edges" or '
            '"links", nor that of Cytoscape or graphology; write it with networkx.node_link_data'
        )
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    undirected = None
    if _is_cytoscape(nodes, edges):
        dialect, (nodes, edges) = "Cytoscape", _from_cytoscape(document, nodes, edges)
    elif _is_graphology(nodes, edges):
        dialect, undirected = "graphology", _graphology_directions(document, edges)
    else:
        dialect = "node-link"
    notes.append(f"A {dialect} JSON file.")
    by_id = nodes_by_id(*_identified(nodes, "key" if dialect == "graphology" else "id"))
    triples = edges_with_ends(
        [*map(_with_plain_ends, edges)], bool(document.pop("multigraph", False))
    )
    if dialect == "graphology":
        for record in (document, *by_id.values(), *(record for *_, record in triples)):
            if isinstance(record.get("attributes"), dict):
                record.update(record.pop("attributes"))
    network = from_records(by_id, _resolved(triples, list(by_id)), notes)
    directed, graph = document.pop("directed", None), document.pop("graph", {})
    if directed not in (None, True, False):
        raise ValueError(f'"directed" is {excerpt(directed)}; make it true or false')
    network.directed = None if directed is None else bool(directed)
    if undirected is not None:
        network.set_directions(np.array(undirected, bool))
    network.graph_record = document | (graph if isinstance(graph, dict) else {"graph": graph})
    return network


def _load(content: str) -> Any:
    """The document; or from JSON Lines, which has an object on each line, a list of them."""
    try:
        return json.loads(content)
    except json.JSONDecodeError:
        lines = content.split("\n")
        if not all(line.startswith("{") for line in lines if line.strip()) or not _is_json(
            lines[0]
        ):
            raise
    return json.loads(
        "[" + "\n".join(f"{x}," if x.strip() else x for x in lines).rstrip()[:-1] + "]"
    )


def _is_json(line: str) -> bool:
    try:
        json.loads(line)
    except json.JSONDecodeError:
        return False
    return True


def _from_neo4j(items: list[Record]) -> Record:
    """The nodes and relationships that APOC exports."""
    groups: Record = {"nodes": [], "edges": [], "directed": True}
    for item in items:
        properties, kind = item.pop("properties", None), item.pop("type")
        if kind == "relationship":
            item.pop("id", None)
            item["source"], item["target"] = item.pop("start", None), item.pop("end", None)
        record = (properties if isinstance(properties, dict) else {}) | item
        groups["nodes" if kind == "node" else "edges"].append(record)
    return groups


def _from_vosviewer(network: Record) -> Record:
    names = {"source_id": "source", "target_id": "target", "strength": "weight"}
    edges = [{names.get(key, key): value for key, value in x.items()} for x in network["links"]]
    return {"nodes": network.get("items", []), "edges": edges, "directed": False}


def _are_records(items: Any) -> bool:
    return isinstance(items, list) and all(isinstance(item, dict) for item in items)


def _unwrapped(document: Any) -> Record:
    """The object that holds "nodes" and "edges", wherever and however the dialect keeps them."""
    if _are_records(document) and any(
        "numberVerification" in x or "CXVersion" in x for x in document
    ):
        raise ValueError("it is in NDEx's CX format, which is not read; export it as GraphML")
    if _are_records(document) and {str(x.get("type")) for x in document} == {
        "node",
        "relationship",
    }:
        return _from_neo4j(document)
    if isinstance(document, list):
        is_cytoscape = _are_records(document) and all("data" in item for item in document)
        if not is_cytoscape and not _are_records(document):
            return {}  # Rows of numbers could be edges or a matrix.
        document = {"elements" if is_cytoscape else "edges": document}
    if not isinstance(document, dict):
        return {}
    if "edges" not in document:
        if "links" in document:
            document["edges"] = document.pop("links")
        elif isinstance(inner := document.get("network"), dict) and _are_records(
            inner.get("links")
        ):
            return _from_vosviewer(inner)
        elif "elements" in document:
            document |= _cytoscape_elements(document.pop("elements"))
        elif "adjacency" in document:
            document["edges"] = _adjacency_edges(document)
        elif isinstance(document.get("graph"), dict):  # The JSON Graph Format
            return _unwrapped(document["graph"])
        elif _are_records(document.get("graphs")) and len(document["graphs"]) == 1:
            return _unwrapped(document["graphs"][0])
    nodes = document.get("nodes")
    if isinstance(nodes, dict) and _are_records(list(nodes.values())):
        document["nodes"] = [record | {"id": node} for node, record in nodes.items()]
    return document


def _adjacency_edges(document: Record) -> list[Record] | None:
    """networkx's adjacency data lists an undirected edge at both of its ends."""
    nodes, rows = document.get("nodes"), document.pop("adjacency")
    if not (isinstance(rows, list) and all(map(_are_records, [nodes, *rows]))):
        return None
    if isinstance(document.get("graph"), list):
        document["graph"] = _from_pairs(document["graph"])
    edges, done = [], set()
    for node, row in zip(document["nodes"], rows, strict=False):
        for record in row:
            target = record.pop("id", None)
            if document.get("directed") or repr(target) not in done:
                edges.append(record | {"source": node.get("id"), "target": target})
        done.add(repr(node.get("id")))
    return edges


def _from_pairs(pairs: list[Any]) -> Record:
    return {str(pair[0]): pair[1] for pair in pairs if isinstance(pair, list) and len(pair) == 2}


def _cytoscape_elements(elements: Any) -> Record:
    if isinstance(elements, dict):
        return {key: elements.get(key, []) for key in ("nodes", "edges")}
    if not _are_records(elements):
        return {}
    groups: Record = {"nodes": [], "edges": []}
    for element in elements:
        data = element.get("data")
        has_ends = isinstance(data, dict) and {"source", "target"} <= data.keys()
        groups["edges" if has_ends and element.get("group") != "nodes" else "nodes"].append(element)
    return groups


def _is_cytoscape(nodes: list[Record], edges: list[Any]) -> bool:
    items = nodes + edges
    return (
        bool(items)
        and _are_records(items)
        and all(isinstance(item.get("data"), dict) for item in items)
        and not any("source" in item or "id" in item for item in items)
    )


def _from_cytoscape(
    document: Record, nodes: list[Record], edges: list[Record]
) -> tuple[list[Record], list[Record]]:
    data = document.pop("data", {})
    document["graph"] = _from_pairs(data) if isinstance(data, list) else data
    records = [
        (node["position"] if isinstance(node.get("position"), dict) else {}) | node["data"]
        for node in nodes
    ]
    # networkx keeps the node itself as "value", since an id must be text.
    if "multigraph" in document and all("value" in record for record in records):
        for record in records:
            if record.get("name") == record.get("id"):
                record.pop("name", None)
            record["id"] = record.pop("value")
    return records, [edge["data"] for edge in edges]


def _is_graphology(nodes: list[Record], edges: list[Any]) -> bool:
    if not nodes or not _are_records(edges):
        return False
    return all("key" in node and node.keys() <= {"key", "attributes"} for node in nodes)


def _graphology_directions(document: Record, edges: list[Record]) -> list[bool]:
    """Whether each edge is undirected. In a mixed graph, the default kind, the edge says so."""
    settings = document.pop("options", None)
    default = isinstance(settings, dict) and settings.get("type") == "undirected"
    for edge in edges:
        if str(edge.get("key")).startswith("geid_"):  # graphology's own numbering
            del edge["key"]
    return [bool(edge.pop("undirected", default)) for edge in edges] or [default]


def _identified(nodes: list[Record], key: str) -> tuple[list[Record], str]:
    """The nodes and the key of their ids, which failing `key` are names or else positions."""
    if any(key in node for node in nodes):
        return nodes, key
    names = [node.get("name") for node in nodes]
    if all(isinstance(name, str) for name in names) and len(set(names)) == len(names):
        return nodes, "name"
    return [{**node, "id": position} for position, node in enumerate(nodes)], "id"


def _with_plain_ends(edge: Any) -> Any:
    """vis.js says "from" and "to", and d3 puts whole nodes at the ends once it has run."""
    if isinstance(edge, dict):
        if "source" not in edge and "from" in edge and "to" in edge:
            edge["source"], edge["target"] = edge.pop("from"), edge.pop("to")
        for end in ("source", "target"):
            if isinstance(node := edge.get(end), dict):
                edge[end] = node.get("id", node.get("name"))
    return edge


def _resolved(edges: list[Edge], ids: list[Any]) -> list[Edge]:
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
