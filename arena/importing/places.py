"""Drops the trips of names that stand for no one place, such as "Unknown".

Such a name would be a node close to everywhere, and so a short cut for every route.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ..game.errors import InputError, suggestion
from .columns import Layout
from .database import Database
from .draft import Report, listed
from .errors import Reason
from .options import ImportOptions
from .spellings import merge_spellings, normal_spelling
from .trips import has_coordinates
from .values import quoted

Points = Mapping[str, tuple[float, float]]
"""The latitude and longitude of each place that has them."""

_NOUN = (
    r"(?:location|station|zone|place|area|stop|address|name|dock|kiosk|city|region"
    r"|data|id)"
)
_PLACEHOLDERS = (
    r"unknown|unk|undefined|unspecified|unassigned|unnamed|missing|invalid|other",
    r"virtual|n a|null|none|tbd|blank|dockless|free floating|suppressed",
    r"not (?:available|applicable|known|specified|recorded|found|set|given|provided)",
    rf"(?:no|off|out of|outside) {_NOUN}",
    rf"(?:out|outside) of (?:nyc|(?:the )?(?:service )?{_NOUN})",
    r"unbekannt|inconnue?|desconocid[oa]",
)
_PLACEHOLDER = re.compile(
    rf"(?:{_NOUN} )*(?:{'|'.join(_PLACEHOLDERS)})(?: {_NOUN})*|-1|-9{{2,}}|\W*"
)
_VEHICLE = re.compile(
    r"(?:e ?)?(?:bike|bicycle|scooter|moped|vehicle|velo|bici|bicicleta|rad|fahrrad"
    r"|rower|fiets) ?(?:#|id|no|nr)? ?\d{3,}"
)
_TLC_ZONES = {str(zone) for zone in range(1, 266)}
_TLC_UNKNOWN_ZONES = ("264", "265")
_MOST = 0.75
"""If this share of places has coordinates, a place without them is not a real one."""


@dataclass(frozen=True)
class Places:
    """What is known of a log's named places.

    Attributes:
        points: Where they are, as far as the log says.
        kept: Those that the user vouches for with --keep-place.
    """

    points: Points
    kept: Collection[str]


def clean_places(
    database: Database, layout: Layout, options: ImportOptions, report: Report
) -> Places:
    """Merge the spellings of each place, and drop the trips of false places."""
    names = merge_spellings(database, report)
    kept = {_look_up(name, names, "--keep-place") for name in options.keep_places}
    dropped = {_look_up(name, names, "--drop-place") for name in options.drop_places}
    points = _median_points(database) if has_coordinates(database) else {}

    why_false = dict.fromkeys(dropped, "--drop-place says so")
    for spelling, name in names.items():
        if _PLACEHOLDER.fullmatch(spelling):
            why_false.setdefault(name, "the name stands for no place")
    for name in _vehicle_numbers(database, names):
        why_false.setdefault(name, "the name is a vehicle's number")
    for name in _unknown_tlc_zones(layout, names):
        why_false.setdefault(name, "NYC TLC's zones 264 and 265 stand for no place")
    remaining = set(names.values()) - why_false.keys()
    for name in _lacking_coordinates(database, remaining, points):
        why_false[name] = "the other places have coordinates, and these have none"

    names_by_why = defaultdict(list)
    for name in sorted(why_false.keys() - kept):
        names_by_why[why_false[name]].append(name)
    for why, group in names_by_why.items():
        report.note(drop_places(database, group, why))
    return Places(points, kept)


def drop_places(database: Database, names: Sequence[str], why: str) -> str:
    """Drop the trips to and from these places. Returns a sentence that reports it."""
    group = ", ".join(map(quoted, names))
    database.run(
        f"""UPDATE trips SET reason = '{Reason.NO_PLACE}', unread = NULL
        WHERE source IN ({group}) OR destination IN ({group})"""
    )
    shown = listed([repr(name) for name in names])
    return (
        f"Trips to and from {shown} are dropped as having no place: {why} "
        "(--keep-place)."
    )


def _look_up(name: str, names: Mapping[str, str], flag: str) -> str:
    spelling = normal_spelling(name)
    if spelling not in names:
        raise InputError(
            f"{flag}: there is no place {name!r}{suggestion(name, names.values())}"
        )
    return names[spelling]


def _median_points(database: Database) -> Points:
    rows = database.rows(
        """SELECT name, median(y), median(x) FROM (
            SELECT source AS name, y1 AS y, x1 AS x, reason FROM trips
            UNION ALL SELECT destination, y2, x2, reason FROM trips)
        WHERE reason IS NULL AND on_earth(y, x) GROUP BY name"""
    )
    return {name: (y, x) for name, y, x in rows}


def _vehicle_numbers(database: Database, names: Mapping[str, str]) -> list[str]:
    """The names, such as "BIKE 9201", that stand for wherever a vehicle was left."""
    by_wording = [
        name for spelling, name in names.items() if _VEHICLE.fullmatch(spelling)
    ]
    by_rows = database.rows(
        """SELECT name FROM (
            SELECT source AS name, source_is_vehicle AS is_vehicle, reason FROM trips
            UNION ALL SELECT destination, destination_is_vehicle, reason FROM trips)
        WHERE reason IS NULL GROUP BY name HAVING bool_and(is_vehicle)"""
    )
    if len(by_rows) == 1:  # One "Pier 101" may meet bike 101 by chance.
        return by_wording
    return by_wording + [name for (name,) in by_rows]


def _unknown_tlc_zones(layout: Layout, names: Mapping[str, str]) -> list[str]:
    """NYC's taxi logs use two zone numbers for "unknown" and "outside the city"."""
    header = layout.meaning("source")
    has_tlc_header = header.words == ("pu", "location", "id")
    has_renamed_tlc_header = (
        header.says("location", "zone")
        and ("pickup" in header.words or "pu" in header.words)
        and _TLC_ZONES.issuperset(names)
    )
    if not (has_tlc_header or has_renamed_tlc_header):
        return []
    return [names[zone] for zone in _TLC_UNKNOWN_ZONES if zone in names]


def _lacking_coordinates(
    database: Database, names: set[str], points: Points
) -> set[str]:
    """The places with no coordinates, if most have them and every file gives them."""
    if not points or len(points) < _MOST * len(names):
        return set()
    fewest_in_a_part = database.value(
        "SELECT min(n) FROM (SELECT count(y1) AS n FROM trips GROUP BY part)"
    )
    return names - points.keys() if fewest_in_a_part else set()
