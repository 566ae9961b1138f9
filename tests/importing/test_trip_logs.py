"""Whole trip logs: as tools save them, as publishers lay them out, with bad rows."""

import gzip
import inspect
import zipfile
from dataclasses import fields
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import duckdb
import pytest
from helpers import run, write
from trip_logs import (
    Trip,
    imported,
    lengths,
    minutes,
    notes,
    releases,
    revenues,
)

from arena import InputError, import_trips, load_instance
from arena.cli.import_ import import_command
from arena.importing.options import ROLES, ImportOptions

OPENING = datetime(2021, 3, 15, 11, 30, tzinfo=UTC)
HEADER = ["pickup", "dropoff", "pickup_zone", "dropoff_zone", "fare"]


def cafe_trips(opening):
    return [
        Trip("Café", "Dock", 10, fare=7.65, release=0, opening=opening),
        Trip("Dock", "Café", 12, fare=8, release=20, opening=opening),
        Trip("Café", "Dock", 50, fare=1234.5, release=45, opening=opening),
        Trip("Dock", "Park, West", 6, fare=4, release=100, opening=opening),
        Trip("Dock", "Dock", 3, fare=2.5, release=130, opening=opening),
    ]


def table(separator=",", when="%F %T", money=str, header=HEADER, opening=OPENING):
    """CSV text. `when` is a format for `strftime`, or a function of a time."""

    def moment(time):
        return when(time) if callable(when) else time.strftime(when)

    def quoted(cell):
        return f'"{cell}"' if separator in cell else cell

    rows = [header]
    for trip in cafe_trips(opening):
        times = [moment(trip.start), moment(trip.end)]
        rows.append([*times, trip.source, trip.destination, money(trip.fare)])
    return "".join(separator.join(map(quoted, row)) + "\n" for row in rows)


@cache
def clean_instance():
    return imported(table()).instance


def test_a_clean_log_gives_medians_shortest_paths_and_exact_fares():
    result = imported(table(), out="case.json")
    assert lengths(result) == [12, 12, 12, 6, 3]
    assert minutes(result, "Café", "Park, West") == 12 + 6
    assert releases(result) == [0, 20, 45, 100, 130]
    assert revenues(result) == [7.65, 8, 1234.5, 4, 2.5]
    assert result.instance.board.segments == 480 // 18
    assert load_instance("case.json") == result.instance


def in_euros(fare):
    return f"{fare:_.2f} €".replace(".", ",").replace("_", ".")


def two_hours_east(time):
    return (time + timedelta(hours=2)).strftime("%FT%T+02:00")


VARIANTS = {
    "byte-order mark": table().encode("utf-8-sig"),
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
    "euros": table(";", money=in_euros),
    "quoted": table(money=lambda fare: f'"{fare}"'),
    "iso": table(when="%Y-%m-%dT%H:%M:%S.000Z"),
    "offset": table(when=two_hours_east),
    "us": table(when="%m/%d/%Y %H:%M"),
    "12-hour": table(when="%m/%d/%y %I:%M:%S %p"),
    "iso 12-hour": table(when="%Y-%m-%d %I:%M %p"),
    "day first": table(when="%d.%m.%Y %H:%M:%S"),
    "month names": table(when="%b %d, %Y %I:%M%p"),
    "epoch": table(when=lambda time: str(int(time.timestamp()))),
    "milliseconds": table(when=lambda time: str(int(time.timestamp() * 1000))),
    "spreadsheet": table(when=lambda time: f"{time.timestamp() / 86400 + 25569:.8f}"),
    "gzip": gzip.compress(table().encode()),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_they_are_saved_and_typed_give_the_same_instance(name):
    result = imported(VARIANTS[name])
    assert result.instance == clean_instance()
    assert result.rows == 5
    assert result.dropped == {}


def test_parquet_and_zip_give_the_same_instance():
    write("log.csv", table())
    duckdb.sql("COPY (FROM read_csv('log.csv')) TO 'log[1].data' (FORMAT parquet)")
    with zipfile.ZipFile("log.zip", "w") as archive:
        archive.write("log.csv")
    assert import_trips("log[1].data").instance == clean_instance()
    assert import_trips("log.zip").instance == clean_instance()


def test_unclear_dates_name_the_option_that_settles_them():
    text = table(when="%d/%m/%Y %H:%M", opening=OPENING.replace(day=4))
    with pytest.raises(InputError, match="--dates day-first"):
        imported(text)
    assert "2021-03-04" in notes(imported(text, dates="day-first"))


def test_unclear_numbers_name_the_option_that_settles_them():
    text = table(";", money=lambda fare: "1,250")
    with pytest.raises(InputError, match="--decimal comma"):
        imported(text)
    assert revenues(imported(text, decimal="point"))[0] == 1250


def test_every_row_is_accounted_for():
    noon, later = "2021-03-15 12:00", "2021-03-15 12:05"
    bad_rows = {
        "no place": f"{noon},{later},,Dock,1",
        "negative fare": f"{noon},{later},Dock,Café,($3.00)",
        "no readable fare": f"{noon},{later},Dock,Café,free",
        "ends before it starts": f"{later},{noon},Dock,Café,1",
        "takes no time": f"{noon},{noon},Dock,Café,1",
        "no readable time": f"soon,{later},Dock,Café,1",
        "no readable end time or duration": f"{noon},,Dock,Café,1",
        "longer than the shift": f"{noon},2021-03-16 12:05,Dock,Café,1",
        "unreachable from the other places": f"{noon},{later},Isle,Reef,1",
        "more cells than the header": f"{noon},{later},Dock,Café,1,50",
        "outside the shift (--start, --hours)": (
            "2021-03-19 12:00,2021-03-19 12:12,Dock,Café,1"
        ),
    }
    result = imported(table() + "\n".join(bad_rows.values()), requests=3)
    sampled = {"sampled out to keep 3 (--requests)": 2}
    assert result.dropped == dict.fromkeys(bad_rows, 1) | sampled
    assert result.rows == 16
    assert releases(result) == [0, 45, 130]


def test_options_choose_the_shift_and_the_revenue():
    result = imported(table(), start="2021-03-15 12:00", hours=1.5, revenue="duration")
    assert result.instance.board.time_limit == 90 * result.instance.scale.time
    assert releases(result) == [15, 70]
    assert revenues(result) == [12, 6]


def test_an_empty_shift_is_refused_with_the_span_of_the_log():
    with pytest.raises(InputError, match="the log runs from 2021-03-15 11:30"):
        imported(table(), start="2020-01-01")


def test_the_function_and_the_command_take_every_option():
    names = {field.name for field in fields(ImportOptions)}
    of_function = set(inspect.signature(import_trips).parameters)
    of_command = set(inspect.signature(import_command).parameters)
    assert of_function == names | {"file", "out"}
    assert of_command == (names - {"columns"}) | {*ROLES, "files", "out", "json"}


def test_any_table_can_be_read_by_naming_its_columns():
    text = table(header=["wann", "bis", "von", "nach", "preis"])
    needed = r"--source and --destination and --time.*wann, bis"
    with pytest.raises(InputError, match=needed):
        imported(text)
    columns = {"source": "von", "destination": "nach", "time": "Wann"}
    bare = imported(text, columns=columns, trip_minutes=7)
    assert set(revenues(bare)) == {1}
    assert minutes(bare, "Café", "Dock") == 7
    full = imported(text, columns=columns | {"end_time": "bis", "fare": "preis"})
    assert full.instance == clean_instance()


@pytest.mark.parametrize(
    "places", [["pickup_zone", "other"], ["start_station_name", "end_station_id"]]
)
def test_the_two_ends_are_never_taken_from_columns_of_different_kinds(places):
    with pytest.raises(InputError, match="no column was recognised"):
        imported(table(header=["pickup", "dropoff", *places, "fare"]))


def test_tlc_zones_264_and_265_are_no_place():
    text = "lpep_pickup_datetime,lpep_dropoff_datetime,PULocationID,DOLocationID\n"
    for zones in ("7,41", "41.0,7", "264,7", "7,265"):
        text += f"2022-01-01 10:00:00,2022-01-01 10:09:00,{zones}\n"
    result = imported(text)
    assert result.dropped == {"no place": 2}
    assert set(result.instance.board.nodes) == {"7", "41"}


def test_coordinates_use_the_observed_speed():
    result = imported(
        "Trip_Pickup_DateTime,Trip_Dropoff_DateTime,"
        "Start_Lon,Start_Lat,End_Lon,End_Lat,Fare_Amt\n"
        "2009-01-04 02:00:00,2009-01-04 02:10:00,-74,40.70,-74,40.72,9\n"
        "2009-01-04 02:00:00,2009-01-04 02:20:00,-74,40.75,-74,40.79,9\n"
        "2009-01-04 02:00:00,2009-01-04 02:10:00,-74,0,-74,40.7,9\n"
    )
    assert result.dropped == {"no place": 1}
    assert minutes(result, "40.700,-74.000", "40.790,-74.000") == 45


def test_chicago_uses_its_seconds_and_its_own_date_order():
    result = imported(
        "Trip ID,Trip Start Timestamp,Trip End Timestamp,Trip Seconds,Pickup Census "
        "Tract,Pickup Community Area,Dropoff Community Area,Fare,Trip Total\n"
        "a,01/02/2023 01:15:00 PM,01/02/2023 01:15:00 PM,420,,8,32,$7.25,$9\n"
        'b,01/02/2023 01:30:00 PM,01/02/2023 02:00:00 PM,"1,860",,32,76,$40.50,$50\n'
    )
    assert "Chicago" in result.kind
    assert "2023-01-02 13:15" in notes(result)
    assert lengths(result) == [7, 31]


def test_an_old_bike_share_export():
    result = imported(
        '"tripduration","starttime","stoptime","start station id","start station name",'
        '"end station id","end station name"\n'
        '300,"2019-01-01 00:01:47.4010","2019-01-01 00:06:47.5810",1,"Elm",2,"Oak"\n'
    )
    assert minutes(result, "Elm", "Oak") == 5
    assert revenues(result) == [1]


BAD_FILES = {
    "empty": "",
    "no row can be used": table().splitlines()[0],
    "not a text": b"\x00\x01\x02" * 50,
    "table cannot be read": b"PAR1 broken",
    "archive cannot be read": gzip.compress(table().encode())[:40],
    "needs no importing": '{"format": 1}',
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_a_bad_file_is_refused_and_the_output_is_kept(message):
    write("case.json", "kept")
    with pytest.raises(InputError, match=message):
        imported(BAD_FILES[message], out="case.json")
    assert Path("case.json").read_text() == "kept"
    assert {path.name for path in Path().iterdir()} == {"case.json", "log"}


@pytest.mark.slow
def test_the_command_says_what_it_did():
    header, *rows = table().splitlines(keepends=True)
    write("a.csv", header + "".join(rows[:2]))
    write("b.csv", header + "".join(rows[2:]))
    command = "import a.csv b.csv --out case.json --requests 4 --hours 24"
    shown = run(*command.split()).stdout
    assert "5 rows read" in shown
    assert "1 dropped" in shown
    assert "T = 1440" in shown
    assert "ignores deadlines" in shown
    assert "warning: 4 of" in shown
    assert len(load_instance("case.json").requests) == 4
