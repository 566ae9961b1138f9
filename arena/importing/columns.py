"""Gives the columns of a trip log their roles, by their names and by their values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from ..game.errors import InputError, suggestion
from .column_search import Columns, ColumnSearch
from .errors import NotALog
from .headers import Meaning, header_key, meaning
from .options import ROLES, flag
from .place_columns import (
    find_coordinates,
    find_place_ids,
    find_places,
    find_vehicle_numbers,
    guess_places,
)
from .sample import Sample
from .time_columns import (
    find_duration,
    find_times,
    guess_numeric_time,
    guess_times,
    possible_lengths,
)

CHICAGO = "Chicago taxi trips"
_KIND_BY_HEADER_KEY = {
    "tpeppickupdatetime": "NYC TLC yellow taxi trips",
    "lpeppickupdatetime": "NYC TLC green taxi trips",
    "pulocationid": "NYC TLC trips",
    "pickupcommunityarea": CHICAGO,
    "startstationname": "bike-share trips",
    "fromstationname": "bike-share trips",
}
_REQUIRED_ROLES = ("source", "destination", "time")
_FARE_CONCEPTS = ("fare", "price", "amount", "total")  # best first


@dataclass(frozen=True)
class Layout:
    """What the columns of a log hold.

    Attributes:
        sample: The header and the rows that this was inferred from.
        roles: The columns of each role that the log has.
        kind: Whose log it seems to be, such as "bike-share trips".
        coordinates: Latitude and longitude of the source, then of the destination, if
            the log has them. It may have them beside named places.
        distance: The column of the trips' lengths, if any.
        unused_times: The columns of timestamps that have no role.
        possible_lengths: If no column is named as an end time or a duration, those that
            might be one all the same.
        place_ids: The ids of source and destination, if they stand beside names.
        vehicle_numbers: The columns that might number the vehicles.
    """

    sample: Sample
    roles: Mapping[str, Columns]
    kind: str
    coordinates: Columns
    distance: Columns
    unused_times: Columns
    possible_lengths: Columns
    place_ids: Columns
    vehicle_numbers: Columns

    @property
    def has_named_places(self) -> bool:
        """Whether places are names or numbers, as against coordinates."""
        return len(self.roles["source"]) == 1

    def quote(self, *columns: int) -> str:
        """The headers of the columns, for a message."""
        return " and ".join(repr(self.sample.header[each].strip()) for each in columns)

    def quote_role(self, role: str) -> str:
        return self.quote(*self.roles[role])

    def options_for_coordinates(self) -> str | None:
        """The options that use the coordinates of a log whose places have names too."""
        if not (self.has_named_places and self.coordinates):
            return None
        source = option_naming(self.sample, "source", self.coordinates[:2])
        destination = option_naming(self.sample, "destination", self.coordinates[2:])
        return f"{source} {destination}"

    def with_role(self, role: str, column: int) -> Self:
        """A copy in which an unused column has been given a role."""
        roles = {**self.roles, role: (column,)}
        return replace(
            self,
            roles={each: roles[each] for each in ROLES if each in roles},
            unused_times=tuple(each for each in self.unused_times if each != column),
        )

    def meaning(self, role: str) -> Meaning:
        return meaning(self.sample.header[self.roles[role][-1]])


def find_layout(sample: Sample, named: Mapping[str, str]) -> Layout:
    """Find columns for the roles that the user has not `named`.

    Raises:
        NotALog: If there is no source, destination or time.
    """
    roles = {
        role: _named_columns(role, text, sample.header) for role, text in named.items()
    }
    search = ColumnSearch(sample, roles)
    coordinates = find_coordinates(search)
    find_places(search, coordinates)
    find_times(search)
    _check_required_roles(search)
    if len(roles["source"]) == 2:
        coordinates = roles["source"] + roles["destination"]
    roles.setdefault("duration", find_duration(search))
    roles.setdefault("fare", _find_fare(search))
    _check_headers_differ(search)
    has_lengths = any(
        sample.values(column) or role in named
        for role in ("end_time", "duration")
        for column in roles[role]
    )
    return Layout(
        sample=sample,
        roles={role: roles[role] for role in ROLES if roles.get(role)},
        kind=_kind_of_log(sample.header),
        coordinates=coordinates,
        distance=search.best(lambda _, name: 0 if name.says("distance") else None),
        unused_times=tuple(search.free_of_type("timestamp")),
        possible_lengths=() if has_lengths else possible_lengths(search),
        place_ids=find_place_ids(search),
        vehicle_numbers=find_vehicle_numbers(search),
    )


def option_naming(sample: Sample, role: str, columns: Columns) -> str:
    """The option that gives these columns a role, ready to be pasted into a shell."""
    keys = [header_key(name) for name in sample.header]
    names = []
    for column in columns:
        name = sample.header[column].strip()
        is_awkward = not keys[column] or re.search(r'^-|[,"$`!\\]', name)
        if is_awkward or keys.count(keys[column]) > 1:
            name = str(column + 1)
        names.append(name)
    return f'{flag(role)} "{",".join(names)}"'


def _named_columns(role: str, text: str, header: Sequence[str]) -> Columns:
    """The one or two columns that an option names, by header or by number."""
    if role not in ROLES:
        raise InputError(f"unknown role {role!r}{suggestion(role, ROLES)}")
    by_header: dict[str, int] = {}
    for column, name in enumerate(header):
        by_header.setdefault(header_key(name), column)
    by_number = {str(column + 1): column for column in range(len(header))}
    columns = by_number | by_header

    is_one_name = role in ("duration", "fare") or text in map(str.strip, header)
    names = [text] if is_one_name else text.split(",", 1)
    for name in names:
        if header_key(name) not in columns:
            raise NotALog(
                f"{flag(role)}: there is no column {name!r}{suggestion(name, header)}"
            )
    return tuple(columns[header_key(name)] for name in names)


def _check_required_roles(search: ColumnSearch) -> None:
    roles = search.roles
    if missing := [role for role in _REQUIRED_ROLES if not roles.get(role)]:
        names = [name.strip() for name in search.sample.header[:40] if name.strip()]
        message = (
            f"no column was recognised as the {' or the '.join(missing)}; name it with "
            f"{' and '.join(map(flag, missing))}. "
            f"The columns are: {', '.join(names)[:600]}"
        )
        if options := _suggest_options(search):
            message += f". Their values suggest {options}"
        raise NotALog(message)
    if len(roles["source"]) != len(roles["destination"]):
        raise InputError(
            "--source and --destination must both be places, or both coordinates"
        )


def _suggest_options(search: ColumnSearch) -> str:
    """Options for the open roles, going by values alone.

    They are only suggested, since values cannot show which place is the source.
    """
    guesses: dict[str, Columns] = {}
    if search.roles.keys().isdisjoint(["source", "destination"]) and (
        places := guess_places(search)
    ):
        guesses["source"], guesses["destination"] = places
    if not search.roles.get("time"):
        times = guess_times(search) or guess_numeric_time(search)
        guesses["time"], guesses["end_time"] = times[:1], times[1:]
    return " ".join(
        option_naming(search.sample, role, columns)
        for role, columns in guesses.items()
        if columns
    )


def _find_fare(search: ColumnSearch) -> Columns:
    def rank(column: int, name: Meaning) -> int | None:
        if name.side or name.concepts - {*_FARE_CONCEPTS, "travel"}:
            return None
        if name.unknown:
            has_digits = any(map(str.isdigit, search.sample.example(column)))
            if not (name.says("fare", "price") and has_digits):
                return None
        for position, concept in enumerate(_FARE_CONCEPTS):
            if name.says(concept):
                # A total includes tips and tolls, so the bare fare is preferred.
                return 2 * position + (1 if name.says("total") else 0)
        return None

    return search.best(rank)


def _check_headers_differ(search: ColumnSearch) -> None:
    header = search.sample.header
    keys = [header_key(name) for name in header]
    for column in sorted(set().union(*search.roles.values())):
        if keys[column] and keys.count(keys[column]) > 1:
            raise InputError(f"two columns are both called {header[column].strip()!r}")


def _kind_of_log(header: Sequence[str]) -> str:
    keys = {header_key(name) for name in header}
    for key, kind in _KIND_BY_HEADER_KEY.items():
        if key in keys:
            return kind
    return "a table of trips"
