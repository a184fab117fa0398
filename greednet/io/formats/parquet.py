"""Parquet and Arrow (Feather) files, as Arrow tables."""

import os
from pathlib import Path
from typing import IO, Any

from greednet.core.checks import require
from greednet.core.limits import check_cell_count
from greednet.core.threads import allowed_threads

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
            table = file.read(use_threads=allowed_threads() > 1)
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
