"""The SQL that reads single values, without the rest of the importer."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.importing.database import connect
from arena.importing.dates import timestamp_sql
from arena.importing.geography import metres_between
from arena.importing.sample import value_type

FORMATS_IN_UTC = [
    "%F %T",
    "%FT%T.000",
    "%Y/%m/%d %H:%M",
    "%Y.%m.%d %H:%M",
    "%F_%T",
    "%F-%H.%M.%S",
    "%Y%m%d %H%M",
    "%Y%m%dT%H%M%S",
    "%Y %b %d %I:%M:%S %p",
    "%Y年%m月%d日 %H:%M",
    "%d/%m/%Y %H:%M",
    "%d/%m/%Y %I:%M:%S %p",
    "%a %d/%m/%Y %H:%M",
    "%d.%m.%Y %H.%M",
    "%d%b%Y:%T",
    "%d-%b-%Y %I.%M.%S.000000 %p",
    "%A, %B %dth, %Y at %I:%M%p",
    "%d %B %Y %Hh%M",
]
FORMATS_IN_NEW_YORK = [
    "%FT%T%z",
    "%F %T %z",
    "%F %T EDT",
    "%FT%H:%M-04:00[America/New_York]",
    "%d/%b/%Y:%T %z",
    "%a %b %d %T EDT %Y",
    "%a, %d %b %Y %T %z",
    "%a %b %d %Y %T GMT%z (Eastern Daylight Time)",
]
MOMENTS = st.datetimes(datetime(1995, 1, 1), datetime(2060, 1, 1))


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    with connect(tmp_path_factory.mktemp("scratch")) as database:
        yield database


def read(database, sql, texts):
    """What an SQL expression of `v` gives for each text."""
    return dict(database.rows(f"SELECT v, {sql} FROM unnest(?) t(v)", list(texts)))


@settings(max_examples=4)
@given(st.lists(MOMENTS, min_size=40, max_size=40))
def test_timestamps_are_recognised_and_read_in_any_format(database, moments):
    expected = {}
    for moment in moments:
        in_utc = moment.replace(second=0, microsecond=0, tzinfo=UTC)
        in_new_york = in_utc.astimezone(timezone(timedelta(hours=-4)))
        texts = [in_utc.strftime(each) for each in FORMATS_IN_UTC]
        texts += [in_new_york.strftime(each) for each in FORMATS_IN_NEW_YORK]
        expected |= dict.fromkeys(texts, in_utc.timestamp())
    assert read(database, timestamp_sql("v", "day-first"), expected) == expected
    assert set(map(value_type, expected)) <= {"timestamp", "date"}


def test_what_is_not_a_whole_timestamp_is_unreadable(database):
    partial = ["2023-10-17", "07:30", "01:47.4", "Oct 17 07:00"]
    texts = [*partial, "2023-02-30 07:00", "01/02/2023 7:00"]
    assert read(database, timestamp_sql("v", None), texts) == dict.fromkeys(texts)


def test_clock_times(database):
    expected = {
        "7:05": 25500,
        "07:05:30": 25530,
        "7h05": 25500,
        "7:05 p.m.": 68700,
        "12 AM": 0,
        "12:30 PM": 45000,
        "25:10:00": 90600,
        "7:65": None,
    }
    assert read(database, "clock(v)", expected) == expected


def test_durations(database):
    with_colons = ["1:15", "01:15:00", "0 days 01:15:00"]
    with_units = ["PT1H15M", "1h 15min. 0sec.", "1h15", "75 minutes", "4500s", "1,25 h"]
    expected = dict.fromkeys(["75", *with_colons, *with_units], 4500) | {"long": None}
    assert read(database, "duration(v, 60, false)", expected) == expected


def test_fares(database):
    expected = {
        "10,50 kr": 10.5,
        "kr. 10,50": 10.5,
        "R$ 10,50": 10.5,
        "10.5 CHF": 10.5,
        "12,-": 12,
        "Rs. 1,20,000.50": 120000.5,
        "1 200 zł": 1200,
        "900円": 900,
        "-3 kr": -3,
        "(USD 3.00)": -3,
        "free": None,
        "3 to 4": None,
    }
    assert read(database, "money(v, false)", expected) == expected


def test_distances_on_the_globe(database):
    paris = np.array([48.8566, 2.3522])
    london_paris_and_nowhere = np.array([[51.5074, -0.1278], paris, [np.nan, np.nan]])
    metres = metres_between(database, london_paris_and_nowhere, paris)
    assert metres == pytest.approx([343_600, 0, np.nan], abs=200, nan_ok=True)
