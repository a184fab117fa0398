"""From columns of node names to indices, with no Python object for each cell where that can be."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from greednet.tables.cells import narrowed
from greednet.tables.names import as_integers, clean_name

_ROWS_AT_ONCE = 2**18


class Coded(NamedTuple):
    """A column as distinct values, and the index of each cell among them."""

    values: list[Any]
    codes: NDArray[Any]


def encode(*columns: Any) -> list[Coded]:
    """numpy arrays, or Arrow arrays of one type, as indices into one list of values."""
    if not isinstance(columns[0], np.ndarray):
        values, codes = encode_arrow(*columns)
        listed = values.to_pylist()
        return [Coded(listed, part) for part in codes]
    cells = np.concatenate(columns, dtype=object)
    if (pandas := sys.modules.get("pandas")) is not None:
        found, distinct = pandas.factorize(cells)
        listed = distinct.tolist()
        if found.min(initial=0) < 0:
            found[found < 0] = len(listed)
            listed.append(None)
    else:
        code: dict[Any, int] = defaultdict(count().__next__)
        found, listed = np.fromiter(map(code.__getitem__, cells), np.int32, len(cells)), [*code]
    return [Coded(listed, part) for part in np.split(found, len(columns))]


def encode_arrow(*columns: Any) -> tuple[Any, list[NDArray[np.int32]]]:
    """The distinct values of chunked Arrow arrays, and each array as indices into them."""
    import pyarrow as pa

    def alone(column: Any) -> tuple[Any, NDArray[np.int32]]:
        chunks = column.dictionary_encode("encode").chunks
        return chunks[-1].dictionary, np.concatenate([c.indices.to_numpy() for c in chunks])

    if len(columns) == 1:
        values, codes = alone(columns[0])
        return values, [codes]
    # Hashing is the larger part of reading text, and Arrow does it without the GIL.
    with ThreadPoolExecutor(len(columns)) as pool:
        parts = list(pool.map(alone, columns))
    values, shared = alone(pa.chunked_array([own for own, _ in parts]))
    tables = np.split(shared, np.cumsum([len(own) for own, _ in parts]))
    return values, [table[codes] for table, (_, codes) in zip(tables, parts, strict=False)]


def number_values(*columns: Any) -> tuple[list[Any], list[NDArray[np.int32]]]:
    """The values of a frame's columns in order of first mention, row by row, and their indices.

    >>> nodes, (sources, targets) = number_values(np.array([7, 9]), np.array([9.0, 3.0]))
    >>> nodes, sources.tolist(), targets.tolist()
    ([7, 9, 3], [0, 1], [1, 2])
    """
    if not len(columns[0]):
        return [], [np.empty(0, np.int32)] * len(columns)
    if not all(hasattr(c, "chunks") and c.type == columns[0].type for c in columns):
        # An array with a column of real weights holds its node numbers as floats.
        columns = tuple(narrowed(np.asarray(column)) for column in columns)
        if all(c.dtype.kind in "iu" and c.max() < 2**63 for c in columns):
            numbers, indices = first_seen(interleaved(columns))
            return numbers.tolist(), _parted(indices, len(columns))
    coded = encode(*columns)
    order, indices = first_seen(interleaved([column.codes for column in coded]))
    return _taken(coded[0].values, order), _parted(indices, len(columns))


def _parted(indices: NDArray[np.int32], n_columns: int) -> list[NDArray[np.int32]]:
    return [np.ascontiguousarray(indices[column::n_columns]) for column in range(n_columns)]


def _taken(values: list[Any], order: NDArray[Any]) -> list[Any]:
    return np.fromiter(values, object, len(values))[order].tolist()


def interleaved(columns: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
    """Blocks of the integers in equally long columns, row by row."""
    blocks = []
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        parts = [column[start : start + _ROWS_AT_ONCE] for column in columns]
        is_small = all(part.min() >= 0 and part.max() < 2**31 for part in parts)
        block = np.empty((len(parts[0]), len(parts)), np.int32 if is_small else np.int64)
        for position, part in enumerate(parts):
            block[:, position] = part
        blocks.append(block.ravel())
    return blocks


class NameIndex:
    """Numbers the names in the blocks of a text file, in order of first appearance."""

    def __init__(self) -> None:
        self.codes: dict[str, int] = defaultdict(count().__next__)
        self.texts: list[str] = []
        self.blocks: list[NDArray[Any]] = []
        self.is_text: list[bool] = []

    def add(self, *columns: Any) -> None:
        """Add equally long columns, all text or all integers; or all of a file, as `Coded`."""
        is_text = not isinstance(columns[0], np.ndarray)
        if isinstance(columns[0], Coded):
            self.texts, columns = columns[0].values, tuple(column.codes for column in columns)
        elif is_text:
            code = self.codes.__getitem__
            columns = tuple(np.fromiter(map(code, c), np.int32, len(c)) for c in columns)
        self.n_columns = len(columns)
        blocks = interleaved(columns)
        self.blocks += blocks
        self.is_text += [is_text] * len(blocks)

    def finish(self) -> tuple[list[Any], list[NDArray[np.int32]]]:
        """The distinct names, and for each column the index of each name that was added."""
        raw = self.texts or list(self.codes)
        self.codes.clear()
        texts = list(map(clean_name, raw))
        if (integers := as_integers(texts)) is not None:
            self._recode(np.array(integers, np.int64))
            values, indices = first_seen(self.blocks)
            return values.tolist(), _parted(indices, self.n_columns)
        if texts != raw or not all(self.is_text):
            codes: dict[str, int] = defaultdict(count().__next__)
            self._recode(np.fromiter(map(codes.__getitem__, texts), np.int32, len(texts)))
            for position, block in enumerate(self.blocks):
                if not self.is_text[position]:
                    names = map(str, block.tolist())
                    self.blocks[position] = np.fromiter(map(codes.__getitem__, names), np.int32)
            texts = list(codes)
        order, indices = first_seen(self.blocks)
        return _taken(texts, order), _parted(indices, self.n_columns)

    def _recode(self, table: NDArray[Any]) -> None:
        for position, is_text in enumerate(self.is_text):
            if is_text:
                self.blocks[position] = table[self.blocks[position]]


def first_seen(blocks: list[NDArray[Any]]) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """Distinct values in order of appearance, and every value's rank. Empties `blocks`."""
    total = sum(map(len, blocks))
    low, high = min(int(b.min()) for b in blocks), max(int(b.max()) for b in blocks)
    if low >= 0 and high <= total + 2**16:
        values = np.arange(high + 1)
    else:  # too scattered to index a table
        values = np.concatenate(blocks)
        values.sort()
        values = values[np.append(True, values[1:] != values[:-1])]
        for position, block in enumerate(blocks):
            order = block.argsort()  # searching in order stays in the cache
            blocks[position] = np.empty(len(block), np.int32)
            blocks[position][order] = values.searchsorted(block[order])
    first = np.full(len(values), total)
    start = 0
    for block in blocks:
        np.minimum.at(first, block, np.arange(start, start + len(block)))
        start += len(block)
    order = first.argsort()[: np.count_nonzero(first < total)]
    rank = np.empty(len(values), np.int32)
    rank[order] = np.arange(len(order))
    indices = np.empty(total, np.int32)
    while blocks:
        block = blocks.pop()
        indices[total - len(block) : total] = rank[block]
        total -= len(block)
    return values[order], indices
