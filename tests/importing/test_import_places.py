import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from trip_logs import (
    GAME,
    HEADER,
    POINTS,
    ROW,
    game,
    imported,
    log,
    minutes,
    said,
    trip,
)

from arena import InputError
from arena.importing.short_cuts import find_short_cuts

MAPPED = log(
    HEADER + ",start_lat,start_lon,end_lat,end_lon",
    ROW + ",{at[0]},{at[1]},{to[0]},{to[1]}",
).replace("from,to", "from_station,to_station")


def test_names_that_stand_for_no_place():
    names = [
        "Unknown Location",
        "(not available)",
        "Virtual Station",
        "Outside of NYC",
        "-1",
    ]
    real = "Tomb of the Unknown Soldier"
    done = imported(log() + "".join(trip("Mill", name, 30) for name in [*names, real]))
    assert done.dropped == {"no place": 5} and set(done.instance.board.nodes) == {
        *POINTS,
        real,
    }


def test_a_place_whose_trips_are_short_cuts_is_dropped_and_reported():
    text = log() + trip("Mill", "Lot 9", 3) + trip("Lot 9", "Yard", 5)
    done = imported(text)
    assert (game(done), done.dropped) == (GAME, {"no place": 2})
    assert "'Lot 9'" in done.warnings[0] and "36 minutes" in done.warnings[0]
    assert minutes(imported(text, keep_places=["lot 9"]).instance, "Mill", "Yard") == 8


def test_a_central_station_is_a_place_unless_the_user_says_not():
    text = log() + 9 * "".join(map(trip, POINTS, ["Central"] * 4, [14, 7, 6, 17]))
    assert not imported(text).dropped
    assert game(imported(text, drop_places=["Central"])) == GAME
    with pytest.raises(InputError, match="did you mean 'Central'"):
        imported(text, drop_places=["Centrl"])


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(8, 40))
def test_only_the_false_place_of_a_noisy_town_is_found(seed, size):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 2400, (size, 2))
    points[0] = 1200  # a real hub
    noise = np.triu(random.uniform(0.8, 1.3, (size, size)), 1)
    seconds = (np.linalg.norm(points[:, None] - points, axis=2) + 60) * (
        noise + noise.T
    )

    def found():
        graph = csr_array(seconds)
        return [
            cut.hub
            for cut in find_short_cuts(graph, graph, lambda a, b: b * np.nan, ())
        ]

    assert found() == []
    seconds[1, :] = seconds[:, 1] = random.uniform(60, 180, size)
    assert found() == [1]


def test_tlc_zones_under_other_names_but_not_a_station_264():
    rows = trip(7, 41, 9) + trip(7, 264, 20)
    assert imported("pickup_zone_id,dropoff_zone_id,start,end\n" + rows).dropped == {
        "no place": 1
    }
    assert not imported("start_station_id,end_station_id,start,end\n" + rows).dropped


def test_a_station_with_no_coordinates_among_others_with_them_is_no_place():
    done = imported(MAPPED + trip("Mill", "3000", 25, ",47.0,9.0,,"))
    assert (game(done), done.dropped) == (GAME, {"no place": 1}) and "'3000'" in said(
        done
    )


def test_one_place_in_two_spellings_is_one_node():
    done = imported(log().replace("Mill", "MILL.", 2).replace("Quay", "quay", 1))
    assert done.instance == imported(log()).instance and "'MILL.' as 'Mill'" in said(
        done
    )


def test_coordinates_stand_in_where_trips_are_too_few():
    outing = trip("Mill", "Pond", 170, ",47.0,9.0,46.995,9.0")
    apart = trip("Fort", "Gate", 4, ",47.1,9.0,47.11,9.0")
    done = imported(MAPPED + outing + apart)
    assert not done.dropped and "coordinates" in said(done)
    assert [minutes(done.instance, "Mill", b) for b in ("Pond", "Yard", "Gate")] == [
        2,
        36,
        44,
    ]
