"""Node names: how text is tidied, and when it becomes integers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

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


def shape_of(name: str) -> str:
    """A name with its numbers blanked, so that P17 is like P3, and one letter like another."""
    return re.sub(r"\d+", "0", name) if len(name) > 1 else ""


def two_sided_names(
    rows: Sequence[Hashable], columns: Sequence[Hashable], notes: list[str]
) -> list[Hashable]:
    """The nodes of both sides, prefixed if that is needed to tell them apart."""
    if set(map(str, rows)).isdisjoint(map(str, columns)):
        return [*rows, *columns]
    notes.append("The two sides share names, so nodes are called 'row:NAME' and 'column:NAME'.")
    return [*(f"row:{name}" for name in rows), *(f"column:{name}" for name in columns)]


def as_integers(texts: list[str]) -> list[int] | None:
    """Names as integers if all are, counting 7.0 as one."""
    integers = []
    for text in texts:
        if _is_integer(text):
            integers.append(int(text))
        elif _WHOLE_FLOAT.fullmatch(text) and float(text).is_integer():
            integers.append(int(float(text)))
        else:
            return None
    return integers
