"""The loops of reading and summing shards: counting sorts, and hash tables with linear probing."""

import numpy as np

from greednet.core.jit import entry, inline, signed, unsigned
from greednet.core.prefetch import prefetch

EMPTY = -1
# How many keys ahead a table's slot is asked for, so that it is in the cache when its turn comes.
_AHEAD = 16


def empty_table(n_keys: int) -> np.ndarray:
    """Slots for `n_keys` keys: a power of two, and at least half as many again."""
    return np.full(1 << (n_keys + n_keys // 2 + 1).bit_length(), EMPTY, np.int32)


def for_kernel(array: np.ndarray) -> np.ndarray:
    """An array from a socket or a disk can be read-only, for which numba would compile again."""
    return np.require(array, requirements=["C", "A", "W"])


@inline
def _first_slot(key: int, mask: int) -> int:
    mixed = unsigned(key) * unsigned(0x1E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> unsigned(32))) * unsigned(0x1E3779B97F4A7C15)
    return signed(mixed >> unsigned(32)) & mask


@entry
def number_keys(
    keys: np.ndarray, table: np.ndarray, distinct: np.ndarray, numbers: np.ndarray, may_add: bool
) -> int:
    """Write each key's place among the `distinct` ones, which `table` holds by their hashes.

    With `may_add`, an empty table is filled in order of first mention, and its count returned.
    Without, a key that it lacks gets `EMPTY`.
    """
    mask, count = table.size - 1, 0
    for at in range(keys.size):
        if at + 2 * _AHEAD < keys.size:
            prefetch(table, _first_slot(keys[at + 2 * _AHEAD], mask))
            prefetch(distinct, max(signed(table[_first_slot(keys[at + _AHEAD], mask)]), 0))
        key = keys[at]
        slot = _first_slot(key, mask)
        while table[slot] != EMPTY and distinct[table[slot]] != key:
            slot = (slot + 1) & mask
        if may_add and table[slot] == EMPTY:
            table[slot], distinct[count] = count, key
            count += 1
        numbers[at] = table[slot]
    return count


@entry
def count_keys(keys: np.ndarray, counts: np.ndarray) -> None:
    for at in range(keys.size):
        counts[unsigned(keys[at])] += 1


@entry
def scatter(keys: np.ndarray, values: np.ndarray, places: np.ndarray, out: np.ndarray) -> None:
    """The step of a counting sort: write each value at its key's place, and move that place on."""
    for at in range(keys.size):
        key = unsigned(keys[at])
        out[unsigned(places[key])] = values[at]
        places[key] += 1


@entry
def add_up_rows(
    rows: tuple[np.ndarray, np.ndarray, np.ndarray],
    members: np.ndarray,
    firsts: np.ndarray,
    out: tuple[np.ndarray, np.ndarray, np.ndarray],
    table: np.ndarray,
) -> None:
    """Make row k of `out` the sum of the rows `members[firsts[k] : firsts[k + 1]]`.

    Both matrices are (starts, columns, weights), and in `rows` a lone weight stands for all.
    `table` holds places in `out`. Those of earlier rows count as empty, so it is never cleared.
    """
    (starts, columns, weights), (out_starts, out_columns, out_weights) = rows, out
    step, filled = unsigned(weights.size > 1), 0
    for row in range(firsts.size - 1):
        length, size = 0, 64
        for member in members[firsts[row] : firsts[row + 1]]:
            length += starts[member + 1] - starts[member]
        while size < 4 * length:  # A short row uses only the slots that stay in the cache.
            size *= 2
        mask, begin = min(size, table.size) - 1, filled
        for member in members[firsts[row] : firsts[row + 1]]:
            for at in range(unsigned(starts[member]), unsigned(starts[member + 1])):
                column = columns[at]
                slot = (signed(column) * 0x9E3779B1 >> 20) & mask
                place = signed(table[unsigned(slot)])
                while place >= begin and out_columns[unsigned(place)] != column:
                    slot = (slot + 1) & mask
                    place = signed(table[unsigned(slot)])
                if place >= begin:
                    out_weights[unsigned(place)] += weights[at * step]
                else:
                    table[unsigned(slot)] = filled
                    out_columns[unsigned(filled)] = column
                    out_weights[unsigned(filled)] = weights[at * step]
                    filled += 1
        out_starts[row + 1] = filled


@entry
def link_pieces(
    starts: np.ndarray,
    neighbours: np.ndarray,
    first: int,
    labels: np.ndarray,
    pieces: np.ndarray,
    nodes: np.ndarray,
    found: np.ndarray,
) -> None:
    """Fill a row of `found` for each of `nodes`, with neighbours in other pieces of its community.

    The rows in `starts` are those of the nodes from `first` on.
    """
    for row in range(nodes.size):
        node, count = nodes[row], 0
        for at in range(starts[node - first], starts[node - first + 1]):
            other = unsigned(neighbours[at])
            if labels[other] == labels[node] and pieces[other] != pieces[node]:
                found[row, count] = other
                count += 1
                if count == found.shape[1]:
                    break
