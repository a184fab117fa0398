"""Whether a table is a matrix or a list of edges."""

from statistics import median

from greednet.core.errors import FileOption, InputError
from greednet.core.options import ReadOptions
from greednet.data.tables import headers
from greednet.data.tables.cells import is_number
from greednet.data.tables.evidence import CONVINCING, Evidence, Pair
from greednet.data.tables.matrix_axes import has_many_zeros, lacks_corner, square_margins
from greednet.data.tables.sample import Row, Sample, mostly_numbers, usual_width

# An edge list of nothing but numbers seldom has more columns than this.
WIDEST_NUMBER_LIST = 8
# Ids are at least this many times the counts beside them. A lower factor would mistake the counts
# of common words for ids.
IDS_ABOVE = 3


def is_matrix_file(sample: Sample, has_header: bool | None, options: ReadOptions) -> bool:
    """Whether a file's table is a matrix. If it could be either, the user is asked."""
    if options.format is not None:
        return options.format == "matrix"
    if (verdict := is_matrix(sample, has_header, options.needs.sides == 2)) is None:
        raise InputError(
            f"{sample.top[0]} may begin a matrix or an edge list; choose ",
            FileOption("format", "matrix"),
            " or ",
            FileOption("format", "edgelist"),
        )
    return verdict


def is_matrix(sample: Sample, has_header: bool | None, expects_sides: bool) -> bool | None:
    """None if it could be either. `expects_sides` says that the model is a two-sided one."""
    used = [c for row in sample.top for c, cell in enumerate(row.cells) if cell]
    left, right = min(used, default=0), max(used, default=0) + 1
    first, *body = rows = [Row(row.line, row.cells[left:right]) for row in sample.top]
    if right - left < 3 or not body:
        return False
    is_worded = not all(map(is_number, first.cells))
    if lacks_corner(first, body) and (
        is_worded or first.cells[:4] == [r.cells[0] for r in body[:4]]
    ):
        first = Row(first.line, ["", *first.cells])
    if has_header is not False and _names_both_axes(first, body):
        return True
    if not holds_matrix_values(body):
        return False
    evidence = Evidence(sample if not left else Sample(rows), body)
    if ends := headers.find_ends(first.cells):
        return _are_two_of_many_counts(ends, first, evidence, expects_sides)
    if square_margins(rows, sample.spread is None) is not None:
        return True
    if pair := _leading_ids(first, evidence):
        return False if pair.loops_avoided >= CONVINCING else None
    if all(map(is_number, first.cells)):
        return _is_bare_matrix(rows)
    for ends, stem in headers.find_pairs(first.cells).items():
        pair = evidence.pair(*ends)
        is_listed = headers.names_node(stem) or (
            pair.is_one_set and pair.loops_avoided >= CONVINCING
        )
        if (
            is_listed
            and len(body) >= len(first.cells)
            and not (pair.is_like_counts or pair.is_measure)
        ):
            return False
    if headers.names_index(first.cells[0]):
        return _is_indexed_matrix(first.cells, evidence)
    return _is_labelled_matrix(first, body)


def holds_matrix_values(rows: list[Row]) -> bool:
    """Whether the cells after the first are numbers, but for a stray one or a dash."""
    values = [cell for row in rows for cell in row.cells[1:] if cell]
    words = {cell for cell in set(values) - {"-"} if not is_number(cell)}
    n_words = sum(cell in words for cell in values)
    return bool(values) and n_words <= max(0.02 * len(values), len(values) > 8)


def _names_both_axes(first: Row, body: list[Row]) -> bool:
    columns = first.cells[1:]
    if all(map(is_number, first.cells)) or len(set(columns)) < len(columns):
        return False
    if all(map(is_number, columns)) and len(body) > len(columns):
        return False  # Rows and columns that are merely numbered share their first numbers.
    named = {row.cells[0] for row in body} & set(columns)
    if len(named) < max(2, min(len(body), len(columns))):
        return False
    return not first.cells[0] or any(is_number(row.cells[1]) for row in body if row.cells[1:])


def _leading_ids(first: Row, evidence: Evidence) -> Pair | None:
    """The first two columns of a wide table, if they share a range far above the counts after."""
    start, width = int(headers.names_index(first.cells[0])), len(first.cells)
    if width <= WIDEST_NUMBER_LIST or not has_many_zeros(evidence.body):
        return None
    pair, rest = evidence.pair(start, start + 1), range(start + 2, min(width, 50))
    # The first words of a vocabulary have high counts too, but not far above those of the next.
    highest = [max(evidence.column(c).numbers, default=0) for c in rest]
    typical = min(median(column.numbers or [0]) for column in (pair.first, pair.second))
    stands_out = typical > IDS_ABOVE * max(median(highest), highest[0], 1)
    recur = not (pair.first.is_key and pair.second.is_key)
    return pair if stands_out and recur and pair.is_one_set else None


def _are_two_of_many_counts(
    ends: tuple[int, int], header: Row, evidence: Evidence, expects_sides: bool
) -> bool | None:
    """Whether columns called from and to are only two words of a vocabulary."""
    names, body = header.cells, evidence.body
    is_named = not mostly_numbers(body, 0)
    start = int(is_named or headers.names_index(names[0]))
    others = [c for c in range(start, len(names)) if c not in ends]
    if min(ends) < start or 2 * sum(headers.names_attribute(names[c]) for c in others) >= len(
        others
    ):
        return False
    pair = evidence.pair(*ends)
    columns = [evidence.column(c).numbers for c in others[:50]]
    highest = [max(numbers, default=0) for numbers in columns]
    top = max(pair.first.numbers | pair.second.numbers, default=0)
    usual = max(median(highest), 1)
    if pair.loops_avoided >= CONVINCING or not (pair.first.numbers and pair.second.numbers):
        return False
    is_wide, has_loops = len(others) > WIDEST_NUMBER_LIST, pair.n_loops > 0
    signs = [
        2 * pair.is_like_counts,
        3 * pair.is_measure,
        # The ends of two-sided data would not share their values.
        expects_sides * (1 + (is_wide and pair.overlap > 0)),
        is_named,
        has_many_zeros(body),
        is_wide,
        len(others) > 50,
        sorted(ends) != [start, start + 1],
        usual / 3 <= top <= 3 * usual and (has_loops or is_named),
        # Values far above the other columns' suggest ids, unless they could be a common word's.
        -2 * (top > 3 * usual and not (pair.is_like_counts or is_named)),
        -2 * (pair.repeats_avoided >= CONVINCING and not has_loops),
        -(len(others) < 2),
    ]
    return True if sum(signs) >= 3 else None if sum(signs) == 2 else False


def _is_bare_matrix(rows: list[Row]) -> bool | None:
    """Whether a table of numbers alone is a matrix."""
    width = usual_width(rows)
    square = len(rows) == width
    if (square or width > 3) and {cell for row in rows for cell in row.cells} <= {"0", "1"}:
        return True
    if has_many_zeros(rows) and (width > WIDEST_NUMBER_LIST or (square and width > 3)):
        return True
    hollow = square and all(row.cells[n : n + 1] == ["0"] for n, row in enumerate(rows))
    unclear = width > WIDEST_NUMBER_LIST or hollow or (width > 4 and has_many_zeros(rows))
    return None if unclear else False


def _is_indexed_matrix(header: list[str], evidence: Evidence) -> bool | None:
    """Whether numbers beside an index, as pandas and R write one, are a matrix."""
    body, names = evidence.body, header[1:]
    if not mostly_numbers(body, 0):
        return True
    has_attributes = any(map(headers.names_attribute, names))
    if len(body) <= len(names):
        return not (has_attributes and headers.find_pairs(names))
    if len(names) > WIDEST_NUMBER_LIST:
        return True
    pair = evidence.pair(1, 2)
    if pair.is_like_counts or pair.first.is_fractional or pair.second.is_fractional:
        neighbours = [evidence.pair(c - 1, c) for c in range(2, len(header))]
        is_listed = any(p.is_one_set and p.loops_avoided >= CONVINCING for p in neighbours)
        return None if is_listed and min(p.overlap for p in neighbours) < 0.3 else True
    if has_attributes or sum(map(headers.names_node, names)) > 1:
        return False
    others = range(3, len(header))
    all_alike = bool(others) and all(
        evidence.pair(2, c).overlap > 0.6 * pair.overlap for c in others
    )
    if pair.is_one_set and (pair.loops_avoided >= CONVINCING or (len(names) < 4 and not all_alike)):
        return False
    if has_many_zeros(body):
        return True
    listed = pair.repeats_avoided >= CONVINCING or any(
        evidence.pair(c - 1, c).is_one_set or evidence.column(c).is_time
        for c in range(2, len(header))
    )
    are_twins = (1, 2) in headers.find_pairs(header) and pair.is_one_set and not pair.n_loops
    return None if len(names) < 4 or ((are_twins or listed) and not all_alike) else True


def _is_labelled_matrix(first: Row, body: list[Row]) -> bool | None:
    """Whether numbers under a row with words are a matrix."""
    _, *columns = first.cells
    labels = [row.cells[0] for row in body]
    if all(map(is_number, labels)) and has_many_zeros(body):
        # Only the columns are named, as in an adjacency matrix saved without its index.
        width = len(first.cells)
        if len(body) == width or width > WIDEST_NUMBER_LIST:
            return 10 * sum(map(headers.names_attribute, columns)) < len(columns)
    if len(set(labels)) < 0.9 * len(labels):
        return False
    if 10 * sum(map(headers.names_attribute, columns)) >= len(columns):
        return False
    if len(columns) > 2 and has_many_zeros(body):
        return True
    if mostly_numbers(body, 0) or headers.find_pairs(first.cells):
        return False if len(columns) < WIDEST_NUMBER_LIST else None
    return None if len(columns) > 2 or not any(map(is_number, columns)) else False
