"""Node names: when text becomes integers, and how names become indices."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PLAIN_INTEGER = re.compile(r"0|-?[1-9]\d{0,18}", re.ASCII)
# As pandas and numpy.savetxt write the integers of a float column.
_WHOLE_FLOAT = re.compile(r"-?(0|[1-9]\d{0,14})\.0|-?\d\.\d{18}e\+(0\d|1[0-4])", re.ASCII)
# No-break spaces, and the zero-width ones that come with pasted text and joined files.
_INVISIBLE = {0xA0: " ", 0x202F: " ", 0x200B: None, 0xFEFF: None}


def clean_name(cell: str) -> str:
    """A name without stray spaces, its accents composed so that equal names compare equal."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    return cell.strip()


def typed_names(names: Sequence[Any]) -> list[Any]:
    """Integers if every name is an integer written the usual way, and else the names as they are.

    >>> typed_names(["7", "-2"]), typed_names(["7", "007"])
    ([7, -2], ['7', '007'])
    """
    if all(isinstance(name, str) and _is_integer(name) for name in names):
        return [int(name) for name in names]
    return list(names)


def _is_integer(name: str) -> bool:
    return bool(_PLAIN_INTEGER.fullmatch(name)) and (len(name) < 19 or abs(int(name)) < 2**63)


def two_sided_names(
    rows: Sequence[Hashable], columns: Sequence[Hashable], notes: list[str]
) -> list[Hashable]:
    """The nodes of both sides, prefixed if that is needed to tell them apart."""
    if set(map(str, rows)).isdisjoint(map(str, columns)):
        return [*rows, *columns]
    notes.append("The two sides share names, so nodes are called 'row:NAME' and 'column:NAME'.")
    return [*(f"row:{name}" for name in rows), *(f"column:{name}" for name in columns)]


class NameIndex:
    """Numbers the names in a sequence of blocks, in order of first appearance."""

    def __init__(self) -> None:
        self.codes: dict[str, int] = defaultdict(count().__next__)
        self.blocks: list[NDArray[Any]] = []
        self.is_text: list[bool] = []

    def add(self, *columns: Sequence[str] | NDArray[np.int64]) -> None:
        """Add equally long columns, all text or all integers, whose names alternate."""
        is_text = not isinstance(columns[0], np.ndarray)
        code: Any = self.codes.__getitem__
        block = np.column_stack(
            [np.fromiter(map(code, c), np.int32, len(c)) if is_text else c for c in columns]
        ).ravel()
        if block.min() >= 0 and block.max() < 2**31:
            block = block.astype(np.int32, copy=False)
        self.blocks.append(block)
        self.is_text.append(is_text)

    def finish(self) -> tuple[list[Any], NDArray[np.int32]]:
        """The distinct names, and the index of each name that was added."""
        texts = [clean_name(cell) for cell in self.codes]
        self.codes.clear()
        integers = _as_integers(texts)
        if integers is not None:
            self._recode(np.array(integers, np.int64))
            values, indices = _first_seen(self.blocks)
            return values.tolist(), indices
        codes: dict[str, int] = defaultdict(count().__next__)
        self._recode(np.fromiter(map(codes.__getitem__, texts), np.int32, len(texts)))
        for position, block in enumerate(self.blocks):
            if not self.is_text[position]:
                names = map(str, block.tolist())
                self.blocks[position] = np.fromiter(map(codes.__getitem__, names), np.int32)
        values, indices = _first_seen(self.blocks)
        texts = list(codes)
        return [texts[value] for value in values.tolist()], indices

    def _recode(self, table: NDArray[Any]) -> None:
        for position, is_text in enumerate(self.is_text):
            if is_text:
                self.blocks[position] = table[self.blocks[position]]


def _as_integers(texts: list[str]) -> list[int] | None:
    integers = []
    for text in texts:
        if _is_integer(text):
            integers.append(int(text))
        elif _WHOLE_FLOAT.fullmatch(text) and float(text).is_integer():
            integers.append(int(float(text)))
        else:
            return None
    return integers


def _first_seen(blocks: list[NDArray[Any]]) -> tuple[NDArray[Any], NDArray[np.int32]]:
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
