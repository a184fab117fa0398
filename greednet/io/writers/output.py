"""Output paths: checked before any work, and written all at once or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from greednet.core.checks import require

StrPath = str | os.PathLike[str]


def check_output_path(
    path: StrPath,
    inputs: Iterable[StrPath | IO[Any]] = (),
    *,
    suffixes: Collection[str] | None = None,
) -> Path:
    """Make sure that `path` can be written and is none of `inputs`; return it with ~ expanded.

    `inputs` are paths or open files (pass ``sys.stdin`` to catch ``< file``), and are recognised
    through symbolic and hard links. They need not exist, so a run's other outputs can be among
    them. `suffixes`, in lower case with their dots, are the extensions allowed.
    Raises ValueError or the fitting OSError, and leaves nothing on the disk.

    >>> check_output_path("edges.csv", ["./edges.csv"])
    Traceback (most recent call last):
    ValueError: cannot write edges.csv: it is the same file as ./edges.csv; choose another name
    """
    target = Path(os.path.expanduser(path))
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise IsADirectoryError(f"cannot write {path}: it is a folder; give a file's name")
    if suffixes is not None and target.suffix.lower() not in suffixes:
        raise ValueError(f"cannot write {path}: its name must end in {', '.join(suffixes)}")
    if suffixes is not None and target.suffix.lower() == ".parquet":
        require("pyarrow", "parquet", "Writing Parquet")
    for other in [inputs] if isinstance(inputs, str | os.PathLike) else inputs:
        if _is_same_file(target, other):
            name = other if isinstance(other, str | os.PathLike) else "the input"
            raise ValueError(
                f"cannot write {path}: it is the same file as {name}; choose another name"
            )
    _create_beside(target).unlink()
    return target


def _is_same_file(target: Path, other: StrPath | IO[Any]) -> bool:
    with suppress(OSError, ValueError, AttributeError):
        if not isinstance(other, str | os.PathLike):
            return os.path.samestat(target.stat(), os.fstat(other.fileno()))
        other = os.path.expanduser(other)
        return os.path.realpath(target) == os.path.realpath(other) or target.samefile(other)
    return False


def _create_beside(target: Path) -> Path:
    """A new, empty file in the folder that `target` is really in."""
    real = Path(os.path.realpath(target))
    if not real.parent.is_dir():
        raise FileNotFoundError(
            f"cannot write {target}: there is no folder {real.parent}; create it first"
        )
    if real.exists() and not real.is_file():
        raise ValueError(f"cannot write {target}: it is not an ordinary file; choose another name")
    if real.exists() and not os.access(real, os.W_OK):
        raise PermissionError(f"cannot write {target}: it is read-only; choose another name")
    temporary = real.with_name(f".greednet-{secrets.token_hex(6)}.tmp")
    try:
        temporary.touch(exist_ok=False)  # unlike mkstemp, with the permissions of the umask
    except OSError as error:
        raise type(error)(
            f"cannot write {target}: {error.strerror} in {real.parent}; choose another folder"
        ) from error
    return temporary


@contextmanager
def atomic_write(path: StrPath) -> Iterator[IO[bytes]]:
    """A binary stream whose content replaces `path` only if the block ends without an error.

    A file that is replaced keeps its permissions, and a symbolic link is written through.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     with atomic_write(Path(folder, "note.txt")) as stream:
    ...         _ = stream.write(b"whole")
    ...     os.listdir(folder)
    ['note.txt']
    """
    target = check_output_path(path)
    temporary = _create_beside(target)
    try:
        with open(temporary, "wb") as stream:
            with suppress(OSError):
                shutil.copymode(target, temporary)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, os.path.realpath(target))
    finally:
        temporary.unlink(missing_ok=True)
