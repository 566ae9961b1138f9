"""Single values and headers, without the rest of the importer."""

from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena import InputError
from arena.importing import dates
from arena.importing.columns import find_layout
from arena.importing.headers import meaning
from arena.importing.places import spelling
from arena.importing.sample import Sample, shape_of
from arena.importing.cells import connect


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    with connect(tmp_path_factory.mktemp("scratch")) as database:

        def values(sql, texts):
            rows = database.execute(
                f"SELECT v, {sql} FROM unnest(?) t(v)", [list(texts)]
            )
            return dict(rows.fetchall())

        yield values


LOCAL = [
    *("%F %T", "%FT%T.000", "%Y/%m/%d %H:%M", "%Y.%m.%d %H:%M", "%F_%T", "%F-%H.%M.%S"),
    *("%Y%m%d %H%M", "%Y%m%dT%H%M%S", "%Y %b %d %I:%M:%S %p", "%Y年%m月%d日 %H:%M"),
    *("%d/%m/%Y %H:%M", "%d/%m/%Y %I:%M:%S %p", "%a %d/%m/%Y %H:%M", "%d.%m.%Y %H.%M"),
    *(
        "%d%b%Y:%T",
        "%d-%b-%Y %I.%M.%S.000000 %p",
        "%A, %B %dth, %Y at %I:%M%p",
        "%d %B %Y %Hh%M",
    ),
]
ZONED = [
    *(
        "%FT%T%z",
        "%F %T %z",
        "%F %T EDT",
        "%FT%H:%M-04:00[America/New_York]",
        "%d/%b/%Y:%T %z",
    ),
    *(
        "%a %b %d %T EDT %Y",
        "%a, %d %b %Y %T %z",
        "%a %b %d %Y %T GMT%z (Eastern Daylight Time)",
    ),
]


@settings(max_examples=4)
@given(
    st.lists(
        st.datetimes(datetime(1995, 1, 1), datetime(2060, 1, 1)),
        min_size=40,
        max_size=40,
    )
)
def test_timestamps_are_read_back_from_any_form(read, moments):
    expected = {}
    for moment in moments:
        moment = moment.replace(second=0, microsecond=0, tzinfo=UTC)
        eastern = moment.astimezone(timezone(timedelta(hours=-4)))
        texts = [*map(moment.strftime, LOCAL), *map(eastern.strftime, ZONED)]
        expected |= dict.fromkeys(texts, moment.timestamp())
    assert read(dates.timestamp("v", "day-first"), expected) == expected
    assert set(map(shape_of, expected)) <= {"timestamp", "date"}


def test_what_is_not_a_whole_timestamp_is_unreadable(read):
    texts = [
        "2023-10-17",
        "07:30",
        "01:47.4",
        "2023-02-30 07:00",
        "Oct 17 07:00",
        "01/02/2023 7:00",
    ]
    assert read(dates.timestamp("v", None), texts) == dict.fromkeys(texts)


def test_clock_times(read):
    expected = {
        "7:05": 25500,
        "07:05:30": 25530,
        "7h05": 25500,
        "7:05 p.m.": 68700,
        "12 AM": 0,
    }
    expected |= {"12:30 PM": 45000, "25:10:00": 90600, "7:65": None}
    assert read("clock(v)", expected) == expected


def test_durations(read):
    texts = [
        "75",
        "1:15",
        "01:15:00",
        "0 days 01:15:00",
        "PT1H15M",
        "1h 15min. 0sec.",
        "1h15",
    ]
    texts += ["75 minutes", "4500s", "1,25 h"]
    assert read("length_of(v, 60, false)", [*texts, "long"]) == {
        **dict.fromkeys(texts, 4500),
        "long": None,
    }


def test_fares(read):
    expected = {
        "10,50 kr": 10.5,
        "kr. 10,50": 10.5,
        "R$ 10,50": 10.5,
        "10.5 CHF": 10.5,
        "12,-": 12,
    }
    expected |= {
        "Rs. 1,20,000.50": 120000.5,
        "1 200 zł": 1200,
        "900円": 900,
        "-3 kr": -3,
    }
    expected |= {"(USD 3.00)": -3, "free": None, "3 to 4": None}
    assert read("money(v, false)", expected) == expected


@given(
    st.sampled_from(
        ["pick up date time", "drop off location id", "trip duration seconds"]
    ),
    st.sampled_from([str.lower, str.upper, str.title]),
    st.sampled_from(["", " ", "_", "-", "."]),
)
def test_a_header_means_the_same_in_any_case_and_joining(name, case, joint):
    assert meaning(joint.join(map(case, name.split()))) == meaning(name)


VALUES = {
    "T": "2023-10-17 07:00",
    "D": "17/10/2023",
    "C": "07:00",
    "N": "17",
    "W": "Mill",
}


@pytest.mark.parametrize(
    ("header", "shapes", "roles"),
    [  # roles: the columns of source, destination, time, end time, duration, fare, request time
        ("start_date,start_station_code,end_date,end_station_code", "TNTN", "1 3 0 2"),
        ("1 - Hire Start Time,2 - Hire Start Bay,3 - Hire End Bay", "TWW", "1 2 0"),
        ("STARTSTATIONNAME,ENDSTATIONNAME,STARTTIMEMS,ENDTIMEMS", "WWNN", "0 1 2 3"),
        ("station_to,station_from,time_end,time_start", "WWTT", "1 0 3 2"),
        ("from_stop,to_stop,starttime,stoptime,date", "WWTTD", "0 1 2 3"),
        ("from,to,start_time,end_time,date", "WWCCD", "0 1 42 3"),
        (
            "CheckoutKiosk,ReturnKiosk,CheckoutDate,CheckoutTime,DurationMins",
            "WWDCN",
            "0 1 23 - 4",
        ),
        ("Estación_Retiro,Fecha_Retiro,Hora_Retiro,Estación_Arribo", "NDCN", "0 3 12"),
        (
            "START*,STOP*,START_DATE*,END_DATE*,Fare (kr),tip_amount",
            "WWTTNN",
            "0 1 2 3 - 4",
        ),
        ("origin,dest,trip_date,trip_time,travel_time", "WWDCN", "0 1 23 - 4"),
        ("origin,dest,request_time,trip_time,date", "WWCCD", "0 1 42 - 3"),
        (
            "from,to,booked,arrival,picked_up_at,dropped_off_at",
            "WWTTTT",
            "0 1 4 5 - - 2",
        ),
        ("from,to,time,hour,minute,fare_type,total_fare", "WWTNNWN", "0 1 2 - - 6"),
        ("from,to,t", "WWT", "0 1 2"),
    ],
)
def test_columns_are_found_by_their_words_and_values(header, shapes, roles):
    layout = find_layout(
        Sample(header.split(","), [[VALUES[shape] for shape in shapes]]), {}
    )
    order = (
        "source",
        "destination",
        "time",
        "end_time",
        "duration",
        "fare",
        "request_time",
    )
    found = ["".join(map(str, layout.roles.get(role, "-"))) for role in order]
    assert " ".join(found).rstrip(" -") == roles


def test_values_suggest_the_places_but_do_not_settle_their_direction():
    rows = [["1", "A", "B", VALUES["T"]], ["2", "B", "A", VALUES["T"]]]
    with pytest.raises(
        InputError, match='--source "od" --destination "kam" --time "kdy"'
    ):
        find_layout(Sample(["n", "od", "kam", "kdy"], rows), {})


def test_spellings():
    alike = ["Café St & Elm", "CAFE  STREET and elm", "cafe st. &amp; Elm (*)"]
    assert len(set(map(spelling, alike))) == 1 and spelling("007") == spelling("7")
    apart = ["1.5", "15", "-15", "Pier 1", "Pier 2", "A+", "A", "か", "が"]
    assert len(set(map(spelling, apart))) == len(apart)
