"""Node names: how text is tidied, and when it becomes integers."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from itertools import islice
from typing import Any

from greednet.core.errors import AssumptionWarning, FileOption, Message, warn_caller
from greednet.data.objects import is_missing
from greednet.data.tables.cells import MISSING, is_number

_PLAIN_INTEGER = re.compile(r"0|-?[1-9]\d{0,18}", re.ASCII)
# As pandas writes the integers of a float column.
_WHOLE_FLOAT = re.compile(r"-?(0|[1-9]\d{0,14})\.0", re.ASCII)
# As R writes 100000, and as spreadsheets and numpy.savetxt write numbers.
_SCIENTIFIC = re.compile(r"-?\d(\.\d+)?[eE]\+(0\d|1[0-4])", re.ASCII)
_MISSING = {spell(word) for word in MISSING for spell in (str.lower, str.upper, str.title)}
_MISSING |= {"NaN", "NaT", " "}
# NA is Namibia too, Nan and Nat are people, and a spreadsheet's error is better seen than skipped.
_COULD_BE_NAMES = _MISSING - {"", " ", "\\N", "<NA>", "N/A", "n/a", "NaN", "NULL"}
# No-break spaces, and the zero-width ones that come with pasted text and joined files.
_INVISIBLE = {0xA0: " ", 0x202F: " ", 0x200B: None, 0xFEFF: None}


def clean_name(cell: str) -> str:
    """A name without stray spaces, its accents composed so that equal names compare equal.

    >>> clean_name(" ann "), clean_name("1e+05")
    ('ann', '100000')
    """
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
        cell = unicodedata.normalize("NFKC", cell) if cell.isdecimal() else cell  # wide digits
    name = cell.strip()
    if "+" in name and _SCIENTIFIC.fullmatch(name) and float(name).is_integer():
        return str(int(float(name)))
    return name


def typed_names(names: Sequence[Any]) -> list[Any]:
    """Integers if every name is an integer written the usual way, and else the names as they are.

    >>> typed_names(["7", "-2"]), typed_names(["7", "007"])
    ([7, -2], ['7', '007'])
    """
    if all(isinstance(name, str) for name in names):
        texts = [clean_name(name) if "+" in name else name for name in names]
        if all(map(_is_integer, texts)) and len(set(texts)) == len(set(names)):
            return [int(text) for text in texts]
    return list(names)


def missing_names(names: Sequence[Any], strict: bool, notes: list[str]) -> list[int]:
    """The positions of the names that stand for a missing value.

    A word such as NA could be a name, so among other words it stays one, with a warning, unless
    `strict`. Among numbers it is missing.

    >>> missing_names([7, None, "NA", 8, 9], False, []), missing_names(["NA", "US", ""], False, [])
    ([1, 2], [2])
    """
    words = _MISSING.intersection(names)
    others = (name for name in names if name not in words and not is_missing(name))
    numbers = list(islice(others, 1000))
    are_numbers = len(numbers) > 2 and all(is_number(str(name)) for name in numbers)
    if not strict:
        kept = words & ({"#N/A"} if are_numbers else _COULD_BE_NAMES)
        for word in sorted(kept):
            what = "a spreadsheet's error" if word == "#N/A" else "a missing value"
            skip = FileOption("skip_missing", True)
            notes.append(
                Message(f"The node {word!r} looks like {what}; ", skip, " skips its rows.")
            )
            warn_caller(notes[-1], AssumptionWarning)
        words -= kept
    if not words and set(map(type, names)) <= {str, int}:
        return []
    return [at for at, name in enumerate(names) if is_missing(name) or name in words]


def _is_integer(name: str) -> bool:
    return bool(_PLAIN_INTEGER.fullmatch(name)) and (len(name) < 19 or abs(int(name)) < 2**63)


def shape_of(name: str) -> str:
    """A name with its numbers blanked, so that P17 is like P3, and one letter like another."""
    return re.sub(r"\d+", "0", name) if len(name) > 1 else ""


def two_sided_names(
    rows: Sequence[Hashable], columns: Sequence[Hashable], notes: list[str]
) -> list[Hashable]:
    """The nodes of both sides, prefixed if that is needed to tell them apart."""
    # 7 and "7" would be one node once they were written to a file.
    if set(rows).isdisjoint(columns) and set(map(str, rows)).isdisjoint(map(str, columns)):
        return [*rows, *columns]
    notes.append("The two sides share names, so nodes are called 'row:NAME' and 'column:NAME'.")
    return [*(f"row:{name}" for name in rows), *(f"column:{name}" for name in columns)]


def as_integers(texts: Sequence[str]) -> list[int] | None:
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
