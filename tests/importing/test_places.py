"""Which names are places, and which names are one place."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from trip_logs import (
    POINTS,
    ROW,
    TOWN_RIDES,
    WITH_COORDINATES,
    extra_row,
    imported,
    log,
    minutes,
    notes,
    rides,
)

from arena import InputError
from arena.importing.short_cuts import find_short_cuts
from arena.importing.spellings import normal_spelling


def test_names_that_stand_for_no_place():
    false = ["Unknown Location", "(not available)", "Virtual Station", "Outside of NYC"]
    false.append("-1")
    real = "Tomb of the Unknown Soldier"
    rows = [extra_row("Mill", name, 30) for name in [*false, real]]
    result = imported(log() + "".join(rows))
    assert result.dropped == {"no place": len(false)}
    assert set(result.instance.board.nodes) == {*POINTS, real}


def test_a_place_whose_trips_are_short_cuts_is_dropped_and_reported():
    text = log() + extra_row("Mill", "Lot 9", 3) + extra_row("Lot 9", "Yard", 5)
    result = imported(text)
    assert rides(result) == TOWN_RIDES
    assert result.dropped == {"no place": 2}
    assert "'Lot 9'" in result.warnings[0]
    assert "36 minutes" in result.warnings[0]
    kept = imported(text, keep_places=["lot 9"])
    assert "Lot 9" in kept.instance.board
    assert minutes(kept, "Mill", "Yard") == 36


def test_a_central_station_is_a_place_unless_the_user_says_not():
    to_central = {"Mill": 14, "Quay": 7, "Rise": 6, "Yard": 17}
    rows = [extra_row(place, "Central", time) for place, time in to_central.items()]
    text = log() + 9 * "".join(rows)
    assert imported(text).dropped == {}
    assert rides(imported(text, drop_places=["Central"])) == TOWN_RIDES
    with pytest.raises(InputError, match="did you mean 'Central'"):
        imported(text, drop_places=["Centrl"])


def false_places(seconds):
    graph = csr_array(seconds)
    no_coordinates = np.full(graph.nnz, np.nan)
    return [cut.hub for cut in find_short_cuts(graph, graph, no_coordinates, kept=())]


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), size=st.integers(8, 40))
def test_only_the_false_place_of_a_noisy_town_is_found(seed, size):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 2400, (size, 2))
    points[0] = 1200  # a real hub, in the middle
    noise = np.triu(random.uniform(0.8, 1.3, (size, size)), 1)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    seconds = (distances + 60) * (noise + noise.T)
    assert false_places(seconds) == []
    seconds[1, :] = seconds[:, 1] = random.uniform(60, 180, size)
    assert false_places(seconds) == [1]


@pytest.mark.parametrize(
    ("places", "dropped"),
    [
        ("pickup_zone_id,dropoff_zone_id", {"no place": 1}),
        ("start_station_id,end_station_id", {}),
    ],
)
def test_264_is_no_place_as_a_taxi_zone_but_is_one_as_a_station(places, dropped):
    text = f"{places},start,end\n" + extra_row(7, 41, 9) + extra_row(7, 264, 20)
    assert imported(text).dropped == dropped


def test_a_station_with_no_coordinates_among_others_with_them_is_no_place():
    result = imported(WITH_COORDINATES + extra_row("Mill", "3000", 25, ",47.0,9.0,,"))
    assert rides(result) == TOWN_RIDES
    assert result.dropped == {"no place": 1}
    assert "'3000'" in notes(result)


def test_one_place_in_two_spellings_is_one_node():
    result = imported(log().replace("Mill", "MILL.", 2).replace("Quay", "quay", 1))
    assert set(result.instance.board.nodes) == set(POINTS)
    assert rides(result) == TOWN_RIDES
    assert "'MILL.' as 'Mill'" in notes(result)


@pytest.mark.parametrize(
    "names",
    [["Café St & Elm", "CAFE  STREET and elm", "cafe st. &amp; Elm (*)"], ["007", "7"]],
)
def test_spellings_of_one_place(names):
    assert len(set(map(normal_spelling, names))) == 1


def test_spellings_of_different_places():
    names = ["1.5", "15", "-15", "Pier 1", "Pier 2", "A+", "A", "か", "が"]
    assert len(set(map(normal_spelling, names))) == len(names)


@pytest.mark.parametrize(
    ("header", "usual", "loose"),
    [
        ("", "", [("E-Scooter #4411", "")]),
        (",pojazd", ",70312", [("JEDN 70001", ",70001"), ("JEDN 70002", ",70002")]),
        (",from_id,to_id", ",4,5", [("GPS 881", ",4,"), ("GPS 882", ",4,")]),
    ],
    ids=["by wording", "by the row's vehicle", "by a missing id"],
)
def test_a_vehicles_number_is_no_place(header, usual, loose):
    text = log("from_station,to_station,start_time,end_time" + header, ROW + usual)
    text += "".join(extra_row("Mill", name, 5, cells) for name, cells in loose)
    text += extra_row("Mill", "Pier 101", 9, usual)
    result = imported(text)
    assert set(result.instance.board.nodes) == {*POINTS, "Pier 101"}
    assert result.dropped == {"no place": len(loose)}
    assert notes(result).count("vehicle's number") == 1
    name, _ = loose[0]
    assert name in imported(text, keep_places=[name]).instance.board
