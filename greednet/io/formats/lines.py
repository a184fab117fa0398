"""What the formats made of lines share: a look at a text's start, and faults that name a line."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import PurePath
from typing import TextIO

from greednet.core.errors import excerpt
from greednet.data.tables.cells import parse_number

_HEAD_CHARACTERS = 2**16


class Preview:
    """A text whose format is not known yet. Its position is left at the start."""

    def __init__(self, text: TextIO, name: str) -> None:
        self._text = text
        self.head = text.read(_HEAD_CHARACTERS)
        text.seek(0)
        self.extension = PurePath(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix[1:]

    @cached_property
    def lines(self) -> list[str]:
        """The head's whole lines that are not blank, stripped."""
        lines = self.head.split("\n")
        if len(self.head) == _HEAD_CHARACTERS:
            lines.pop()
        return [line.strip() for line in lines if line.strip()]

    def all_lines(self) -> list[str]:
        """Every line as it is. This is for confirming what the head already suggests."""
        lines = list(self._text)
        self._text.seek(0)
        return lines


def uncommented(lines: Iterable[str], marks: str) -> Iterator[str]:
    """The lines that are neither blank nor begin with one of `marks`."""
    return (line for line in lines if line.strip() and line.lstrip()[0] not in marks)


def parse_lines(
    lines: Iterable[str], format: str, parse: Callable[[str], None], first: int = 1
) -> None:
    """Call `parse` on each line that is not blank. It raises ValueError or IndexError."""
    for position, line in enumerate(lines, first):
        try:
            if line.strip():
                parse(line)
        except (ValueError, IndexError) as error:
            fault = "it is incomplete" if isinstance(error, IndexError) else error
            raise ValueError(
                f"line {position} ({excerpt(line)}) is not valid {format}: {fault}; correct it"
            ) from error


def number(word: str) -> int | float:
    """A weight. These formats have no marks for thousands, so a comma is a decimal one."""
    value = parse_number(word, ",") if "," in word else parse_number(word)
    if value is not None:
        return value
    if word.isdecimal() or word.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        return float(word)
    raise ValueError(f"{excerpt(word)} is not a number")


def whole_number(word: str) -> int:
    if not word.isdecimal() or len(word) > 18:
        raise ValueError(f"{excerpt(word)} is not a whole number")
    return int(word)


def node_number(word: str, size: int) -> int:
    if not word.isdecimal() or not 1 <= whole_number(word) <= size:
        raise ValueError(f"{excerpt(word)} is no node number from 1 to {size}")
    return int(word)


def typed(word: str) -> int | float | str:
    """A word as a number if it is one."""
    value = parse_number(word)
    return word if value is None else value
