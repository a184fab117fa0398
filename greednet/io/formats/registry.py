"""Which format a text is in, and the reader of each format that is not a table."""

import re
from collections.abc import Callable
from typing import TextIO

from greednet.core.options import FORMATS, TABLE_FORMATS, ReadOptions
from greednet.data.network import Matrix, Network
from greednet.io.formats.adjacency_list import is_adjacency_list, read_adjacency_list
from greednet.io.formats.dimacs import read_dimacs
from greednet.io.formats.gexf import read_gexf
from greednet.io.formats.gml import read_gml
from greednet.io.formats.graphml import read_graphml
from greednet.io.formats.json_graphs import read_json
from greednet.io.formats.lgl import is_lgl, read_lgl
from greednet.io.formats.lines import Preview
from greednet.io.formats.matrix_market import is_bare_matrix_market, read_matrix_market
from greednet.io.formats.metis import is_metis, read_metis
from greednet.io.formats.pajek import read_pajek
from greednet.io.formats.sif import is_sif, read_sif
from greednet.io.formats.tgf import is_tgf, read_tgf
from greednet.io.formats.ucinet import read_ucinet

_READERS: dict[str, Callable[[TextIO, ReadOptions, list[str]], Network | Matrix]] = {
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "pajek": read_pajek,
    "mtx": read_matrix_market,
    "json": read_json,
    "sif": read_sif,
    "dl": read_ucinet,
    "adjlist": read_adjacency_list,
    "lgl": read_lgl,
    "tgf": read_tgf,
    "dimacs": read_dimacs,
    "metis": read_metis,
}

# How each format that declares itself begins.
_SIGNATURES = {
    "mtx": r"\s*%+[ \t]*MatrixMarket",
    "graphml": r"\s*<(?s:.*?)(?<=[<:])graphml\b",
    "gexf": r"\s*<(?s:.*?)(?<=[<:])gexf\b",
    "json": r'\s*(\{\s*["}]|\[\s*[\[{])',
    "pajek": r"(\s*[%#].*\n)*+\s*\*"
    r"(network|vertices|nodes|links|edges|arcs|bipartite|multilayer|multiplex|intra|states)\b",
    "gml": r'(\s*(#.*\n|(?!graph\b)\w+\s+("[^"]*"|[\d.]+)))*+\s*graph\s*\[',
    "dl": r"\s*dl[\s,:]+(n[rcm]?\s*=|n[rcm]?\s+\d+\s(?s:.*?)\bdata\s*:|format\s*=|labels\b)",
    "dimacs": r"(\s*c\b.*\n)*+\s*p[ \t]+(edges?|col|sp|max|min|asn|tw|td|ds)[ \t]+\d+[ \t]+\d+\s",
}
# Formats that are not read, and that would make a wrong network if taken for a table.
_UNREAD = {
    "Graphviz's DOT": r"(\s*(//.*|#.*|/\*(?s:.*?)\*/))*+"
    r'\s*(strict\s+)?(di)?graph\b\s*("[^"]*"|\w*)\s*\{(?!\'|\})',
    "GUESS's GDF": r"\s*nodedef>",
    "NetDraw's VNA": r"\s*\*(node|tie) (data|properties)",
    "LEDA's": r"(\s*#.*\n)*+\s*LEDA\.GRAPH",
    "Tulip's TLP": r"\s*\(tlp\b",
    "the graph6 or sparse6": r">>(di)?(graph|sparse)6<<",
    "DIMACS's CNF": r"(\s*c\b.*\n)*+\s*p\s+w?cnf\s+\d",
    "Cytoscape's XGMML": r"\s*<(?s:.*?)xgmml",
    "RDF's N-Triples or Turtle": r"(\s*#.*\n)*+\s*(@prefix\s|<\w+:\S*>\s+<\w+:\S*>\s+\S.*\s\.\s)",
    "networkx's multiline adjacency list": r"(\s*#.*\n)*+(\S+ 0\n)*\S+ \d+\n\S+ \{.*\}\n",
}
_CONVERSIONS = {
    "Graphviz's DOT": ", or convert it with Graphviz's gv2gml",
    "the graph6 or sparse6": ", or load it with networkx.read_graph6 or read_sparse6",
    "LEDA's": ", or load it with networkx.read_leda",
    "networkx's multiline adjacency list": ", or load it with networkx.read_multiline_adjlist",
}
_UNREAD_EXTENSIONS = {"g6": "the graph6 or sparse6", "s6": "the graph6 or sparse6"}
_EXTENSIONS = {name: name for name in ("gml", "graphml", "gexf", "json", "pajek", "mtx")}
_EXTENSIONS |= {"paj": "pajek", "cyjs": "json", "jsonl": "json", "ndjson": "json"}
# Formats that look like a table, known by their extension or by their shape. The surest are first.
_SHAPES = {
    "lgl": is_lgl,
    "tgf": is_tgf,
    "sif": is_sif,
    "metis": is_metis,
    "mtx": is_bare_matrix_market,
    "adjlist": is_adjacency_list,
}
_TABLE_OPTIONS = ("source", "target", "header", "delimiter", "decimal", "comments")


def check_format(format: str | None) -> None:
    if format is not None and format not in FORMATS:
        raise ValueError(
            f"unknown format {format!r}; choose from {', '.join(FORMATS)} "
            "(CSV, TSV and xlsx files are an edgelist or a matrix)"
        )


def find_format(text: TextIO, name: str, options: ReadOptions | None = None) -> str | None:
    """The format that the content shows, or else the extension; None for a table.

    A format that looks like a table is taken for one if `options` describe a table.
    """
    preview = Preview(text, name)
    if not preview.head.strip():
        return None
    if format := _first_match(_SIGNATURES, preview.head):
        return format
    if unread := _first_match(_UNREAD, preview.head) or _UNREAD_EXTENSIONS.get(preview.extension):
        raise ValueError(
            f"it is in {unread} format, which is not read; save it as GraphML or as an edge list"
            + _CONVERSIONS.get(unread, "")
        )
    if re.match(r"\s*<(\?xml|!doctype|html)", preview.head, re.IGNORECASE):
        raise ValueError(
            "it is a web page, or XML that is neither GraphML nor GEXF; get the data file itself"
        )
    if preview.extension in _EXTENSIONS:
        return _EXTENSIONS[preview.extension]
    if any(getattr(options, keyword, None) is not None for keyword in _TABLE_OPTIONS):
        return None
    return next((format for format, fits in _SHAPES.items() if fits(preview)), None)


def _first_match(patterns: dict[str, str], head: str) -> str | None:
    return next((key for key, p in patterns.items() if re.match(p, head, re.IGNORECASE)), None)


def inapplicable_options(format: str | None) -> tuple[str, ...]:
    """The keywords of `read` that mean nothing for a text in `format`."""
    if format is None or format in TABLE_FORMATS:
        return ("sheet",)
    taken = ("delimiter",) if format == "adjlist" else ()
    return tuple(keyword for keyword in (*_TABLE_OPTIONS, "sheet") if keyword not in taken)


def read_graph_format(
    text: TextIO, format: str, options: ReadOptions, notes: list[str]
) -> Network | Matrix:
    return _READERS[format](text, options, notes)
