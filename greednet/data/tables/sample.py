"""Some rows of a table, as text, from which its layout is worked out."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from greednet.core.errors import excerpt
from greednet.data.tables.cells import is_number

# The top shows a table's layout. More rows cost time on every read, and seldom show more.
TOP_ROWS = 200
TOP_CELLS = 200_000
# With this many rows, two columns that draw on a million nodes still share about a dozen.
SPREAD_ROWS = 4000


class Row(NamedTuple):
    line: int
    cells: list[str]

    def __str__(self) -> str:
        where = f"line {self.line}" if self.line else "the header"
        return f"{where} ({excerpt(', '.join(self.cells))})"

    @property
    def n_filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Spread(NamedTuple):
    """Rows of data at even steps through a table, as the top of a sorted one is not typical."""

    rows: list[Row]
    is_whole: bool


@dataclass
class Sample:
    """`top` holds the first rows, from the header down if there is one.

    `spread` fetches more on demand, and is None if `top` is the whole table.
    """

    top: list[Row]
    spread: Callable[[], Spread] | None = None
    is_file: bool = True

    def __post_init__(self) -> None:
        self.spread = self.spread and cache(self.spread)


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of cells; later rows win a tie, since titles come first."""
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def mostly_numbers(rows: Sequence[Row], column: int) -> bool:
    cells = [cell for row in rows if (cell := row.cell(column))]
    return bool(cells) and sum(map(is_number, cells)) >= 0.9 * len(cells)


def counts_up(cells: list[str], least: int = 4) -> bool:
    """Whether cells are 0, 1, 2, 3 or the like, as row numbers are and values are not."""
    numberings = ([str(n + first) for n in range(len(cells))] for first in (0, 1, 2))
    return len(cells) >= least and cells in numberings
