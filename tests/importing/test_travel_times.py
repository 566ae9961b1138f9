"""How long rides take in the game, where they follow shortest paths."""

import random
from dataclasses import replace
from datetime import timedelta
from itertools import combinations
from statistics import median

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from trip_logs import (
    MORNING,
    TOWN_RIDES,
    WITH_COORDINATES,
    Trip,
    extra_row,
    imported,
    lengths,
    log,
    minutes,
    notes,
    releases,
    revenues,
    rides,
    town_trips,
)

from arena import solve


def spread(*groups):
    """A log from groups of (how many, source, destination, minutes)."""
    trips = [Trip(*ride) for count, *ride in groups for _ in range(count)]
    return log(trips=[replace(t, release=2 * n) for n, t in enumerate(trips)])


def test_a_round_trip_takes_its_time_beside_a_close_neighbour():
    text = spread((9, "Zoo", "Zoo", 55), (3, "Zoo", "Gate", 2))
    result = imported(text, revenue="duration")
    assert lengths(result) == 9 * [55] + 3 * [2]
    assert revenues(result) == lengths(result)
    assert solve(result.instance).upper < sum(revenues(result))


def test_round_trips_do_not_cut_each_other_short():
    text = spread((3, "A", "A", 60), (3, "B", "B", 4), (3, "A", "B", 1))
    assert lengths(imported(text)) == 3 * [60] + 3 * [4] + 3 * [1]


def test_a_short_round_trip_ends_as_near_to_other_places_as_it_began():
    result = imported(spread((3, "A", "A", 5), (3, "A", "B", 9)))
    assert minutes(result, "A (within)", "B") == 9


def test_a_round_trip_between_coordinates_takes_its_time():
    result = imported(
        "start_lat,start_lon,end_lat,end_lon,start_time,minutes\n"
        "47.000,9.0,47.000,9.0,2023-10-17 07:01,35\n"
        "47.000,9.0,47.005,9.0,2023-10-17 07:20,2\n"
    )
    assert lengths(result) == [35, 2]


UNDERCUTS = {
    "two single trips": [(1, "A", "P", 9), (1, "P", "B", 14)],
    "a longer chain": [(1, "A", "P", 8), (2, "P", "Q", 8), (1, "Q", "B", 8)],
    "two ways round": [
        *[(1, "A", "P", 11), (1, "P", "B", 11)],
        *[(1, "A", "Q", 20), (1, "Q", "B", 15)],
    ],
    "one busy leg": [(20, "A", "P", 12), (1, "P", "B", 15)],
    "a few against many": [(3, "A", "P", 12), (3, "P", "B", 12)],
}


@pytest.mark.parametrize("name", UNDERCUTS)
def test_rare_pairs_do_not_undercut_a_busy_one(name):
    result = imported(spread((20, "A", "B", 40), *UNDERCUTS[name]))
    assert minutes(result, "A", "B") == 40
    assert "lengthened" in notes(result)


def test_only_the_rare_leg_of_a_short_cut_is_lengthened():
    result = imported(spread((20, "A", "B", 40), *UNDERCUTS["one busy leg"]))
    assert minutes(result, "A", "P") == 12
    assert minutes(result, "P", "B") == 28


def test_a_short_cut_through_a_place_outside_the_shift_is_closed():
    tomorrow = MORNING + timedelta(days=1)
    trips = 6 * [Trip("A", "B", 40)]
    trips += [
        Trip("A", "P", 12, opening=tomorrow),
        Trip("P", "B", 12, opening=tomorrow),
    ]
    assert lengths(imported(log(trips=trips))) == 6 * [40]


def test_one_mistimed_trip_is_not_a_short_cut():
    text = spread((3, "A", "B", 20), (3, "B", "C", 20), (1, "A", "C", 1))
    assert minutes(imported(text), "A", "C") == 40


@pytest.mark.slow
@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_busy_pairs_and_round_trips_keep_their_medians_in_any_town(seed):
    chance = random.Random(seed)
    corners = {f"P{n}": (7 * n, chance.randrange(30)) for n in range(7)}
    groups = []
    for a, b in combinations(corners, 2):
        true = sum(abs(u - v) for u, v in zip(corners[a], corners[b], strict=True))
        if chance.random() < 0.4:
            groups.append((4, a, b, true))
        else:
            groups.append((1, a, b, max(1, round(true * chance.uniform(0.4, 1.5)))))
    for place in chance.sample(sorted(corners), 3):
        groups.append((4, place, place, chance.randrange(1, 90)))
    result = imported(spread(*groups), requests=200, keep_places=list(corners))
    for count, a, b, logged in groups:
        if a == b:
            assert minutes(result, a, f"{a} (within)") == logged
        elif count > 1:
            assert logged - 2 <= minutes(result, a, b) <= logged


def test_the_games_ride_times_are_always_compared_with_the_logs():
    result = imported(log())
    assert result.game_minutes == result.logged_minutes == 360
    assert "360 minutes in the game and took 360 in the log" in notes(result)
    assert result.warnings == ()


def test_rides_that_are_far_shorter_than_in_the_log_are_a_warning():
    text = spread((10, "A", "B", 90), (10, "A", "P", 24), (10, "P", "B", 24))
    result = imported(text + 5 * extra_row("A", "B", 200))
    (warning,) = result.warnings
    assert result.game_minutes == sum(lengths(result))
    assert result.logged_minutes == 900 + 480 + 1000
    assert "much shorter" in warning
    assert "'A' to 'B', with 48 minutes against 200" in warning


def test_coordinates_stand_in_where_trips_are_too_few():
    outing = extra_row("Mill", "Pond", 170, ",47.0,9.0,46.995,9.0")
    unconnected = extra_row("Fort", "Gate", 4, ",47.1,9.0,47.11,9.0")
    result = imported(WITH_COORDINATES + outing + unconnected)
    assert result.dropped == {}
    assert "coordinates" in notes(result)
    assert minutes(result, "Mill", "Pond") == 2
    assert minutes(result, "Mill", "Yard") == 36
    assert minutes(result, "Mill", "Gate") == 44


def city_rows(name, count, latitude, longitude, minutes_a_ride):
    """Rides of one length, no two of which share a place."""
    rows = ""
    for number in range(count):
        east = longitude + number / 100
        points = f",{latitude},{east:.2f},{latitude + 0.02:.2f},{east:.2f}"
        ends = f"{name} {number} south", f"{name} {number} north"
        rows += extra_row(*ends, minutes_a_ride, points)
    return rows


@pytest.mark.parametrize("places", ["from_station,to_station", "a,b"])
@pytest.mark.parametrize(
    "others",
    [[(59.3, 18.1), (-33.9, 151.2)], [(45.5, 9.2), (52.5, 13.4), (55.7, 12.6)]],
    ids=["median in no city", "median in a smaller city"],
)
def test_of_several_cities_the_busiest_is_kept_with_its_own_speed(places, others):
    text = f"{places},start_time,end_time,start_lat,start_lon,end_lat,end_lon\n"
    text += city_rows("Lisbon", 9, 38.7, -9.1, minutes_a_ride=14)
    for number, point in enumerate(others):
        text += city_rows(f"City {number}", 6, *point, minutes_a_ride=7)
    result = imported(text)
    assert result.dropped == {"unreachable from the other places": 6 * len(others)}
    assert median(lengths(result)) == 14


def on_different_days(trips):
    return [
        replace(trip, opening=trip.opening + timedelta(days=3 * (number % 7)))
        for number, trip in enumerate(trips)
    ]


@pytest.mark.parametrize("hour", [7, 21])
def test_overlaid_days_keep_each_trips_time_of_day(hour):
    trips = on_different_days(town_trips(MORNING.replace(hour=hour)))
    result = imported(log(trips=trips), overlay_days=True)
    assert rides(result) == TOWN_RIDES
    assert f"runs from {hour:02}:00" in notes(result)


@pytest.mark.parametrize("start", ["06:30", "2023-10-20 06:30"])
def test_overlaid_days_start_at_the_time_of_day_given(start):
    text = log(trips=on_different_days(town_trips()))
    result = imported(text, overlay_days=True, start=start, hours=2)
    assert releases(result) == [30, 53, 76, 99]
    assert result.dropped == {"outside the shift (--start, --hours)": 14}
