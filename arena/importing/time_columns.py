"""Finds the columns that say when trips were requested, started and ended."""

from .column_search import Columns, ColumnSearch
from .headers import UNITS, Meaning
from .place_columns import PLACE_CONCEPTS
from .sample import ValueType

_SIDE_OF_ROLE = {"time": "start", "end_time": "end", "request_time": "request"}

# A column whose name says "time" is ranked by the type of its values, best first.
_TYPES_OF_TIME = ("timestamp", "clock", "number", "date", "text", "empty")
_RANK_OF_SIDE_ALONE = 2 * len(_TYPES_OF_TIME)  # a name such as "pickup"
_RANK_OF_DATE_ALONE = _RANK_OF_SIDE_ALONE + 1

# On their own, these are fields of a timestamp rather than durations.
_CLOCK_FIELDS = ("h", "hr", "hour", "minute", "s", "second")
_LENGTH_CONCEPTS = {"time", "date", "duration", "travel", "length", "total", *UNITS}


def find_times(search: ColumnSearch) -> None:
    """Fill the roles time, end_time and request_time, as far as they are open."""
    roles = search.roles
    if "time" not in roles:
        roles.setdefault("request_time", _find_moment(search, "request"))
        roles["time"] = _find_pickup_time(search)
    elif "request_time" not in roles and _names_a_request(search, roles["time"]):
        # The user gave the request's column as --time. Travel starts at the pick-up.
        roles["request_time"] = roles.pop("time")
        roles["time"] = _find_moment(search, "start")
    roles.setdefault("end_time", _find_moment(search, "end"))

    if not roles["time"]:
        roles["time"] = roles.pop("request_time", ())
    if not roles["time"] and "source" in roles:
        found = guess_times(search)
        roles["time"] = found[:1]
        roles["end_time"] = roles["end_time"] or found[1:]
    _add_dates(search)


def guess_times(search: ColumnSearch) -> Columns:
    """Whatever their names: the only column of times, or two in their order."""
    found = search.free_of_type("timestamp") or search.free_of_type("clock")
    if len(found) > 2:
        return ()
    if len(found) == 2:
        first, second = (search.sample.cells(column) for column in found)
        rows = list(zip(first, second, strict=True))
        if sum(a > b for a, b in rows) > sum(a < b for a, b in rows):
            found.reverse()
    return tuple(found)


def guess_numeric_time(search: ColumnSearch) -> Columns:
    """A column of numbers with "time" in its name, which may also be a duration."""

    def rank(column: int, name: Meaning) -> int | None:
        is_numeric = search.sample.type_of(column) == "number"
        fits = name.says("time") and name.side != "end" and is_numeric
        return 0 if fits and search.sample.varies(column) else None

    return search.best(rank)


def possible_lengths(search: ColumnSearch) -> Columns:
    """The free columns that might hold end times or durations under unknown names."""
    sample = search.sample

    def is_possible(column: int) -> bool:
        name, holds = search.names[column], sample.type_of(column)
        if holds in ("timestamp", "clock"):
            return True
        if name.side not in (None, "end") or not name.concepts <= _LENGTH_CONCEPTS:
            return False
        starts_with_digit = sample.values(column)[0][0].isdigit()  # as in "17 min"
        return holds == "number" or (holds == "text" and starts_with_digit)

    return tuple(c for c in search.free() if sample.varies(c) and is_possible(c))


def find_duration(search: ColumnSearch) -> Columns:
    def rank(column: int, name: Meaning) -> int | None:
        holds = search.sample.type_of(column)
        if name.side or name.says("distance", "date", "id"):
            return None
        if holds in ("timestamp", "date"):
            return None
        if name.says("duration"):
            return 0 if name.unit else 1
        if name.unknown:
            return None
        if name.unit and " ".join(name.words) not in _CLOCK_FIELDS:
            return 0
        # A trip's length is more often a distance, but ride_length is a known duration.
        is_duration = holds == "clock" or "ride" in name.words
        if name.says("travel") and (
            name.says("time") or (name.says("length") and is_duration)
        ):
            return 2
        return None

    return search.best(rank)


def _names_a_request(search: ColumnSearch, columns: Columns) -> bool:
    return search.names[columns[-1]].side == "request"


def _find_pickup_time(search: ColumnSearch) -> Columns:
    if found := _find_moment(search, "start"):
        return found
    found = _find_moment(search, None)
    # Beside a request time, a bare number or clock time is more likely a duration.
    if found and search.roles["request_time"]:
        return found if search.sample.type_of(found[0]) == "timestamp" else ()
    return found


def _find_moment(search: ColumnSearch, side: str | None) -> Columns:
    """The best column of times whose name has this side, or has no side."""
    type_of = search.sample.type_of

    def rank(column: int, name: Meaning) -> int | None:
        return _rank_as_moment(name, type_of(column)) if name.side == side else None

    found = search.best(rank)
    if found and side == "start" and type_of(found[0]) == "date":
        # As in start_date and time. `_add_dates` will put the date back.
        clock = _find_moment(search, None)
        if clock and type_of(clock[0]) != "date":
            return clock
    return found


def _rank_as_moment(name: Meaning, holds: ValueType) -> int | None:
    if holds == "point" or name.says("duration", *PLACE_CONCEPTS):
        return None
    holds_times = holds in ("timestamp", "clock")
    if not name.says("time", "date"):
        if not name.side or not name.concepts <= {"travel", *UNITS}:
            return None
        if holds_times or (holds != "text" and not name.unknown):
            return _RANK_OF_SIDE_ALONE
        return None

    if not name.side and name.unknown and holds in ("text", "number"):
        return None
    may_be_a_duration = name.says("travel") and not name.side  # as in trip_time
    if may_be_a_duration and holds == "number":
        return None
    if not (name.says("time") or holds_times):
        return _RANK_OF_DATE_ALONE
    rank = 2 * _TYPES_OF_TIME.index(holds)
    # A vehicle also arrives at the pick-up.
    doubtful = may_be_a_duration or "arrival" in name.words
    return rank + 1 if doubtful else rank


def _add_dates(search: ColumnSearch) -> None:
    """Put a column of dates in front of each column of bare clock times."""
    for role, side in _SIDE_OF_ROLE.items():
        columns = search.roles.get(role, ())
        if len(columns) == 1 and _lacks_date(search, columns[0]):
            date = _find_date(search, side)
            if not date and role == "time":
                date = _find_date(search, None, "request")
            search.roles[role] = date + columns


def _lacks_date(search: ColumnSearch, column: int) -> bool:
    holds = search.sample.type_of(column)
    if holds == "number":
        whole_parts = (value.split(".")[0] for value in search.sample.values(column))
        return all(len(digits) <= len("hhmmss") for digits in whole_parts)
    return holds == "clock"


def _find_date(search: ColumnSearch, *sides: str | None) -> Columns:
    def rank(column: int, name: Meaning) -> int | None:
        if name.side not in sides or not name.says("date"):
            return None
        holds = search.sample.type_of(column)
        if holds == "number":  # A spreadsheet's count of days has five digits.
            fits = all(len(value) == 5 for value in search.sample.values(column))
        else:
            fits = holds == "date" or (holds == "text" and "date" in name.words)
        return 0 if fits else None

    return search.best(rank)
