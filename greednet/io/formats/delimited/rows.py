"""Delimited text as rows: the delimiter, comments, and blocks of columns at speed."""

import csv
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, TextIO

import numpy as np

from greednet.core.errors import FileOption, InputError, excerpt
from greednet.core.limits import MAX_LINE_CHARACTERS
from greednet.data.tables.sample import SPREAD_ROWS, TOP_CELLS, Row, Spread

BLOCK_CHARACTERS = 2**18
_SMALL_TEXT = 2**18
COMMENT_MARKS = "#%"
# What a failed formula leaves in its cell. Read as a comment, it would drop its row unseen.
SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!")
# networkx.write_edgelist ends each line with the edge's attributes as a dict, and quotes nothing.
_DICT_LINE = re.compile(r"""[^{"]*[^\s{"]([\s,;|])\{(\s*|['"].*)\}\s*""")
_TUPLE = r"\((?:[^()]|\([^()]*\))*\)"
_TUPLE_LINE = re.compile(rf"(?=\([^()]*,|\(\(){_TUPLE}([\s,;|]){_TUPLE}(\1.*)?")

# Commas inside numbers, or before a space as in "Doe, Jane", separate nothing.
_SEPARATING_COMMA = re.compile(r"(?<!\d),(?! )|,(?![\d ])")
_SPACED_WITH_DECIMAL_COMMA = re.compile(r"\s*[^\s,]+ +[^\s,]+ +-?\d+(,\d+)?\s*")
_BEGINS_WITH_COLONS = re.compile(r"\s*\d+::|[^\s,;|]+::[^\s,;|]+\s*$")
_PLAIN_COMMENT = re.compile(r"""\s*("?[#%]+\s|[#%]+$|[#%][#%!=*-]|```\w*\s*$)""")


def is_marked(text: str, marks: str = COMMENT_MARKS) -> bool:
    """Whether `text` begins as a comment does."""
    return text.startswith(tuple(marks)) and not text.startswith(SPREADSHEET_ERRORS)


@dataclass(frozen=True)
class Dialect:
    """How lines split. A space as `delimiter` is any run of spaces and tabs.

    With `comments=None`, only what could be nothing else is a comment: "# a note", not "#tag".
    """

    delimiter: str
    comments: str | None = None
    has_dicts: bool = False
    has_tuples: bool = False

    @property
    def is_plain(self) -> bool:
        return not (self.has_dicts or self.has_tuples)

    def is_comment(self, line: str) -> bool:
        if self.comments is None:
            return bool(_PLAIN_COMMENT.match(line))
        return is_marked(line.lstrip(), self.comments)

    def reader(self, lines: Iterable[str]) -> Iterator[list[str]]:
        if self.has_tuples:
            mark = r"\s" if self.delimiter == " " else re.escape(self.delimiter)
            return map(re.compile(rf"{_TUPLE}|\{{.*\}}|[^{mark}\n]+").findall, lines)
        if self.has_dicts:
            return (line.split(self.delimiter.strip(" ") or None, 2) for line in lines)
        if len(self.delimiter) > 1:  # csv takes one character, so a control character stands in.
            lines = (line.replace(self.delimiter, "\x1f") for line in lines)
            return csv.reader(lines, delimiter="\x1f", skipinitialspace=True)
        if self.delimiter == " ":
            lines = (line.replace("\t", " ").strip() for line in lines)
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)

    def split(self, line: str) -> list[str]:
        try:
            return [cell.strip() for cell in next(self.reader([line]), [])]
        except csv.Error:  # one huge field, as the wrong delimiter makes of a long line
            return [line]


def read_lines(text: TextIO) -> list[str]:
    """The next block of whole lines, or none at the end."""
    block = text.read(BLOCK_CHARACTERS)
    rest = text.readline(MAX_LINE_CHARACTERS)
    if len(rest) == MAX_LINE_CHARACTERS:
        raise InputError(
            f"a line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters; if this is "
            "not a table, set ",
            FileOption("format"),
        )
    return (block + rest).removesuffix("\n").split("\n") if block else []


def find_dialect(lines: list[str], delimiter: str | None, comments: str | None) -> Dialect:
    """Choose the delimiter that splits the first lines of a file best."""
    probe = Dialect(" ", comments)
    lines = list(islice((x for x in lines if x.strip() and not probe.is_comment(x)), 200))
    body = lines[min(len(lines) // 2, 10) :]  # below any title
    if body and (dialect := _networkx_dialect(body, delimiter, comments)):
        return dialect
    if delimiter is None and lines and re.fullmatch(r'"?sep=.\s*"?', lines[0], re.IGNORECASE):
        delimiter = lines[0].lstrip('"')[4]
    return Dialect(delimiter or _best_delimiter(lines, body), comments)


def _networkx_dialect(
    body: list[str], delimiter: str | None, comments: str | None
) -> Dialect | None:
    """The dialect of lines that end in a dict, or whose nodes are tuples, as a grid's are."""
    dicts, tuples = ([p.fullmatch(line) for line in body] for p in (_DICT_LINE, _TUPLE_LINE))
    found = tuples[0] if all(tuples) else dicts[0] if all(dicts) else None
    if found is None or delimiter not in (None, found[1], " " if found[1].isspace() else None):
        return None
    dialect = Dialect(delimiter or found[1], comments, all(dicts), all(tuples))
    for line in body if dialect.has_dicts else ():
        if not "".join(dialect.split(line)[2:]).startswith("{"):
            if dialect.delimiter != " ":
                return None
            raise ValueError(
                f"in lines such as {excerpt(line)}, names hold spaces and spaces part them; write "
                "the file again with networkx.write_edgelist(G, path, delimiter='\\t')"
            )
    return dialect


def _best_delimiter(lines: list[str], body: list[str]) -> str:
    """`body` is the part of `lines` that is surely below any title."""
    lines, body = ([re.sub(r'"[^"]*"', "x", line) for line in part] for part in (lines, body))
    # MovieLens parts its columns with "::", which also occurs inside names such as Acme::Tool.
    widths = {line.count("::") for line in body}
    if len(widths) == 1 and all(map(_BEGINS_WITH_COLONS.match, body)):
        return "::"
    scores = {mark: sum(mark in line for line in body) for mark in "\t;,|"}
    best = max(scores, key=scores.__getitem__)
    if scores[best] * 2 < len(body) or not scores[best]:
        return " "
    if best == "\t" and _tabs_are_spacing(lines, body):
        return " "
    if best == "," and all(map(_SPACED_WITH_DECIMAL_COMMA.fullmatch, body)):
        return " "
    if best == ";" and scores[","] == scores[";"] and all(map(_SEPARATING_COMMA.search, body)):
        lead = sum(("," in line) - (";" in line) for line in lines)
        if not lead:
            raise InputError(
                f"lines such as {excerpt(body[0])} split at commas and at semicolons; choose ",
                FileOption("delimiter", ","),
                " or ",
                FileOption("delimiter", ";"),
            )
        return "," if lead > 0 else ";"
    return best


def _tabs_are_spacing(lines: list[str], body: list[str]) -> bool:
    """Whether tabs and spaces are mixed as separators, rather than spaces being in names."""
    widths = {len(line.partition(" # ")[0].split()) for line in body}
    if len(widths) > 1 or not any(" " in line.strip() for line in lines):
        return False
    if any(" " in line.strip() for line in body if "\t" in line):
        return all(re.fullmatch(r"[\d\s.]+", line) for line in body)
    if any(" " in line.strip() for line in lines if "\t" in line):
        return False
    return any(
        "\t" not in line and len(line.partition(" # ")[0].split()) in widths for line in lines
    )


def spread_rows(text: TextIO, dialect: Dialect, first: Row) -> Spread:
    """Rows at even steps through the text, from `first` on."""
    size = text.seek(0, os.SEEK_END)
    wanted = max(min(SPREAD_ROWS, TOP_CELLS // len(first.cells)), 20)
    if size <= _SMALL_TEXT:
        rows = list(RowReader(text, dialect, first.line))
        step = -(-len(rows) // wanted)
        return Spread(rows[::step], step == 1)
    RowReader(text, dialect, first.line)
    rows = []
    while text.read(size // wanted) and text.readline(MAX_LINE_CHARACTERS):
        line = text.readline(MAX_LINE_CHARACTERS)
        # A line may be part of a quoted cell, and then it seldom has the table's width.
        if not dialect.is_comment(line) and len(cells := dialect.split(line)) == len(first.cells):
            rows.append(Row(first.line + len(rows), cells))
    return Spread(rows, False)


class RowReader:
    """Reads a text from its start, in blocks of lines, and keeps count of them."""

    def __init__(self, text: TextIO, dialect: Dialect, first_line: int = 1) -> None:
        text.seek(0)
        for _ in range(first_line - 1):
            text.readline()
        self.text, self.dialect = text, dialect
        self.next_line = first_line

    def blocks(self) -> Iterator[tuple[int, list[str]]]:
        """Each block of lines, with the number of its first."""
        while lines := read_lines(self.text):
            first = self.next_line
            self.next_line += len(lines)
            yield first, lines

    def __iter__(self) -> Iterator[Row]:
        for first, lines in self.blocks():
            yield from self.rows(first, lines)

    def rows(self, first: int, lines: list[str]) -> Iterator[Row]:
        """The rows of the latest block, trimmed, without comments and blank rows."""
        start: int | None = None  # the line on which the row being parsed began
        trailing_comment = self.dialect.delimiter == " " and self.dialect.comments != ""

        def feed() -> Iterator[str]:
            nonlocal start
            for number, line in enumerate(lines, first):
                if start is None:
                    if self.dialect.is_comment(line):
                        continue
                    start = number
                    if trailing_comment and '"' not in line and self.dialect.is_plain:
                        line = line.partition(" # ")[0]
                yield line + "\n"
            while start is not None:  # a quoted cell runs on past the block
                line = self.text.readline(MAX_LINE_CHARACTERS)
                if not line:
                    raise csv.Error("the file ends first")
                self.next_line += 1
                yield line

        try:
            for cells in self.dialect.reader(feed()):
                row = Row(start or first, [cell.strip() for cell in cells])
                start = None
                if row.n_filled:
                    yield row
        except csv.Error as error:
            raise InputError(
                f"line {start} has a quote that is never closed, or a cell too long ({error}); "
                "mend the line or set ",
                FileOption("delimiter"),
            ) from error

    def even_columns(self, lines: list[str], width: int) -> list[Sequence[str]] | None:
        """The untrimmed columns of a block in which each line is a row of `width` cells."""
        marks = COMMENT_MARKS if self.dialect.comments is None else self.dialect.comments
        text = "\n".join(lines)
        if any(mark in text for mark in marks):
            return None
        if '"' not in text and self.dialect.is_plain:
            # One split of the whole block is several times faster than a list for each row.
            delimiter = self.dialect.delimiter
            joined = text.replace("\t", " ") if delimiter == " " else text
            cells = joined.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
            step = width + 1
            in_step = cells[width::step] == ["\n"] * (len(lines) - 1)
            if in_step and len(cells) == step * len(lines) - 1 and (delimiter != " " or all(cells)):
                return [cells[column::step] for column in range(width)]
        try:
            # The extra line ends up in the last row if that leaves a quote open.
            *rows, end = self.dialect.reader(chain(lines, [""]))
        except csv.Error:
            return None
        if end or len(rows) != len(lines) or set(map(len, rows)) != {width}:
            return None
        return list(zip(*rows, strict=True))

    def number_columns(self, lines: list[str], width: int, names: Sequence[int]) -> list | None:
        """The columns of a block of plain numbers, or None if the text would say more.

        Columns listed in `names` must be integers written in the one usual way.
        """
        delimiter = self.dialect.delimiter
        if len(delimiter) > 1:
            lines, delimiter = "\n".join(lines).replace(delimiter, "\x1f").split("\n"), "\x1f"
        raw = ("\n\n" + "\n".join(lines) + "\n").encode()
        if raw.translate(None, b"0123456789.eE+- \t\n" + delimiter.encode()) or _is_padded(raw):
            return None
        real = b"." in raw or b"e" in raw or b"E" in raw
        types = [(str(c), "f8" if real and c not in names else "i8") for c in range(width)]
        try:
            # Older numpy only warns as it truncates 1.5 to an integer.
            with warnings.catch_warnings(action="error"):
                table = np.loadtxt(
                    lines, types, comments=None, delimiter=delimiter.strip(" ") or None, ndmin=1
                )
        except (ValueError, OverflowError, Warning):
            return None
        columns: list[Any] = [table[name].copy() for name, _ in types]
        rounded = any(c.dtype.kind == "f" and np.abs(c).max() >= 2**53 for c in columns)
        return None if rounded else columns


def _is_padded(raw: bytes) -> bool:
    """Whether any number is written as 007, +7 or -0, which parsing would not keep."""
    text = np.frombuffer(raw, np.uint8)
    digit = (text >= ord("0")) & (text <= ord("9"))
    before, here, after = slice(1, -2), slice(2, -1), slice(3, None)
    opens = (text[here] == ord("0")) & ~digit[before] & (text[before] != ord("."))
    negative_zero = (text[before] == ord("-")) & (text[after] != ord("."))
    padded = (opens & (digit[after] | negative_zero)) | (text[before] == ord("+"))
    in_exponent = (text[:-3] | 0x20) == ord("e")
    return bool((padded & ~in_exponent).any())
