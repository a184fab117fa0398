"""Limits that stop a small file from asking for more memory than any real network needs."""

from __future__ import annotations

from contextlib import suppress
from xml.parsers import expat

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_UNPACKED_RATIO = 100
MAX_LINE_CHARACTERS = 2**24
MAX_UNLINKED_NODES = 1_000_000
MAX_SHEET_ROWS = 2**20
MAX_NESTING = 100


def check_unpacked_size(unpacked: int, packed: int) -> None:
    if unpacked > max(MAX_UNPACKED_BYTES, MAX_UNPACKED_RATIO * packed):
        raise ValueError(
            f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB and over {MAX_UNPACKED_RATIO} "
            "times its size, which is the limit; if it is a real network, unpack it first"
        )


def check_cell_count(n_cells: int, size: int) -> None:
    """Refuse a Parquet file that declares far more cells than any real table of its size has."""
    if 8 * n_cells > MAX_UNPACKED_BYTES and n_cells > MAX_UNPACKED_RATIO * size:
        raise ValueError(
            f"it declares {n_cells:,} cells in {size:,} bytes, and the limit is "
            f"{MAX_UNPACKED_RATIO} a byte; if it is a real network, pass it as a frame"
        )


def check_declared_nodes(declared: int, described: int) -> None:
    """Refuse a node count far above the `described` nodes that the content can account for."""
    if declared > described + MAX_UNLINKED_NODES:
        raise ValueError(
            f"it declares {declared:,} nodes but mentions at most {described:,}, and the limit is "
            f"{MAX_UNLINKED_NODES:,} nodes that are never mentioned; correct the declared size"
        )


def check_nesting(value: object) -> None:
    """Refuse lists and dicts nested so deeply that copying or writing them would overflow."""
    level = [value]
    for _ in range(MAX_NESTING):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
        ]
    if level:
        raise RecursionError


class _PrologEndError(Exception):
    """The first element has begun, so no declaration can follow."""


def refuse_xml_entities(document: str | bytes) -> None:
    """Refuse entity declarations: they can expand without bound or pull in other files."""

    def refuse(name: str, *_: object) -> None:
        raise ValueError(
            f"line {parser.CurrentLineNumber} declares the XML entity {name!r}, and entities are "
            "not expanded; write their text in place and remove the DOCTYPE"
        )

    def stop(*_: object) -> None:
        raise _PrologEndError

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = stop
    # Malformed XML is for the real parser to report.
    with suppress(_PrologEndError, expat.ExpatError):
        parser.Parse(document, True)
