"""The files that a log comes in: archives, JSON, several layouts, stray quotes."""

import bz2
import gzip
import io
import json
import tarfile
import zipfile

import pytest
from helpers import EXAMPLE, write
from hypothesis import given, settings
from hypothesis import strategies as st
from trip_logs import HEADER, ROW, TOWN_RIDES, imported, log, notes, rides

from arena import InputError, import_trips

TOP, *ROWS = log().splitlines(keepends=True)
FIRST_HALF = TOP + "".join(ROWS[:7])
SECOND_HALF = TOP + "".join(ROWS[7:])
WITH_REMARKS = log(HEADER + ",remark", ROW + ",ok")


def as_zip(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def as_tar(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:xz") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content.encode()))
    return buffer.getvalue()


REMARKS = st.sampled_from(
    ["ok", '"call', 'a 5" step', 'left"', '"a, b"', '"two\nlines"', '"a ""b"""', '"']
)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.lists(REMARKS, min_size=len(ROWS), max_size=len(ROWS)))
def test_no_quote_swallows_a_row(remarks):
    text = f"{HEADER},remark\n"
    for row, remark in zip(ROWS, remarks, strict=True):
        text += f"{row.strip()},{remark}\n"
    result = imported(text)
    assert result.rows == len(ROWS)
    assert rides(result) == TOWN_RIDES


def test_a_stray_quote_is_reported_by_its_line():
    result = imported("Trips\n" + WITH_REMARKS.replace("Yard,Mill", '"Yard,Mill', 1))
    assert rides(result) == TOWN_RIDES
    assert "line 6" in result.warnings[0]


def test_a_row_with_only_an_unused_cell_is_counted():
    assert imported(WITH_REMARKS + ",,,,lost\n").rows == len(ROWS) + 1


def nested_json(trip):
    start = {"zone": trip.source, "at": str(trip.start)}
    record = {"start": start, "end_zone": trip.destination, "mins": trip.minutes}
    return json.dumps(record)


RECORDS = [dict(zip(HEADER.split(","), row.split(","), strict=True)) for row in ROWS]
PACKED = {
    "nested archives": as_zip(
        {
            "README.txt": HEADER + "\nare the columns",
            "__MACOSX/._1.csv": b"\0\5",
            "year/1.zip": as_zip({"1.csv": FIRST_HALF}),
            "year/2.csv.gz": gzip.compress(SECOND_HALF.encode()),
            "stations.csv": "id,name\n1,Mill\n",
        }
    ),
    "cut in pieces": as_tar({"./aa": FIRST_HALF, "./ab": "".join(ROWS[7:])}),
    "bzip2": bz2.compress(log().encode()),
    "json": json.dumps({"trips": RECORDS}),
    "json lines": log("", nested_json),
}


@pytest.mark.parametrize("name", PACKED)
def test_archives_and_json_are_read(name):
    result = imported(PACKED[name])
    assert result.rows == len(ROWS)
    assert rides(result) == TOWN_RIDES
    assert ("stations.csv is left out" in notes(result)) == (name == "nested archives")


def test_several_files_may_differ_in_layout_and_overlap():
    row = "{t.start};{t.destination};{t.source};{t.seconds}"
    whole = log("time;destination;origin;seconds", row)
    files = [write("a", FIRST_HALF), write("b", SECOND_HALF), write("c", whole)]
    result = import_trips(files)
    assert rides(result) == TOWN_RIDES
    assert result.dropped == {"already in an earlier file": len(ROWS)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,name\n1,Mill\n", "no column"),
        ("from,to,time\n1,2,2023-10-17 07:00\n", "its places .* another kind"),
    ],
)
def test_a_file_that_does_not_fit_the_others_is_named(content, message):
    with pytest.raises(InputError, match=rf"^odd\.csv: {message}"):
        import_trips([write("a.csv", FIRST_HALF), write("odd.csv", content)])


def test_one_stray_byte_does_not_spoil_utf8():
    content = WITH_REMARKS.replace("Mill", "Mühle").encode()
    result = imported(content.replace(b"ok", b"\x81", 1))
    assert "Mühle" in result.instance.board
    assert "line 2" in notes(result)


def test_a_table_with_no_header_is_read_by_column_numbers():
    with pytest.raises(InputError, match=r'no header row.*--source "1"'):
        imported("".join(ROWS))
    columns = {"source": "1", "destination": "2", "time": "3", "end_time": "4"}
    assert rides(imported("".join(ROWS), columns=columns)) == TOWN_RIDES


OTHER_FILES = {
    "Git LFS": "version https://git-lfs.github.com/spec/v1\noid sha256:1\nsize 9\n",
    "web page": "\n<!DOCTYPE html>\n<html>",
    "Excel": as_zip({"xl/workbook.xml": "<a/>"}),
    "GTFS": as_zip({"stop_times.txt": "trip_id"}),
    "a policy": as_zip({"policy.pth": ""}),
    "archive is empty": as_zip({}),
    "Zstandard": b"\x28\xb5\x2f\xfd\0",
    "SQLite": b"SQLite format 3\0" + bytes(90),
    "arena opt": json.dumps(EXAMPLE),
    "Solomon": "C101\n\nVEHICLE\nNUMBER     CAPACITY\n",
    "e-ADARP": "3 16 1 1 3 1 127\n1 1.5 -2 0.5 1 0 9\n2 0 4.25 0.5 1 0 127\n",
    "plain text.* Cordeau's and Li & Lim's": "Dear reader\n",
    "archive cannot be read": bz2.compress(log().encode())[:50] + bytes(300),
}


@pytest.mark.parametrize("message", OTHER_FILES)
def test_a_file_that_is_not_read_is_named_for_what_it_seems(message):
    with pytest.raises(InputError, match=message):
        imported(OTHER_FILES[message])
