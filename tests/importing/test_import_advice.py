"""The importer's advice must work when it is followed."""

import re
import shlex
from dataclasses import replace
from datetime import timedelta

import pytest
from trip_logs import (
    HEADER,
    POINTS,
    ROW,
    TOWN_RIDES,
    WITH_COORDINATES,
    Trip,
    extra_row,
    imported,
    log,
    notes,
    releases,
    rides,
    town_trips,
)

from arena import InputError

pytestmark = pytest.mark.slow  # Each test runs the whole importer.


def advised(result, flag):
    """The number that the warnings give for an option."""
    return float(re.search(rf"{flag} ([\d.]+)", " ".join(result.warnings))[1])


def advised_columns(message):
    """The columns that a message names with options, as a shell would read them."""
    options = re.findall(r'--[a-z-]+ "[^"]*"', message)
    pairs = (shlex.split(option) for option in options)
    return {flag[2:].replace("-", "_"): value for flag, value in pairs}


def refusal(text):
    with pytest.raises(InputError) as error:
        imported(text)
    return str(error.value)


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


def test_more_hours_make_room_for_a_long_round_trip():
    text = log() + extra_row("Mill", "Mill", 200)
    hours = advised(imported(text), "--hours")
    assert imported(text, hours=hours).instance.board.segments == 3


def test_a_longer_time_limit_makes_room_for_three_segments():
    text = "1 9 1\n0 0 0 0 0 100 0 0 0\n1 0 5 1 40 90 0 0 2\n2 0 50 -1 0 100 0 1 0\n"
    limit = advised(imported(text), "--time-limit")
    assert imported(text, time_limit=limit).instance.board.segments == 3


def test_most_rows_dropped_is_a_warning():
    (warning,) = imported(log() + 19 * "Mill,Quay,later,\n").warnings
    assert "19 of 37" in warning
    assert "--time" in warning


@pytest.mark.parametrize("start", [None, "2023-10-17 08:00"])
def test_overlaying_days_fills_a_thin_shift_as_promised(start):
    trips = [
        replace(trip, opening=trip.opening + timedelta(days=number % 5))
        for number, trip in enumerate(town_trips())
    ]
    (warning,) = imported(log(trips=trips), start=start).warnings
    promised = int(re.search(r"--overlay-days .* holds (\d+)", warning)[1])
    result = imported(log(trips=trips), start=start, overlay_days=True)
    assert len(result.instance.requests) == promised >= 15
    assert result.warnings == ()


def test_overlaying_days_is_not_advised_where_it_adds_nothing():
    (warning,) = imported(log(trips=town_trips()[:6])).warnings
    assert "too easy" in warning
    assert "--overlay-days" not in warning


@pytest.mark.parametrize(
    ("names", "order"),
    [
        ("on_lat,on_lng,off_lat,off_lng", "{0},{1},{2},{3}"),
        ("x1,y1,x2,y2", "{1},{0},{3},{2}"),
        ("breite_a,breite_b,laenge_a,laenge_b", "{0},{2},{1},{3}"),
        ('dest_lat,dest_lon,"lat, pax",lon ($)', "{2},{3},{0},{1}"),
    ],
)
def test_suggested_coordinates_give_the_right_game(names, order):
    def row(trip):
        ends = POINTS[trip.source] + POINTS[trip.destination]
        coordinates = order.format(*(f"{degrees:.4f}" for degrees in ends))
        return f"0,{trip.release % 2},{trip.release},{trip.minutes},{coordinates}"

    text = log(f"queue_time,pooled,ride_time,duration_min,{names}", row)
    result = imported(text, columns=advised_columns(refusal(text)))
    assert rides(result) == TOWN_RIDES
    assert result.instance.requests[0].source == "47.000,9.000"


def test_suggested_places_give_the_right_game():
    text = log("paid,od,kam,kdy,dokdy", "Y," + ROW)
    assert rides(imported(text, columns=advised_columns(refusal(text)))) == TOWN_RIDES


def test_confirming_a_guessed_end_time_ends_the_warning():
    text = log("from,to,start_time,koniec")
    (warning,) = imported(text).warnings
    assert imported(text, columns=advised_columns(warning)).warnings == ()


def test_unused_columns_that_may_be_durations_are_named():
    row = "{t.source},{t.destination},{t.start},{t.seconds},{t.fare}"
    text = log("from,to,start_time,trvani,cena", row)
    (warning,) = imported(text).warnings
    assert "'trvani', 'cena'" in warning
    assert "--duration" in warning
    assert rides(imported(text, columns={"duration": "trvani"})) == TOWN_RIDES


def test_rows_with_no_place_name_are_advised_their_coordinates():
    text = WITH_COORDINATES + 30 * extra_row("", "", 8, ",47.0,9.0,47.02,9.0")
    (warning,) = imported(text).warnings
    assert imported(text, columns=advised_columns(warning)).dropped == {}


def test_keep_place_is_not_advised_for_coordinates():
    text = log("start_lat,start_lon,end_lat,end_lon,time", "{t.coordinates},{t.start}")
    result = imported(text + 30 * "0,0,0,0,2023-10-17 09:00\n")
    assert "Most rows" in notes(result)
    assert "--keep-place" not in notes(result)


def test_coordinates_are_advised_where_paths_make_rides_too_short():
    # Every pair is seen once, and the trips to S0 were mistimed.
    header = HEADER + ",start_lat,start_lon,end_lat,end_lon"
    text = header + "\n"
    for a in range(1, 7):
        for b in range(a):
            trip = Trip(f"S{a}", f"S{b}", 10 * (a - b) if b else 2, release=8 * a * b)
            text += f"{ROW.format(t=trip)},{47 + a / 40},9.0,{47 + b / 40},9.0\n"
    warning = imported(text).warnings[0]
    assert "much shorter" in warning
    result = imported(text, columns=advised_columns(warning))
    assert "median ride takes 100%" in notes(result)


def test_when_no_row_can_be_used_the_remedy_is_given():
    text = log(trips=[replace(trip, minutes=600) for trip in town_trips()])
    assert "raise --hours" in refusal(text)
    assert len(releases(imported(text, hours=40))) == 18
