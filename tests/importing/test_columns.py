"""Which column is given which role."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena import InputError
from arena.importing.columns import find_layout
from arena.importing.headers import meaning
from arena.importing.sample import Sample

TIMESTAMP, DATE, CLOCK = "2023-10-17 07:00", "17/10/2023", "07:00"
NUMBER, NAME = "17", "Mill"

# Each column's header, its value, and the role that it should get.
LAYOUTS = {
    "dates that are timestamps": [
        ("start_date", TIMESTAMP, "time"),
        ("start_station_code", NUMBER, "source"),
        ("end_date", TIMESTAMP, "end_time"),
        ("end_station_code", NUMBER, "destination"),
    ],
    "unknown words": [
        ("1 - Hire Start Time", TIMESTAMP, "time"),
        ("2 - Hire Start Bay", NAME, "source"),
        ("3 - Hire End Bay", NAME, "destination"),
    ],
    "joined capitals": [
        ("STARTSTATIONNAME", NAME, "source"),
        ("ENDSTATIONNAME", NAME, "destination"),
        ("STARTTIMEMS", NUMBER, "time"),
        ("ENDTIMEMS", NUMBER, "end_time"),
    ],
    "ends first": [
        ("station_to", NAME, "destination"),
        ("station_from", NAME, "source"),
        ("time_end", TIMESTAMP, "end_time"),
        ("time_start", TIMESTAMP, "time"),
    ],
    "stop as a place and as an end": [
        ("from_stop", NAME, "source"),
        ("to_stop", NAME, "destination"),
        ("starttime", TIMESTAMP, "time"),
        ("stoptime", TIMESTAMP, "end_time"),
        ("date", DATE, None),
    ],
    "one date for two clocks": [
        ("from", NAME, "source"),
        ("to", NAME, "destination"),
        ("date", DATE, "time"),
        ("start_time", CLOCK, "time"),
        ("end_time", CLOCK, "end_time"),
    ],
    "kiosks": [
        ("CheckoutKiosk", NAME, "source"),
        ("ReturnKiosk", NAME, "destination"),
        ("CheckoutDate", DATE, "time"),
        ("CheckoutTime", CLOCK, "time"),
        ("DurationMins", NUMBER, "duration"),
    ],
    "Spanish": [
        ("Estación_Retiro", NUMBER, "source"),
        ("Fecha_Retiro", DATE, "time"),
        ("Hora_Retiro", CLOCK, "time"),
        ("Estación_Arribo", NUMBER, "destination"),
    ],
    "a tip is no fare": [
        ("START*", NAME, "source"),
        ("STOP*", NAME, "destination"),
        ("START_DATE*", TIMESTAMP, "time"),
        ("END_DATE*", TIMESTAMP, "end_time"),
        ("Fare (kr)", NUMBER, "fare"),
        ("tip_amount", NUMBER, None),
    ],
    "trip time as a moment": [
        ("origin", NAME, "source"),
        ("dest", NAME, "destination"),
        ("trip_date", DATE, "time"),
        ("trip_time", CLOCK, "time"),
        ("travel_time", NUMBER, "duration"),
    ],
    "trip time as a duration": [
        ("origin", NAME, "source"),
        ("dest", NAME, "destination"),
        ("date", DATE, "time"),
        ("request_time", CLOCK, "time"),
        ("trip_time", CLOCK, "duration"),
    ],
    "arrival at the pick-up": [
        ("from", NAME, "source"),
        ("to", NAME, "destination"),
        ("booked", TIMESTAMP, "request_time"),
        ("arrival", TIMESTAMP, None),
        ("picked_up_at", TIMESTAMP, "time"),
        ("dropped_off_at", TIMESTAMP, "end_time"),
    ],
    "fields of a timestamp": [
        ("from", NAME, "source"),
        ("to", NAME, "destination"),
        ("time", TIMESTAMP, "time"),
        ("hour", NUMBER, None),
        ("minute", NUMBER, None),
        ("fare_type", NAME, None),
        ("total_fare", NUMBER, "fare"),
    ],
    "a time with no telling name": [
        ("from", NAME, "source"),
        ("to", NAME, "destination"),
        ("t", TIMESTAMP, "time"),
    ],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_columns_are_found_by_their_words_and_values(name):
    header, row, roles = zip(*LAYOUTS[name], strict=True)
    expected = {}
    for column, role in enumerate(roles):
        if role:
            expected[role] = (*expected.get(role, ()), column)
    assert find_layout(Sample(header, [row]), {}).roles == expected


def test_a_date_may_follow_its_clock_time():
    sample = Sample(["from", "to", "start_time", "date"], [[NAME, NAME, CLOCK, DATE]])
    assert find_layout(sample, {}).roles["time"] == (3, 2)


def test_values_suggest_the_places_but_do_not_settle_their_direction():
    rows = [["1", "A", "B", TIMESTAMP], ["2", "B", "A", TIMESTAMP]]
    suggestion = '--source "od" --destination "kam" --time "kdy"'
    with pytest.raises(InputError, match=suggestion):
        find_layout(Sample(["n", "od", "kam", "kdy"], rows), {})


def test_flags_constants_and_amounts_are_not_suggested_as_places():
    header = ["shared", "paid", "zero", "tip", "toll", "riders", "tariff"]
    rows = []
    for n in range(30):
        row = ["YN"[n % 2], "NY"[n % 2], 0, n % 7, n % 8, 1 + n % 4, 1 + n % 3]
        rows.append([str(cell) for cell in row])
    with pytest.raises(InputError) as refusal:
        find_layout(Sample(header, rows), {})
    assert "suggest" not in str(refusal.value)


@given(
    name=st.sampled_from(
        ["pick up date time", "drop off location id", "trip duration seconds"]
    ),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    joint=st.sampled_from(["", " ", "_", "-", "."]),
)
def test_a_header_means_the_same_in_any_case_and_joining(name, case, joint):
    assert meaning(joint.join(map(case, name.split()))) == meaning(name)
