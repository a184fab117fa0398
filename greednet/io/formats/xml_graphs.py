"""GraphML and GEXF: networkx reads them, once they are rid of what it refuses or would lose."""

from __future__ import annotations

import io
import json
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from greednet.io.formats.records import from_records
from greednet.io.limits import check_nesting, refuse_xml_entities
from greednet.io.network import FileNetwork
from greednet.io.options import excerpt
from greednet.tables.names import typed_names

_GRAPHML = "{http://graphml.graphdrawing.org/xmlns}"
_GEXF = "{http://www.gexf.net/1.2draft}"
_VIZ = "{http://www.gexf.net/1.2draft/viz}"
_GEXF_TYPES = {
    **{name: name for name in ("integer", "long", "float", "double", "boolean")},
    **dict.fromkeys(("int", "short", "byte", "biginteger"), "long"),
    "bigdecimal": "double",
}
# Put before attribute names while networkx reads them, as it gives some names a meaning.
_SHIELD = "attribute:"


def read_graphml(text: str, notes: list[str]) -> FileNetwork:
    import networkx as nx

    root, graph = _parse(text, "GraphML", lambda space: None if "yworks" in space else _GRAPHML)
    # Nested graphs are groups of nodes in one network.
    for parent in list(graph.iter(f"{_GRAPHML}node")):
        parent.attrib.pop("yfiles.foldertype", None)
        for nested in parent.findall(f"{_GRAPHML}graph"):
            graph.extend(child for child in nested if child.tag != f"{_GRAPHML}data")
            parent.remove(nested)
    numeric = set()
    for key in root.iter(f"{_GRAPHML}key"):
        key.set("attr.name", _SHIELD + key.get("attr.name", key.get("id", "")))
        if key.get("attr.type", "string") != "string":
            numeric.add(key.get("id"))
        for value in key.findall(f"{_GRAPHML}default"):
            value.text = (value.text or "").strip()
            if not value.text:
                key.remove(value)
    for parent in root.iter():
        for data in parent.findall(f"{_GRAPHML}data"):
            if data.get("key") in numeric:
                data.text = (data.text or "").strip()
                if not data.text:
                    parent.remove(data)
    default = graph.get("edgedefault") == "directed"
    edges = graph.findall(f"{_GRAPHML}edge")
    directed = [
        edge.attrib.pop("directed", str(default)).lower() in ("true", "1") for edge in edges
    ]
    network = _read("GraphML", root, edges, nx.read_graphml, notes)
    network.set_directions(~np.array(directed or [default]))
    return network


def read_gexf(text: str, notes: list[str]) -> FileNetwork:
    import networkx as nx

    root, graph = _parse(text, "GEXF", lambda space: _VIZ if "viz" in space else _GEXF)
    types = {}
    for group in graph.iter(f"{_GEXF}attributes"):
        for attribute in group:
            attribute.set("title", _SHIELD + attribute.get("title", attribute.get("id", "")))
            attribute.set("type", _GEXF_TYPES.get(attribute.get("type", "").lower(), "string"))
            types[group.get("class"), attribute.get("id")] = attribute.get("type")
    for kind in ("node", "edge"):
        for values in graph.iterfind(f".//{_GEXF}{kind}/{_GEXF}attvalues"):
            for value in list(values):
                key = value.attrib.setdefault("for", value.get("id", ""))
                if types.get((kind, key)) != "string" and not value.get("value", "").strip():
                    values.remove(value)
    _close_intervals(graph)
    default = graph.get("defaultedgetype", "undirected")
    edges = graph.findall(f"{_GEXF}edges/{_GEXF}edge")
    kinds = [edge.attrib.pop("type", default).lower() for edge in edges]
    network = _read("GEXF", root, edges, nx.read_gexf, notes)
    network.set_directions(np.array([kind != "directed" for kind in kinds or [default]]))
    for node, record in zip(network.nodes, network.node_records or (), strict=True):
        if record.get("label", "") in (None, str(node)):
            del record["label"]
    if network.graph_record.get("mode") == "static":
        del network.graph_record["mode"]
    if description := root.findtext(f"{_GEXF}meta/{_GEXF}description"):
        network.graph_record |= _described_attributes(description)
    return network


def _described_attributes(description: str) -> dict[str, Any]:
    """GEXF has no graph attributes, so `write_graph` puts them in the description as JSON."""
    with suppress(ValueError):
        if isinstance(attributes := json.loads(description), dict):
            check_nesting(attributes)
            return attributes
    return {"description": description}


def _close_intervals(graph: Element) -> None:
    """networkx needs a time format, and both ends of every interval."""
    dated = graph.get("timeformat", "double").lower().startswith("date")
    graph.set("timeformat", "date" if dated else "double")
    for element in graph.iter():
        if element.tag in (f"{_GEXF}spell", f"{_GEXF}attvalue"):
            element.attrib.setdefault("start", element.get("timestamp", "-inf"))
            element.attrib.setdefault("end", element.get("timestamp", "inf"))


def _parse(text: str, name: str, rename: Callable[[str], str | None]) -> tuple[Element, Element]:
    """The root and its one graph, with every version's namespace renamed to the one expected."""
    content = text.lstrip()
    refuse_xml_entities(content)
    try:
        root = ElementTree.fromstring(content)
    except ElementTree.ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(content))
        raise ValueError(
            f"line {line} is not valid XML ({str(error).partition(':')[0]}); correct it, or get "
            "a fresh copy if the file is cut short"
        ) from error
    for element in root.iter():
        space, _, tag = element.tag.rpartition("}")
        element.tag = (rename(space) or space + "}") + tag
    graphs = root.findall(f"{rename('')}graph")
    if len(graphs) != 1:
        raise ValueError(f"it holds {len(graphs)} {name} graphs; keep exactly one graph a file")
    for element in graphs[0].iter():
        tag = element.tag.removeprefix(rename("") or "")
        for key in {"node": ("id",), "edge": ("source", "target")}.get(tag, ()):
            if key not in element.attrib:
                raise ValueError(f"the <{tag}> {excerpt(element.attrib)} has no {key}; add one")
    return root, graphs[0]


def _read(
    name: str, root: Element, edges: list[Element], reader: Callable[..., Any], notes: list[str]
) -> FileNetwork:
    import networkx as nx

    # Numbered edges cannot overwrite one another, and can be put back in the file's order.
    ids = [edge.get("id") for edge in edges]
    for number, edge in enumerate(edges):
        edge.set("id", str(number))
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = reader(io.BytesIO(ElementTree.tostring(root)))
    except (nx.NetworkXError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"it is not valid {name} ({error}); correct that value") from error
    except RuntimeError as error:
        raise ValueError(f"it is not valid {name}: too deep, or of unknown attributes") from error
    notes.append(f"A {name} file.")
    node_default, edge_default = (
        graph.graph.pop(f"{kind}_default", {}) for kind in ("node", "edge")
    )
    if graph.is_multigraph():
        records = {int(key): record for *_, key, record in graph.edges(keys=True, data=True)}
    else:
        records = {int(record["id"]): record for *_, record in graph.edges(data=True)}
    # Ids that only number the edges, in the file or between each pair, say nothing.
    named = len(set(ids)) == len(ids) and ids != [str(number) for number in range(len(ids))]
    triples = []
    for number, (edge, edge_id) in enumerate(zip(edges, ids, strict=True)):
        records[number].pop("id", None)
        record = ({"id": edge_id} if named and edge_id else {}) | edge_default | records[number]
        record.pop(_SHIELD + "networkx_key", None)
        triples.append((edge.get("source"), edge.get("target"), _unshielded(record)))
    nodes = {node: _unshielded(node_default | record) for node, record in graph.nodes(data=True)}
    network = from_records(nodes, triples, notes)
    network.nodes = typed_names(network.nodes)
    network.graph_record = _unshielded(graph.graph)
    return network


def _unshielded(record: dict[str, Any]) -> dict[str, Any]:
    ordered = sorted(record, key=lambda key: key.startswith(_SHIELD))  # the file's own name wins
    return {key.removeprefix(_SHIELD): record[key] for key in ordered}
