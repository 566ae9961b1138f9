"""Makes one place of each set of spellings, and drops the trips of places that are not places."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ..game.errors import InputError, suggestion
from .columns import Layout
from .draft import Choices, Draft, listed
from .trips import columns_of
from .values import quoted

MAX_PLACES = 200_000
_NOUN = r"(?:location|station|zone|place|area|stop|address|name|dock|kiosk|city|region|data|id)"
_NOWHERE = re.compile(
    rf"(?:{_NOUN} )*(?:unknown|unk|undefined|unspecified|unassigned|unnamed|missing|invalid|other"
    r"|virtual|n a|null|none|tbd|blank|dockless|free floating|suppressed"
    r"|not (?:available|applicable|known|specified|recorded|found|set|given|provided)"
    rf"|(?:no|off|out of|outside)(?: {_NOUN})"
    rf"|(?:out|outside) of (?:nyc|(?:the )?(?:service )?{_NOUN})"
    rf"|unbekannt|inconnue?|desconocid[oa])(?: {_NOUN})*|-1|-9{{2,}}|\W*"
)
_SHORT = {
    "street": "st",
    "avenue": "ave",
    "road": "rd",
    "square": "sq",
    "boulevard": "blvd",
}
_TLC_ZONES, _TLC_UNKNOWN = {str(zone) for zone in range(1, 266)}, ("264", "265")


@dataclass(frozen=True)
class Places:
    """The named places of the usable trips."""

    points: Mapping[str, tuple[float, float]]
    """The latitude and longitude of those that have them."""
    kept: Collection[str]
    """Those that the user vouches for."""


def spelling(name: str) -> str:
    """What is left of a name without its case, accents, spacing, punctuation and long forms."""
    if re.fullmatch(r"[-+\d.,() ]+|(?i:point) ?\(.*", name):
        return (
            re.sub(r"^0+(?=\d+$)", "", name.replace(" ", ""))
            if " " not in name
            else name
        )
    text = unicodedata.normalize(
        "NFKD", name.casefold().replace("&amp;", "&").replace("&", " and ")
    )
    text = re.sub(r"[\u0300-\u036f\u200b-\u200d'\u2019`]", "", text)
    words = re.sub(r"[\s_.,;:/*()\[\]\"\u2010-\u2015-]+", " ", text).split()
    return " ".join(_SHORT.get(word, word) for word in words)


def tidy_places(
    database: Any, layout: Layout, choices: Choices, draft: Draft
) -> Places:
    names = _merge_spellings(database, draft)
    kept, dropped = (
        {_find(name, names, flag) for name in given}
        for given, flag in [
            (choices.keep_places, "--keep-place"),
            (choices.drop_places, "--drop-place"),
        ]
    )
    points = _points(database) if "y1" in columns_of(database) else {}
    found = dict.fromkeys(dropped, "--drop-place says so")
    for plain, name in names.items():
        if _NOWHERE.fullmatch(plain):
            found.setdefault(name, "the name stands for no place")
    source = layout.meaning("source")
    zones = source.says("location", "zone") and not {"pickup", "pu"}.isdisjoint(
        source.words
    )
    if source.words == ("pu", "location", "id") or (
        zones and _TLC_ZONES.issuperset(names)
    ):
        for zone in filter(names.__contains__, _TLC_UNKNOWN):
            found.setdefault(
                names[zone], "NYC TLC's zones 264 and 265 stand for no place"
            )
    in_each_part = "SELECT min(n) FROM (SELECT count(y1) n FROM trips GROUP BY part)"
    mostly = points and len(points) >= 0.75 * len(set(names.values()) - found.keys())
    if mostly and database.execute(in_each_part).fetchone()[0]:
        for name in set(names.values()) - points.keys():
            found.setdefault(
                name, "the other places have coordinates, and these have none"
            )
    by_reason = defaultdict(list)
    for name in sorted(found.keys() - kept):
        by_reason[found[name]].append(name)
    for why, group in by_reason.items():
        draft.note(drop_places(database, group, why))
    return Places(points, kept)


def drop_places(database: Any, names: list[str], why: str) -> str:
    """Returns the words that report it."""
    group = ", ".join(map(quoted, names))
    database.execute(
        f"""UPDATE trips SET reason = 'no place', unread = NULL
        WHERE source IN ({group}) OR destination IN ({group})"""
    )
    shown = listed(list(map(repr, names)))
    return f"Trips to and from {shown} are dropped as having no place: {why} (--keep-place)."


def _find(name: str, names: Mapping[str, str], flag: str) -> str:
    if spelling(name) not in names:
        raise InputError(
            f"{flag}: there is no place {name!r}{suggestion(name, names.values())}"
        )
    return names[spelling(name)]


def _merge_spellings(database: Any, draft: Draft) -> dict[str, str]:
    """Each place takes its commonest spelling. Returns those by what all of them share."""
    counts = database.execute(
        f"""SELECT name, count(*) FROM (SELECT source AS name FROM trips WHERE reason IS NULL
            UNION ALL SELECT destination FROM trips WHERE reason IS NULL)
        GROUP BY name LIMIT {MAX_PLACES + 1}"""
    ).fetchall()
    if len(counts) > MAX_PLACES:
        raise InputError(
            f"the log has more than the limit of {MAX_PLACES:,} named places"
        )
    counts.sort(
        key=lambda row: (
            -row[1],
            row[0].isupper(),
            row[0].islower(),
            len(row[0]),
            row[0],
        )
    )
    joined: dict[str, str] = {}
    names, renamed = {}, {}
    for name, _ in counts:
        plain = spelling(name)
        # Spaces count only between digits: "Mc Gill" is "McGill", but "1 12" is not "11 2".
        usual = joined.setdefault(re.sub(r"(?<!\d) | (?!\d)", "", plain), name)
        names[plain] = usual
        if usual != name:
            renamed[name] = usual
    if renamed:
        pairs = ", ".join(
            f"({quoted(old)}, {quoted(new)})" for old, new in renamed.items()
        )
        for end in ("source", "destination"):
            database.execute(
                f"UPDATE trips SET {end} = usual FROM (VALUES {pairs}) t(other, usual) "
                f"WHERE {end} = other"
            )
        shown = listed([f"{old!r} as {new!r}" for old, new in renamed.items()], 3)
        draft.note(f"Other spellings of a place are read as its commonest: {shown}.")
    return names


def _points(database: Any) -> dict[str, tuple[float, float]]:
    rows = database.execute(
        """SELECT name, median(y), median(x) FROM (
            SELECT source AS name, y1 AS y, x1 AS x, reason FROM trips
            UNION ALL SELECT destination, y2, x2, reason FROM trips)
        WHERE reason IS NULL AND on_earth(y, x) GROUP BY name"""
    ).fetchall()
    return {name: (y, x) for name, y, x in rows}
