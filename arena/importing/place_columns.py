"""Finds the columns that say where trips start and end."""

import re
from enum import IntEnum
from itertools import combinations, product
from statistics import median

from .column_search import Columns, ColumnSearch
from .headers import Meaning
from .sample import Sample


class _Rank(IntEnum):
    """The kinds of column that can give a place, best first."""

    LOCATION_ID = 0
    ZONE = 1
    COMMUNITY = 2
    STATION_NAME = 3
    STATION = 4
    OTHER_PLACE = 5
    CENSUS_TRACT = 6
    FROM_OR_TO = 7
    COORDINATES = 8
    START_OR_END = 9
    SITE = 10  # a borough or an address, which is too coarse or too fine


# A column has the rank of the first entry whose concepts are all in its name.
_RANK_BY_CONCEPTS = {
    ("location", "id"): _Rank.LOCATION_ID,
    ("zone",): _Rank.ZONE,
    ("community",): _Rank.COMMUNITY,
    ("station", "name"): _Rank.STATION_NAME,
    ("station",): _Rank.STATION,
    ("location",): _Rank.OTHER_PLACE,
    ("place",): _Rank.OTHER_PLACE,
    ("stop",): _Rank.OTHER_PLACE,
    ("tract",): _Rank.CENSUS_TRACT,
    ("site",): _Rank.SITE,
    ("name",): _Rank.OTHER_PLACE,
    ("id",): _Rank.OTHER_PLACE,
}
PLACE_CONCEPTS: frozenset[str] = frozenset().union(*_RANK_BY_CONCEPTS)
_FROM_OR_TO = {"source", "origin", "from", "destination", "dest", "to"}
_AXES = ("latitude", "longitude")
_DEGREES = re.compile(r"-?1?\d?\d[.,]\d{3,}")
_NEARBY_DEGREES = 2
_LEAST_OVERLAP = 0.25
_MANY_NUMBERS = 6
_MOST_COLUMNS_COMPARED = 60


def find_coordinates(search: ColumnSearch) -> Columns:
    """Latitude and longitude of the source, then of the destination, or no column."""

    def find(side: str, axis: str) -> Columns:
        return search.best(
            lambda _, name: 0 if name.side == side and name.says(axis) else None
        )

    found: Columns = ()
    for side, axis in product(("start", "end"), _AXES):
        found += find(side, axis)
    return found if len(found) == 4 else ()


def find_places(search: ColumnSearch, coordinates: Columns) -> None:
    """Fill the roles source and destination with the best pair of one kind."""
    sources = _candidates(search, "source", "start", coordinates[:2])
    destinations = _candidates(search, "destination", "end", coordinates[2:])
    one_is_given = "source" in search.roles or "destination" in search.roles
    pairs = [
        (a, b)
        for a, b in product(sources, destinations)
        if len(a) == len(b)
        and (len(a) == 2 or one_is_given or _of_one_kind(search, a[0], b[0]))
    ]
    if pairs:
        best = min(pairs, key=lambda pair: (_score(search, *pair), pair))
        search.roles["source"], search.roles["destination"] = best


def guess_places(search: ColumnSearch) -> tuple[Columns, Columns] | None:
    """A source and a destination, going by values where the names do not tell."""
    pair = _guess_coordinates(search) or _guess_named_places(search)
    if pair is None:
        return None
    first, second = pair
    if search.names[first[0]].side == "end" or search.names[second[0]].side == "start":
        return second, first
    return first, second


def _guess_coordinates(search: ColumnSearch) -> tuple[Columns, Columns] | None:
    """Four columns of precise degrees, of which two and two hold similar values."""
    degrees = {}
    for column in search.free_of_type("number"):
        values = search.sample.values(column)
        precise = [value for value in values if _DEGREES.fullmatch(value)]
        if len(precise) > len(values) / 2 and not _is_another_figure(search, column):
            degrees[column] = median(float(each.replace(",", ".")) for each in precise)
    by_name = [each for each in degrees if search.names[each].says(*_AXES)]
    columns = by_name if len(by_name) == 4 else list(degrees)
    if len(columns) != 4:
        return None
    columns.sort(key=lambda column: degrees[column])
    axes = [sorted(columns[:2]), sorted(columns[2:])]
    if any(abs(degrees[a] - degrees[b]) > _NEARBY_DEGREES for a, b in axes):
        return None

    def evidence_of_longitude(axis: list[int]) -> tuple[bool, bool, int]:
        name = search.names[axis[0]]
        is_so_named = name.says("longitude") or "x" in name.words
        return abs(degrees[axis[0]]) > 90, is_so_named, axis[0]

    latitudes, longitudes = sorted(axes, key=evidence_of_longitude)
    return (latitudes[0], longitudes[0]), (latitudes[1], longitudes[1])


def _guess_named_places(search: ColumnSearch) -> tuple[Columns, Columns] | None:
    """The two columns that share the most different values."""
    sample = search.sample
    columns = [
        column
        for column in search.free_of_type("text", "number")[:_MOST_COLUMNS_COMPARED]
        if sample.varies(column)
        and not _is_another_figure(search, column)
        and not search.names[column].says(*_AXES)
    ]
    pairs = [pair for pair in combinations(columns, 2) if _share_places(sample, *pair)]
    if not pairs:
        return None
    a, b = max(pairs, key=lambda pair: len(set(sample.values(pair[0]))))
    return (a,), (b,)


def _share_places(sample: Sample, a: int, b: int) -> bool:
    if sample.cells(a) == sample.cells(b):
        return False
    shared = len(set(sample.values(a)) & set(sample.values(b)))
    # Any two columns of counts or codes share a few small numbers.
    if sample.type_of(a) == "number" and shared < _MANY_NUMBERS:
        return shared > 2 and sample.overlap(a, b) == 1
    return sample.overlap(a, b) >= _LEAST_OVERLAP


def _is_another_figure(search: ColumnSearch, column: int) -> bool:
    """Whether the name says that this is a time, an amount or the like."""
    return bool(search.names[column].concepts - {*PLACE_CONCEPTS, *_AXES, "travel"})


def find_place_ids(search: ColumnSearch) -> Columns:
    """The ids that a log gives beside the names of source and destination, if any."""

    def find(side: str) -> Columns:
        def rank(column: int, name: Meaning) -> int | None:
            is_filled = len(search.sample.values(column)) > len(search.sample.rows) / 2
            return 0 if name.side == side and name.says("id") and is_filled else None

        return search.best(rank)

    found = find("start") + find("end")
    return found if len(found) == 2 else ()


def find_vehicle_numbers(search: ColumnSearch) -> Columns:
    """The columns that might number the vehicles, whatever their language."""
    return tuple(
        column
        for column in search.free_of_type("number", "text")
        if search.names[column].side is None
        and search.names[column].concepts <= {"id", "name"}
        and re.fullmatch(r"'\w*\d{3}'", search.sample.example(column))
    )


def _candidates(
    search: ColumnSearch, role: str, side: str, coordinates: Columns
) -> list[Columns]:
    if role in search.roles:
        return [search.roles[role]]
    candidates: list[Columns] = [
        (column,)
        for column in search.free()
        if search.names[column].side == side and _rank(search, column) is not None
    ]
    if coordinates:
        candidates.append(coordinates)
    return candidates


def _score(search: ColumnSearch, a: Columns, b: Columns) -> tuple[int, ...]:
    """Lower for a better pair of source and destination."""
    first, second = search.names[a[0]], search.names[b[0]]
    any_empty = any(search.sample.type_of(column) == "empty" for column in a + b)
    unknown_words = len(first.unknown) + len(second.unknown)
    if len(a) == 2:
        rank: int = _Rank.COORDINATES
    else:
        # A column that the user named may have no rank.
        ranks = [_rank(search, column) for column in a + b]
        rank = max((each for each in ranks if each is not None), default=0)
    return any_empty, unknown_words, rank, first.concepts != second.concepts


def _rank(search: ColumnSearch, column: int) -> _Rank | None:
    """None if the column does not hold places."""
    name = search.names[column]
    holds = search.sample.type_of(column)
    if name.concepts - PLACE_CONCEPTS - {"travel"} or holds == "timestamp":
        return None
    for concepts, rank in _RANK_BY_CONCEPTS.items():
        if name.concepts.issuperset(concepts):
            return rank
    # The name gives only the side, so the values have to bear it out.
    if holds in ("date", "clock") or (name.unknown and holds != "text"):
        return None
    if _FROM_OR_TO.issuperset(name.words):
        return _Rank.FROM_OR_TO
    return _Rank.START_OR_END


def _of_one_kind(search: ColumnSearch, a: int, b: int) -> bool:
    """Whether the columns name places in one way, unlike station names and numbers."""
    first, second = search.names[a], search.names[b]
    same_concepts = first.concepts == second.concepts
    if first.unknown or second.unknown:
        are_places = first.says(*PLACE_CONCEPTS) or search.sample.overlap(a, b) > 0
        return same_concepts and first.unknown == second.unknown and are_places
    same_rank = _rank(search, a) == _rank(search, b)
    same_type = search.sample.type_of(a) == search.sample.type_of(b)
    return same_concepts or (same_rank and same_type)
