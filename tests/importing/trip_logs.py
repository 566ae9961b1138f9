"""One small town's trips, which tests write out in any layout and import."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from arena import import_trips

POINTS = {
    "Mill": (47.0, 9.0),
    "Quay": (47.02, 9.0),
    "Rise": (47.05, 9.0),
    "Yard": (47.09, 9.0),
}
MORNING = datetime(2023, 10, 17, 7, 0)
HEADER = "from,to,start_time,end_time"
ROW = "{t.source},{t.destination},{t.start},{t.end}"


@dataclass(frozen=True)
class Trip:
    source: str
    destination: str
    minutes: float
    fare: float = 1
    release: int = 60
    """Minutes after `opening`."""
    opening: datetime = MORNING

    @property
    def start(self):
        return self.opening + timedelta(minutes=self.release)

    @property
    def end(self):
        return self.start + timedelta(minutes=self.minutes)

    @property
    def requested(self):
        return self.start - timedelta(minutes=11)

    @property
    def seconds(self):
        return 60 * self.minutes

    @property
    def coordinates(self):
        return ",".join(map(str, POINTS[self.source] + POINTS[self.destination]))


def town_trips(opening=MORNING):
    """Three trips between each pair of places, 23 minutes apart."""
    pairs = [
        ("Mill", "Quay", 8, 6.5),
        ("Rise", "Quay", 12, 9.0),
        ("Rise", "Yard", 16, 11.25),
        ("Yard", "Mill", 36, 24.0),
        ("Mill", "Rise", 20, 14.5),
        ("Quay", "Yard", 28, 19.0),
    ]
    return [
        Trip(*pair, release=23 * number, opening=opening)
        for number, pair in enumerate(3 * pairs)
    ]


TOWN_RIDES = [(trip.release, trip.minutes) for trip in town_trips()]
"""What `rides` gives when the town's log is read rightly."""


def log(header=HEADER, row=ROW, trips=None):
    """CSV text. `row` is a format string with the trip as `t`, or a function of it."""
    write_row = row if callable(row) else lambda trip: row.format(t=trip)
    lines = [header, *map(write_row, trips or town_trips())]
    return "\n".join(lines) + "\n"


WITH_COORDINATES = log(
    "from_station,to_station,start_time,end_time,start_lat,start_lon,end_lat,end_lon",
    ROW + ",{t.coordinates}",
)


def extra_row(source, destination, minutes, more_cells=""):
    return ROW.format(t=Trip(source, destination, minutes)) + more_cells + "\n"


def imported(content, **options):
    Path("log").write_bytes(content if isinstance(content, bytes) else content.encode())
    return import_trips("log", **options)


def minutes(result, a, b):
    """The time between two nodes in the game, which is that of the shortest path."""
    return result.instance.board.distance(a, b) / result.instance.scale.time


def releases(result):
    instance = result.instance
    return [request.release / instance.scale.time for request in instance.requests]


def revenues(result):
    instance = result.instance
    return [request.revenue / instance.scale.revenue for request in instance.requests]


def lengths(result):
    requests = result.instance.requests
    return [minutes(result, each.source, each.destination) for each in requests]


def rides(result):
    """Each request's release and length, in minutes."""
    return list(zip(releases(result), lengths(result), strict=True))


def notes(result):
    return " ".join(result.notes)
