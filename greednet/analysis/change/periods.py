"""Sorting the times of edges into snapshots: each distinct time, or windows of one length."""

import re
from collections.abc import Hashable
from datetime import date, datetime, timedelta
from numbers import Real
from typing import Any

import numpy as np

from greednet.data.objects import is_missing, plain_list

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
_A_MONDAY = np.datetime64("1970-01-05")
# Counts of seconds, or milliseconds, since 1970 that fall between 1973 and 2286.
_UNIX_TIMES = {"s": (1e8, 1e10), "ms": (1e11, 1e13)}
# Past this many distinct times, or under this many edges for each, they are moments and no waves.
_MOST_TIMES, _FEWEST_EDGES = 1000, 3


def periods(times: np.ndarray, every: Any) -> tuple[list[Hashable], np.ndarray]:
    """The start of each period that has an edge, in order, and each edge's period."""
    if not times.size:
        raise ValueError("the table has no edges to track")
    values = _comparable(times)
    if every is not None:
        starts, indices = np.unique(_window_starts(values, every), return_inverse=True)
        return _named(starts), indices
    distinct, firsts, indices = np.unique(values, return_index=True, return_inverse=True)
    if distinct.size > max(min(_MOST_TIMES, times.size / _FEWEST_EDGES), 2):
        example = "'1 month'" if values.dtype.kind == "M" else "10"
        raise ValueError(
            f"the {times.size:,} edges have {distinct.size:,} different times; "
            f"gather them in windows, as with every={example}"
        )
    if values.dtype.kind != "U":
        return _named(distinct), indices
    order = firsts.argsort()  # Names, as of seasons, have no order but that of the table.
    return distinct[order].tolist(), order.argsort()[indices]


def _comparable(times: np.ndarray) -> np.ndarray:
    """`times` as numbers, as datetime64, or else as text."""
    cells = None if times.dtype.kind in "iufM" else plain_list(times)
    missing = np.isnan(times) if cells is None else np.array([is_missing(c) for c in cells])
    if cells is None and times.dtype.kind == "f":
        missing |= np.isinf(times)
    if missing.any():
        raise ValueError(
            f"{missing.sum():,} of the edges have no time, the first being edge "
            f"{missing.argmax() + 1:,}; fill them in or drop them"
        )
    if cells is None:
        return times
    if all(isinstance(cell, int | float) for cell in cells):
        return np.array(cells)
    distinct = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
    moments = [_moment(cell) for cell in distinct]
    if None in moments:
        return np.array([str(cell) for cell in cells])
    return np.array(moments, "datetime64[us]")[[distinct[cell] for cell in cells]]


def _moment(cell: Any) -> date | None:
    """A date or time as written, whatever its zone. Text must be in ISO's order."""
    if hasattr(cell, "start_time"):  # a pandas Period
        cell = cell.start_time
    if isinstance(cell, str):
        text = cell.strip() + "-01" * bool(re.fullmatch(r"\d{4}-\d\d", cell.strip()))
        try:
            cell = datetime.fromisoformat(text.replace("/", "-"))
        except ValueError:
            return None
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=None)
    return cell if isinstance(cell, date) else None


def _window_starts(values: np.ndarray, every: Any) -> np.ndarray:
    if values.dtype.kind == "U":
        odd = next(text for text in values.tolist() if _moment(text) is None)
        raise ValueError(
            f"every= needs times that are numbers, or dates such as 2024-03-31, not {odd!r}; "
            "convert them, or leave it out for a snapshot of each value"
        )
    if isinstance(every, Real) and not isinstance(every, bool | np.timedelta64):
        if values.dtype.kind == "M":
            raise ValueError(f"the times are dates, so give a unit, as in every='{every} days'")
        return _numeric_starts(values, every)
    length, unit = _read_length(every)
    moments = values if values.dtype.kind == "M" else _from_unix(values, every)
    first = moments.min().astype("datetime64[D]")
    if unit == "M":
        origin = first.astype("datetime64[Y]")
    else:
        is_weeks = isinstance(every, str) and "w" in every.lower()
        origin = first - (first - _A_MONDAY) % np.timedelta64(7, "D") if is_weeks else first
    step = np.timedelta64(length, unit)
    return origin + (moments.astype(f"datetime64[{unit}]") - origin) // step * step


def _numeric_starts(values: np.ndarray, every: Any) -> np.ndarray:
    """Multiples of `every`, unless whole times such as 1 to 12 fill fewer from the first."""
    if not 0 < every < np.inf:
        raise ValueError(f"every= must be a positive length of time, not {every!r}")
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
    raise ValueError(
        "every= must be a positive number, a timedelta, or a length such as '6 hours', '7D', "
        f"'week', '1 month', 'quarter' or 'year', not {every!r}"
    )


def _from_unix(values: np.ndarray, every: Any) -> np.ndarray:
    for unit, (low, high) in _UNIX_TIMES.items():
        if low <= values.min() and values.max() < high:
            return values.astype(np.int64).astype(f"datetime64[{unit}]")
    raise ValueError(
        f"every={every!r} needs dates or Unix times, and the times are numbers from "
        f"{values.min():g} to {values.max():g}; give every= as a number in their unit"
    )


def _named(starts: np.ndarray) -> list[Hashable]:
    """Python's own values: dates where all are midnights, and ints where all are whole."""
    if starts.dtype.kind == "M":
        days = starts.astype("datetime64[D]")
        return (days if (days == starts).all() else starts.astype("datetime64[us]")).tolist()
    whole = (starts == np.floor(starts)).all()
    return [int(start) for start in starts.tolist()] if whole else starts.tolist()
