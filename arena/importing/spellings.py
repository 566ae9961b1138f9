"""Makes one place of names that differ only in how they are spelt."""

import re

from ..game.errors import InputError
from .database import Database
from .draft import Report, listed
from .text import without_accents
from .values import quoted

MAX_PLACES = 200_000
_ABBREVIATIONS = {
    "street": "st",
    "avenue": "ave",
    "road": "rd",
    "square": "sq",
    "boulevard": "blvd",
}
_NUMBER_OR_POINT = re.compile(r"[-+\d.,() ]+|(?i:point) ?\(.*")
_APOSTROPHE_OR_INVISIBLE = re.compile(r"[\u200b-\u200d'\u2019`]")
_PUNCTUATION = re.compile(r"[\s_.,;:/*()\[\]\"\u2010-\u2015-]+")


def normal_spelling(name: str) -> str:
    """A name without its case, accents, spacing, punctuation and long forms."""
    if _NUMBER_OR_POINT.fullmatch(name):  # Here the punctuation matters.
        return re.sub(r"^0+(?=\d+$)", "", name)
    text = name.casefold().replace("&amp;", "&").replace("&", " and ")
    text = _APOSTROPHE_OR_INVISIBLE.sub("", without_accents(text))
    words = _PUNCTUATION.sub(" ", text).split()
    return " ".join(_ABBREVIATIONS.get(word, word) for word in words)


def merge_spellings(database: Database, report: Report) -> dict[str, str]:
    """Give each place its commonest name. Returns those names by normal spelling."""
    by_letters: dict[str, str] = {}
    by_spelling = {}
    renamed = {}
    for name in _names_by_preference(database):
        spelling = normal_spelling(name)
        # Spaces count only between digits: "Mc Gill" is "McGill", "1 12" is not "11 2".
        letters = re.sub(r"(?<!\d) | (?!\d)", "", spelling)
        usual = by_letters.setdefault(letters, name)
        by_spelling[spelling] = usual
        if usual != name:
            renamed[name] = usual
    if renamed:
        _rename(database, renamed)
        shown = listed([f"{old!r} as {new!r}" for old, new in renamed.items()], 3)
        report.note(f"Other spellings of a place are read as its commonest: {shown}.")
    return by_spelling


def _names_by_preference(database: Database) -> list[str]:
    """The commonest first. Of equally common names, one in mixed case is first."""
    rows = database.rows(
        f"""SELECT name, count(*) FROM (
            SELECT source AS name FROM trips WHERE reason IS NULL
            UNION ALL SELECT destination FROM trips WHERE reason IS NULL)
        GROUP BY name LIMIT {MAX_PLACES + 1}"""
    )
    if len(rows) > MAX_PLACES:
        raise InputError(
            f"the log has more than the limit of {MAX_PLACES:,} named places"
        )
    uses: dict[str, int] = dict(rows)
    return sorted(
        uses,
        key=lambda name: (-uses[name], name.isupper(), name.islower(), len(name), name),
    )


def _rename(database: Database, renamed: dict[str, str]) -> None:
    pairs = ", ".join(f"({quoted(old)}, {quoted(new)})" for old, new in renamed.items())
    for end in ("source", "destination"):
        database.run(
            f"""UPDATE trips SET {end} = usual
            FROM (VALUES {pairs}) AS spellings(other, usual) WHERE {end} = other"""
        )
