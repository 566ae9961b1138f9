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
from trip_logs import GAME, HEADER, ROW, game, imported, log, said

from arena import InputError, import_trips

TOP, *ROWS = log().splitlines(keepends=True)
FIRST, SECOND = TOP + "".join(ROWS[:7]), TOP + "".join(ROWS[7:])


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def taped(members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:xz") as archive:
        for name, content in members.items():
            item = tarfile.TarInfo(name)
            item.size = len(content)
            archive.addfile(item, io.BytesIO(content.encode()))
    return buffer.getvalue()


NOTES = [
    "ok",
    '"call first',
    'a 5" step',
    'left"',
    '"a, b"',
    '"two\nlines"',
    '"say ""hi"""',
    '"',
]


@settings(max_examples=8)
@given(st.lists(st.sampled_from(NOTES), min_size=len(ROWS), max_size=len(ROWS)))
def test_no_quote_swallows_a_row(notes):
    rows = (f"{row.strip()},{note}\n" for row, note in zip(ROWS, notes, strict=True))
    done = imported(f"{HEADER},note\n" + "".join(rows))
    assert (done.rows, game(done)) == (len(ROWS), GAME)


def test_a_stray_quote_is_reported_by_its_line_and_a_row_of_other_cells_is_counted():
    text = "Trips\n" + log(HEADER + ",note", ROW + ",ok").replace(
        "Yard,Mill", '"Yard,Mill', 1
    )
    done = imported(text + ",,,,lost\n")
    assert (done.rows, game(done)) == (19, GAME) and "line 6" in done.warnings[0]


PACKED = {
    "parts": zipped(
        {
            "README.txt": HEADER + "\nare the columns",
            "__MACOSX/._1.csv": b"\0\5",
            "year/1.zip": zipped({"1.csv": FIRST}),
            "year/2.csv.gz": gzip.compress(SECOND.encode()),
            "stations.csv": "id,name\n1,Mill\n",
        }
    ),
    "cut in pieces": taped({"./aa": FIRST, "./ab": "".join(ROWS[7:])}),
    "bzip2": bz2.compress(log().encode()),
    "json": json.dumps(
        {
            "trips": [
                dict(zip(HEADER.split(","), r.split(","), strict=True)) for r in ROWS
            ]
        }
    ),
    "json lines": log(
        "",
        '{{"start": {{"zone": "{a}", "at": "{start}"}}, "end_zone": "{b}", "mins": {minutes}}}',
    ),
}


@pytest.mark.parametrize("name", PACKED)
def test_archives_and_json_are_read(name):
    done = imported(PACKED[name])
    assert (done.rows, game(done)) == (len(ROWS), GAME)
    assert ("stations.csv is left out" in said(done)) == (name == "parts")


def test_several_files_may_differ_in_layout_and_overlap():
    whole = log("time;destination;origin;seconds", "{start};{b};{a};{seconds}")
    done = import_trips(
        [write("a.csv", FIRST), write("b.csv", SECOND), write("c.csv", whole)]
    )
    assert (game(done), done.dropped) == (
        GAME,
        {"already in an earlier file": len(ROWS)},
    )
    with pytest.raises(InputError, match=r"^notes\.csv: no column"):
        import_trips(["a.csv", write("notes.csv", "id,name\n1,Mill\n")])
    with pytest.raises(InputError, match=r"^c\.csv: .* another kind"):
        import_trips(["a.csv", write("c.csv", "from,to,time\n1,2,2023-10-17 07:00\n")])


def test_one_stray_byte_does_not_spoil_utf8():
    text = log(HEADER + ",note", ROW + ",ok").replace("Mill", "Mühle").encode()
    done = imported(text.replace(b"ok", b"\x81", 1))
    assert "Mühle" in done.instance.board and "line 2" in said(done)


def test_a_table_with_no_header_is_read_by_column_numbers():
    with pytest.raises(InputError, match=r'no header row.*--source "1"'):
        imported("".join(ROWS))
    columns = {"source": "1", "destination": "2", "time": "3", "end_time": "4"}
    assert game(imported("".join(ROWS), columns=columns)) == GAME


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "version https://git-lfs.github.com/spec/v1\noid sha256:1\nsize 9\n",
            "Git LFS",
        ),
        ("\n<!DOCTYPE html>\n<html>", "web page"),
        (zipped({"xl/workbook.xml": "<a/>"}), "Excel"),
        (zipped({"stop_times.txt": "trip_id"}), "GTFS"),
        (zipped({"policy.pth": ""}), "a policy"),
        (zipped({}), "archive is empty"),
        (b"\x28\xb5\x2f\xfd\0", "Zstandard"),
        (b"SQLite format 3\0" + bytes(90), "SQLite"),
        (json.dumps(EXAMPLE), "arena opt"),
        ("C101\n\nVEHICLE\nNUMBER     CAPACITY\n", "Solomon"),
        ("Dear reader\n", "plain text"),
        (bz2.compress(log().encode())[:50] + bytes(300), "archive cannot be read"),
    ],
    ids=range(12),
)
def test_a_file_that_is_not_read_is_named_for_what_it_seems(content, words):
    with pytest.raises(InputError, match=words):
        imported(content)
