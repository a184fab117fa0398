"""The one reader of times: a column of a file or a frame becomes values that sort by time."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np

from greednet.core.errors import (
    excerpt,
    first_few,
)
from greednet.data.dates import Dates, parse_dates, parse_durations, place_in_calendar
from greednet.data.objects import is_instance, is_missing, is_series, plain_list
from greednet.data.tables.cells import MISSING, parse_number
from greednet.data.tables.numbering import number_values

_HOW_TO_ORDER = "To set their order, give dates, numbers or an ordered category."


@dataclass(frozen=True)
class Times:
    """Each row's time. Rows without one are marked in `missing`, and left out of the other arrays.

    `values` are numbers, datetime64 by the writer's own clock, or timedelta64. Times that are
    only `names`, such as seasons, have their places in that list as values. `utc` is given where
    the rows are in several zones. `doubt` is a warning, where the order had to be assumed.
    """

    values: np.ndarray
    missing: np.ndarray
    names: list[Hashable] | None = None
    utc: np.ndarray | None = None
    doubt: str | None = None
    # Among `names`, one that is neither a number nor a date.
    odd_name: Hashable = None


def read_times(column: Any, dayfirst: bool | None = None, by_category: bool = True) -> Times:
    """The times in a list, or in a column of numpy, pandas, polars or Arrow.

    An ordered category is taken in its own order, unless `by_category` is false.

    >>> read_times(["10", "NA", "9"]).values.tolist(), read_times(["wave 10", "wave 9"]).names
    ([10, 9], ['wave 9', 'wave 10'])
    """
    order = _ordered_categories(column) if by_category else None
    if order is not None:
        column = column.to_pylist() if _is_arrow(column) else column.to_list()
    column = as_times(column)
    if isinstance(column, np.ndarray) and column.dtype.kind in "iufMm":
        missing = ~np.isfinite(column)
        return Times(column[~missing], missing)
    cells, (codes,) = number_values(column)
    is_absent = np.fromiter(map(_is_missing, cells), bool, len(cells))
    missing = is_absent[codes]
    if missing.any():
        cells = [cell for cell, absent in zip(cells, is_absent, strict=True) if not absent]
        codes = (np.cumsum(~is_absent) - 1)[codes[~missing]]
    if not cells:
        return Times(np.empty(0), missing)
    if order is None:
        found = _read_cells(plain_list(cells), dayfirst)
    else:
        place = {category: at for at, category in enumerate(order)}
        found = _named(cells, [place[cell] for cell in cells])
    utc = None if found.utc is None else found.utc[codes]
    return replace(found, values=found.values[codes], missing=missing, utc=utc)


def as_times(column: Any) -> Any:
    """A column as a numpy array or as Arrow text. Times keep their clock and lose their zone."""
    if isinstance(column, np.ndarray):
        return column if column.dtype.kind in "iufMmO" else column.astype(object)
    if isinstance(column, Sequence):
        return np.fromiter(column, object, len(column))
    if is_series(column):
        if hasattr(column.dtype, "pyarrow_dtype"):
            return as_times(column.array.__arrow_array__())
        if hasattr(column.dtype, "freq"):  # periods
            column = column.dt.start_time
        if column.dtype.kind == "M":
            column = column.dt.tz_localize(None)
        return as_times(column.to_numpy())
    import narwhals as nw

    series = nw.from_native(column, series_only=True)
    if series.dtype == nw.Date:
        series = series.cast(nw.Datetime("us"))
    if series.dtype == nw.Datetime:
        return series.dt.replace_time_zone(None).to_numpy()
    if series.dtype == nw.Duration or series.dtype.is_integer() or series.dtype.is_float():
        return series.to_numpy()
    if _is_arrow(column) and series.dtype == nw.String:
        return column.cast("large_string")
    return np.fromiter(series.to_list(), object, len(series))


def _is_arrow(column: Any) -> bool:
    return is_instance(column, "pyarrow", "ChunkedArray")


def _ordered_categories(column: Any) -> list[Hashable] | None:
    """The categories of a column in their order, if it states one."""
    if _is_arrow(column):
        is_ordered = getattr(column.type, "ordered", False)
        return column.combine_chunks().dictionary.to_pylist() if is_ordered else None
    dtype: Any = getattr(column, "dtype", None)
    is_ordered = getattr(dtype, "ordered", False) or is_instance(dtype, "polars", "Enum")
    return list(dtype.categories) if is_ordered else None


def _is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().casefold() in MISSING
    return is_missing(cell) or (isinstance(cell, float) and np.isinf(cell))


def _read_cells(cells: list[Any], dayfirst: bool | None) -> Times:
    """The times of distinct cells, none of which is missing."""
    none = np.empty(0, bool)
    if all(isinstance(cell, timedelta | np.timedelta64) for cell in cells):
        return Times(np.array(cells, "m8[us]"), none)
    if all(isinstance(cell, int | float) for cell in cells):
        return Times(_as_array(cells), none)
    # Typed dates go the way of text, so that a column may mix the two.
    texts = [(cell if type(cell) is str else _text(cell)).strip() for cell in cells]
    if all(len(text) == 8 and text.isdecimal() for text in texts):  # ISO's 20240131
        with_dashes = [f"{text[:4]}-{text[4:6]}-{text[6:]}" for text in texts]
        if isinstance(dates := parse_dates(with_dashes), Dates):
            return Times(dates.written, none)
    if (numbers := _parse_numbers(texts)) is not None:
        return Times(numbers, none)
    if (durations := parse_durations(texts)) is not None:
        return Times(durations, none)
    if isinstance(dates := parse_dates(texts, dayfirst), Dates):
        utc = dates.written - dates.offsets
        has_one_zone = (dates.offsets == dates.offsets[0]).all()
        return Times(dates.written, none, utc=None if has_one_zone else utc)
    odd = next((text for text in texts if _number(text) is None), dates)
    return _read_names(texts, odd if _number(dates) is not None else dates)


def _text(cell: Any) -> str:
    return str(getattr(cell, "start_time", cell))  # A pandas Period has a start.


def _number(text: str) -> int | float | None:
    return int(text) if text.isdecimal() and len(text) < 20 else parse_number(text)


def _parse_numbers(texts: list[str]) -> np.ndarray | None:
    numbers = []
    for text in texts:
        if (number := _number(text)) is None:
            return None
        numbers.append(number)
    return _as_array(numbers)


def _as_array(numbers: list[Any]) -> np.ndarray:
    values = np.array(numbers)
    return values if values.dtype.kind in "iuf" else values.astype(float)


def _read_names(texts: list[str], odd: str) -> Times:
    """Times that are no dates: by the calendar, by their numbers, or else as the rows have them."""
    names = list(dict.fromkeys(texts))
    doubt, keys = None, _counters(names)
    if (places := place_in_calendar(names)) is not None:
        keys = places.tolist()
        # November, December and January lie closer together across the new year.
        if np.diff(np.sort(places)).max(initial=0) > 1 - np.ptp(places) and keys != sorted(keys):
            doubt = f"The times {first_few(names)} were put in the calendar's order. "
    elif keys is None:
        keys = list(range(len(names)))
        doubt = (
            f"The time {excerpt(odd)} is neither a number nor a date, so the snapshots are in the "
            f"order of the table's rows: {first_few(names)}. "
        )
    key_of = dict(zip(names, keys, strict=True))
    times = _named(texts, [key_of[text] for text in texts])
    is_doubtful = doubt is not None and len(names) > 1
    return replace(times, doubt=f"{doubt}{_HOW_TO_ORDER}" if is_doubtful else None, odd_name=odd)


def _counters(names: list[str]) -> list[Any] | None:
    """The numbers in names such as "wave 2" or "2023/24", if those alone give their order."""
    if len({re.sub(r"\d+", "0", name.casefold()) for name in names}) > 1:
        return None
    if re.search(r"-\d", names[0]) and not re.search(r"\w-\d", names[0]):  # "day -2"
        return None
    rows = [tuple(map(float, re.findall(r"\d+", name))) for name in names]
    varying = [column for column in zip(*rows, strict=True) if len(set(column)) > 1]
    # Of several numbers, only a year is known to count for most.
    return rows if len(varying) == 1 or (varying and min(varying[0]) >= 1000) else None


def _named(cells: Sequence[Hashable], keys: list[Any]) -> Times:
    """Cells as names in the order of their keys. Cells with one key get the first's name."""
    name_of = dict(zip(reversed(keys), reversed(cells), strict=True))
    place = {key: at for at, key in enumerate(sorted(name_of))}
    values = np.array([place[key] for key in keys])
    return Times(values, np.empty(0, bool), [name_of[key] for key in place])
