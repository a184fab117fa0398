"""Where a matrix has the names of its rows and columns, and whether they are the same nodes."""

import re
from collections.abc import Callable
from math import isclose

from greednet.data.tables.cells import is_number, parse_number
from greednet.data.tables.sample import Row, counts_up, usual_width

# What R, pandas and polars call the rows and columns that have no names.
_NUMBERED = re.compile(r"(?:V|X|column_|\[,?)?(\d+)(?:,?\])?", re.IGNORECASE)
# The corner in which symmetry is looked for. A larger one would only take longer.
_CORNER = 60


def lacks_corner(first: Row, body: list[Row]) -> bool:
    """Whether a header is one cell short, as R writes that of a table with row names."""
    return bool(body) and len(first.cells) == usual_width(body) - 1


def has_many_zeros(body: list[Row]) -> bool:
    values = [cell for row in body for cell in row.cells[1:]]
    return sum(not cell.strip("0.,e+") for cell in values) >= 0.25 * len(values)


def square_margins(rows: list[Row], is_whole: bool) -> tuple[bool, bool] | None:
    """Whether a header, and a column of names, lie around a square that is clearly a matrix.

    None if there is no such square. This tells the numbers that name nodes from values.
    """
    width = usual_width(rows)
    for top, left in ((False, False), (True, False), (False, True)):
        size = width - left
        if size < 4 or (len(rows) - top != size if is_whole else len(rows) - top > size):
            continue
        margin = rows[0].cells if top else [row.cells[0] for row in rows] if left else []
        if len(set(margin)) < len(margin):
            continue
        core = [Row(row.line, row.cells[left:]) for row in rows[top:]]
        if _is_symmetric(core[:_CORNER]) or (size > 5 and _is_hollow(core)):
            return top, left
    return None


def _is_symmetric(rows: list[Row]) -> bool:
    cells = [(row.cell(j), rows[j].cell(i)) for i, row in enumerate(rows) for j in range(i)]
    values = [(parse_number(a or "0", ","), parse_number(b or "0", ",")) for a, b in set(cells)]
    return any(a for a, _ in values) and all(
        a is not None and b is not None and isclose(a, b, rel_tol=1e-6) for a, b in values
    )


def _is_hollow(rows: list[Row]) -> bool:
    return not any(row.cell(n).strip("0.,e+") for n, row in enumerate(rows))


def find_margins(rows: list[Row], has_header: bool | None, is_whole: bool) -> tuple[bool, bool]:
    """Whether the first of a matrix's rows names the columns, and its first column the rows."""
    first, *body = rows
    no_corner = lacks_corner(first, body)
    if all(map(is_number, first.cells)) and not no_corner:
        margins = square_margins(rows, is_whole)
        if margins is not None and has_header in (None, margins[0]):
            return margins
    if has_header is None:
        has_header = _labels_columns(first.cells, body) or no_corner
    names = [row.cells[0] for row in body]
    labelled = no_corner or not all(is_number(cell or "0") for cell in names or first.cells[:1])
    if has_header and not is_number(first.cells[0]):
        is_square = is_whole and len(body) == len(first.cells)
        labelled |= not first.cells[0] or (len(set(names)) == len(names) > 2 and not is_square)
        labelled &= square_margins(rows, is_whole) != (True, False)
    return has_header, labelled or counts_up(names)


def _labels_columns(cells: list[str], body: list[Row]) -> bool:
    if counts_up(cells) or not all(is_number(cell) for cell in cells[1:] if cell):
        return True
    # Numbers can be labels too, such as years or node numbers, and then none of them repeats.
    labels = [cell for cell in cells[1:] if cell]
    if len(set(labels)) != len(labels) or len(labels) < 2 or is_number(cells[0]) or not body:
        return False
    # A first row of a dense matrix has no repeats either.
    return not cells[0] or not any("." in label for label in labels)


def shared_names(
    rows: list[str], columns: list[str], is_symmetric: Callable[[], bool]
) -> tuple[list[str], list[str]]:
    """Both axes in one spelling, if they are the same nodes spelled in two ways.

    >>> shared_names(["1", "2"], ["V1", "V2"], lambda: False)
    (['1', '2'], ['1', '2'])
    >>> shared_names(["a b", "7"], ["X7", "a.b"], lambda: False)
    (['a b', '7'], ['7', 'a b'])
    """

    def as_in_r(name: str) -> str:
        return ("" if name[:1].isalpha() else "X") + re.sub(r"[^\w.]", ".", name)

    if len(rows) != len(columns):
        return rows, columns
    for spell in (str, str.casefold, as_in_r):
        row_of = {spell(name): name for name in rows}
        if len(row_of) == len(rows) and row_of.keys() == set(map(spell, columns)):
            return rows, [row_of[spell(name)] for name in columns]
    numbered = [_are_numbered(names) for names in (rows, columns)]
    if all(numbered) or (any(numbered) and is_symmetric()):
        names = rows if numbered[1] else columns
        return names, names
    return rows, columns


def _are_numbered(names: list[str]) -> bool:
    return counts_up([m[1] if (m := _NUMBERED.fullmatch(name)) else "" for name in names], least=2)
