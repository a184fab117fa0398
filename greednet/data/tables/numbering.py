"""From columns of node names to indices, with no Python object for each cell where that can be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from greednet.core.threads import ThreadPool
from greednet.data.tables.cells import narrowed
from greednet.data.tables.hashing import factorize, text_hashes
from greednet.data.tables.names import as_integers, clean_name

# Few enough for the temporaries of a block to stay in the cache.
_ROWS_AT_ONCE = 2**15


class Coded(NamedTuple):
    """A column as distinct values, in order of first mention, and each cell's index among them."""

    values: list[Any]
    codes: NDArray[Any]


def encode_text(*columns: Any) -> tuple[Any, list[NDArray[np.int32]]]:
    """The distinct cells of chunked Arrow text, as first met row by row, and each one's index."""
    import pyarrow as pa

    def hashed(column: Any) -> tuple[NDArray[np.int64], int]:
        hashes, checksum, start = np.empty(len(column), np.uint64), 0, 0
        for chunk in column.chunks:
            for at in range(0, len(chunk), _ROWS_AT_ONCE):
                part, checks = text_hashes(chunk.slice(at, _ROWS_AT_ONCE))
                hashes[start : start + len(part)] = part
                checksum, start = checksum + int(checks.sum()), start + len(part)
        return hashes.view(np.int64), checksum

    with ThreadPool() as pool:
        hashes, checksums = zip(*pool.map(hashed, columns), strict=True)
    _, first, blocks = factorize(_interleaved(hashes))
    del hashes
    order, indices = _ranked(first, blocks)
    rows, sides = np.divmod(first[order], len(columns))
    parts = [_take(column, rows[sides == side]) for side, column in enumerate(columns)]
    values = pa.concat_arrays(parts).take(sides.argsort(kind="stable").argsort())
    checks = text_hashes(values)[1]
    starts = range(0, len(indices), _ROWS_AT_ONCE)
    expected = sum(int(checks[indices[at : at + _ROWS_AT_ONCE]].sum()) for at in starts)
    if (sum(checksums) - expected) % 2**64 == 0:
        return values, _parted(indices, len(columns))
    # Two names share a hash, as happens in one of 30 million tables of a million names.
    names, codes = _number_objects([np.array(column.to_pylist(), object) for column in columns])
    return pa.array(names, columns[0].type), codes


def _take(column: Any, rows: NDArray[np.int64]) -> Any:
    """Cells at rising `rows`. Arrow's own `take` would first join all chunks."""
    import pyarrow as pa

    starts = np.cumsum([0, *map(len, column.chunks)])
    parts = zip(
        column.chunks, np.split(rows, rows.searchsorted(starts[1:-1])), starts, strict=False
    )
    return pa.concat_arrays([chunk.take(own - start) for chunk, own, start in parts])


def _number_objects(columns: Sequence[NDArray[Any]]) -> tuple[list[Any], list[NDArray[np.int32]]]:
    cells = np.empty((len(columns[0]), len(columns)), object)
    for position, column in enumerate(columns):
        cells[:, position] = column
    code: dict[Any, int] = defaultdict(count().__next__)
    indices = np.fromiter(map(code.__getitem__, cells.flat), np.int32, cells.size)
    return list(code), _parted(indices, len(columns))


def number_values(*columns: Any) -> tuple[list[Any], list[NDArray[np.int32]]]:
    """The values of a frame's columns in order of first mention, row by row, and their indices.

    >>> nodes, (sources, targets) = number_values(np.array([7, 9]), np.array([9.0, 3.0]))
    >>> nodes, sources.tolist(), targets.tolist()
    ([7, 9, 3], [0, 1], [1, 2])
    """
    if not len(columns[0]):
        return [], [np.empty(0, np.int32)] * len(columns)
    if all(map(_shares_objects, columns)):
        return _number_by_identity(columns)
    if (texts := _as_text(columns)) is not None:
        names, codes = encode_text(*texts)
        return names.to_pylist(), codes
    # An array with a column of real weights holds its node numbers as floats.
    arrays = [narrowed(np.asarray(column)) for column in columns]
    if not all(c.dtype.kind in "iu" and c.max() < 2**63 for c in arrays):
        return _number_objects(arrays)
    numbers, indices = first_seen(list(_interleaved(arrays)))
    return numbers.tolist(), _parted(indices, len(columns))


def _shares_objects(column: Any) -> bool:
    """Whether equal cells of a long column are mostly one object, as pandas often has them."""
    if not _begins_with_text(column) or len(column) <= 8 * _ROWS_AT_ONCE:
        return False
    cells = [cell for cell in column[:: len(column) // _ROWS_AT_ONCE] if type(cell) is str]
    return 2 * (len(cells) - len(set(map(id, cells)))) > len(cells) - len(set(cells))


def _number_by_identity(columns: Sequence[Any]) -> tuple[list[Any], list[NDArray[np.int32]]]:
    """Group cells by their objects' addresses, so that each object is visited only once."""
    addresses = [np.frombuffer(column.tobytes(), np.intp) for column in columns]
    _, first, blocks = factorize(_interleaved(addresses))
    order, indices = _ranked(first, blocks)
    rows, sides = np.divmod(first[order], len(columns))
    objects = np.empty(len(rows), object)
    for side, column in enumerate(columns):
        objects[sides == side] = column[rows[sides == side]]
    names, (codes,) = _number_objects([objects])
    return names, _parted(codes[indices], len(columns))


def _as_text(columns: Sequence[Any]) -> Sequence[Any] | None:
    """Columns of nothing but text in Arrow's form, if they have it or are worth converting."""
    if all(hasattr(column, "chunks") for column in columns):
        return None if any(column.null_count for column in columns) else columns
    is_long = len(columns[0]) > 8 * _ROWS_AT_ONCE
    if not (
        is_long and all(_begins_with_text(column) for column in columns) and find_spec("pyarrow")
    ):
        return None
    import pyarrow as pa

    try:
        arrays = [pa.array(column, pa.string()) for column in columns]
    except (pa.ArrowException, UnicodeError):  # Not all are text.
        return None
    return _as_text([a if hasattr(a, "chunks") else pa.chunked_array([a]) for a in arrays])


def _begins_with_text(column: Any) -> bool:
    return isinstance(column, np.ndarray) and type(column[0]) is str


def _parted(indices: NDArray[np.int32], n_columns: int) -> list[NDArray[np.int32]]:
    return [np.ascontiguousarray(indices[column::n_columns]) for column in range(n_columns)]


def _taken(values: list[Any], order: NDArray[Any]) -> list[Any]:
    return np.fromiter(values, object, len(values))[order].tolist()


def _interleaved(columns: Sequence[NDArray[Any]]) -> Iterator[NDArray[Any]]:
    """Blocks of the integers in equally long columns, row by row."""
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        parts = [column[start : start + _ROWS_AT_ONCE] for column in columns]
        is_small = all(part.min() >= 0 and part.max() < 2**31 for part in parts)
        block = np.empty((len(parts[0]), len(parts)), np.int32 if is_small else np.int64)
        for position, part in enumerate(parts):
            block[:, position] = part
        yield block.ravel()


class NameIndex:
    """Numbers the names in the blocks of a text file, in order of first appearance."""

    def __init__(self) -> None:
        self.codes: dict[str, int] = defaultdict(count().__next__)
        self.whole: tuple[Coded, ...] = ()
        self.blocks: list[NDArray[Any]] = []
        self.is_text: list[bool] = []

    def add(self, *columns: Any) -> None:
        """Add equally long columns, all text or all integers; or all of a file, as `Coded`."""
        is_text = not isinstance(columns[0], np.ndarray)
        if isinstance(columns[0], Coded):
            self.whole, columns = columns, tuple(column.codes for column in columns)
        elif is_text:
            code = self.codes.__getitem__
            columns = tuple(np.fromiter(map(code, c), np.int32, len(c)) for c in columns)
        self.n_columns = len(columns)
        blocks = list(_interleaved(columns))
        self.blocks += blocks
        self.is_text += [is_text] * len(blocks)

    def finish(self) -> tuple[list[Any], list[NDArray[np.int32]]]:
        """The distinct names, and for each column the index of each name that was added."""
        raw = self.whole[0].values if self.whole else list(self.codes)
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
        elif self.whole:
            return texts, [column.codes for column in self.whole]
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
    if low < 0 or high > total + 2**16:  # too scattered to index a table
        values, first, blocks[:] = factorize(blocks)
        order, indices = _ranked(first, blocks)
        return values[order], indices
    first, start = np.full(high + 1, -1), 0
    for block in blocks:
        new = np.flatnonzero(first[block] < 0)
        first[block[new]] = total
        np.minimum.at(first, block[new], new + start)
        start += len(block)
    return _ranked(first, blocks)


def _ranked(first: NDArray[Any], blocks: list[NDArray[Any]]) -> tuple[Any, NDArray[np.int32]]:
    """The codes that occur, by their `first` position, and the blocks as ranks among them."""
    order = np.flatnonzero(first >= 0)
    order = order[first[order].argsort()]
    rank = np.empty(len(first), np.int32)
    rank[order] = np.arange(len(order))
    total = sum(map(len, blocks))
    indices = np.empty(total, np.int32)
    while blocks:
        block = blocks.pop()
        indices[total - len(block) : total] = rank[block]
        total -= len(block)
    return order, indices
