"""Numbering millions of names by hashing whole arrays at once.

A hash table that takes one cell at a time waits for memory at each. numpy's gathers overlap those
waits, which makes this several times faster than Arrow's or pandas' tables on a million names.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_PRIME = np.uint64(0x100000001B3)
_BYTE_MASKS = np.array([2 ** (8 * n) - 1 for n in range(9)], np.uint64)


def text_hashes(chunk: Any) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """Two unrelated hashes of each cell in an Arrow array of text."""
    _, offsets, content = chunk.buffers()
    kind = np.dtype(np.int64 if "large" in str(chunk.type) else np.int32)
    bounds = np.frombuffer(offsets, kind, len(chunk) + 1, kind.itemsize * chunk.offset)
    padded = np.zeros(bounds[-1] - bounds[0] + 8, np.uint8)
    padded[:-8] = np.frombuffer(content or b"", np.uint8)[bounds[0] : bounds[-1]]
    words: Any = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    starts, left = (bounds[:-1] - bounds[0]).astype(np.intp), np.diff(bounds)
    hashes = left.astype(np.uint64) * _GOLDEN
    checks = left.astype(np.uint64)
    rows: Any = slice(None)
    while True:
        word = words[starts] & _BYTE_MASKS.take(left, mode="clip")
        hashes[rows] = _mixed(hashes[rows] ^ word)
        checks[rows] = checks[rows] * _PRIME + word
        starts, left = starts + 8, left - 8
        if not (longer := left > 0).all():
            rows, starts, left = np.arange(len(hashes))[rows][longer], starts[longer], left[longer]
        if not len(left):
            return hashes, checks


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    bits = bits * _GOLDEN
    bits ^= bits >> np.uint64(32)
    bits *= _GOLDEN
    bits ^= bits >> np.uint64(29)
    return bits


def factorize(
    blocks: Iterable[NDArray[Any]],
) -> tuple[NDArray[np.int64], NDArray[np.int64], list[NDArray[np.int32]]]:
    """The distinct integers in blocks, where each first stands, and each block as their indices.

    >>> values, first, (codes,) = factorize([np.array([70, 5, 70])])
    >>> values[codes].tolist(), first[codes].tolist()
    ([70, 5, 70], [0, 1, 0])
    """
    table, coded, firsts, start = _HashTable(0), [], [], 0
    for block in blocks:
        keys = block.view(np.int64) if block.itemsize == 8 else block.astype(np.int64)
        if table.count + len(keys) > len(table.keys):
            known, table = table.keys[: table.count], _HashTable(2 * (table.count + len(keys)))
            table.restore(known)
        codes, new = table.find(keys)
        coded.append(codes)
        firsts.append(new + start)
        start += len(keys)
    return table.keys[: table.count], np.concatenate(firsts), coded


class _HashTable:
    """Open addressing, where `slots` index `keys`. At most a third of the slots are ever taken."""

    def __init__(self, capacity: int) -> None:
        self.bits = (3 * capacity + 2).bit_length()
        self.slots = np.full(2**self.bits, -1, np.int32)
        self.keys = np.zeros(2**self.bits // 3, np.int64)
        self.count = 0

    def _homes(self, keys: NDArray[np.int64]) -> NDArray[np.int64]:
        return (_mixed(keys.view(np.uint64)) >> np.uint64(64 - self.bits)).view(np.int64)

    def restore(self, keys: NDArray[np.int64]) -> None:
        """Fill an empty table with distinct keys, which keep their order."""
        self.count, self.keys[: len(keys)] = len(keys), keys
        codes, places = np.arange(len(keys), dtype=np.int32), self._homes(keys)
        while len(codes):
            free = self.slots[places] < 0
            self.slots[places[free]] = codes[free]
            lost = self.slots[places] != codes
            codes, places = codes[lost], (places[lost] + 1) % len(self.slots)

    def find(self, keys: NDArray[np.int64]) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """The index of each key, and the positions of those that were added, by index."""
        codes, added = np.empty(len(keys), np.int32), [np.empty(0, np.int64)]
        waiting, places = np.arange(len(keys)), self._homes(keys)
        while len(waiting):
            found = self.slots[places]
            if len(free := np.flatnonzero(found < 0)):
                # When several keys want one free slot, the first takes it.
                wanted, claims = places[free], (free - len(keys) - 1).astype(np.int32)
                np.minimum.at(self.slots, wanted, claims)
                won = free[self.slots[wanted] == claims]
                fresh = np.arange(self.count, self.count + len(won))
                self.slots[places[won]], self.keys[fresh] = fresh, keys[won]
                self.count += len(won)
                added.append(waiting[won])
                found[free] = self.slots[wanted]
            codes[waiting] = found
            missed = np.flatnonzero(self.keys[found] != keys)
            waiting, keys, places = waiting[missed], keys[missed], places[missed] + 1
            places %= len(self.slots)
        return codes, np.concatenate(added)
