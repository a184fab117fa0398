"""A table of nodes as Parquet, or as CSV or TSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import codecs
import csv
import os
import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from typing import IO, Any, TextIO

import numpy as np

from greednet.io.writers.conversion import distinct_names
from greednet.io.writers.output import StrPath, atomic_write, check_output_path

TABLE_SUFFIXES = (".csv", ".tsv", ".parquet")

# Names that only look guarded are guarded too, so that removing one apostrophe is always right.
_FORMULA = re.compile(r"'*[\s=+\-@\uff1d\uff0b\uff0d\uff20]")
_NEGATIVE_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_OTHER_SEPARATOR = re.compile(r"[,;\t\r]")
# What igraph, yEd, Cytoscape and Gephi call the attribute that holds a node's name.
_LABEL_ATTRIBUTES = ("name", "label", "shared name", "shared_name")


def label_columns(
    nodes: Collection[Hashable], metadata: Mapping[str, Sequence[Any]]
) -> dict[str, Sequence[Any]]:
    """The attributes that name nodes whose ids may be mere numbers, for a table's first columns.

    >>> label_columns(["n0", "n1"], {"name": ["ann", "bob"], "age": [7, 8]})
    {'name': ['ann', 'bob']}
    """
    columns: dict[str, Sequence[Any]] = {}
    for name, values in metadata.items():
        if (
            name.lower() in _LABEL_ATTRIBUTES
            and values not in columns.values()
            and any(v not in (None, "", str(n), n) for n, v in zip(nodes, values, strict=True))
        ):
            columns[name] = values
    return columns if columns and _are_serial(nodes) else {}


def _are_serial(nodes: Collection[Hashable]) -> bool:
    """Whether all ids are numbers after one prefix, as are 17, n17 and yEd's nested n1::n7."""
    matches = [re.fullmatch(r"(\D{0,8})\d[\d:n]*", str(node)) for node in nodes]
    return all(matches) and len({match[1] for match in matches if match}) == 1


def write_table(
    destination: StrPath | TextIO,
    nodes: Collection[Hashable],
    columns: Mapping[str, Collection[Any]],
    *,
    delimiter: str | None = None,
    key: str = "node",
) -> None:
    """Write `nodes` as the column `key`, then `columns`, each of which has a value for every node.

    A path must end in .csv, .tsv or .parquet, and is written atomically. A text stream gets commas
    unless `delimiter` is given. Except in Parquet, text that a spreadsheet would run as a formula
    gets an apostrophe before it; negative numbers do not.

    >>> import sys
    >>> write_table(sys.stdout, ["ann", "=1+1", -3], {"community": [0, 0, 1]})
    node,community
    ann,0
    '=1+1,0
    -3,1
    """
    for name, values in columns.items():
        if len(values) != len(nodes):
            raise ValueError(f"the column {name!r} has {len(values)} values for {len(nodes)} nodes")
    if not isinstance(destination, str | os.PathLike):
        _write_rows(destination, key, nodes, columns, delimiter or ",")
        return
    path = check_output_path(destination, suffixes=TABLE_SUFFIXES)
    with atomic_write(path) as stream:
        if path.suffix.lower() == ".parquet":
            _write_parquet(stream, key, nodes, columns)
            return
        text = codecs.getwriter("utf-8")(stream, "backslashreplace")
        _write_rows(
            text, key, nodes, columns, delimiter or ("," if path.suffix.lower() == ".csv" else "\t")
        )


def _write_parquet(
    stream: IO[bytes], key: str, nodes: Collection[Hashable], columns: Mapping[str, Collection[Any]]
) -> None:
    import pyarrow as arrow
    from pyarrow import parquet

    renamed = distinct_names(columns, str, reserved=[key])
    names = [key, *map(renamed.get, columns)]
    arrays = [_arrow_array(arrow, values) for values in (nodes, *columns.values())]
    parquet.write_table(arrow.table(arrays, names=names), stream)


def _arrow_array(arrow: Any, values: Collection[Any]) -> Any:
    """A column keeps its type if it has one that Parquet holds, and else becomes text."""
    if isinstance(values, range):
        values = np.arange(values.start, values.stop, values.step)
    with suppress(arrow.ArrowException, OverflowError, UnicodeError):
        if not arrow.types.is_nested((array := arrow.array(values)).type):
            return array
    texts = (None if v is None else str(v).encode(errors="backslashreplace") for v in values)
    return arrow.array(texts, arrow.string())


def _write_rows(
    text: Any,
    key: str,
    nodes: Collection[Hashable],
    columns: Mapping[str, Collection[Any]],
    delimiter: str,
) -> None:
    plain = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    # Where a spreadsheet splits at another separator, "a;=1+1" must still be one cell.
    quoting = csv.writer(
        text, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC
    )

    def write(values: Any) -> None:
        row = [_guarded(value) for value in values]
        splits = any(isinstance(cell, str) and _OTHER_SEPARATOR.search(cell) for cell in row)
        (quoting if splits else plain).writerow(row)

    write([key, *columns])
    lists = [v.tolist() if isinstance(v, np.ndarray) else v for v in (nodes, *columns.values())]
    for values in zip(*lists, strict=True):
        write(values)


def _guarded(value: Any) -> Any:
    if value is None or type(value) is int:
        return value
    text = str(value)
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text
