"""The container of a saved result: a zip of one JSON document and the arrays that it names."""

from __future__ import annotations

import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Hashable
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from greednet._version import __version__
from greednet.core.limits import MAX_UNPACKED_BYTES, MAX_UNPACKED_RATIO
from greednet.io.saving.names import decode_name

FORMAT, VERSION = "greednet-result", 1
_DOCUMENT = "result.json"
_ZIP_MAGIC, _ZIP_NAME_OFFSET = b"PK\x03\x04", 30
_JSON_KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    list: "a list",
    dict: "an object",
}
_FOREIGN = (
    "it is not a saved greednet result; those are written by result.save or greednet fit --save, "
    "and graph files are read by greednet.read or greednet fit"
)


class DamagedError(ValueError):
    """A saved result that breaks the format."""

    def __init__(self, fault: str) -> None:
        super().__init__(f"it is damaged or cut short ({fault}); get a fresh copy, or fit again")


# A part of a result as it is written: JSON values, arrays, and further fields.
Fields = dict[str, Any]


def write_archive(stream: IO[bytes], fields: Fields) -> None:
    """Write `fields` as JSON, with each array in a member named after its place in them."""
    arrays: dict[str, np.ndarray] = {}

    def without_arrays(value: Any, place: str) -> Any:
        if isinstance(value, np.ndarray):
            arrays[member := f"{place.lstrip('/')}.npy"] = value
            return member
        if isinstance(value, tuple):  # Lists hold names, and tuples hold sections.
            return [without_arrays(item, f"{place}/{at}") for at, item in enumerate(value)]
        if isinstance(value, dict):
            return {key: without_arrays(item, f"{place}/{key}") for key, item in value.items()}
        return value

    document = {"format": FORMAT, "version": VERSION, "written_by": f"greednet {__version__}"}
    text = json.dumps(document | without_arrays(fields, ""), ensure_ascii=False, allow_nan=False)
    # Nothing is compressed, so a file that we wrote is never past the limit on unpacking.
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(_member(_DOCUMENT), text.encode("utf-8", "surrogatepass"))
        for name, array in arrays.items():
            with archive.open(_member(name), "w", force_zip64=array.nbytes > 2**30) as member:
                npy.write_array(member, _narrowed(array), (1, 0), allow_pickle=False)


def _member(name: str) -> zipfile.ZipInfo:
    """An entry with a fixed date, so that one result always gives the same bytes."""
    info = zipfile.ZipInfo(name)
    info.external_attr = 0o644 << 16
    return info


def _narrowed(array: np.ndarray) -> np.ndarray:
    if array.dtype.kind == "f":
        return array
    largest = int(array.max(initial=0))
    signed = array.min(initial=0) < 0
    return array.astype(np.min_scalar_type(-largest - 1 if signed else largest), copy=False)


def has_signature(head: bytes) -> bool:
    """Whether a file that begins so was written as a saved result, even if it is cut short."""
    return head.startswith(_ZIP_MAGIC) and head[_ZIP_NAME_OFFSET:].startswith(_DOCUMENT.encode())


def open_archive(stream: IO[bytes]) -> Section:
    """The document of a seekable file, if it is a saved result of a version that we read."""
    head, size = stream.read(64), stream.seek(0, os.SEEK_END)
    try:
        archive = zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        cut_early = size < _ZIP_NAME_OFFSET + len(_DOCUMENT) and _ZIP_MAGIC.startswith(head[:4])
        if cut_early or has_signature(head):
            raise DamagedError("its table of contents is missing") from None
        raise ValueError(_FOREIGN) from None
    if _DOCUMENT not in archive.namelist() and not has_signature(head):
        raise ValueError(_FOREIGN)
    contents = _Contents(archive, size)
    try:
        fields = json.loads(contents.read(_DOCUMENT))
    except (json.JSONDecodeError, UnicodeDecodeError):
        raise DamagedError(f"{_DOCUMENT} is not JSON") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError(_FOREIGN)
    document = Section(contents, fields, "")
    version = document.value("version", int)
    if version > VERSION:
        raise ValueError(
            f"it is in version {version} of the format, and greednet {__version__} reads up to "
            f"version {VERSION}; upgrade greednet"
        )
    document.check(version >= 1, "version", "must be 1 or more")
    return document


class _Contents:
    """An archive's members, of which no more is unpacked than the file's size can account for."""

    def __init__(self, archive: zipfile.ZipFile, size: int) -> None:
        self.archive = archive
        self.allowance = max(MAX_UNPACKED_BYTES, MAX_UNPACKED_RATIO * size)

    def read(self, name: str) -> bytes:
        try:
            info = self.archive.getinfo(name)
        except KeyError:
            raise DamagedError(f"{name!r:.60} is missing") from None
        self.allowance -= info.file_size
        if self.allowance < 0:
            raise DamagedError(
                f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB and over "
                f"{MAX_UNPACKED_RATIO} times its size"
            )
        try:
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError
            with self.archive.open(info) as member:
                return member.read(info.file_size)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
            raise DamagedError(f"{name!r:.60} fails its checksum or cannot be unpacked") from None


class Section:
    """One JSON object of the document. Each method returns a field only if it is as expected."""

    def __init__(self, contents: _Contents, fields: Fields, place: str) -> None:
        self._contents, self._fields, self._place = contents, fields, place

    def error(self, key: str, fault: str) -> DamagedError:
        return DamagedError(f"{self._place}{key} {fault}")

    def check(self, holds: Any, key: str, fault: str) -> None:
        if not holds:
            raise self.error(key, fault)

    def _field(self, key: str) -> Any:
        self.check(key in self._fields, key, "is missing")
        return self._fields[key]

    def has(self, key: str) -> bool:
        """Whether an optional field is there."""
        return self._fields.get(key) is not None

    def is_null(self, key: str) -> bool:
        return self._field(key) is None

    def value(self, key: str, kind: type) -> Any:
        value = self._field(key)
        if kind is float and type(value) is int and abs(value) < 1e300:
            value = float(value)
        fits = type(value) is kind and (not isinstance(value, float) or math.isfinite(value))
        self.check(fits, key, f"must be {_JSON_KINDS[kind]}")
        return value

    def values(self, key: str, kind: type) -> list[Any]:
        items = self.value(key, list)
        self.check(set(map(type, items)) <= {kind}, key, f"must each be {_JSON_KINDS[kind]}")
        return items

    def section(self, key: str) -> Section:
        return Section(self._contents, self.value(key, dict), f"{self._place}{key}.")

    def sections(self, key: str) -> list[Section]:
        return [
            Section(self._contents, fields, f"{self._place}{key}[{at}].")
            for at, fields in enumerate(self.values(key, dict))
        ]

    def name(self, key: str) -> Hashable:
        return self._decoded(key, [self._field(key)])[0]

    def names(self, key: str, distinct: bool = True) -> list[Hashable]:
        names = self._decoded(key, self.value(key, list))
        self.check(not distinct or len(set(names)) == len(names), key, "has a repeated name")
        return names

    def _decoded(self, key: str, spelled: list[Any]) -> list[Hashable]:
        try:
            return list(map(decode_name, spelled))
        except ValueError as error:
            raise self.error(key, f"has a bad entry: {error}") from None

    def integers(
        self, key: str, length: int | None, low: int, high: int, dtype: type = np.int64
    ) -> np.ndarray:
        """A vector of whole numbers from `low` to `high`, both included."""
        array = self._array(key, length, "iu")
        within = array.size == 0 or low <= int(array.min()) <= int(array.max()) <= high
        self.check(within, key, f"must lie from {low} to {high}")
        return array.astype(dtype)

    def reals(self, key: str, length: int | None, allow_nan: bool = False) -> np.ndarray:
        array = self._array(key, length, "f").astype(np.float64)
        faults = np.isinf(array) if allow_nan else ~np.isfinite(array)
        self.check(not faults.any(), key, "must be finite")
        return array

    def _array(self, key: str, length: int | None, kinds: str) -> np.ndarray:
        """The header is believed only as far as the bytes after it bear it out."""
        content = self._contents.read(self.value(key, str))
        stream = io.BytesIO(content)
        try:
            if npy.read_magic(stream) != (1, 0):
                raise ValueError
            shape, _, dtype = npy.read_array_header_1_0(stream)
        except (ValueError, TypeError, SyntaxError, TokenError):
            raise self.error(key, "is not an array in version 1.0 of the npy format") from None
        wanted = "reals" if kinds == "f" else "integers"
        is_vector = dtype.kind in kinds and dtype.itemsize <= 8 and len(shape) == 1
        self.check(is_vector, key, f"must be a vector of {wanted}")
        is_whole = shape[0] * dtype.itemsize == len(content) - stream.tell()
        self.check(is_whole, key, f"does not hold the {shape[0]:,} entries that it declares")
        self.check(length in (None, shape[0]), key, f"has {shape[0]:,} entries, not {length}")
        return np.frombuffer(content, dtype, offset=stream.tell())
