"""Parquet and Arrow (Feather) files, as Arrow tables."""

import errno
import os
import re
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

import numpy as np

from greednet.core.checks import require
from greednet.core.limits import check_cell_count
from greednet.core.threads import allowed_threads
from greednet.data.tables.names import typed_names

# The most of a file that one task reads, where its row groups allow. Unpacked, it is far more.
_BLOCK = "16MiB"
_SUFFIXES = (".parquet", ".parq", ".pq")
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_NAMELESS_INDEX = ("__index_level_0__", "__null_dask_index__")


def has_signature(head: bytes) -> bool:
    # A text may begin with PAR1, which is a gene. A Parquet file goes on with a control character.
    return head.startswith((b"PAR1\x15", b"PAR1\x26", b"PAR1\x00", b"ARROW1\0\0"))


def parts_of(folder: str | os.PathLike[str]) -> list[Path]:
    """The files of a table in parts, as pandas, Dask and Spark write it, in their order.

    A partitioned table has them in folders such as year=2024.
    """
    parts = []
    for path in sorted(Path(folder).expanduser().iterdir(), key=_by_numbers):
        if path.is_dir():
            parts += parts_of(path) if "=" in path.name and not path.is_symlink() else []
        elif path.suffix in _SUFFIXES and not path.name.startswith((".", "_")):
            parts.append(path)
    return parts


def _by_numbers(path: Path) -> list[Any]:
    """A key that puts part.2 before part.10."""
    pieces = re.split(r"([0-9]+)", path.name)
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)]


def load_folder(folder: str | os.PathLike[str]) -> Any:
    """The parts as one table, with a column for each name in folders such as year=2024."""
    if not (parts := parts_of(folder)):
        reason = "Is a directory, and has no files whose names end in .parquet; name a file in it"
        raise IsADirectoryError(errno.EISDIR, reason, os.fsdecode(folder))
    tables = []
    for part in parts:
        with open(part, "rb") as stream:
            tables.append(load_table(stream))
    table = _joined(tables)
    import pyarrow as pa

    folders = [part.relative_to(Path(folder).expanduser()).parts[:-1] for part in parts]
    pairs = [[name.split("=", 1) for name in names] for names in folders]
    keys = [{unquote(name): unquote(value) for name, value in own} for own in pairs]
    of_row = np.repeat(np.arange(len(parts)), [each.num_rows for each in tables])
    for name in dict.fromkeys(name for own in keys for name in own):
        if name not in table.column_names:
            texts = [own.get(name, _NO_VALUE) for own in keys]
            known = [text for text in texts if text != _NO_VALUE]
            values = dict(zip(known, typed_names(known), strict=True))
            table = table.append_column(name, pa.array(map(values.get, texts)).take(of_row))
    return table


def open_sharded(folder: str | os.PathLike[str]) -> Any:
    """The folder's table as a Dask DataFrame, still unread."""
    require("pyarrow", "dask", "A folder of Parquet files")
    frames = require("dask.dataframe", "dask", "A folder of Parquet files")
    # Workers may have another working directory.
    path = os.path.abspath(os.path.expanduser(folder))
    if not parts_of(path):
        raise ValueError(f"{os.fsdecode(folder)} has no files whose names end in .parquet")
    try:
        return frames.read_parquet(path, blocksize=_BLOCK)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"cannot read {os.fsdecode(folder)} as a folder of Parquet files ({error})"
        ) from None


def _joined(tables: list[Any]) -> Any:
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
