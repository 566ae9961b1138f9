"""One small town's trips, written out in any layout."""

from datetime import datetime, timedelta
from pathlib import Path

from arena import import_trips

POINTS = {
    "Mill": (47.0, 9.0),
    "Quay": (47.02, 9.0),
    "Rise": (47.05, 9.0),
    "Yard": (47.09, 9.0),
}
RIDES = 3 * [  # source, destination, minutes, fare
    ("Mill", "Quay", 8, 6.5),
    ("Rise", "Quay", 12, 9.0),
    ("Rise", "Yard", 16, 11.25),
    ("Yard", "Mill", 36, 24.0),
    ("Mill", "Rise", 20, 14.5),
    ("Quay", "Yard", 28, 19.0),
]
GAME = [(23 * number, ride[2]) for number, ride in enumerate(RIDES)]
MORNING = datetime(2023, 10, 17, 7, 0)
HEADER, ROW = "from,to,start_time,end_time", "{a},{b},{start},{end}"


def log(header=HEADER, row=ROW, first=MORNING):
    """`row` is a format string, or a function of the same names."""
    lines = [header]
    for (release, minutes), (a, b, _, fare) in zip(GAME, RIDES, strict=True):
        start = first + timedelta(minutes=release)
        names = {
            "a": a,
            "b": b,
            "start": start,
            "end": start + timedelta(minutes=minutes),
        }
        names |= {
            "asked": start - timedelta(minutes=11),
            "minutes": minutes,
            "fare": fare,
        }
        names |= {
            "seconds": 60 * minutes,
            "release": release,
            "at": POINTS[a],
            "to": POINTS[b],
        }
        lines.append(row(**names) if callable(row) else row.format(**names))
    return "\n".join(lines) + "\n"


def trip(a, b, minutes, more=""):
    start = MORNING + timedelta(hours=1)
    return f"{a},{b},{start},{start + timedelta(minutes=minutes)}{more}\n"


def imported(content, **options):
    Path("log").write_bytes(content if isinstance(content, bytes) else content.encode())
    return import_trips("log", **options)


def minutes(instance, a, b):
    return instance.board.distance(a, b) / instance.scale.time


def game(done):
    """Each request's release and length, in minutes."""
    instance = done.instance
    return [
        (r.release / instance.scale.time, minutes(instance, *r[:2]))
        for r in instance.requests
    ]


def said(done):
    return " ".join(done.notes)
