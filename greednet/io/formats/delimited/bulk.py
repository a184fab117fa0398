"""A large, regular edge list read whole by pyarrow, when that is installed.

Cells are read as text, and mean what they mean to the plain reader. Anything out of the ordinary
is left to that one, which also knows the line numbers for an error.
"""

import codecs
import os
from importlib.util import find_spec
from itertools import takewhile
from typing import Any, TextIO

import numpy as np

from greednet.core.threads import allowed_threads
from greednet.data.edge_lists import EdgeColumns
from greednet.data.tables.numbering import Coded, encode_text
from greednet.io.formats.delimited.layout import Layout
from greednet.io.formats.delimited.rows import COMMENT_MARKS

# Below this size, importing pyarrow costs more than it saves.
MIN_BYTES = 2**22
_CELL_LIMIT = 131_072


class _IrregularError(Exception):
    """The file needs the plain reader."""


def read_whole(
    text: TextIO, layout: Layout, columns: EdgeColumns, decimal: str | None
) -> dict[int, Any] | None:
    """The columns as arrays of numbers or as `Coded` text, or None if the file does not suit."""
    text.seek(0)
    is_large = text.buffer.seek(0, os.SEEK_END) >= MIN_BYTES
    is_utf8 = codecs.lookup(text.encoding).name.startswith("utf-8")
    if not (is_large and is_utf8 and layout.dialect.is_plain and find_spec("pyarrow")):
        return None
    import pyarrow as pa

    try:
        cells = _load(text, layout, len(columns.names))
        ends = columns.source, columns.target
        parts = [cells.pop(column) for column in ends]
        numbers = list(takewhile(lambda values: values is not None, map(_integers, parts)))
        block = dict(
            zip(ends, numbers if numbers[1:] else _names(parts, ends, layout), strict=True)
        )
        for column, part in cells.items():
            values = _integers(part)
            if values is None and decimal != ",":
                values = _reals(part)
            block[column] = _texts([part], (column,), layout)[0] if values is None else values
    except (pa.ArrowInvalid, _IrregularError):
        return None
    finally:
        pa.default_memory_pool().release_unused()
    return block


def _load(text: TextIO, layout: Layout, width: int) -> dict[int, Any]:
    import pyarrow as pa
    from pyarrow import csv

    stream = text.buffer
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    for _ in range(layout.sample[0].line - 1):
        if b"\r" in stream.readline().removesuffix(b"\r\n"):
            raise _IrregularError
    start = stream.tell()
    delimiter = layout.dialect.delimiter
    if delimiter == " " and b"\t" in stream.readline(_CELL_LIMIT):
        delimiter = "\t"
    if len(delimiter.encode()) > 1:
        raise _IrregularError
    stream.seek(start)
    # Arrow's threads must not outlive the interpreter with a Python object in hand.
    content = pa.allocate_buffer(size - start)
    stream.readinto(memoryview(content))  # type: ignore[attr-defined]
    names = [str(column) for column in range(width)]
    table = csv.read_csv(
        pa.BufferReader(content),
        csv.ReadOptions(column_names=names, block_size=2**22, use_threads=allowed_threads() > 1),
        csv.ParseOptions(delimiter=delimiter),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
    return dict(enumerate(table.columns))


def _integers(cells: Any) -> Any:
    return _numbers(cells, "int64")


def _reals(cells: Any) -> Any:
    values = _numbers(cells, "float64")
    return values if values is not None and np.abs(values).max() < 2**53 else None


def _numbers(cells: Any, kind: str) -> Any:
    """The cells as numbers, unless any is written as 007, +7 or -0, which parsing would lose."""
    import pyarrow as pa

    parts = []
    for chunk in filter(len, cells.chunks):
        try:
            parts.append(chunk.cast(kind).to_numpy())
        except pa.ArrowInvalid:
            return None
        _, offsets, content = chunk.buffers()
        bounds = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
        raw = np.frombuffer(content, np.uint8)
        first = raw[bounds[:-1]]
        # Only cells that begin with a sign, a point or 0 need a look, and those bytes sort first.
        odd = np.flatnonzero(first <= ord("0"))
        signed = first[odd] == ord("-")
        lead, stop = bounds[odd] + signed, bounds[odd + 1]
        is_fraction = (lead + 1 < stop) & (raw[np.minimum(lead + 1, stop - 1)] == ord("."))
        is_zero = (lead + 1 == stop) & ~signed
        if (first[odd] == ord("+")).any() or (
            (raw[lead] == ord("0")) & ~is_fraction & ~is_zero
        ).any():
            return None
    return np.concatenate(parts)


def _names(parts: list[Any], columns: tuple[int, ...], layout: Layout) -> list[Coded]:
    coded = _texts(parts, columns, layout)
    names = list(map(str.strip, coded[0].values))
    repeats_header = layout.header is not None and layout.header.cell(columns[0]) in names
    if repeats_header or "" in names:
        raise _IrregularError
    return coded


def _texts(parts: list[Any], columns: tuple[int, ...], layout: Layout) -> list[Coded]:
    import pyarrow.compute as pc

    values, codes = encode_text(*parts)
    dialect = layout.dialect
    pattern = r'^$|^#$|["\s]' if dialect.delimiter == " " else r'^\s+"|[\r\n]'
    is_too_long = pc.max(pc.binary_length(values)).as_py() > _CELL_LIMIT
    if is_too_long or pc.any(pc.match_substring_regex(values, pattern)).as_py():
        raise _IrregularError
    if 0 in columns:
        starts = pc.utf8_slice_codeunits(pc.utf8_ltrim_whitespace(values), 0, 1)
        marks = COMMENT_MARKS if dialect.comments is None else dialect.comments
        for mark in marks:
            marked = values.filter(pc.equal(starts, mark)).to_pylist()
            if any(dialect.is_comment(cell + dialect.delimiter) for cell in marked):
                raise _IrregularError
    listed = values.to_pylist()
    return [Coded(listed, part) for part in codes]
