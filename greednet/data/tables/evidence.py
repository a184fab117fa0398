"""What the values of a table say of its columns, and of each pair of them as an edge's ends."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from greednet.data.tables.cells import parse_number
from greednet.data.tables.names import shape_of
from greednet.data.tables.sample import Row, Sample

_DATE = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?:\d\d)([ T:].*)?")
_UNIX_TIME = re.compile(r"([89]\d{8}|1\d{9}|1\d{12})(\.\d+)?")
# If chance would give this many loops or repeats and there are none, the table avoids them.
CONVINCING = 3.0


@dataclass
class Column:
    """`top` holds consecutive cells, and `cells` some from all over the table."""

    top: list[str]
    cells: list[str]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(filter(None, self.cells))

    @cached_property
    def numbers(self) -> set[float]:
        """The distinct numbers, or none if over a tenth of the cells are words."""
        parsed = {c: int(c) if c.isdecimal() and len(c) < 99 else _number(c) for c in self.counts}
        n_words = sum(self.counts[cell] for cell, number in parsed.items() if number is None)
        if n_words > 0.1 * self.counts.total():
            return set()
        return {number for number in parsed.values() if number is not None}

    @cached_property
    def is_fractional(self) -> bool:
        return any(number % 1 for number in self.numbers)

    @cached_property
    def is_date(self) -> bool:
        return bool(self.counts) and all(map(is_date, self.counts))

    @cached_property
    def is_time(self) -> bool:
        return self.is_date or (bool(self.counts) and all(map(_UNIX_TIME.fullmatch, self.counts)))

    @cached_property
    def is_key(self) -> bool:
        """Whether no value repeats, as with an id of the row."""
        return all(len(set(cells)) == len(cells) > 4 for cells in (self.top, self.cells))

    @cached_property
    def is_row_number(self) -> bool:
        """Whether whole numbers only rise, as an index does even after rows were dropped."""
        if not (self.is_key and all(cell.isdecimal() and len(cell) < 19 for cell in self.top)):
            return False
        return all(a < b for a, b in pairwise(map(int, self.top)))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def _number(cell: str) -> float | None:
    number = parse_number(cell)
    return parse_number(cell, ",") if number is None else number


@dataclass
class Pair:
    """Two columns, taken for the ends of edges."""

    first: Column
    second: Column
    is_whole: bool

    @cached_property
    def overlap(self) -> float:
        """From 0 to 1, how far the two draw on one set of values."""
        a, b = self.first, self.second
        if a.numbers and b.numbers:
            lows, highs = (sorted(end(c.numbers) for c in (a, b)) for end in (min, max))
            ranges = max(highs[0] - lows[1] + 1, 0) / (highs[1] - lows[0] + 1)
            shared = len(a.numbers & b.numbers) / len(a.numbers | b.numbers)
            # A sample of a large table shares few values even between two columns of nodes.
            return (ranges + shared) / 2 if self.is_whole else ranges
        # Words, unlike numbers, do not coincide by chance.
        n_shared = len(a.counts.keys() & b.counts.keys())
        if self.is_whole:
            return min(5 * n_shared / max(min(len(a.counts), len(b.counts)), 1), 1)
        alike = set(map(shape_of, a.counts)) == set(map(shape_of, b.counts))
        return 1 if n_shared > 2 else 0.6 * alike

    @cached_property
    def rows(self) -> list[tuple[str, str]]:
        return list(zip(self.first.cells, self.second.cells, strict=True))

    @cached_property
    def n_loops(self) -> int:
        return sum(a == b != "" for a, b in self.rows)

    @cached_property
    def chance_loops(self) -> float:
        """The rows that would have one value twice if the columns were unrelated."""
        others = self.second.counts
        return sum(n * others[cell] for cell, n in self.first.counts.items()) / len(self.rows)

    @property
    def loops_avoided(self) -> float:
        """How many loops are missing, if nearly all are. An edge joins two different nodes."""
        if 4 * self.n_loops > self.chance_loops:
            return 0
        listed_upwards = self.overlap > 0.5 and len(self.rows) > 9 and self._is_ordered()
        return max(self.chance_loops - self.n_loops, CONVINCING * listed_upwards)

    def _is_ordered(self) -> bool:
        if not all(a.isdecimal() and b.isdecimal() for a, b in self.rows):
            return False
        return len({(len(a), a) < (len(b), b) for a, b in self.rows}) == 1

    @cached_property
    def repeats_avoided(self) -> float:
        """How many pairs chance would repeat at the top, if none is. An edge is listed once."""
        top = list(zip(self.first.top, self.second.top, strict=True))
        if len(set(top)) < len(top) or len(top) < 2:
            return 0
        a, b = (
            sum(n * (n - 1) for n in Counter(c.top).values()) for c in (self.first, self.second)
        )
        return a * b / (2 * len(top) * (len(top) - 1))

    @property
    def is_one_thing(self) -> bool:
        """Whether each value always comes with the same other, as an id does with its name."""
        n_pairs = len(set(self.rows))
        fewest = min(len(self.first.counts), len(self.second.counts))
        return n_pairs > 2 and n_pairs <= 1.25 * fewest and 2 * n_pairs <= len(self.rows)

    @property
    def is_like_counts(self) -> bool:
        """Whether the two agree as often as any two columns of small numbers would."""
        often = self.n_loops >= max(self.chance_loops / 2, 0.05 * len(self.rows), 2)
        return often and not self.repeats_avoided and len(set(self.rows)) < len(self.rows)

    @property
    def is_measure(self) -> bool:
        """Whether either holds times or fractions. Ids can look like those, but they recur."""
        a, b = self.first, self.second
        marks = [(column.is_time, column.is_fractional) for column in (a, b)]
        recur = 10 * len(a.counts.keys() & b.counts.keys()) > min(len(a.counts), len(b.counts))
        return any(marks[0] + marks[1]) and not (
            marks[0] == marks[1] and recur and not self.n_loops
        )

    @property
    def is_one_set(self) -> bool:
        """Whether the values alone make these the ends of a graph."""
        return self.overlap >= 0.4 and not (
            self.is_measure or self.is_like_counts or self.is_one_thing
        )


class Evidence:
    """The columns of a sample's rows of data, each examined when first asked for."""

    def __init__(self, sample: Sample, body: list[Row]) -> None:
        self.sample, self.body = sample, body
        self._columns: dict[int, Column] = {}
        self._pairs: dict[tuple[int, int], Pair] = {}

    @cached_property
    def _spread(self) -> tuple[list[Row], bool]:
        if self.sample.spread is None:
            return self.body, True
        rows, is_whole = self.sample.spread()
        return [row for row in rows if row.line >= self.body[0].line] or self.body, is_whole

    def column(self, index: int) -> Column:
        if index not in self._columns:
            top, cells = (
                [row.cell(index) for row in rows] for rows in (self.body, self._spread[0])
            )
            self._columns[index] = Column(top, cells)
        return self._columns[index]

    def pair(self, first: int, second: int) -> Pair:
        if (first, second) not in self._pairs:
            pair = Pair(self.column(first), self.column(second), self._spread[1])
            self._pairs[first, second] = pair
        return self._pairs[first, second]
