"""GEXF, Gephi's format, in any of its versions."""

import json
from collections import defaultdict
from contextlib import suppress
from typing import Any, TextIO
from xml.etree.ElementTree import Element

import numpy as np

from greednet.core.limits import check_nesting
from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.io.formats.records import node_records
from greednet.io.formats.xml_graphs import SHIELD, fitting_type, parse_graph, read_tree

_GEXF = "{http://www.gexf.net/1.2draft}"
_VIZ = "{http://www.gexf.net/1.2draft/viz}"
_GEXF_TYPES = {
    **{name: name for name in ("integer", "long", "float", "double", "boolean")},
    **dict.fromkeys(("int", "short", "byte", "biginteger"), "long"),
    "bigdecimal": "double",
}


def read_gexf(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    import networkx as nx

    root, graph = parse_graph(text.read(), "GEXF", lambda space: _VIZ if "viz" in space else _GEXF)
    _settle_attributes(graph, notes)
    _close_intervals(graph)
    default = graph.get("defaultedgetype", "undirected")
    edges = graph.findall(f"{_GEXF}edges/{_GEXF}edge")
    kinds = [edge.attrib.pop("type", default).lower() for edge in edges]
    network = read_tree("GEXF", root, edges, nx.read_gexf, notes)
    network.set_directions(np.array([kind != "directed" for kind in kinds or [default]]))
    for node, record in zip(network.nodes, node_records(network), strict=True):
        if record.get("label") in (None, str(node)):
            record.pop("label", None)
    if network.graph_record.get("mode") == "static":
        del network.graph_record["mode"]
    if description := root.findtext(f"{_GEXF}meta/{_GEXF}description"):
        network.graph_record |= _described_attributes(description)
    return network


def _settle_attributes(graph: Element, notes: list[str]) -> None:
    """Give each attribute a type that its values fit, and drop the blank values of numbers."""
    values = defaultdict(list)
    for owner in ("node", "edge"):
        for parent in graph.iterfind(f".//{_GEXF}{owner}/{_GEXF}attvalues"):
            for value in parent:
                key = value.attrib.setdefault("for", value.get("id", ""))
                values[owner, key].append((parent, value))
    for group in graph.iter(f"{_GEXF}attributes"):
        for attribute in group:
            name = SHIELD + attribute.get("title", attribute.get("id", ""))
            held = values.pop((group.get("class", ""), attribute.get("id", "")), [])
            texts = [value.get("value", "") for _, value in held]
            texts.append(attribute.findtext(f"{_GEXF}default", ""))
            declared = _GEXF_TYPES.get(attribute.get("type", "").lower(), "string")
            kind = fitting_type(declared, texts, name, notes)
            attribute.attrib |= {"title": name, "type": kind}
            for parent, value in [] if kind == "string" else held:
                value.set("value", value.get("value", "").strip().lower())
                if not value.get("value"):
                    parent.remove(value)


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
