"""Sorting the times of edges into snapshots: each distinct time, or windows of one length."""

import re
from collections.abc import Hashable
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np

from greednet.core.errors import FileOption, InputError, Message, Option, excerpt, warn_caller
from greednet.data.dates import compact_dates, unix_dates
from greednet.data.times import Times, read_times

Periods = tuple[list[Hashable], np.ndarray]
NO_TIME = -1

# Each unit's spellings, among them those of pandas, and its length in one of numpy's units.
_UNITS = {
    ("y", "ys", "ye", "a", "year"): (12, "M"),
    ("q", "qs", "qe", "quarter"): (3, "M"),
    ("M", "MS", "ME", "mo", "month"): (1, "M"),
    ("w", "week"): (7, "D"),
    ("d", "day"): (1, "D"),
    ("h", "hour"): (3600, "s"),
    ("min", "minute"): (60, "s"),
    ("s", "sec", "second"): (1, "s"),
}
_DAYS_IN = {"year": 365, "month": 30, "week": 7, "day": 1, "hour": 1 / 24, "minute": 1 / 1440}
_A_MONDAY = np.datetime64("1970-01-05")
# With more distinct times than this, or fewer edges for each, a snapshot of each would be noise.
_MOST_TIMES, _FEWEST_EDGES = 1000, 3


def periods(
    column: Any, every: Any, dayfirst: bool | None = None, skip_missing: bool = False
) -> Periods:
    """The start of each period that has an edge, in order, and each edge's period or `NO_TIME`."""
    times = read_times(column, dayfirst, by_category=every is None)
    if times.missing.any() and (not skip_missing or times.missing.all()):
        way_out = ", or skip them with ", FileOption("skip_missing", True)
        raise InputError(
            f"{times.missing.sum():,} of the edges have no time, the first being edge "
            f"{times.missing.argmax() + 1:,}; fill them in",
            *(() if times.missing.all() else way_out),
        )
    if not times.values.size:
        raise ValueError("the table has no edges to track")
    indices = np.full(times.missing.size, NO_TIME)
    if every is None:
        names, indices[~times.missing] = _each_time(times)
        return names, indices
    starts, indices[~times.missing] = np.unique(_window_starts(times, every), return_inverse=True)
    return _named(starts), indices


def name_of_time(text: str) -> Hashable:
    """What the snapshot at a time such as "4 Mar 2024" is called, or None if that is unclear."""
    try:
        return periods([text], None)[0][0]
    except ValueError:
        return None


def order_of_times(names: list[Hashable]) -> list[int] | None:
    """The positions of `names` in order of time, or None unless they clearly have one."""
    try:
        times = read_times(names)
    except ValueError:
        return None
    is_clear = not times.missing.any() and times.doubt is None
    return _in_true_order(times).argsort(kind="stable").tolist() if is_clear else None


def _each_time(times: Times) -> Periods:
    distinct, indices = np.unique(_in_true_order(times), return_inverse=True)
    if distinct.size > max(min(_MOST_TIMES, indices.size / _FEWEST_EDGES), 2):
        if times.odd_name is not None:
            advice = f"{excerpt(times.odd_name)} is neither a number nor a date, so correct it"
        else:
            advice = Message(
                "gather them in windows, as with ", Option("every", _some_length(distinct))
            )
        raise InputError(
            f"the {indices.size:,} edges have {distinct.size:,} different times; ", advice
        )
    if times.doubt:
        warn_caller(times.doubt)
    return times.names or _named(distinct), indices


def _some_length(times: np.ndarray) -> str | float:
    """A length that cuts `times` into a handful of windows."""
    if times.dtype.kind in "iuf" and (dates := unix_dates(times)) is not None:
        compact = compact_dates(times)
        times = dates if compact is None else compact
    if times.dtype.kind in "iuf":
        length = 10.0 ** np.floor(np.log10((float(times[-1]) - float(times[0])) / 3))
        return int(length) if length >= 1 else float(length)
    days = (times[-1] - times[0]) / np.timedelta64(1, "D")
    units = _DAYS_IN if times.dtype.kind == "M" else list(_DAYS_IN)[2:]
    return next((unit for unit in units if days >= 2 * _DAYS_IN[unit]), "second")


def _in_true_order(times: Times) -> np.ndarray:
    """The times as written, or in UTC if their several zones would put them out of order."""
    if times.utc is None:
        return times.values
    order = times.utc.argsort()
    written, true = (np.diff(each[order]).view(np.int64) for each in (times.values, times.utc))
    return times.values if np.array_equal(np.sign(written), np.sign(true)) else times.utc


def _window_starts(times: Times, every: Any) -> np.ndarray:
    values = times.values
    if times.names is not None:
        raise InputError(
            Option("every"),
            " needs times that are numbers, or dates such as 2024-03-31, not "
            f"{excerpt(times.odd_name)}; convert them, or leave it out for a snapshot of each "
            "value",
        )
    if isinstance(every, Real) and not isinstance(every, bool | np.timedelta64):
        if values.dtype.kind in "Mm":
            raise InputError(
                f"the times are {'dates' if values.dtype.kind == 'M' else 'durations'}, so give a "
                "unit, as in ",
                Option("every", f"{every} days"),
            )
        return _numeric_starts(values, every)
    length, unit = _read_length(every)
    step = np.timedelta64(length, unit)
    if values.dtype.kind == "m":
        if unit == "M":
            raise InputError(
                "the times are durations, and months differ in length; give days, as in ",
                Option("every", f"{30 * length} days"),
            )
        return values // step * step
    if values.dtype.kind != "M":
        values = _as_dates(values, every, step)
    elif unit != "M" and step < np.timedelta64(1, "D"):  # Days and months are each writer's own.
        values = _in_true_order(times)
    first = values.min().astype("datetime64[D]")
    if unit == "M":
        origin = first.astype("datetime64[Y]")
    else:
        is_weeks = isinstance(every, str) and "w" in every.lower()
        origin = first - (first - _A_MONDAY) % np.timedelta64(7, "D") if is_weeks else first
    return origin + (values.astype(f"datetime64[{unit}]") - origin) // step * step


def _numeric_starts(values: np.ndarray, every: Any) -> np.ndarray:
    """Windows start at multiples of `every`, or at the first time if that makes fewer of them.

    So the months 1 to 12 make four windows of 3, and not five.
    """
    if not 0 < every < np.inf:
        raise InputError(Option("every"), f" must be a positive length of time, not {every!r}")
    if values.dtype.kind == "f" or every != int(every):
        # Rounded, or 0.3 would fall before the window that starts at 3 × 0.1.
        return np.round(np.floor(np.round(values / every, 9)) * every, 12)
    values, every = values.astype(np.int64), int(every)
    first, last = values.min(), values.max()
    origin = first if (last - first) // every < last // every - first // every else 0
    return origin + (values - origin) // every * every


def _read_length(every: Any) -> tuple[int, Any]:
    if isinstance(every, timedelta | np.timedelta64):
        if (length := np.timedelta64(every).astype("timedelta64[us]").astype(int)) > 0:
            return int(length), "us"
    elif match := re.fullmatch(r"\s*([1-9]\d{0,8})?\s*([A-Za-z]+)\s*", str(every)):
        word = match[2]
        spelled = {word, word.lower(), word.lower().removesuffix("s") if len(word) > 2 else word}
        for spellings, (length, unit) in _UNITS.items():
            if not spelled.isdisjoint(spellings):
                return int(match[1] or 1) * length, unit
    raise InputError(
        Option("every"),
        " must be a positive number, a timedelta, or a length such as '6 hours', '7D', "
        f"'week', '1 month', 'quarter' or 'year', not {every!r}",
    )


def _as_dates(numbers: np.ndarray, every: Any, step: np.timedelta64) -> np.ndarray:
    dates = compact_dates(numbers)
    # Numbers near 2000 are years only to someone who asks for months or years.
    if dates is not None and (dates.dtype != "M8[Y]" or step.dtype == "m8[M]"):
        return dates
    if (dates := unix_dates(numbers)) is not None:
        return dates
    are_serial = bool(numbers.min() > 20_000 and numbers.max() < 60_000)  # 1954 to 2064
    raise InputError(
        Option("every", every),
        f" needs dates or Unix times, and the times are numbers from {numbers.min():g} to "
        f"{numbers.max():g}; give ",
        Option("every"),
        " as a number in their unit",
        ", or if they are a spreadsheet's serial dates, format the column as dates" * are_serial,
    )


def _named(starts: np.ndarray) -> list[Hashable]:
    """Python's own values: dates where all are midnights, and ints where all are whole."""
    if starts.dtype.kind == "M":
        days = starts.astype("datetime64[D]")
        return (days if (days == starts).all() else starts.astype("datetime64[us]")).tolist()
    if starts.dtype.kind == "m":
        return starts.astype("timedelta64[us]").tolist()
    whole = (starts == np.floor(starts)).all()
    return [int(start) for start in starts.tolist()] if whole else starts.tolist()
