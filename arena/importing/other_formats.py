"""Names the format of a file that cannot be imported, and says what to do about it."""

import re
from collections.abc import Sequence

from ..formats.kinds import misplaced

_AS_CSV = "save its table as CSV or Parquet first"
_UNPACK = "unpack it first"

BENCHMARKS_READ = "of benchmarks, only Cordeau's and Li & Lim's are read"

# Seven numbers, the first a count of vehicles, and then stops numbered from 1.
_E_ADARP = (
    rb"\s*[1-9]\d*(?:[ \t]+[\d.]+){6}\s+"
    rb"1(?:[ \t]+[-\d.]+){6}\s+2(?:[ \t]+[-\d.]+){6}\s"
)

_BY_FIRST_BYTES = {
    rb"version https://git-lfs": (
        "a Git LFS pointer, not the data; fetch that with `git lfs pull`"
    ),
    rb"(\.\./)*\.?(git)?/annex/objects/": (
        "a git-annex pointer, not the data; use `git annex get`"
    ),
    rb"(?is)\s*(<!--.*?-->\s*)*<(!doctype html|html|head)": (
        "a web page (HTML), not the data; download the raw file"
    ),
    rb"(?s)\s*<(\?xml|\w+[ >].*(</|/>))": f"XML; {_AS_CSV}",
    rb"%PDF-": f"a PDF document; {_AS_CSV}",
    rb"\xd0\xcf\x11\xe0": f"an old Excel spreadsheet or other Office file; {_AS_CSV}",
    rb"SQLite format 3\0": f"an SQLite database; {_AS_CSV}",
    rb"(?s).{8}DUCK.\0\0": f"a DuckDB database; {_AS_CSV}",
    rb"ARROW1|FEA1": f"an Arrow (Feather) file; {_AS_CSV}",
    rb"Obj\x01": f"an Avro file; {_AS_CSV}",
    rb"ORC[^\t -~]": f"an ORC file; {_AS_CSV}",
    rb"\x89HDF": f"an HDF5 file; {_AS_CSV}",
    rb"\x93NUMPY": f"a NumPy array; {_AS_CSV}",
    rb"\x80[\x02-\x05]": f"a Python pickle; {_AS_CSV}",
    rb"RD[XA]\d\n|X\n\0\0\0": f"R data; {_AS_CSV}",
    rb"\0\0\x27\x0a": "a shapefile, which holds a map and no trips",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"7z\xbc\xaf": f"a 7-Zip archive; {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive; {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"packed with Zstandard (zstd); {_UNPACK}",
    rb"\x04\x22\x4d\x18": f"packed with LZ4; {_UNPACK}",
    rb"(?s)\s*NAME\s*:.*\n(NODE_COORD_SECTION|EDGE_WEIGHT|NODES)": (
        f"a TSPLIB-style routing file; {BENCHMARKS_READ}"
    ),
    _E_ADARP: f"an electric dial-a-ride benchmark (e-ADARP); {BENCHMARKS_READ}",
    rb"(?s).{0,80}VEHICLE\s+NUMBER\s+CAPACITY": (
        "a Solomon benchmark, whose customers have no destinations; Li & Lim's version "
        "of it can be read"
    ),
}
_BY_ZIP_MEMBER = {
    "xl/workbook.xml": f"an Excel spreadsheet; {_AS_CSV}",
    "content.xml": f"an OpenDocument spreadsheet or text; {_AS_CSV}",
    "word/document.xml": f"a Word document; {_AS_CSV}",
    "stop_times.txt": "a GTFS timetable, which holds no requests for rides",
}


def describe_file(head: bytes) -> str | None:
    """The refusal for a file that starts with these bytes, if they give it away."""
    if advice := misplaced(head, "trips"):
        return advice
    start = head[:4000].removeprefix(b"\xef\xbb\xbf")
    for pattern, description in _BY_FIRST_BYTES.items():
        if re.match(pattern, start):
            return f"this seems to be {description}"
    return None


def describe_zip(members: Sequence[str]) -> str | None:
    """The refusal for a zip that is really a document or a timetable."""
    for member, description in _BY_ZIP_MEMBER.items():
        if member in members:
            return f"this seems to be {description}"
    return None
