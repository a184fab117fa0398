"""GML, parsed by networkx once the tokens of other programs are put in its spelling."""

import re
from typing import TextIO

from greednet.core.limits import check_nesting
from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.io.formats.records import (
    edges_with_ends,
    from_records,
    name_by_labels,
    nodes_by_id,
)

# Strings, comments, and the numbers that other programs write but networkx misreads or refuses.
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|(?<![\w.])(?P<mantissa>\d+)(?P<exponent>[eE][+-]?\d+)\b'
    r"|(?<=\w[ \t])(?P<special>[+-]?(?:Inf|inf|NaN|nan))(?=[ \t]*(?:\]|$))",
    re.MULTILINE,
)


def read_gml(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    import networkx as nx

    # As an attribute of an empty graph, the file is parsed without being checked for repeated
    # edges or labels, which networkx refuses.
    lines = f"graph [ file [ {_GML_TOKEN.sub(_standard_token, text.read())}\n] ]".split("\n")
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
    network = from_records(nodes_by_id(nodes, "id"), edges_with_ends(edges, keyed), notes)
    network.directed = bool(graph.pop("directed", 0))
    network.graph_record = document | graph
    name_by_labels(network)
    network.may_have_types = True
    return network


def _standard_token(match: re.Match[str]) -> str:
    token = match[0]
    if match["mantissa"]:
        return f"{match['mantissa']}.0{match['exponent']}"
    if match["special"]:
        return "NAN" if token.lower().endswith("nan") else token.upper()
    if token.startswith("#"):
        return ""
    return token.replace("&apos;", "'").replace("\n", "&#10;") + "\n" * token.count("\n")
