"""Dates and times of day that are written as text, or as numbers such as 20240131.

dateutil reads nearly any spelling, but takes 50 µs for each. So the time of day is cut out of every
text first, which leaves dateutil one text for each day, however many rows there are.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from greednet.core.errors import FileOption, InputError, excerpt

_CLOCK = re.compile(r"(?<![\d+])(\d\d?:[0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))?")
# Stands where the time of day was. It is one o'clock, as "0:00 PM" is no time.
_ONE_O_CLOCK = " 01:00:00 "
_YEAR_LAST = re.compile(r"(?<![\d:./-])(\d\d?)([-./]|\. )(\d\d?)\2(\d{4}|\d\d)(?![\d./])")
_QUARTER = re.compile(
    r"(?P<year>\d{4})\W?q(?P<q>[1-4])|(?:q(?P<q2>[1-4])|(?P<q3>[1-4])q)\W?(?P<year2>\d{4})", re.I
)
# Excel writes March 2024 as Mar-24, and 24 March as 24-Mar.
_MONTH_AND_YEAR = re.compile(r"([A-Za-z]{3})(?:-| ?')(\d\d)")
# dateutil takes GMT+0100 for an hour behind GMT, and refuses a zone's long name.
_ZONE_NAMES = re.compile(
    r"(GMT|UTC)(?=[+-]\d)|(\(.*\)|\[.*\]|(?<=[+-]\d{4}) [A-Z]{3,5}| [A-Z][A-Za-z]+/[A-Z][\w/]+)$"
)
_DURATION = re.compile(
    r"(?:(-?\d{1,7}) days?,? ?)?(?:\+?(\d{1,7}):([0-5]\d)(?::(\d\d(?:\.\d+)?))?(?: ?([ap])m)?)?",
    re.I,
)
# The unit of a compact date with so many digits. 2024013110 has ten, and ends with an hour.
_COMPACT_UNITS = {4: "Y", 6: "M", 8: "D", 10: "h", 12: "m", 14: "s"}
# Counts since 1970 that fall between 1973 and 2286, in each unit.
_UNIX_RANGES = {"s": (1e8, 1e10), "ms": (1e11, 1e13), "us": (1e14, 1e16), "ns": (1e17, 9e18)}


class Dates(NamedTuple):
    """Moments by the writer's own clock, and how far ahead of UTC that clock was."""

    written: np.ndarray
    offsets: np.ndarray


def parse_dates(texts: Sequence[str], dayfirst: bool | None = None) -> Dates | str:
    """The moments that `texts` spell, or else the first text that is no date.

    >>> parse_dates(["4 Mar 2024", "3/13/2021 8:05 pm", "2024Q3"]).written.astype("M8[m]").tolist()
    ... # doctest: +NORMALIZE_WHITESPACE
    [datetime.datetime(2024, 3, 4, 0, 0), datetime.datetime(2021, 3, 13, 20, 5),
     datetime.datetime(2024, 7, 1, 0, 0)]
    """
    days, of_day, clocks = _cut_out_clocks(texts)
    dayfirst = _day_comes_first(days, dayfirst)
    moments: list[datetime] = []
    for day in days:
        if (moment := _parse_day(day, dayfirst)) is None:
            return texts[int(np.argmax(of_day == len(moments)))]
        moments.append(moment)
    written = np.array([moment.replace(tzinfo=None) for moment in moments], "M8[us]")
    offsets = np.array([moment.utcoffset() or timedelta() for moment in moments], "m8[us]")
    # dateutil has added twelve hours for "PM", so there the clock's own 12 counts as 0.
    has_clock = np.array([_ONE_O_CLOCK in day for day in days])
    is_half_day = np.array([bool(re.search(r"00 \s*[ap]\.?m", day, re.I)) for day in days])
    written[has_clock] -= np.timedelta64(1, "h")
    clocks[is_half_day[of_day]] %= np.timedelta64(12, "h")
    if (is_late := clocks > np.timedelta64(24, "h")).any():
        return texts[int(is_late.argmax())]
    return Dates(written[of_day] + clocks, offsets[of_day])


def _cut_out_clocks(texts: Sequence[str]) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The distinct texts without their times of day, each text's index there, and its time."""
    days: dict[str, int] = {}
    minutes: dict[str, int] = {}
    of_day, of_minute, seconds = [], [], []
    for text in texts:
        parts = _CLOCK.split(text, 1)
        if len(parts) == 1:
            day, minute, second = text, "0:0", None
        else:
            day, minute, second = f"{parts[0]}{_ONE_O_CLOCK}{parts[3]}", parts[1], parts[2]
        of_day.append(days.setdefault(day, len(days)))
        of_minute.append(minutes.setdefault(minute, len(minutes)))
        seconds.append(float(second.replace(",", ".")) if second else 0.0)
    starts = np.array([minute.split(":") for minute in minutes], np.int64) @ (3600, 60)
    clocks = np.rint((starts[of_minute] + seconds) * 1e6).astype("m8[us]")
    return list(days), np.array(of_day), clocks


def _day_comes_first(days: list[str], stated: bool | None) -> bool:
    """Whether dates such as 03/04/2024 begin with the day. One past the 12th settles it for all."""
    dates = [match for match in map(_YEAR_LAST.search, days) if match]
    day_first = next((date[0] for date in dates if 12 < int(date[1]) <= 31), None)
    month_first = next((date[0] for date in dates if int(date[1]) <= 12 < int(date[3])), None)
    if day_first and month_first:
        raise ValueError(
            f"the date {excerpt(day_first)} has its day first and {excerpt(month_first)} its "
            "month; write them all one way, such as 2024-03-31"
        )
    if stated is not None and (against := month_first if stated else day_first):
        raise InputError(
            f"the date {excerpt(against)} does not have its {'day' if stated else 'month'} first; "
            "pass ",
            FileOption("dayfirst", not stated),
        )
    unclear = next((date[0] for date in dates if int(date[3]) != int(date[1]) <= 12), None)
    if unclear and stated is None and not (day_first or month_first):
        raise InputError(
            f"{excerpt(unclear)} may have its day or its month first, and no date settles it; "
            "pass ",
            FileOption("dayfirst", True),
            " or ",
            FileOption("dayfirst", False),
            ", or write dates such as 2024-03-31",
        )
    may_be_year_first = all(
        date[2] == "-" and int(date[3]) <= 12 and len(date[4]) == 2 and int(date[4]) <= 31
        for date in dates
    )
    if day_first and stated is None and may_be_year_first:
        raise InputError(
            f"{excerpt(day_first)} may have its day or its year first; pass ",
            FileOption("dayfirst", True),
            ", or write dates such as 2024-03-31",
        )
    return bool(stated or day_first)


def _parse_day(text: str, dayfirst: bool) -> datetime | None:
    """The moment in a text that gives at least a year and a month, or a quarter."""
    if quarter := _QUARTER.fullmatch(text):
        year, number = (
            next(filter(None, quarter.group(*names)))
            for names in (("year", "year2"), ("q", "q2", "q3"))
        )
        return datetime(max(int(year), 1), 3 * int(number) - 2, 1)
    if month := _MONTH_AND_YEAR.fullmatch(text):
        text = f"1 {month[1]} {month[2]}"
    with suppress(ValueError):
        return datetime.fromisoformat(text)  # for ISO's weeks, and quick for its compact form
    text = re.sub(rf"(?<=\d)[T:_](?={_ONE_O_CLOCK})", "", _ZONE_NAMES.sub("", text.rstrip()))
    # dateutil would apply dayfirst to 2024-03-04 too.
    dayfirst = dayfirst and bool(_YEAR_LAST.search(text))
    # What the text lacks is taken from the default, so two defaults show what it has.
    one, other = (_parse(text, datetime(year, year // 4, 1), dayfirst) for year in (4, 12))
    return one if one == other else None


def _parse(text: str, default: datetime, dayfirst: bool = False) -> datetime | None:
    from dateutil.parser import parse

    try:
        moment = parse(text, default=default, dayfirst=dayfirst, tzinfos=lambda _, offset: offset)
        moment.utcoffset()  # fails if it is a day or more
    except (ValueError, ArithmeticError):
        return None
    return moment


def place_in_calendar(names: Sequence[str]) -> np.ndarray | None:
    """How far through the year or the week each name is, from 0 to 1, if all are of one such kind.

    >>> place_in_calendar(["July", "jan"]).round(1).tolist(), place_in_calendar(["May", "Monday"])
    ([0.5, 0.0], None)
    """
    from dateutil.parser import parserinfo

    weekday = parserinfo().weekday
    if all(weekday(name) is not None for name in names):
        return np.array([weekday(name) for name in names]) / 7
    places = []
    for name in names:
        has_month = any(parserinfo().month(word) for word in re.findall("[A-Za-z]+", name))
        moment = _parse(name, datetime(4, 1, 1)) if has_month else None
        if moment is None or moment.year != 4:
            return None
        places.append((moment.replace(tzinfo=None) - datetime(4, 1, 1)) / timedelta(366))
    return np.array(places)


def parse_durations(texts: Sequence[str]) -> np.ndarray | None:
    """Lengths of time such as "8:30" or "2 days 08:30:00", if all the texts are."""
    seconds = []
    for text in texts:
        if not (match := _DURATION.fullmatch(text)):
            return None
        days, hours, minutes, rest = map(float, match.groups("0")[:4])
        if half_of_day := match[5]:
            hours = hours % 12 + 12 * (half_of_day in "pP")
        seconds.append(86400 * days + 3600 * hours + 60 * minutes + rest)
    return np.rint(np.array(seconds) * 1e6).astype("m8[us]")


def compact_dates(numbers: np.ndarray) -> np.ndarray | None:
    """Numbers such as 2024, 202401 or 2024013110 as dates, in the unit of their last digits."""
    n_digits = len(str(int(numbers.max())))
    if n_digits not in _COMPACT_UNITS or (numbers != np.floor(numbers)).any():
        return None
    # Filled up to year, month, day, hour, minute and second.
    full = numbers.astype(np.int64) * 10 ** (14 - n_digits) + 101_000_000 % 10 ** (14 - n_digits)
    year, month, day, hour, minute, second = (
        full // 10**10,
        *(full // 10**shift % 100 for shift in (8, 6, 4, 2, 0)),
    )
    months = (12 * (year - 1970) + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1)
    # Ten digits that begin with 18 or less are Unix times of today or before.
    is_date = (year >= (1900 if n_digits >= 10 else 1000)) & (year < 2200)
    is_date &= (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
    is_date &= (hour < 24) & (minute < 60) & (second <= 60)
    if is_date.all():
        moments = days.astype("M8[s]") + (3600 * hour + 60 * minute + second)
        return moments.astype(f"M8[{_COMPACT_UNITS[n_digits]}]")
    # One Unix time in a hundred looks like a date. If most do, the others are mistakes.
    if n_digits >= 8 and is_date.mean() > 0.5:
        raise ValueError(
            f"the times are dates such as {int(numbers[is_date.argmax()])}, but "
            f"{int(numbers[is_date.argmin()])} is none; correct it or remove the row"
        )
    return None


def unix_dates(numbers: np.ndarray) -> np.ndarray | None:
    """Seconds since 1970, or thousandths, millionths or billionths of them, as dates in UTC."""
    for unit, (low, high) in _UNIX_RANGES.items():
        if low <= numbers.min() and numbers.max() < high:
            return numbers.astype(np.int64).astype(f"M8[{unit}]")
    return None
