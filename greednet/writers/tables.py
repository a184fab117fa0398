"""A table of nodes as CSV or TSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import codecs
import csv
import os
import re
from collections.abc import Collection, Hashable, Mapping
from typing import Any, TextIO

import numpy as np

from greednet.writers.output import StrPath, atomic_write, check_output_path

TABLE_SUFFIXES = (".csv", ".tsv")

# Names that only look guarded are guarded too, so that removing one apostrophe is always right.
_FORMULA = re.compile(r"'*[\s=+\-@\uff1d\uff0b\uff0d\uff20]")
_NEGATIVE_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_OTHER_SEPARATOR = re.compile(r"[,;\t\r]")


def write_table(
    destination: StrPath | TextIO,
    nodes: Collection[Hashable],
    columns: Mapping[str, Collection[Any]],
    *,
    delimiter: str | None = None,
) -> None:
    """Write a column "node", then `columns`, each of which has a value for every node.

    A path must end in .csv or .tsv, which sets the delimiter, and is written atomically as UTF-8.
    A text stream gets commas unless `delimiter` is given. Text that a spreadsheet would run as a
    formula gets an apostrophe before it; negative numbers do not.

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
        _write_rows(destination, nodes, columns, delimiter or ",")
        return
    path = check_output_path(destination, suffixes=TABLE_SUFFIXES)
    with atomic_write(path) as stream:
        text = codecs.getwriter("utf-8")(stream, "backslashreplace")
        _write_rows(
            text, nodes, columns, delimiter or ("," if path.suffix.lower() == ".csv" else "\t")
        )


def _write_rows(
    text: Any, nodes: Collection[Hashable], columns: Mapping[str, Collection[Any]], delimiter: str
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

    write(["node", *columns])
    lists = [v.tolist() if isinstance(v, np.ndarray) else v for v in (nodes, *columns.values())]
    for values in zip(*lists, strict=True):
        write(values)


def _guarded(value: Any) -> Any:
    if value is None or type(value) is int:
        return value
    text = str(value)
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text
