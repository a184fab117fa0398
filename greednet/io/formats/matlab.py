"""The numbers in a MATLAB file, through scipy.

scipy unpacks a variable without any limit, and crashes Python on some damaged files. So the
file's structure is checked first: a series of elements, each of which has a type and a length.
"""

import math
import struct
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

from greednet.core.errors import InputError
from greednet.core.limits import check_unpacked_size
from greednet.io.source import Source

_HEADER_BYTES = 128
# The types of elements. An array's content is more elements: its class, shape, name and values.
_ARRAY, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
# The classes of arrays. Those from text to uint64 hold no other arrays.
_CELL, _STRUCT, _TEXT, _SPARSE, _UINT64 = 1, 2, 4, 5, 15
_IS_COMPLEX = 0x800
# deflate packs a thousand bytes into one at most, so such a block stays small.
_BLOCK = 2**14


def matlab_arrays(source: Source) -> dict[str, Any]:
    """The arrays of numbers by name. Those in a struct have names such as Problem.A."""
    from scipy.io import loadmat, whosmat

    source.stream.seek(0)
    if (content := source.stream.read()).startswith(b"MATLAB"):  # Version 4 has no elements.
        order = "<" if content[:_HEADER_BYTES].endswith(b"IM") else ">"
        _check_variables(memoryview(content)[_HEADER_BYTES:], order, source.size)
    del content
    source.stream.seek(0)
    listed = whosmat(source.stream)
    wanted = [name for name, _, kind in listed if kind not in ("char", "cell", "function")]
    source.stream.seek(0)
    return dict(_numeric_fields("", loadmat(source.stream, variable_names=wanted), wanted))


def _numeric_fields(stem: str, record: Any, names: Sequence[str]) -> Iterator[tuple[str, Any]]:
    for name in names:
        value = record[name]
        if not hasattr(value, "dtype"):
            continue
        if value.dtype.names and value.size == 1:
            yield from _numeric_fields(f"{stem}{name}.", value.flat[0], value.dtype.names)
        elif value.dtype.kind in "biufc":
            yield stem + name, value


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and content."""
    at = 0
    while at < len(content):
        kind, length = struct.unpack_from(f"{order}II", content, at)
        begin = at + 8
        if kind >> 16:  # Up to four bytes are kept in the tag itself.
            kind, length, begin = kind & 0xFFFF, kind >> 16, at + 4
        if begin + length > len(content):
            raise ValueError("an element is longer than what holds it")
        yield kind, content[begin : begin + length]
        size = begin + length - at
        at += size if kind == _COMPRESSED else size + -size % 8


def _check_variables(content: memoryview, order: str, packed_size: int) -> None:
    total = 0
    for kind, variable in _elements(content, order):
        if kind == _COMPRESSED:
            inflater, unpacked = zlib.decompressobj(), bytearray()
            for at in range(0, len(variable), _BLOCK):
                unpacked += inflater.decompress(variable[at : at + _BLOCK])
                try:
                    check_unpacked_size(total + len(unpacked), packed_size)
                except ValueError as error:
                    raise InputError(str(error)) from None
            total += len(unpacked)
            _, variable = next(_elements(memoryview(unpacked), order))
        _check_array(variable, order)


def _check_array(content: memoryview, order: str) -> None:
    if not (parts := list(_elements(content, order))):
        return
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    kind, inner = flags & 0xFF, [part for own, part in parts if own == _ARRAY]
    if any(own not in _PLAIN_TYPES and own != _ARRAY for own, _ in parts):
        raise ValueError("an element has an unknown type")
    if _TEXT <= kind <= _UINT64:
        n_parts = 4 + 2 * (kind == _SPARSE) + bool(flags & _IS_COMPLEX)
        if inner or len(parts) != n_parts:
            raise ValueError("an array lacks some of its parts")
    elif kind in (_CELL, _STRUCT):
        size = math.prod(n for (n,) in struct.iter_unpack(f"{order}I", parts[1][1]))
        if size > max(len(inner), 1):
            raise ValueError("an array has fewer cells than its shape")
    for part in inner:
        _check_array(part, order)
