"""Which format a text is in, and the reader of each format that is not a table."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import TextIO

from greednet.io.formats.matrix_market import read_matrix_market
from greednet.io.formats.pajek import read_pajek
from greednet.io.formats.records import read_gml, read_json
from greednet.io.formats.xml_graphs import read_gexf, read_graphml
from greednet.io.network import FileNetwork
from greednet.io.options import TABLE_FORMATS, ReadOptions

FORMATS = (*TABLE_FORMATS, "gml", "graphml", "gexf", "pajek", "mtx", "json")

_TEXT_READERS = {"gml": read_gml, "graphml": read_graphml, "gexf": read_gexf, "json": read_json}
_EXTENSIONS = {name: name for name in (*_TEXT_READERS, "pajek", "mtx")} | {"paj": "pajek"}
_SIGNATURES = {
    "mtx": r"\s*%%MatrixMarket",
    "graphml": r"\s*<(?s:.*?)(?<=[<:])graphml\b",
    "gexf": r"\s*<(?s:.*?)(?<=[<:])gexf\b",
    "json": r'\s*(\{\s*["}]|\[\s*[\[{])',
    "pajek": r"(\s*[%#].*\n)*+\s*\*(network|vertices)\b",
    "gml": r'(\s*(#.*\n|(?!graph\b)\w+\s+("[^"]*"|[\d.]+)))*+\s*graph\s*\[',
}


def check_format(format: str | None) -> None:
    if format is not None and format not in FORMATS:
        raise ValueError(
            f"unknown format {format!r}; choose from {', '.join(FORMATS)} "
            "(CSV, TSV and xlsx files are an edgelist or a matrix)"
        )


def find_format(text: TextIO, name: str) -> str | None:
    """The format that the content shows, or else the extension; None for a table."""
    head = text.read(2**16)
    text.seek(0)
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head, re.IGNORECASE):
            return format
    if re.match(r"\s*<(\?xml|!doctype|html)", head, re.IGNORECASE):
        raise ValueError(
            "it is a web page, or XML that is neither GraphML nor GEXF; get the data file itself"
        )
    suffix = PurePath(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix
    return _EXTENSIONS.get(suffix[1:]) if head.strip() else None


def read_graph_format(
    text: TextIO, format: str, options: ReadOptions, notes: list[str]
) -> FileNetwork:
    if format == "pajek":
        return read_pajek(text, notes)
    if format == "mtx":
        return read_matrix_market(text, options, notes)
    return _TEXT_READERS[format](text.read(), notes)
