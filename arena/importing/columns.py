"""Which column of a trip log means what, going by the words of its name and by its values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from ..game.errors import InputError, suggestion
from .headers import UNITS, Meaning, key, meaning
from .sample import Sample

ROLES = (
    "source",
    "destination",
    "time",
    "end_time",
    "duration",
    "fare",
    "request_time",
)
Columns = tuple[int, ...]

# Kinds of place column, best first. A column is of the first kind whose words it has.
_PLACES = (
    *({"location", "id"}, {"zone"}, {"community"}, {"station", "name"}, {"station"}),
    *({"location"}, {"place"}, {"stop"}, {"tract"}, {"site"}, {"name"}, {"id"}),
)
_PLACE_RANKS = (0, 1, 2, 3, 4, 5, 5, 5, 6, 10, 5, 5)
_FROM_AND_TO, _COORDINATES, _START_AND_END = 7, 8, 9
_PLACE_WORDS = frozenset().union(*_PLACES)
_CLOCK_FIELDS = ("h", "hr", "hour", "minute", "s", "second")
_TIME_SHAPES = ("timestamp", "clock", "number", "date", "text", "empty")
_PUBLISHERS = {
    "tpeppickupdatetime": "NYC TLC yellow taxi trips",
    "lpeppickupdatetime": "NYC TLC green taxi trips",
    "pulocationid": "NYC TLC trips",
    "pickupcommunityarea": "Chicago taxi trips",
    "startstationname": "bike-share trips",
    "fromstationname": "bike-share trips",
}


class NotALog(InputError):
    """The file is not a table of trips, so it may be left out of an archive."""


@dataclass(frozen=True)
class Layout:
    """The columns of each role, by position. Coordinates take two, and so may a date and time."""

    sample: Sample
    roles: Mapping[str, Columns]
    kind: str
    coordinates: Columns
    """Latitude and longitude of the source, then of the destination, if the log has them."""
    distance: Columns
    spare_times: Columns
    """Columns of timestamps that have no role."""

    def name(self, *columns: int) -> str:
        return " and ".join(
            repr(self.sample.header[column].strip()) for column in columns
        )

    def named(self, role: str) -> str:
        return self.name(*self.roles[role])

    def meaning(self, role: str) -> Meaning:
        return meaning(self.sample.header[self.roles[role][-1]])


def option(role: str) -> str:
    return f"--{role.replace('_', '-')}"


def find_layout(sample: Sample, named: Mapping[str, str]) -> Layout:
    header = sample.header
    roles = {role: _given(role, text, header) for role, text in named.items()}
    search = _Search(sample, roles)
    coordinates = search.coordinates()
    search.places(coordinates)
    search.times()
    if missing := [role for role in ROLES[:3] if not roles.get(role)]:
        shown = ", ".join(name.strip() for name in header[:40] if name.strip())
        raise NotALog(
            f"no column was recognised as the {' or the '.join(missing)}; name it with "
            f"{' and '.join(map(option, missing))}. The columns are: {shown[:600]}{search.hint()}"
        )
    if len(roles["source"]) != len(roles["destination"]):
        raise InputError(
            "--source and --destination must both be places, or both coordinates"
        )
    if len(roles["source"]) == 2:
        coordinates = roles["source"] + roles["destination"]
    roles.setdefault("duration", search.best(search.duration))
    roles.setdefault("fare", search.best(search.fare))
    keys = [key(name) for name in header]
    for column in sorted(set().union(*roles.values())):
        if keys[column] and keys.count(keys[column]) > 1:
            raise InputError(f"two columns are both called {header[column].strip()!r}")
    return Layout(
        sample,
        {role: roles[role] for role in ROLES if roles.get(role)},
        next(
            (kind for name, kind in _PUBLISHERS.items() if name in keys),
            "a table of trips",
        ),
        coordinates,
        search.best(lambda column, name: 0 if name.says("distance") else None),
        tuple(search.shaped("timestamp")),
    )


def _given(role: str, text: str, header: Sequence[str]) -> Columns:
    if role not in ROLES:
        raise InputError(f"unknown role {role!r}{suggestion(role, ROLES)}")
    columns = {str(number + 1): number for number in range(len(header))}
    columns |= {key(name): number for number, name in reversed(list(enumerate(header)))}
    whole = text in map(str.strip, header) or role in ("duration", "fare")
    names = [text] if whole else text.split(",", 1)
    for name in names:
        if key(name) not in columns:
            raise NotALog(
                f"{option(role)}: there is no column {name!r}{suggestion(name, header)}"
            )
    return tuple(columns[key(name)] for name in names)


class _Search:
    """Fills the roles that the user left open. A rank is None for a column that does not fit."""

    def __init__(self, sample: Sample, roles: dict[str, Columns]) -> None:
        self.sample, self.roles = sample, roles
        self.names = [meaning(name) for name in sample.header]

    def free(self) -> list[int]:
        taken = set().union(*self.roles.values())
        return [column for column in range(len(self.names)) if column not in taken]

    def shaped(self, *shapes: str) -> list[int]:
        return [column for column in self.free() if self.sample.shape(column) in shapes]

    def best(self, rank: Callable[[int, Meaning], int | None]) -> Columns:
        ranked = [
            (self.sample.shape(column) == "empty", len(name.strange), place, column)
            for column in self.free()
            if not (name := self.names[column]).says("other")
            and (place := rank(column, name)) is not None
        ]
        return (min(ranked)[-1],) if ranked else ()

    def coordinates(self) -> Columns:
        def find(side: str, axis: str) -> Columns:
            return self.best(
                lambda _, name: 0 if name.side == side and name.says(axis) else None
            )

        found = [
            find(*pair) for pair in product(("start", "end"), ("latitude", "longitude"))
        ]
        return sum(found, ()) if all(found) else ()

    def places(self, coordinates: Columns) -> None:
        """Both ends must be of one kind: a station's name is not another station's number."""
        sides = []
        found: list[Columns]
        for role, side in [("source", "start"), ("destination", "end")]:
            found = [
                (c,)
                for c in self.free()
                if self.names[c].side == side and self._rank(c) >= 0
            ]
            found += [coordinates[:2] if side == "start" else coordinates[2:]] * bool(
                coordinates
            )
            sides.append([self.roles[role]] if role in self.roles else found)
        given = "source" in self.roles or "destination" in self.roles
        pairs = []
        for a, b in product(*sides):
            if len(a) == len(b) and (len(a) == 2 or given or self._alike(a[0], b[0])):
                first, second = self.names[a[0]], self.names[b[0]]
                empty = "empty" in map(self.sample.shape, a + b)
                rank = (
                    _COORDINATES
                    if len(a) == 2
                    else max(self._rank(a[0]), self._rank(b[0]))
                )
                strange = len(first.strange + second.strange)
                pairs.append(
                    (empty, strange, rank, first.senses != second.senses, a, b)
                )
        if pairs:
            self.roles["source"], self.roles["destination"] = min(pairs)[-2:]

    def _rank(self, column: int) -> int:
        """How good a column of places this is, or -1."""
        name, shape = self.names[column], self.sample.shape(column)
        if name.senses - _PLACE_WORDS - {"travel"}:
            return -1
        for words, rank in zip(_PLACES, _PLACE_RANKS, strict=True):
            if words <= name.senses:
                return -1 if shape == "timestamp" else rank
        if shape in ("timestamp", "date", "clock") or (
            name.strange and shape != "text"
        ):
            return -1
        plain = {"source", "origin", "from", "destination", "dest", "to"}.issuperset(
            name.words
        )
        return _FROM_AND_TO if plain else _START_AND_END

    def _alike(self, a: int, b: int) -> bool:
        first, second = self.names[a], self.names[b]
        if first.strange or second.strange:
            same = (first.strange, first.senses) == (second.strange, second.senses)
            return same and (first.says(*_PLACE_WORDS) or self.sample.shared(a, b) > 0)
        return first.senses == second.senses or (
            self._rank(a) == self._rank(b)
            and self.sample.shape(a) == self.sample.shape(b)
        )

    def times(self) -> None:
        roles = self.roles
        if "time" not in roles:
            roles.setdefault("request_time", self._moment("request"))
            roles["time"] = self._moment("start")
            if not roles["time"] and (plain := self._moment(None)):
                whole = self.sample.shape(plain[0]) == "timestamp"
                roles["time"] = plain if whole or not roles["request_time"] else ()
        elif (
            "request_time" not in roles
            and self.names[roles["time"][-1]].side == "request"
        ):
            roles["request_time"], roles["time"] = roles["time"], ()
            roles["time"] = self._moment("start")
        roles.setdefault("end_time", self._moment("end"))
        if not roles["time"]:
            roles["time"] = roles.pop("request_time", ())
        if not roles["time"] and "source" in roles and (found := self._by_values()):
            roles["time"], roles["end_time"] = found[:1], roles["end_time"] or found[1:]
        for role, side in [
            ("time", "start"),
            ("end_time", "end"),
            ("request_time", "request"),
        ]:
            if len(roles.get(role, ())) == 1 and self._lacks_date(roles[role][0]):
                date = self._date(side) or (
                    self._date(None, "request") if role == "time" else ()
                )
                roles[role] = date + roles[role]

    def _moment(self, side: str | None) -> Columns:
        def rank(column: int, name: Meaning) -> int | None:
            shape = self.sample.shape(column)
            if (
                name.side != side
                or shape == "point"
                or name.says("duration", *_PLACE_WORDS)
            ):
                return None
            if name.says("time", "date"):
                if name.strange and shape in ("text", "number") and not side:
                    return None
                if shape == "number" and name.says("travel") and not side:
                    return None  # trip_time, a duration
                if name.says("time") or shape in ("timestamp", "clock"):
                    # A vehicle also arrives at the pick-up, and a trip's time may be its length.
                    doubtful = "arrival" in name.words or (
                        name.says("travel") and not side
                    )
                    return 2 * _TIME_SHAPES.index(shape) + doubtful
                return 13  # a date alone is the last resort
            if side and (shape in ("timestamp", "clock") or not name.strange):
                return (
                    12
                    if name.senses <= {"travel", *UNITS} and shape != "text"
                    else None
                )
            return None

        found = self.best(rank)
        if found and side == "start" and self.sample.shape(found[0]) == "date":
            clock = self._moment(None)
            if clock and self.sample.shape(clock[0]) != "date":
                return clock
        return found

    def _lacks_date(self, column: int) -> bool:
        if self.sample.shape(column) == "number":
            return all(
                len(value.split(".")[0]) <= 6 for value in self.sample.values(column)
            )
        return self.sample.shape(column) == "clock"

    def _date(self, *sides: str | None) -> Columns:
        def rank(column: int, name: Meaning) -> int | None:
            if name.side not in sides or not name.says("date"):
                return None
            shape = self.sample.shape(column)
            days = shape == "number" and all(
                len(v) == 5 for v in self.sample.values(column)
            )
            return (
                0
                if shape == "date" or days or (shape == "text" and "date" in name.words)
                else None
            )

        return self.best(rank)

    def _by_values(self) -> Columns:
        """The one column of timestamps, or the earlier and the later of two."""
        found = self.shaped("timestamp") or self.shaped("clock")
        if len(found) == 2:
            pairs = zip(*map(self.sample.cells, found), strict=True)
            found.sort(reverse=sum((a > b) - (a < b) for a, b in pairs) > 0)
        return tuple(found) if len(found) <= 2 else ()

    def hint(self) -> str:
        """Values show which columns hold places, but not which of them is the source."""
        guesses = {}
        if "source" not in self.roles and "destination" not in self.roles:
            pairs = combinations(self.shaped("text", "number")[:60], 2)
            alike = [
                (a, b)
                for a, b in pairs
                if self.sample.shared(a, b) >= 0.25
                and self.sample.cells(a) != self.sample.cells(b)
            ]
            if alike:
                pair = max(
                    alike, key=lambda pair: len(set(self.sample.values(pair[0])))
                )
                guesses = dict(zip(ROLES, pair, strict=False))
        if not self.roles.get("time"):
            guesses |= zip(ROLES[2:], self._by_values(), strict=False)
        flags = [
            f'{option(role)} "{self.sample.header[n].strip()}"'
            for role, n in guesses.items()
        ]
        return f". Their values suggest {' '.join(flags)}" if flags else ""

    def duration(self, column: int, name: Meaning) -> int | None:
        shape = self.sample.shape(column)
        if (
            name.side
            or name.says("distance", "date", "id")
            or shape in ("timestamp", "date")
        ):
            return None
        counts = (
            name.unit and not name.strange and " ".join(name.words) not in _CLOCK_FIELDS
        )
        if name.says("duration") or counts:
            return 0 if name.unit else 1
        if name.says("travel") and name.says("time", "length") and not name.strange:
            return (
                2
                if name.says("time") or shape == "clock" or "ride" in name.words
                else None
            )
        return None

    def fare(self, column: int, name: Meaning) -> int | None:
        if name.side or name.senses - {"fare", "price", "amount", "total", "travel"}:
            return None
        if name.strange and not name.says("fare", "price"):
            return None
        if name.strange and not any(map(str.isdigit, self.sample.example(column))):
            return None
        kinds = ("fare", "price", "amount", "total")
        rank = next(
            (rank for rank, word in enumerate(kinds) if word in name.senses), None
        )
        return None if rank is None else 2 * rank + name.says("total")
