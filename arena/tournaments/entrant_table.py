"""The table of entrants in a results file: who is current, and under which label.

The results of an entrant that was replaced stay in the file, but no longer count.
"""

import json
import os
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..game.errors import Side
from ..registry.entrants import Entrant
from ..registry.identity import Identity
from .database import decoding
from .field import Hunt
from .keys import storage_key


@dataclass(frozen=True)
class EntrantRow:
    """A row of the table: an algorithm, an adversary or a hunt.

    Attributes:
        identity: Who it is.
        key: What its results are stored under. This stays if it is given a new label.
        is_hunt: Whether it is a hunt, whose matches are stored under its findings.
    """

    identity: Identity
    key: str
    is_hunt: bool = False

    @classmethod
    def of(cls, entrant: Entrant | Hunt) -> "EntrantRow":
        identity = entrant.identity
        return cls(identity, storage_key(identity), isinstance(entrant, Hunt))


def read_entrants(database: sqlite3.Connection, side: Side) -> list[EntrantRow]:
    """Return one side's entrants, in the order in which they first entered."""
    rows = database.execute(
        "SELECT identity, key, is_hunt FROM entrants WHERE side = ? ORDER BY rowid",
        (side,),
    )
    with decoding():
        return [
            EntrantRow(Identity.from_json(json.loads(identity)), key, bool(is_hunt))
            for identity, key, is_hunt in rows
        ]


def write_entrants(
    database: sqlite3.Connection, side: Side, entrants: Sequence[EntrantRow]
) -> None:
    """Make these entrants current, in place of what their files held before."""
    new_by_label = {row.identity.label: row for row in entrants}
    for old in read_entrants(database, side):
        namesake = new_by_label.get(old.identity.label)
        if _is_replaced(old, entrants):
            if namesake is None:
                _delete(database, side, old)
        elif namesake and _is_from_another_file(old, namesake):
            _relabel(database, side, old)
    for row in entrants:
        database.execute(
            "INSERT INTO entrants VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
            "key = excluded.key, identity = excluded.identity, "
            "is_hunt = excluded.is_hunt",
            (side, row.identity.label, row.key, _to_text(row.identity), row.is_hunt),
        )


def _is_replaced(old: EntrantRow, entrants: Sequence[EntrantRow]) -> bool:
    """Whether it enters again, or its file was edited or withdrawn from its folder."""
    origin = old.identity.origin
    withdrawn_from = origin.folder if _file_is_gone(old) else ""
    for new in entrants:
        new_origin = new.identity.origin
        if new.key == old.key:
            return True
        shared_files = origin.digests.keys() & new_origin.digests.keys()
        if any(
            origin.digests[path] != new_origin.digests[path] for path in shared_files
        ):
            return True
        if withdrawn_from and withdrawn_from == new_origin.folder:
            return True
    return False


def _file_is_gone(row: EntrantRow) -> bool:
    path = row.identity.origin.path
    return bool(path) and not os.path.exists(path)


def _is_from_another_file(old: EntrantRow, new: EntrantRow) -> bool:
    moved = _file_is_gone(old)
    return not moved and old.identity.origin.path != new.identity.origin.path


def _delete(database: sqlite3.Connection, side: Side, row: EntrantRow) -> None:
    database.execute(
        "DELETE FROM entrants WHERE side = ? AND label = ?", (side, row.identity.label)
    )


def _relabel(database: sqlite3.Connection, side: Side, row: EntrantRow) -> None:
    """Add an entrant's origin to its label, which frees that label for another."""
    old = row.identity
    place = old.origin.file or old.origin.description
    qualifier = f"{old.qualifier}, {place}" if old.qualifier else place
    new = replace(old, qualifier=qualifier)
    database.execute(
        "UPDATE OR REPLACE entrants SET label = ?, identity = ? "
        "WHERE side = ? AND label = ?",
        (new.label, _to_text(new), side, old.label),
    )


def _to_text(identity: Identity) -> str:
    return json.dumps(identity.to_json())
