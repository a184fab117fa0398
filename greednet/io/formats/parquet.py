"""Parquet and Arrow (Feather) files, which are judged as any other table is."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.dataset import Dataset
from greednet.core.limits import check_cell_count
from greednet.core.optional import require
from greednet.data import to_dataset
from greednet.data.frames import Frame
from greednet.data.network import Options
from greednet.data.objects import is_missing
from greednet.data.table_kinds import as_matrix
from greednet.data.tables.cells import narrowed
from greednet.data.tables.evidence import Evidence
from greednet.data.tables.headers import column_names
from greednet.data.tables.kind import is_matrix
from greednet.data.tables.numbering import number_values
from greednet.data.tables.wording import option
from greednet.io.edge_columns import attach, choose_columns, joined
from greednet.io.matrices import from_matrix
from greednet.io.network import FileNetwork
from greednet.io.options import ReadOptions

_NAMELESS_INDEX = ("__index_level_0__", "__null_dask_index__")


def has_signature(head: bytes) -> bool:
    # A text may begin with PAR1, which is a gene. A Parquet file goes on with a control character.
    return head.startswith((b"PAR1\x15", b"PAR1\x26", b"PAR1\x00", b"ARROW1\0\0"))


def parts_of(path: str | os.PathLike[str]) -> list[Path]:
    """The files of a folder that holds one table in parts, as Dask and Spark write it."""
    folder = Path(path).expanduser()
    return sorted(folder.glob("*.parquet")) if folder.is_dir() else []


def load_parts(parts: list[Path]) -> Any:
    tables = []
    for part in parts:
        with open(part, "rb") as stream:
            tables.append(load_table(stream))
    import pyarrow as pa

    try:
        return pa.concat_tables(tables, promote_options="permissive")
    except pa.ArrowException as error:
        raise ValueError(
            f"its parts are not of one table ({error}); keep those that are"
        ) from error


def load_table(stream: IO[bytes]) -> Any:
    """The file as an Arrow table, with the index that pandas stored as its first column."""
    pa = require("pyarrow", "parquet", "Reading a Parquet or Arrow file")
    from pyarrow import ipc, parquet

    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    # Arrow's threads must not outlive the interpreter with a Python object in hand.
    content = pa.allocate_buffer(size)
    stream.readinto(memoryview(content))  # type: ignore[attr-defined]
    try:
        if content[:4].to_pybytes() == b"PAR1":
            file = parquet.ParquetFile(pa.BufferReader(content))
            check_cell_count(file.metadata.num_rows * file.metadata.num_columns, size)
            table = file.read()
        else:
            table = ipc.open_file(content).read_all()
        table.validate(full=True)
        stored = (table.schema.pandas_metadata or {}).get("index_columns", [])
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"it is damaged or cut short ({error}); get a fresh copy") from error
    if len(set(table.column_names)) < table.num_columns:
        raise ValueError("several of its columns have one name; give each its own")
    index = [name for name in stored if name in table.column_names]
    table = table.select([*index, *(name for name in table.column_names if name not in index)])
    first, *others = table.column_names or [""]
    return table.rename_columns(["", *others]) if first in _NAMELESS_INDEX else table


def read_table(table: Any, options: ReadOptions, notes: list[str]) -> FileNetwork:
    if not table.num_rows or table.num_columns < 2:
        raise ValueError("it holds no edges: it has no rows, or only one column")
    frame = Frame(table)
    sample, shift = frame.sample(is_file=True)
    verdict = None if options.format is None else options.format == "matrix"
    if verdict is None:
        verdict = options.source is None and is_matrix(sample, True, options.prefers_two_sides)
    if verdict is None:
        raise ValueError(
            f"its columns may be a matrix or an edge list; choose {option('format', 'matrix')} or "
            f"{option('format', 'edgelist')}"
        )
    if verdict:
        matrix = as_matrix(frame, Options("dclbm"))
        rows, names = ([str(name) for name in axis] for axis in matrix.names)
        notes.append(f"A matrix of {len(rows):,} by {len(names):,}.")
        return from_matrix(matrix.tocoo(), None if shift else rows, names, options, notes)
    sample, _ = frame.sample(is_file=True, with_index=False)
    header, *body = sample.top
    names = column_names(header.cells, table.num_columns)
    columns = choose_columns(header.cells, names, Evidence(sample, body), options)
    ends = columns.source, columns.target
    for column in ends:
        if table.column(column).null_count or table.column(column).type.num_fields:
            raise ValueError(
                f"the column {names[column]!r} lacks a node's name in some rows; complete or "
                f"remove them, or set {option('source')} and {option('target')}"
            )
    sources, targets = map(frame.array, ends)
    if columns.are_two_kinds:
        network = joined(number_values(sources), number_values(targets), notes)
    else:
        network = joined(number_values(sources, targets), None, notes)
    if isinstance(network.nodes[0], float) and any(map(is_missing, network.nodes)):
        raise ValueError("some rows have NaN for a node; complete or remove them")
    attach(network, columns, {c: _values(table, frame, c) for c in columns.attributes})
    return network


def read_measurements(table: Any, model: str) -> Dataset:
    """Rows are numbered from 1, unless the first column names them."""
    frame, nodes = Frame(table), range(1, table.num_rows + 1)
    labels = frame.cells(0) if table.num_columns > 1 else [None, None]
    is_id = not frame.is_numeric[0] or table.column_names[0].casefold() in (
        "",
        "id",
        "name",
        "node",
    )
    if is_id and len(set(labels)) == len(labels):
        return replace(to_dataset(table.remove_column(0), model), nodes=labels)
    return replace(to_dataset(table, model), nodes=nodes)


def _values(table: Any, frame: Frame, column: int) -> NDArray[Any]:
    """A column of edge attributes: numbers if all are, and else objects with None for missing."""
    if str(table.column(column).type).startswith(("timestamp", "date")):
        return table.column(column).to_numpy().astype("datetime64[us]")
    values = frame.array(column)
    if not isinstance(values, np.ndarray):
        distinct, (codes,) = number_values(values)
        return np.array(distinct, object)[codes]
    if values.dtype.kind == "f" and np.isnan(values).any():
        cells = values.astype(object)
        cells[np.isnan(values)] = None
        return cells
    return narrowed(values)
