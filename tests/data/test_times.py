from datetime import date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from greednet.analysis.change.periods import periods
from greednet.data.times import read_times

pytestmark = pytest.mark.filterwarnings("error")


def in_every_library(series):
    arrow = pa.chunked_array([pa.array(series)])
    return [series, series.astype(pd.ArrowDtype(arrow.type)), pl.from_arrow(arrow), arrow]


@pytest.mark.parametrize(
    ("later", "earlier", "first"),
    [
        ("2024", "2023", 2023),
        ("10", "9.5", 9.5),
        (Decimal(10), Decimal(9), 9),
        ("2024Q3", "Q4 2023", date(2023, 10, 1)),
        ("13.03.2024", "04.03.2024", date(2024, 3, 4)),
        ("13/03/2024", "2024-03-04", date(2024, 3, 4)),
        ("3/13/24", "3/4/24", date(2024, 3, 4)),
        ("4 Mar 2024", "March 1st, 2024", date(2024, 3, 1)),
        ("Mar-24", "Dec-23", date(2023, 12, 1)),
        ("03/2024", "12/2023", date(2023, 12, 1)),
        ("2024-W10", "2024-W05", date(2024, 1, 29)),
        ("20240131", "20231231", date(2023, 12, 31)),
        ("3/13/2021 12:05 PM", "3/13/2021 12:05 AM", datetime(2021, 3, 13, 0, 5)),
        ("Wed Oct 10 20:19:24 +0000 2018", "2018-01-01 01:00:00 UTC", datetime(2018, 1, 1, 1)),
        (
            "11/Oct/2000:03:55:36 -0700",
            "10/Oct/2000:13:55:36 -0700",
            datetime(2000, 10, 10, 13, 55, 36),
        ),
        ("2024-01-01 23:00-05:00", "2024-01-02 01:00+00:00", datetime(2024, 1, 2, 1)),
        (date(2024, 1, 2), datetime(2024, 1, 1, 3), datetime(2024, 1, 1, 3)),
        (timedelta(10), timedelta(2), timedelta(2)),
        ("10 days", "2 days 01:00:00", timedelta(2, 3600)),
        ("1:00 PM", "9:30 AM", timedelta(hours=9.5)),
        (time(10), time(9), timedelta(hours=9)),
        ("February", "January", "January"),
        ("Tue", "Mon", "Mon"),
        ("wave 10", "wave 9", "wave 9"),
        ("2012-13", "2011-12", "2011-12"),
    ],
)
def test_snapshots_are_in_order_of_time(later, earlier, first):
    starts, indices = periods([later, earlier, later], None)
    assert starts[0] == first and indices.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%y %I:%M:%S %p",
        "%d.%m.%Y, %H:%M:%S",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%B %d, %Y at %I:%M:%S%p",
        "%H:%M:%S %Y/%m/%d",
        "%Y%m%dT%H%M%S",
    ],
)
def test_random_moments_are_read_back(spelling):
    moments = np.random.default_rng(0).integers(10**9, 17 * 10**8, 100).astype("M8[s]")
    texts = [moment.strftime(spelling) for moment in moments.tolist()]
    assert np.array_equal(read_times(texts).values, moments)


def test_day_or_month_is_asked_and_answered():
    dates = ["04.03.2024", "03.04.2024"]
    with pytest.raises(ValueError, match=r"dayfirst=True.*dayfirst=False"):
        periods(dates, None)
    assert periods(dates, None, True)[1].tolist() == [0, 1]
    assert periods(dates, None, False)[1].tolist() == [1, 0]
    assert periods(["03/03/2024"], None)[0] == [date(2024, 3, 3)]
    for dates, dayfirst, message in [
        (["13/03/2024", "03/13/2024"], None, "all one way"),
        (["13/03/2024"], False, "dayfirst=True"),
        (["24-03-04"], None, "day or its year first"),
    ]:
        with pytest.raises(ValueError, match=message):
            periods(dates, None, dayfirst)


@pytest.mark.parametrize("gap", ["NA", "", " n/a", "NaT", "NULL", "\\N", None, np.nan, pd.NaT])
def test_a_missing_time_is_no_snapshot(gap):
    times = read_times(["2024-02-01", gap, "2024-01-01"])
    assert times.missing.tolist() == [False, True, False] and times.values[0] > times.values[1]


@pytest.mark.parametrize(
    "number", [202401, 20240131, 2024013110, 202401311059, 20240131105959, 1706698799, 1706698799e6]
)
def test_numbers_that_are_dates(number):
    assert periods(np.array([number]), "month")[0] == [date(2024, 1, 1)]


def test_one_bad_compact_date_does_not_make_unix_times_of_the_rest():
    with pytest.raises(ValueError, match="2024013125 is none"):
        periods(np.array([2024013110, 2024013111, 2024013125]), "month")


def test_typed_columns_of_every_library():
    late = pd.Series(pd.to_datetime(["2024-01-31 23:00"])).dt.tz_localize("America/New_York")
    for column in [*in_every_library(late), late.astype(object), late.astype(str)]:
        assert periods(column, "month")[0] == [date(2024, 1, 1)]
    for column in in_every_library(pd.Series(pd.to_timedelta([10, 2], "D"))):
        assert periods(column, "week")[0] == [timedelta(0), timedelta(7)]
    stages = pd.Series(pd.Categorical(["post", "pre"], ["pre", "mid", "post"], ordered=True))
    enum = pl.Series(["post", "pre"], dtype=pl.Enum(["pre", "post"]))
    for column in (stages, enum, pa.chunked_array([pa.array(stages)])):
        assert periods(column, None)[0] == ["pre", "post"]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["post", "pre"], "order of the table's rows"),
        (["2024-02-01", "2024-01-32"], "'2024-01-32' is neither"),
        (["Dec", "Jan"], "calendar's order"),
    ],
)
def test_an_assumed_order_is_a_warning(times, message):
    with pytest.warns(UserWarning, match=message):
        periods(times, None)
