"""Which two columns of an edge table hold the nodes.

Column names that come in pairs, such as from and to, decide unless the values contradict them.
Otherwise the ends are the first two columns. If the values clearly favour another pair, that is
read; if they favour it only somewhat, the user is asked.
"""

from collections.abc import Container
from itertools import combinations
from typing import Any, Literal, NamedTuple

from greednet.core.errors import FileOption, InputError, Message, Option, excerpt
from greednet.data.tables import headers
from greednet.data.tables.cells import parse_number
from greednet.data.tables.evidence import CONVINCING, Column, Evidence, Pair
from greednet.data.tables.sample import Row

ColumnPair = tuple[int, int]

# How far another pair must lead the first two columns in `_support` for the user to be asked, and
# for that pair to be read. Lower values would disturb more tables that are right as they are.
_ENOUGH_TO_ASK = 1.25
_ENOUGH_TO_READ = 5.0
# Only the first columns are compared: ends come early in a row, and each pair takes time.
_COLUMNS_WEIGHED = 12


class Ends(NamedTuple):
    source: int
    target: int
    basis: Literal["names", "values", "position"]


def choose_ends(header: list[str], evidence: Evidence, ignored: Container[Any] = ()) -> Ends:
    """The columns of sources and targets. `header` is empty if the table has none."""
    rows = evidence.body
    used = sorted(
        {c for row in rows for c, cell in enumerate(row.cells) if cell and c not in ignored}
    )
    if header and len(used) > 2:
        used = [c for c in used if c < len(header) and not headers.names_index(header[c])]
    free = used
    if header and (len(used) > 2 or "weight" in (header[c].casefold() for c in used if header[c:])):
        free = [c for c in used if c < len(header) and not headers.names_attribute(header[c])]
    leading = (free[0], free[1]) if len(free) > 1 else None
    if named := _named_ends(header, leading, evidence):
        return Ends(*named, "names")
    if (
        leading
        and header[leading[1] :]
        and headers.sound_like_headings([header[c] for c in leading])
    ):
        return Ends(*leading, "names")
    # A column called id usually numbers the edges, but is an end if another shares its values.
    open_to = [c for c in used if c in free or header[c].casefold() == "id"][:_COLUMNS_WEIGHED]
    amounts = {c for c, name in enumerate(header) if headers.names_amount(name)} - {*free[:2]}
    open_to = [c for c in open_to if c not in amounts]
    is_like_matrix = len(free) > 3 and all(_is_often_zero(rows, c) for c in free[:2])
    is_like_matrix |= len(free) > 3 and all(evidence.column(c).is_fractional for c in free[:4])
    chosen = None if is_like_matrix else _weigh(leading, open_to, header, evidence)
    if chosen and len(free) > 2 and not header and _is_name_in_two(evidence.pair(*chosen)):
        chosen = None
    if chosen is None or (chosen == leading and _are_names_and_measure(rows, free)):
        matrix = (", or set ", FileOption("format", "matrix")) if evidence.sample.is_file else ()
        raise InputError(
            f"{_place(evidence)} does not show which two columns hold the nodes; give them by "
            "name or number, as in ",
            _options((0, 2 if len(used) > 2 else 1), [], evidence),
            *matrix,
        )
    if evidence.sample.is_file and len(used) == 2:
        return Ends(*chosen, "position")  # There is no other reading to look for.
    pair = evidence.pair(*chosen)
    if all(header[c:] and headers.names_node(header[c]) for c in chosen) and not pair.first.is_key:
        return Ends(*chosen, "names")
    is_clear = pair.is_one_set and len(pair.first.counts | pair.second.counts) > 4
    return Ends(*chosen, "values" if is_clear else "position")


def are_two_kinds(header: list[str], ends: ColumnPair, evidence: Evidence) -> bool:
    """Whether the ends are such as user and film, each numbered on its own, so that ids clash."""
    if not header or not headers.name_two_kinds(header[ends[0]], header[ends[1]]):
        return False
    pair = evidence.pair(*ends)
    numbered = bool(pair.first.numbers and pair.second.numbers)
    return numbered and pair.overlap > 0 and pair.loops_avoided < 2 * CONVINCING


def _named_ends(
    header: list[str], leading: ColumnPair | None, evidence: Evidence
) -> ColumnPair | None:
    plain = headers.find_ends(header)
    if plain and (plain == leading or not _are_a_period(plain, leading, evidence)):
        return plain
    pairs = headers.find_pairs(header)
    if not evidence.body or (len(pairs) == 1 and leading in pairs):
        return next(iter(pairs), None)
    named = [ends for ends in pairs if ends != plain and not evidence.pair(*ends).is_measure]
    if not named:
        return None
    first, *later = named
    for ends in () if headers.names_node(pairs[first]) else later:
        if _is_finer(ends, first, evidence):
            if headers.names_node(pairs[ends]):
                return ends
            # A column without repeats is trivially finer than any other, so it is no evidence.
            if len(evidence.column(ends[0]).counts) <= len(evidence.column(ends[0]).cells) / 2:
                raise _two_readings(first, ends, header, evidence)
    # In winner, loser, goals1, goals2, the paired names hold numbers and are not the ends.
    if leading and not set(leading) & set(first) and not headers.names_node(pairs[first]):
        pair, rival = evidence.pair(*first), evidence.pair(*leading)
        if rival.is_one_set and pair.first.numbers and not rival.first.numbers:
            return None
    return first


def _are_a_period(ends: ColumnPair, leading: ColumnPair | None, evidence: Evidence) -> bool:
    """Whether from and to are dates or years, after two columns that could be the nodes."""
    if leading is None or set(leading) & set(ends) or not evidence.body:
        return False
    cells = [row.cell(column) for row in evidence.body for column in ends]
    years = all(len(cell) == 4 and "1500" < cell < "2100" for cell in cells if cell)
    if years:
        rise = all(row.cell(ends[0]) <= (row.cell(ends[1]) or "9") for row in evidence.body)
        return rise and not any(evidence.column(column).numbers for column in leading)
    return all(evidence.column(column).is_date for column in ends)


def _is_finer(fine: ColumnPair, coarse: ColumnPair, evidence: Evidence) -> bool:
    """Whether each value of one pair falls within a value of the other, as pupils do in classes."""
    links = {
        link
        for a, b in zip(fine, coarse, strict=True)
        for link in zip(evidence.column(a).cells, evidence.column(b).cells, strict=True)
    }
    n_fine, n_coarse = (len(set(side)) for side in zip(*links, strict=True))
    return len(links) == n_fine > 1.5 * n_coarse


def _weigh(
    leading: ColumnPair | None, columns: list[int], header: list[str], evidence: Evidence
) -> ColumnPair | None:
    if len(columns) < 2 or (leading and (len(columns) == 2 or _is_sound(evidence.pair(*leading)))):
        return leading
    rivals = _rivals(leading, columns, evidence)
    most = max((_n_values(evidence.pair(*ends)) for ends in rivals), default=0)
    support = {
        ends: _support(evidence.pair(*ends))
        - _distance(ends, evidence)
        # Columns such as class1 and class2 share their values too, but have far fewer.
        - 3 * (3 * _n_values(evidence.pair(*ends)) <= most)
        for ends in sorted(rivals)
    }
    ranked = sorted(support, key=lambda ends: -support[ends])
    standing = _support(evidence.pair(*leading)) if leading else -_ENOUGH_TO_READ + 2
    if leading and evidence.pair(*leading).is_like_counts:
        for ends in ranked:
            if evidence.pair(*ends).is_one_set and _is_finer(ends, leading, evidence):
                raise _two_readings(leading, ends, header, evidence)
    if not ranked or support[ranked[0]] - standing < _ENOUGH_TO_ASK:
        return leading
    best = ranked[0]
    if support[best] - standing < _ENOUGH_TO_READ or len(evidence.body) < 5:
        if leading is None:
            return None
        raise _two_readings(leading, best, header, evidence)
    if ranked[1:] and support[best] - support[ranked[1]] < _ENOUGH_TO_ASK:
        raise _two_readings(best, ranked[1], header, evidence)
    return best


def _rivals(leading: ColumnPair | None, columns: list[int], evidence: Evidence) -> set[ColumnPair]:
    """The other pairs that the values give some reason to consider."""
    rivals = {ends for ends in combinations(columns, 2) if evidence.pair(*ends).overlap >= 0.3}
    rivals = {(a, b) for a, b in rivals if b == a + 1 or not evidence.column(b).is_row_number}
    if leading is None:
        return rivals
    standing = evidence.pair(*leading)
    # Two kinds of node share no values, so try the first two columns after any times and indices.
    rest = [column for column in columns if not _is_preamble(column, evidence)]
    if len(rest) > 1 and not _has_few_values(evidence.column(rest[1])):
        rivals.add((rest[0], rest[1]))
    varied = [column for column in rest if not _has_few_values(evidence.column(column))]
    if len(varied) > 1 and len(set(standing.rows)) < len(standing.rows):
        ends = varied[0], varied[1]
        if _has_few_edges(standing) or evidence.pair(*ends).repeats_avoided >= CONVINCING:
            rivals.add(ends)
    if standing.overlap >= 0.3:
        rivals = {ends for ends in rivals if not evidence.pair(*ends).is_like_counts}
    is_plain = not (standing.is_measure or standing.first.is_key or standing.n_loops > 1)

    def describes_them(ends: ColumnPair) -> bool:
        is_coarse = _n_values(evidence.pair(*ends)) <= max(_n_values(standing), 3)
        is_clear = (is_plain and is_coarse) or (standing.is_one_set and not standing.n_loops)
        return is_clear and min(ends) > max(leading)

    return {ends for ends in rivals if ends != leading and not describes_them(ends)}


def _distance(ends: ColumnPair, evidence: Evidence) -> float:
    """Ends stand early and side by side, but for a relation between them: ann, knows, bob."""
    is_triple = ends == (0, 2) and not evidence.column(1).numbers
    return 0.4 * max(ends[0] - 1, 0) + (ends[1] - ends[0] > 1 and not is_triple)


def _has_few_values(column: Column) -> bool:
    return len(column.counts) <= min(10, len(column.cells) / 3)


def _has_few_edges(pair: Pair) -> bool:
    """Whether two columns are such as a survey's country and wave, the same over many rows."""
    return pair.overlap < 0.3 and len(set(pair.rows)) <= min(10, len(pair.rows) / 10)


def _is_preamble(index: int, evidence: Evidence) -> bool:
    column = evidence.column(index)
    is_index = index == 0 and column.is_row_number and len(column.top) > 12
    return column.is_time or column.is_fractional or is_index


def _n_values(pair: Pair) -> int:
    return 0 if pair.is_measure else min(len(pair.first.counts), len(pair.second.counts))


def _is_sound(pair: Pair) -> bool:
    """Whether nothing about a pair is a reason to look further."""
    has_chance_loops = pair.n_loops > 1 and not pair.loops_avoided
    one_is_key = pair.first.is_key != pair.second.is_key
    return pair.is_one_set and pair.overlap >= 0.6 and not (has_chance_loops or one_is_key)


def _support(pair: Pair) -> float:
    """How strongly the values say that a pair is the ends, in points."""
    a, b, n_rows = pair.first, pair.second, len(pair.rows)
    # Among a handful of rows, small numbers overlap by chance.
    points = 4 * pair.overlap * (n_rows / (n_rows + 3) if a.numbers else 1)
    points += min(pair.loops_avoided, CONVINCING) + min(pair.repeats_avoided, CONVINCING)
    if not pair.loops_avoided:
        points -= 0.5 * min(pair.n_loops, 2)
    points -= 4 * (n_rows > 3 and 2 * pair.n_loops >= n_rows)
    points -= 4 * pair.is_one_thing + 6 * pair.is_measure + 2 * _has_few_edges(pair)
    if a.is_key != b.is_key:
        points -= (3 if a.is_row_number else 1.5 * a.is_key) * n_rows / (n_rows + 5)
    if 5 * min(len(a.counts), len(b.counts)) <= min(max(len(a.counts), len(b.counts)), 100):
        points -= 1  # One is a layer, a relation or a rating.
    return points


def _is_name_in_two(pair: Pair) -> bool:
    """Whether two columns are such as a first name and a surname, parted by an unquoted space."""
    return not pair.second.numbers and pair.overlap < 0.3 and pair.is_one_thing


def _is_often_zero(rows: list[Row], column: int) -> bool:
    numbers = [parse_number(row.cell(column), ",") for row in rows]
    return 4 * numbers.count(0) >= len(numbers) > 3


def _are_names_and_measure(rows: list[Row], used: list[int]) -> bool:
    """Whether the first two columns look like names, and a number that describes each."""
    ends = [[row.cells[c] for row in rows if c < len(row.cells)] for c in used[:2]]
    numbers = [[parse_number(cell, ",") for cell in cells] for cells in ends]
    if sorted(None in column for column in numbers) != [False, True]:
        return False
    measure, names = sorted(numbers, key=lambda column: None in column)
    if any(number is not None for number in names):
        return False
    return any(number and number % 1 for number in measure) or (
        len(used) > 3 and 4 * measure.count(0) >= len(measure) > 3
    )


def _place(evidence: Evidence) -> str:
    return str(evidence.sample.top[0]) if evidence.sample.is_file else "the frame"


def _options(ends: ColumnPair, header: list[str], evidence: Evidence) -> Message:
    source, target = ((header[c] if header else "") or c + 1 for c in ends)
    if evidence.sample.is_file:
        return Message(FileOption("source", source), " and ", FileOption("target", target))
    source, target = (int(name) if str(name).isdecimal() else name for name in (source, target))
    return Message(Option("source", source), ", ", Option("target", target))


def _two_readings(
    one: ColumnPair, other: ColumnPair, header: list[str], evidence: Evidence
) -> InputError:
    def reading(ends: ColumnPair) -> Message:
        source, target = (excerpt(evidence.body[0].cell(column), 30) for column in ends)
        return Message(f"from {source} to {target}, with ", _options(ends, header, evidence))

    question = f"{_place(evidence)} can be read in two ways; choose: the first edge runs "
    return InputError(question, reading(one), "; or it runs ", reading(other))
