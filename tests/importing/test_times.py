"""How a log's times, durations and fares are read."""

from datetime import timedelta

import pytest
from trip_logs import (
    HEADER,
    MORNING,
    ROW,
    TOWN_RIDES,
    imported,
    lengths,
    log,
    notes,
    releases,
    revenues,
    rides,
    town_trips,
)

from arena import InputError

pytestmark = pytest.mark.slow  # Each test runs the whole importer.

STARTED = "{t.source},{t.destination},{t.start}"
TIMES_AS_NUMBERS = {
    "07:00 (seconds": lambda trip: 7 * 3600 + 60 * trip.release,
    "00:00 (seconds from zero": lambda trip: 60 * trip.release,
    "(minutes from zero": lambda trip: trip.release,
    "07:00 (hhmm": lambda trip: f"{trip.start:%H%M}",
    "2023-10-17 07:00 (yyyy": lambda trip: f"{trip.start:%Y%m%d%H%M%S}",
    "2023-10-17 07:00 (yymm": lambda trip: f"{trip.start:%y%m%d%H%M%S}",
}


@pytest.mark.parametrize("reading", TIMES_AS_NUMBERS)
def test_the_unit_of_times_comes_from_their_values(reading):
    def row(trip):
        time = TIMES_AS_NUMBERS[reading](trip)
        return f"{trip.source},{trip.destination},{time},{trip.seconds}"

    result = imported(log("from,to,time,duration", row))
    assert rides(result) == TOWN_RIDES
    assert reading in notes(result)
    assert "Durations are in seconds" in notes(result)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("from,to,time,trip_duration", STARTED + ",{t.minutes}"),
        ("from,to,time,duration", STARTED + ",{t.minutes}:00"),
        ("from,to,time,duration", STARTED + ",0:{t.minutes:02}"),
        (HEADER + ",duration_sec", ROW + ",{t.minutes}"),
    ],
)
def test_the_unit_of_durations_comes_from_their_values(header, row):
    assert rides(imported(log(header, row))) == TOWN_RIDES


def test_two_plausible_units_of_duration_stop_and_name_the_option():
    text = log("from,to,time,duration", STARTED + ",120")
    choice = "--duration-unit seconds or --duration-unit minutes"
    with pytest.raises(InputError, match=choice):
        imported(text)
    assert set(lengths(imported(text, duration_unit="seconds"))) == {2}


def test_distances_settle_the_unit_of_durations():
    text = log("from,to,time,duration,km", STARTED + ",120,0.9")
    assert set(lengths(imported(text))) == {2}


def test_two_plausible_units_of_time_stop_and_name_the_option():
    text = "from,to,time\n" + "".join(f"A,B,{70 * number}\n" for number in range(40))
    with pytest.raises(InputError, match="--time-unit seconds or --time-unit minutes"):
        imported(text)
    assert rides(imported(text, time_unit="minutes"))[1] == (70, 10)


def test_a_header_that_the_values_contradict_is_not_believed():
    with pytest.raises(InputError, match=r"last 18 seconds.*--duration-unit"):
        imported(log("from,to,time,trip_seconds", STARTED + ",{t.minutes}"))


def test_clock_times_may_run_past_midnight():
    row = "{t.source},{t.destination},{t.start:%H:%M},{t.end:%H:%M}"
    night = log(row=row, trips=town_trips(MORNING.replace(hour=22)))
    assert rides(imported(night)) == TOWN_RIDES
    # The town's trips repeat at 00:18.
    assert rides(imported(night, start="00:18")) == TOWN_RIDES[:12]


@pytest.mark.parametrize("hours", [1, -1])
def test_a_duration_is_preferred_across_a_clock_change(hours):
    def row(trip):
        end = trip.end
        if trip.destination == "Mill":
            end += timedelta(hours=hours)
        return f"{trip.source},{trip.destination},{trip.start},{end},{trip.seconds}"

    assert rides(imported(log(HEADER + ",tripduration", row))) == TOWN_RIDES


@pytest.mark.parametrize("columns", [{}, {"time": "requested_at"}])
def test_release_is_at_the_request_and_travel_is_from_the_pick_up(columns):
    text = log(HEADER + ",requested_at", ROW + ",{t.requested}")
    # The second trip was hailed in the street, so it is released 11 minutes later.
    text = text.replace(",2023-10-17 07:12:00\n", ",\n")
    result = imported(text, columns=columns, start="2023-10-17 06:49")
    assert releases(result)[:3] == [0, 23 + 11, 46]
    assert lengths(result) == [length for _, length in TOWN_RIDES]
    assert "pick-up: 1 of 18" in notes(result)


def test_a_column_with_no_readable_fare_stops_the_import():
    message = r"'price' holds values such as 'band Mill'.*--revenue"
    with pytest.raises(InputError, match=message):
        imported(log(HEADER + ",price", ROW + ",band {t.source}"))


def test_an_unreadable_fare_is_dropped_and_shown():
    text = log(HEADER + ",price", ROW + ",{t.fare} kr")
    result = imported(text.replace("6.5 kr", "gratis", 1))
    assert result.dropped == {"no readable fare": 1}
    assert "'gratis'" in notes(result)
    assert revenues(result)[0] == 9
