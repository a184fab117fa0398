"""GraphML, as networkx, igraph, Gephi, Cytoscape and yEd write it."""

from collections import defaultdict
from typing import TextIO
from xml.etree.ElementTree import Element

import numpy as np

from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.io.formats.xml_graphs import SHIELD, fitting_type, parse_graph, read_tree

_GRAPHML = "{http://graphml.graphdrawing.org/xmlns}"


def read_graphml(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    import networkx as nx

    root, graph = parse_graph(
        text.read(), "GraphML", lambda space: None if "yworks" in space else _GRAPHML
    )
    # Nested graphs are groups of nodes in one network.
    for parent in list(graph.iter(f"{_GRAPHML}node")):
        parent.attrib.pop("yfiles.foldertype", None)
        for nested in parent.findall(f"{_GRAPHML}graph"):
            graph.extend(child for child in nested if child.tag != f"{_GRAPHML}data")
            parent.remove(nested)
    _settle_keys(root, notes)
    default = graph.get("edgedefault") == "directed"
    edges = graph.findall(f"{_GRAPHML}edge")
    directed = [
        edge.attrib.pop("directed", str(default)).lower() in ("true", "1") for edge in edges
    ]
    network = read_tree("GraphML", root, edges, nx.read_graphml, notes)
    network.set_directions(~np.array(directed or [default]))
    network.may_have_types = True
    return network


def _settle_keys(root: Element, notes: list[str]) -> None:
    """Give each key a type that its values fit, and drop the blank values of numbers."""
    values = defaultdict(list)
    for parent in root.iter():
        for data in parent.findall(f"{_GRAPHML}data"):
            values[data.get("key")].append((parent, data))
    for key in root.findall(f"{_GRAPHML}key"):
        name = SHIELD + key.get("attr.name", key.get("id", ""))
        defaults = [(key, default) for default in key.findall(f"{_GRAPHML}default")]
        held = values[key.get("id")] + defaults
        texts = [value.text or "" for _, value in held]
        kind = fitting_type(key.get("attr.type", "string"), texts, name, notes)
        key.attrib |= {"attr.name": name, "attr.type": kind}
        for parent, value in defaults if kind == "string" else held:
            value.text = (value.text or "").strip()
            if not value.text:
                parent.remove(value)
