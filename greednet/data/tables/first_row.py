"""Whether the first row of an edge list names its columns, or is an edge."""

from itertools import islice

from greednet.data.tables import headers
from greednet.data.tables.cells import is_number
from greednet.data.tables.evidence import is_date
from greednet.data.tables.matrix_axes import lacks_corner
from greednet.data.tables.names import shape_of
from greednet.data.tables.sample import Row, counts_up, mostly_numbers


def is_header(first: Row, body: list[Row], is_csv: bool) -> bool | None:
    """Whether a first row with unfamiliar names is a header; None if the sample cannot tell."""
    names = _leading(first)
    if not body:
        is_corner = not first.cells[0] and not any(map(is_number, names))
        is_worded = len(first.cells) > 2 and not any(map(is_number, first.cells))
        if is_corner or (is_worded and headers.find_pairs(first.cells[1:])):
            return True
        return headers.sound_like_headings(first.cells) and not headers.find_pairs(names)
    if headers.names_index(first.cells[0]) and all(row.cells[0] for row in body):
        others = list(filter(None, first.cells[1:]))
        is_worded = not all(map(is_number, others)) and not recurs(first, body)
        if is_worded or (others[:1] == ["0"] and counts_up(others, least=1)):
            return True
    if is_csv and is_numbered(first):
        return _numbers_columns(first, body)
    if all(map(is_number, names)) or recurs(first, body):
        return False
    numeric = [c for c, cell in enumerate(first.cells) if cell and mostly_numbers(body, c)]
    if numeric:
        return all(headers.is_heading(first.cells[column]) for column in numeric[:2])
    if any(
        not is_date(x) and all(is_date(r.cell(c)) for r in body)
        for c, x in enumerate(first.cells)
        if x
    ):
        return True
    shapes = {shape_of(cell) for row in body for cell in _leading(row)}
    if all(shape_of(name) in shapes for name in names):
        return False
    values = {cell for row in body for cell in row.cells}
    fresh = [cell if cell not in values else "" for cell in first.cells]
    is_named = headers.sound_like_headings(fresh) or headers.are_stock_names(fresh)
    return True if is_named or headers.find_pairs(fresh) else None


def is_numbered(row: Row) -> bool:
    """Whether a row is 0, 1, 2..., as pandas heads the columns that have no names."""
    return row.cells[0] == "0" and counts_up(row.cells[: row.n_filled], least=2)


def _numbers_columns(first: Row, body: list[Row]) -> bool:
    """Whether such a row is out of place as an edge, though many a list begins with 0 to 1."""
    for column in range(len(first.cells)):
        cells = [cell for row in body if (cell := row.cell(column))]
        if cells and not any(cell.lstrip("-").isdecimal() for cell in cells):
            return True
    pairs = [tuple(row.cells[:2]) for row in body]
    if ("0", "1") in pairs:
        return len(set(pairs)) == len(pairs) > 4 and ("1", "0") not in pairs[:1]
    early = {cell for pair in pairs[:3] for cell in pair}
    mentioned = {cell for pair in pairs for cell in pair}
    if len(body) < 20:
        return len(body) > 2 and mentioned.isdisjoint(("0", "1", "2", "3"))
    # If 0,1 were an edge, the next edges would be between low numbers too.
    return early.isdisjoint(("0", "1")) and any(len(cell) > 1 for cell in early)


def heads_row_names(first: Row, body: list[Row], is_quoted: bool) -> bool:
    """Whether a short first row is the header of R's write.table, rather than a title."""
    if not lacks_corner(first, body) or first.n_filled < 2 or any(map(is_number, first.cells)):
        return False
    names = [row.cells[0] for row in body]
    if len(set(names)) < len(names) or recurs(first, body):
        return False
    cells = first.cells
    signs = (
        headers.find_ends,
        headers.find_pairs,
        headers.are_stock_names,
        headers.sound_like_headings,
    )
    return is_quoted or (any(sign(cells) for sign in signs) and all(map(str.isdecimal, names)))


def recurs(row: Row, others: list[Row]) -> bool:
    """Whether one of the first two cells of `row` is a name in `others`."""
    names = {cell for other in others if other.cells != row.cells for cell in _leading(other)}
    return not names.isdisjoint(_leading(row))


def _leading(row: Row) -> list[str]:
    return list(islice(filter(None, row.cells), 2))
