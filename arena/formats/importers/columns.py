"""Which column of a trip log means what, going by the names that publishers use."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...game.errors import InputError, suggestion

ROLES = ("source", "destination", "time", "end_time", "duration", "fare")

_START = "(?:[tl]pep|trip)?(?:pickup|pu|started|start|from|origin|source|departure|checkout|begin)"
_END = "(?:[tl]pep|trip)?(?:dropoff|do|ended|end|stop|to|destination|dest|arrival|return)"
_PLACE = (
    *("locationid", "zone(?:id|name)?", "communityarea", "stationname", "station(?:id|number)?"),
    *("(?:location|place|stop|node|kiosk|area)(?:name|id)?|name|id", "censustract"),
)
_WHEN = "(?:datetime|timestamp|time|at|date)(?:utc|local)?"
_LATITUDE = "(?:station|centroid)?lat(?:itude)?"
_LONGITUDE = "(?:station|centroid)?(?:lon|lng|long|longitude)"
_PLACES = [
    *(([f"{_START}(?:{place})"], [f"{_END}(?:{place})"]) for place in _PLACE),
    (["source|origin|from"], ["destination|dest|to"]),
    ([_START + _LATITUDE, _START + _LONGITUDE], [_END + _LATITUDE, _END + _LONGITUDE]),
    (["pickup|start"], ["dropoff|end"]),
]
_PATTERNS = {
    "time": [
        *(f"{_START}{word}" for word in ("datetime", "timestamp", "time", _WHEN)),
        f"(?:request(?:ed)?|release)(?:{_WHEN})?|time|timestamp|datetime|when",
        "pickup|start|departure",
    ],
    "end_time": [
        *(f"{_END}{word}" for word in ("datetime", "timestamp", "time", _WHEN)),
        "dropoff|end|arrival",
    ],
    "duration": [
        "(?:trip|ride)?(?:duration|time)?(?:in)?(?:seconds|secs?|minutes|mins?)",
        "(?:trip|ride|total)?duration(?:s|ms|hours)?|ridelength",
    ],
    "fare": ["fare(?:amount|amt|usd|eur)?|basepassengerfare", "price|revenue|cost|amount"],
}
_PUBLISHERS = {
    "tpeppickupdatetime": "NYC TLC yellow taxi trips",
    "lpeppickupdatetime": "NYC TLC green taxi trips",
    "pulocationid": "NYC TLC trips",
    "pickupcommunityarea": "Chicago taxi trips",
    "startstationname": "bike-share trips",
    "fromstationname": "bike-share trips",
}


@dataclass(frozen=True)
class Layout:
    """The columns of each role, by position. Coordinates take two, and so may a date and time."""

    header: Sequence[str]
    roles: Mapping[str, tuple[int, ...]]
    kind: str

    def named(self, role: str) -> str:
        return " and ".join(repr(self.header[column].strip()) for column in self.roles[role])


def key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def find_layout(header: Sequence[str], named: Mapping[str, str]) -> Layout:
    keys = [key(name) for name in header]

    def first(*patterns: str) -> tuple[int, ...]:
        for pattern in patterns:
            for column, name in enumerate(keys):
                if column not in taken and re.fullmatch(pattern, name):
                    return (column,)
        return ()

    roles = {role: _given(role, text, header) for role, text in named.items()}
    taken = {column for columns in roles.values() for column in columns}
    # Both ends must be of one kind: a station's name is not another station's number.
    for kinds in _PLACES:
        found = {
            role: sum(map(first, patterns), ())
            for role, patterns in zip(ROLES, kinds, strict=False)
            if role not in roles
        }
        if all(len(columns) == len(kinds[0]) for columns in found.values()):
            roles |= found
            break
    taken.update(*(roles.setdefault(role, ()) for role in ROLES[:2]))
    for role in ROLES[2:]:
        if role not in roles:
            roles[role] = first(*_PATTERNS[role])
            taken.update(roles[role])
    for role, side in [("time", _START), ("end_time", _END)]:
        clock = roles[role] and role not in named and keys[roles[role][0]].endswith("time")
        if clock and not keys[roles[role][0]].endswith("datetime"):
            roles[role] = first(f"{side}date", "date") + roles[role]

    if missing := [role for role in ROLES[:3] if not roles[role]]:
        shown = ", ".join(name.strip() for name in header[:40] if name.strip())
        raise InputError(
            f"no column was recognised as the {' or the '.join(missing)}; name it with "
            f"{' and '.join(f'--{role}' for role in missing)}. The columns are: {shown[:600]}"
        )
    if len(roles["source"]) != len(roles["destination"]):
        raise InputError("--source and --destination must both be places, or both coordinates")
    for column in sorted(taken):
        if keys.count(keys[column]) > 1:
            raise InputError(f"two columns are both called {header[column].strip()!r}")
    # Logs that round their times to a quarter of an hour give the true duration in seconds.
    exact = roles["duration"] and ("duration" in named or "sec" in keys[roles["duration"][0]])
    if roles["end_time"]:
        del roles["end_time" if exact and "end_time" not in named else "duration"]
    kind = next((kind for name, kind in _PUBLISHERS.items() if name in keys), "a table of trips")
    return Layout(header, {role: columns for role, columns in roles.items() if columns}, kind)


def _given(role: str, text: str, header: Sequence[str]) -> tuple[int, ...]:
    keys, option = [key(name) for name in header], f"--{role.replace('_', '-')}"
    if role not in ROLES:
        raise InputError(f"unknown role {role!r}{suggestion(role, ROLES)}")
    names = [text] if text in header or role in ("duration", "fare") else text.split(",", 1)
    for name in names:
        if key(name) not in keys:
            raise InputError(f"{option}: there is no column {name!r}{suggestion(name, header)}")
    return tuple(keys.index(key(name)) for name in names)


def find_header(lines: Sequence[str], named: Mapping[str, str]) -> tuple[int, str, Layout]:
    """The header's line number, the separator and the layout, below any title or blank lines."""
    complaint, widest = InputError("the file is empty"), 0
    for number, line in enumerate(lines):
        for separator in ",;\t|":
            try:
                header = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            except csv.Error:
                continue
            while header and not header[-1].strip():
                header.pop()
            try:
                return number, separator, find_layout(header, named)
            except InputError as error:
                if len(header) > widest:
                    complaint, widest = error, len(header)
    raise complaint
