"""Numbers as people write them, and columns of edge attributes made of them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.errors import FileOption, InputError, excerpt

# How R, pandas, SQL and spreadsheets write a missing end, weight or time, in lower case.
MISSING = frozenset(("", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "\\n"))

_INTEGER = re.compile(r"[+-]?(0|[1-9]\d{0,99})", re.ASCII)
_REAL = re.compile(r"[+-]?((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_COMMA_DECIMAL = re.compile(r"[+-]?(\d+|[1-9]\d{0,2}([. ]\d{3})+),\d+([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{group} ]\d{{3}})+(\{mark}\d+)?", re.ASCII)
    for mark, group in (".,", ",.")
}
# 1,234 and 1.234 are each a thousand or so in one country and about one in the next.
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_PLAINLY_TEXT = re.compile(r"\d-\d|[a-df-zA-DF-Z:/]")
_NOT_FINITE = ("inf", "+inf", "-inf", "infinity", "-infinity")


def parse_number(text: str, decimal: str | None = None) -> int | float | None:
    """The number in a cell, or None. `decimal` is the file's decimal mark, if known.

    >>> [parse_number(text) for text in ("12", "0,5", "1,234.5", "007", "1,234")]
    [12, 0.5, 1234.5, None, None]
    >>> parse_number("1,234", "."), parse_number("1,234", ","), parse_number("1.234", ",")
    (1234, 1.234, 1234)
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    if _INTEGER.fullmatch(text):
        return int(text)
    if _EITHER_WAY.fullmatch(text):
        mark = text[-4]
        if decimal is None:
            return float(text) if mark == "." else None
        return float(text.replace(",", ".")) if mark == decimal else int(text.replace(mark, ""))
    if _REAL.fullmatch(text):
        return float(text)
    if _COMMA_DECIMAL.fullmatch(text):
        return float(re.sub("[. ]", "", text).replace(",", "."))
    if _GROUPED["."].fullmatch(text):
        return float(re.sub("[, ]", "", text))
    if decimal == "," and _GROUPED[","].fullmatch(text):
        return float(re.sub("[. ]", "", text).replace(",", "."))
    return None


def is_number(text: str) -> bool:
    """Whether a cell is a number in any notation, 007 included."""
    return text.isdecimal() or parse_number(text, ",") is not None


def find_decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark that some cells give away."""
    marks, commas = set(), False
    for cell in cells:
        if _EITHER_WAY.fullmatch(cell):
            commas |= "," in cell
        elif ("," in cell or "." in cell) and parse_number(cell) is not None:
            grouped = cell.count(",") > 1 or cell.rfind(".") > cell.rfind(",")
            marks.add("." if grouped else ",")
    if len(marks) == 1:
        return marks.pop()
    return "," if commas and delimiter == ";" and not marks else None


def not_a_number(line: int, cell: str, role: str) -> ValueError:
    if _EITHER_WAY.fullmatch(cell):
        return InputError(
            f"line {line}: the comma in {excerpt(cell)} may mark decimals or thousands; choose ",
            FileOption("decimal", ","),
            " or ",
            FileOption("decimal", "."),
        )
    found = f"is {excerpt(cell)}, not a number" if cell else "is empty"
    return ValueError(f"line {line}: {role} {found}; correct it or remove the row")


def narrowed(values: NDArray[Any]) -> NDArray[Any]:
    """Floats as integers if all of them are whole, so that counts stay counts."""
    if values.dtype.kind != "f" or not np.abs(values).max(initial=0) < 2**53:
        return values
    whole = values.astype(np.int64)
    return whole if np.array_equal(whole, values) else values


class ValueColumn:
    """Collects an attribute column. A cell is a number if it reads as one, and None if empty."""

    def __init__(self, decimal: str | None, is_weight: bool, allowed: Any = object) -> None:
        """A value that is not of the `allowed` types is an error."""
        self.decimal, self.is_weight, self.allowed = decimal, is_weight, allowed
        self.blocks: list[NDArray[Any]] = []

    def add(self, cells: Sequence[str] | NDArray[Any], lines: Sequence[int]) -> None:
        if isinstance(cells, np.ndarray):
            self.blocks.append(cells)
            return
        values = {cell: self._value(cell.strip()) for cell in dict.fromkeys(cells)}
        for cell, value in () if self.allowed is object else values.items():
            if not isinstance(value, self.allowed):
                raise not_a_number(lines[cells.index(cell)], cell.strip(), "the weight")
        kinds = set(map(type, values.values()))
        largest = max((abs(v) for v in values.values() if type(v) is int), default=0)
        dtype: type = object
        if kinds == {int} and largest < 2**63:
            dtype = np.int64
        elif kinds <= {int, float} and largest < 2**53:
            dtype = np.float64
        self.blocks.append(np.fromiter(map(values.__getitem__, cells), dtype, len(cells)))

    def add_coded(self, cells: list[str], codes: NDArray[Any]) -> None:
        """Add a column given as its distinct cells, and the index of each row's."""
        if self.is_weight or not all(map(_PLAINLY_TEXT.search, cells)):
            self.add(cells, range(len(cells)))
        else:
            self.blocks.append(np.array(list(map(str.strip, cells)), object))
        self.blocks[-1] = self.blocks[-1][codes]

    def _value(self, cell: str) -> object:
        if self.is_weight and cell.casefold() in MISSING:
            return None
        if self.is_weight and (cell.lower() in _NOT_FINITE or cell.isdecimal()):
            return float(cell) if len(cell) > 18 or not cell.isdecimal() else int(cell)
        # Outside a weight, "1,2" is a list unless the file has shown its decimal mark.
        if "," in cell and not self.is_weight and self.decimal is None:
            return cell
        number = parse_number(cell, self.decimal)
        return (cell or None) if number is None else number

    def finish(self) -> NDArray[Any]:
        values = np.concatenate(self.blocks)
        self.blocks.clear()
        return narrowed(values)
