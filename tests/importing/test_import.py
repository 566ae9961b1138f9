import gzip
import math
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import duckdb
import pytest
from helpers import run, write
from trip_logs import imported, minutes

from arena import InputError, import_trips, load_instance

DAY = datetime(2021, 3, 15, 11, 30, tzinfo=UTC)
TRIPS = [  # minutes after 11:30, minutes long, source, destination, fare
    (0, 10, "Café", "Dock", 7.65),
    (20, 12, "Dock", "Café", 8),
    (45, 50, "Café", "Dock", 1234.5),
    (100, 6, "Dock", "Park, West", 4),
    (130, 3, "Dock", "Dock", 2.5),
]


def table(separator=",", when="%Y-%m-%d %H:%M:%S", money=str, header=None, day=DAY):
    def moment(minutes):
        time = day + timedelta(minutes=minutes)
        return when(time) if callable(when) else time.strftime(when)

    rows = [header or ["pickup", "dropoff", "pickup_zone", "dropoff_zone", "fare"]]
    rows += [
        [moment(t), moment(t + n), a, b, money(fare)] for t, n, a, b, fare in TRIPS
    ]
    cells = (
        [f'"{c}"' if separator in c and c[0] != '"' else c for c in row] for row in rows
    )
    return "".join(separator.join(row) + "\n" for row in cells)


def test_a_clean_log_gives_medians_shortest_paths_and_exact_fares():
    instance = imported(table(), out="case.json").instance
    assert [minutes(instance, "Café", place) for place in ("Dock", "Park, West")] == [
        12,
        18,
    ]
    assert minutes(instance, *instance.requests[4][:2]) == 3
    assert [
        (r.release / instance.scale.time, r.revenue / instance.scale.revenue)
        for r in instance.requests
    ] == [(trip[0], trip[4]) for trip in TRIPS]
    assert (
        load_instance("case.json") == instance and instance.board.segments == 480 // 18
    )


VARIANTS = {
    "mark": table().encode("utf-8-sig"),
    "utf-16": table("\t").encode("utf-16"),
    "code page": table().encode("cp1252"),
    "crlf": table().replace("\n", "\r\n"),
    "cr": table().replace("\n", "\r"),
    "semicolons": table(";", money=lambda fare: str(fare).replace(".", ",")),
    "blank lines": "\n\n" + table().replace("\n", "\n\n,,,,\n  \n"),
    "title": 'Trips, March "2021\n\n' + table(),
    "header": table(
        header=[" PICKUP", "Dropoff ", "Pickup Zone", "DROPOFF-ZONE", " Fare "]
    ),
    "trailing cells": table().replace("\n", ",,,,,,,\n"),
    "dollars": table(money=lambda fare: f"${fare:,.2f}"),
    "euros": table(
        ";", money=lambda fare: f"{fare:_.2f} €".replace(".", ",").replace("_", ".")
    ),
    "quoted": table(money=lambda fare: f'"{fare}"'),
    "iso": table(when="%Y-%m-%dT%H:%M:%S.000Z"),
    "offset": table(
        when=lambda time: (time + timedelta(hours=2)).strftime("%FT%T+02:00")
    ),
    "us": table(when="%m/%d/%Y %H:%M"),
    "12-hour": table(when="%m/%d/%y %I:%M:%S %p"),
    "iso 12-hour": table(when="%Y-%m-%d %I:%M %p"),
    "day first": table(when="%d.%m.%Y %H:%M:%S"),
    "month names": table(when="%b %d, %Y %I:%M%p"),
    "epoch": table(when=lambda time: str(int(time.timestamp()))),
    "milliseconds": table(when=lambda time: str(int(time.timestamp() * 1000))),
    "spreadsheet days": table(
        when=lambda time: f"{time.timestamp() / 86400 + 25569:.8f}"
    ),
    "gzip": gzip.compress(table().encode()),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_they_are_saved_and_typed_give_the_same_instance(name):
    variant, clean = imported(VARIANTS[name]), imported(table())
    assert (variant.instance, variant.rows, variant.dropped) == (clean.instance, 5, {})


def test_parquet_and_zip_give_the_same_instance():
    clean = imported(table()).instance
    duckdb.sql("COPY (FROM read_csv('log')) TO 'log[1].data' (FORMAT parquet)")
    with zipfile.ZipFile("log.zip", "w") as archive:
        archive.write("log", "trips.csv")
    assert (
        import_trips("log[1].data").instance
        == import_trips("log.zip").instance
        == clean
    )


def test_unclear_dates_and_numbers_name_the_option_that_settles_them():
    unclear = table(when="%d/%m/%Y %H:%M", day=DAY.replace(day=4))
    with pytest.raises(InputError, match="--dates day-first"):
        imported(unclear)
    assert "2021-03-04" in str(imported(unclear, dates="day-first").notes)
    unclear = table(";", money=lambda fare: "1,250")
    with pytest.raises(InputError, match="--decimal comma"):
        imported(unclear)
    assert imported(unclear, decimal="point").instance.requests[0].revenue == 1250


def test_every_row_is_accounted_for():
    bad = {
        "no place": "2021-03-15 12:00,2021-03-15 12:05,,Dock,1",
        "negative fare": "2021-03-15 12:00,2021-03-15 12:05,Dock,Café,($3.00)",
        "no readable fare": "2021-03-15 12:00,2021-03-15 12:05,Dock,Café,free",
        "ends before it starts": "2021-03-15 12:00,2021-03-15 11:05,Dock,Café,1",
        "takes no time": "2021-03-15 12:00,2021-03-15 12:00,Dock,Café,1",
        "no readable time": "soon,2021-03-15 12:05,Dock,Café,1",
        "no readable end": "2021-03-15 12:00",
        "longer than the shift": "2021-03-15 12:00,2021-03-16 12:05,Dock,Café,1",
        "unreachable": "2021-03-15 12:00,2021-03-15 12:05,Isle,Reef,1",
        "more cells": "2021-03-15 12:00,2021-03-15 12:05,Dock,Café,1,50",
        "outside the shift": "2021-03-19 12:00,2021-03-19 12:12,Dock,Café,1",
    }
    bad["no readable end"] += ",,Dock,Café,1"
    done = imported(table() + "\n".join(bad.values()), requests=3)
    for reason in bad:
        assert [n for why, n in done.dropped.items() if why.startswith(reason)] == [
            1
        ], reason
    assert done.rows == 16 == sum(done.dropped.values()) + len(done.instance.requests)
    assert [r.release // done.instance.scale.time for r in done.instance.requests] == [
        0,
        45,
        130,
    ]


def test_options_choose_the_shift_and_the_revenue():
    instance = imported(
        table(), start="2021-03-15 12:00", hours=1.5, revenue="duration"
    ).instance
    assert instance.board.time_limit == 90 * instance.scale.time
    assert [
        (r.release // instance.scale.time, r.revenue) for r in instance.requests
    ] == [
        (15, 12),
        (70, 6),
    ]
    with pytest.raises(InputError, match="the log runs from 2021-03-15 11:30"):
        imported(table(), start="2020-01-01")


def test_any_table_can_be_read_by_naming_its_columns():
    text = table(header=["wann", "bis", "von", "nach", "preis"])
    with pytest.raises(
        InputError, match=r"--source and --destination and --time.*wann, bis"
    ):
        imported(text)
    columns = {"source": "von", "destination": "nach", "time": "Wann"}
    bare = imported(text, columns=columns, trip_minutes=7).instance
    assert {r.revenue for r in bare.requests} == {1} and minutes(
        bare, "Café", "Dock"
    ) == 7
    full = imported(text, columns=columns | {"end_time": "bis", "fare": "preis"})
    assert full.instance == imported(table()).instance


@pytest.mark.parametrize(
    "header",
    [
        "pickup,dropoff,pickup_zone,other,fare",
        "pickup,dropoff,start_station_name,end_station_id,fare",
    ],
)
def test_the_two_ends_are_never_taken_from_columns_of_different_kinds(header):
    with pytest.raises(InputError, match="no column was recognised"):
        imported(table(header=header.split(",")))


def test_one_mistimed_trip_is_not_a_short_cut():
    row = "2021-03-15 12:00,2021-03-15 12:{},{},{}\n".format
    rows = [row(20, "A", "B"), row(20, "B", "C")] * 3 + [row("01", "A", "C")]
    assert (
        minutes(imported("start,end,from,to\n" + "".join(rows)).instance, "A", "C")
        == 40
    )


def test_tlc_zones_264_and_265_are_no_place():
    text = "lpep_pickup_datetime,lpep_dropoff_datetime,PULocationID,DOLocationID,fare_amount\n"
    for zones in ("7,41", "41.0,7", "264,7", "7,265"):
        text += f"2022-01-01 10:00:00,2022-01-01 10:09:00,{zones},5\n"
    done = imported(text)
    assert (done.dropped, set(done.instance.board.nodes)) == (
        {"no place": 2},
        {"7", "41"},
    )


def test_coordinates_use_the_observed_speed():
    text = "Trip_Pickup_DateTime,Trip_Dropoff_DateTime,Start_Lon,Start_Lat,End_Lon,End_Lat,Fare_Amt\n"
    for end, a, b in [(10, 40.70, 40.72), (20, 40.75, 40.79), (10, 0, 40.7)]:
        text += f"2009-01-04 02:00:00,2009-01-04 02:{end}:00,-74,{a},-74,{b},9\n"
    done = imported(text)
    assert done.dropped == {"no place": 1}
    assert minutes(done.instance, "40.700,-74.000", "40.790,-74.000") == 45


def test_chicago_uses_its_seconds_and_its_own_date_order():
    done = imported(
        "Trip ID,Trip Start Timestamp,Trip End Timestamp,Trip Seconds,Pickup Census Tract,"
        "Pickup Community Area,Dropoff Community Area,Fare,Trip Total\n"
        "a,01/02/2023 01:15:00 PM,01/02/2023 01:15:00 PM,420,,8,32,$7.25,$9\n"
        'b,01/02/2023 01:30:00 PM,01/02/2023 02:00:00 PM,"1,860",,32,76,$40.50,$50\n'
    )
    assert "Chicago" in done.kind and "2023-01-02 13:15" in str(done.notes)
    assert minutes(done.instance, "8", "76") == 38


def test_an_old_bike_share_export():
    done = imported(
        '"tripduration","starttime","stoptime","start station id","start station name",'
        '"end station id","end station name"\n'
        '300,"2019-01-01 00:01:47.4010","2019-01-01 00:06:47.5810",1,"Elm St",2,"Oak St"\n'
    )
    assert (
        minutes(done.instance, "Elm St", "Oak St") == 5
        and done.instance.requests[0].revenue == 1
    )


CORDEAU = """1 {} 480 3 30
 0 0.0 0.0 0 0 0 1440
 1 3.0 4.0 3 1 0 1440
 2 1.0 1.0 3 1 50 65
 3 6.0 8.0 3 -1 200 215
 4 0.0 0.0 3 -1 0 1440
"""
LI_LIM = """25 200 1
0 0 0 0 0 900 0 0 0
1 3 4 -5 70 80 9 2 0
2 6 8 5 20 30 9 0 1
""".replace(" ", "\t")


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("closing", ["", " 5 0.0 0.0 0 0 0 480\n"])
@pytest.mark.parametrize(
    "style", [str, lambda t: "Set A\n" + t.replace(".", ",").replace(" ", ";")]
)
def test_cordeau_in_each_of_its_copies(count, closing, style):
    instance = imported(
        style((CORDEAU.format(count) + closing).replace("\n ", "\n"))
    ).instance
    rides = [(*r[:2], r.release / instance.scale.time) for r in instance.requests]
    assert rides == [(2, 0, 50), (1, 3, 200 - 30 - 3)]
    assert (
        minutes(instance, 1, 3) == 5
        and minutes(instance, 0, 2) == math.ceil(10 * 2**0.5) / 10
    )


def test_li_and_lim():
    instance = imported(LI_LIM, revenue="duration").instance
    assert [tuple(r[:4]) for r in instance.requests] == [(2, 1, 20, 5)]
    assert instance.board.time_limit == 900


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (table().splitlines()[0], "no row can be used"),
        (b"\x00\x01\x02" * 50, "not a text"),
        (b"PAR1 broken", "cannot be read"),
        (gzip.compress(table().encode())[:40], "archive cannot be read"),
        (CORDEAU.format(2).rsplit(" 4 ", 1)[0], "cut short"),
        (CORDEAU.format(2).replace("6.0", "six"), "line 5"),
        (LI_LIM.rsplit("2\t6", 1)[0], "cut short"),
        ('{"format": 1}', "needs no importing"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_refused_and_the_output_is_kept(content, words):
    write("case.json", "kept")
    with pytest.raises(InputError, match=words):
        imported(content, out="case.json")
    assert Path("case.json").read_text() == "kept" and len(list(Path().iterdir())) == 2


def test_the_command_says_what_it_did():
    header, *rows = table().splitlines(keepends=True)
    files = (
        write("a.csv", header + "".join(rows[:2])),
        write("b.csv", header + "".join(rows[2:])),
    )
    shown = run(
        "import", *files, "--out", "case.json", "--requests", 4, "--hours", 24
    ).stdout
    for words in (
        "5 rows read",
        "1 dropped",
        "T = 1440",
        "ignores deadlines",
        "warning: 4 of",
    ):
        assert words in shown
    assert "proved" in run("opt", "case.json").stdout
