"""Which names mean the same node.

A reader names nodes by what else it sees: 7 becomes "7" beside "ann", and a user 7 becomes
("row", 7) or "row:7" once there is a film 7. None of that makes it another node.
"""

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from itertools import repeat

import numpy as np

from greednet.data.objects import positions

ABSENT = -1
_SIDES = ("row", "column")
_PLAIN_INTEGER = re.compile(r"0|-?[1-9]\d{0,18}", re.ASCII)
# An integer as Python, pandas or R writes it: 100000, 100000.0 or 1e+05. But 007 is a name.
_INTEGER = re.compile(r"-?(0|[1-9]\d{0,18})(\.0)?|-?[1-9](\.\d+)?e\+(0\d|1[0-8])", re.ASCII)


def find_names(
    wanted: Sequence[Hashable],
    given: Sequence[Hashable],
    wanted_sides: np.ndarray | None = None,
    given_sides: np.ndarray | None = None,
) -> np.ndarray:
    """Where each of `wanted` stands in `given`, or `ABSENT`. No two get the same place.

    Equal names are paired first, and then those that differ only in spelling. The sides, where
    they are known, tell which of ("row", 7) and ("column", 7) a plain 7 is.

    >>> find_names(["7", "ann", "1e+05", "007"], [100000, 7]).tolist()
    [1, -1, 0, -1]
    >>> find_names([7], [("row", 7), ("column", 7)], wanted_sides=np.array([1])).tolist()
    [1]
    """
    found = np.fromiter(map(positions(given).get, wanted, repeat(ABSENT)), np.int64, len(wanted))
    lost = np.flatnonzero(found == ABSENT)
    free = np.setdiff1d(np.arange(len(given)), found) if lost.size else lost
    if not free.size or {*map(type, wanted), *map(type, given)} == {int}:
        return found
    tagged = has_side_tags(wanted), has_side_tags(given)
    keys = _keys(wanted, lost, tagged[0], wanted_sides), _keys(given, free, tagged[1], given_sides)
    # Sides that were found by colouring may be swapped, so only those in names are compared.
    sides_known = tagged[0] or wanted_sides is not None, tagged[1] or given_sides is not None
    by_side = any(tagged) and all(sides_known)
    one, other = (
        _unique_places([key if by_side else key[1] for key in own], places)
        for own, places in zip(keys, (lost, free), strict=True)
    )
    for key in one.keys() & other.keys():
        found[one[key]] = other[key]
    return found


def has_side_tags(names: Sequence[Hashable]) -> bool:
    """Whether every name says which side it is on."""
    return len(names) > 0 and all(split_tag(name)[0] is not None for name in names)


def split_tag(name: Hashable) -> tuple[int | None, Hashable]:
    """The side that a name such as ("row", 7) or "row:7" states, if any, and the rest of it."""
    if isinstance(name, tuple) and len(name) == 2 and name[0] in _SIDES:
        return _SIDES.index(name[0]), name[1]
    if isinstance(name, str) and name.startswith(("row:", "column:")):
        side, _, rest = name.partition(":")
        return _SIDES.index(side), rest
    return None, name


def tagged_like(model: Hashable, names: Sequence[Hashable], sides: np.ndarray) -> list[Hashable]:
    """`names` with their sides' tags, in the form that the name `model` has."""
    pairs = zip([_SIDES[side] for side in sides.tolist()], names, strict=True)
    return list(pairs) if isinstance(model, tuple) else [f"{side}:{name}" for side, name in pairs]


def spelled_like(earlier: Sequence[Hashable], names: Sequence[Hashable]) -> Sequence[Hashable]:
    """`names` with their integers as numbers or as text, whichever the `earlier` names have.

    >>> spelled_like([1, 2], ["2", "ann", "007"]), spelled_like(["1", "ann"], [1, 2])
    ([2, 'ann', '007'], ['1', '2'])
    """
    before, now = set(map(type, earlier)), set(map(type, names))
    if before == {str} and now == {int}:
        return list(map(str, names))
    if int in before and now == {str}:
        return [int(name) if _PLAIN_INTEGER.fullmatch(name) else name for name in map(str, names)]
    return names


def _keys(
    names: Sequence[Hashable], places: np.ndarray, is_tagged: bool, sides: np.ndarray | None
) -> list[tuple[int | None, Hashable]]:
    """The side and the plainest spelling of the names at `places`."""
    keys = []
    for at in places.tolist():
        side, name = split_tag(names[at]) if is_tagged else (None, names[at])
        if side is None and sides is not None:
            side = int(sides[at])
        if isinstance(name, str) and _INTEGER.fullmatch(name):
            name = Decimal(name)  # It equals the integer, and has its hash.
        keys.append((side, name))
    return keys


def _unique_places(keys: list[Hashable], places: np.ndarray) -> dict[Hashable, int]:
    """The place of each key that occurs once. The others could be either of two nodes."""
    found: dict[Hashable, int] = {}
    for key, at in zip(keys, places.tolist(), strict=True):
        found[key] = ABSENT if key in found else at
    return {key: at for key, at in found.items() if at != ABSENT}
