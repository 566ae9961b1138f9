"""The importer's advice must work when it is followed."""

import re

import pytest
from trip_logs import imported, log

pytestmark = pytest.mark.slow  # Each test runs the whole importer.


def advised(result, flag):
    """The number that the warnings give for an option."""
    return float(re.search(rf"{flag} ([\d.]+)", " ".join(result.warnings))[1])


def test_fewer_hours_mend_requests_that_all_come_at_once():
    def row(trip):
        time = f"07:{trip.release // 23:02}"
        return f"{trip.source},{trip.destination},{time},{trip.minutes}"

    text = log("from,to,time,minutes", row)
    hours = advised(imported(text), "--hours")
    assert imported(text, hours=hours).warnings == ()


def test_more_hours_make_room_for_three_segments():
    hours = advised(imported(log(), hours=1.5), "--hours")
    assert imported(log(), hours=hours).instance.board.segments == 3


def test_a_longer_time_limit_makes_room_for_three_segments():
    text = "1 9 1\n0 0 0 0 0 100 0 0 0\n1 0 5 1 40 90 0 0 2\n2 0 50 -1 0 100 0 1 0\n"
    limit = advised(imported(text), "--time-limit")
    assert imported(text, time_limit=limit).instance.board.segments == 3


def test_most_rows_dropped_is_a_warning():
    (warning,) = imported(log() + 19 * "Mill,Quay,later,\n").warnings
    assert "19 of 37" in warning
    assert "--time" in warning
