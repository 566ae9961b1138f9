"""How a log's times, durations and fares are read."""

import re
from dataclasses import replace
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


CANCELLED_PICKUPS = [
    "1970-01-01 00:00:00",
    "1970-01-01 01:00:00",
    "1899-12-30 00:00:00",
    "9999-12-31 23:59:59",
    "0000-00-00 00:00:00",
    "",
]


@pytest.mark.parametrize("never", CANCELLED_PICKUPS)
def test_cancelled_rides_do_not_spoil_the_request_times(never):
    text = log(HEADER + ",requested_at", ROW + ",{t.requested}")
    text += 40 * f"Mill,Quay,{never},{never},2023-10-17 08:01:00\n"
    result = imported(text)
    assert rides(result) == TOWN_RIDES
    assert "from 2023-10-17 06:49" in notes(result)
    assert result.dropped == {"never picked up": 40}
    assert result.warnings == ()


@pytest.mark.parametrize("never", [0, 25569])
def test_cancelled_rides_do_not_hide_a_spreadsheets_dates(never):
    def row(trip):
        start = 45216 + (420 + trip.release) / 1440
        return f"{trip.source},{trip.destination},{start},{start + trip.minutes / 1440}"

    result = imported(log(row=row) + 30 * f"Mill,Quay,{never},{never}\n")
    assert rides(result) == TOWN_RIDES
    assert result.dropped == {"never picked up": 30}


def test_request_times_count_even_if_most_rides_were_hailed():
    def row(trip):
        booked = trip.requested if trip.source == "Yard" else "1970-01-01 00:00:00"
        return f"{ROW.format(t=trip)},{booked}"

    result = imported(log(HEADER + ",requested_at", row))
    assert releases(result)[:5] == [0, 23, 46, 69 - 11, 92]


def as_epoch(trip):
    start = 1_700_000_040 + 60 * trip.release
    return f"{trip.source},{trip.destination},{start},{start + trip.seconds}"


@pytest.mark.parametrize(
    ("more_names", "row"),
    [
        ("koniec", ROW),
        ("time_at_final_station", ROW),
        ("wiek,varis", STARTED + ",{t.fare},{t.end:%H:%M}"),
        ("zamowienie,koniec", STARTED + ",{t.requested},{t.end}"),
        ("tempo_percorso", STARTED + ",00:{t.minutes:02}:00"),
        ("kesto", STARTED + ",{t.minutes} min"),
        ("slut", as_epoch),
    ],
)
def test_end_times_and_durations_are_found_by_their_values(more_names, row):
    result = imported(log(f"from,to,start_time,{more_names}", row))
    assert rides(result) == TOWN_RIDES
    assert repr(more_names.split(",")[-1]) in result.warnings[0]


def test_a_deadline_is_not_taken_for_an_end_time():
    def row(trip):
        return f"{STARTED.format(t=trip)},{trip.start + timedelta(minutes=45)}"

    result = imported(log("from,to,start_time,frist", row))
    assert set(lengths(result)) == {10}


def test_an_estimate_is_named_but_not_taken_for_an_end_time():
    result = imported(log("from,to,start_time,estimated_arrival"))
    assert set(lengths(result)) == {10}
    assert "'estimated_arrival'" in result.warnings[0]


def test_a_log_with_no_other_columns_is_said_to_have_no_durations():
    result = imported(log("from,to,start_time", STARTED))
    assert "has no end times or durations" in notes(result)
    assert result.logged_minutes is None
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("step", "words"), [(60, "the hour"), (15, "a quarter of an hour"), (1, None)]
)
def test_rounded_times_are_noted(step, words):
    trips = [replace(t, release=t.release // step * step) for t in town_trips()]
    text = log("from,to,time,minutes", STARTED + ",{t.minutes}", trips)
    said = re.findall(r"rounded to ([^,]+)", notes(imported(text)))
    assert said == ([words] if words else [])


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
