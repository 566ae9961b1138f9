"""Stored matches and findings. Those of earlier code stay in the file, but do not count."""

import contextlib
import json
import logging
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from .. import __version__
from ..formats.files import FilePath
from ..formats.instance_file import instance_from_json, instance_to_json
from ..formats.record_file import score_from_json, score_to_json
from ..game.errors import Side
from ..game.instance import Instance
from ..game.record import Bounds
from ..registry.entrants import Entrant
from ..workers.worker import Limits
from .database import connected, transaction
from .field import Entry
from .outcomes import Found, Outcome, Shape
from .reuse import Disk, limits_from_text, limits_to_text, still_stands

Pairing = tuple[Entrant, Entrant, int]
Key = tuple[str, str]
_SIDES = "(algorithm, algorithm_fingerprint, adversary, adversary_fingerprint) = (?, ?, ?, ?)"
_ENTRANT = "(kind, label) = (?, ?)"
_MOST_KEPT_NODES = 300
_MOST_KEPT_REQUESTS = 5_000


@contextlib.contextmanager
def open_store(path: FilePath | None, write: bool = True) -> Iterator["Store"]:
    """Open or create a results file. With no path, the store is temporary."""
    with connected(path, write) as database:
        yield Store(database)


def packed(instance: Instance) -> bytes | None:
    """An instance as it is kept for replays. None if it is too large for that."""
    if (
        len(instance.board.nodes) > _MOST_KEPT_NODES
        or len(instance.requests) > _MOST_KEPT_REQUESTS
    ):
        return None
    return zlib.compress(json.dumps(instance_to_json(instance)).encode())


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._db, self._disk = database, Disk()
        self._mentioned: set[str] = set()

    def batch(self) -> contextlib.AbstractContextManager[None]:
        """All writing goes on within this, and is on disk when it ends."""
        return transaction(self._db)

    def enter(self, kind: Side, entrants: Sequence[Entrant]) -> None:
        """Make these current, in place of what their files or their folders held before."""
        entries = [Entry.of(entrant) for entrant in entrants]
        folders = {entry.folder for entry in entries} - {""}
        digests = {entry.path: entry.digests for entry in entries if entry.path}
        paths, keys = (
            {entry.label: entry.path for entry in entries},
            {e.key for e in entrants},
        )
        for key, old in self._entries(kind):
            gone = bool(old.path) and not os.path.exists(old.path)
            outdated = digests.get(old.path, old.digests) != old.digests
            replaced = key in keys or outdated or (gone and old.folder in folders)
            if old.label not in paths:
                if replaced:
                    self._db.execute(
                        f"DELETE FROM entrants WHERE {_ENTRANT}", (kind, old.label)
                    )
            elif not (replaced or gone or paths[old.label] == old.path):
                # Another file's entrant had this label in an earlier run.
                label = f"{old.label} ({old.file or ('built-in' if old.words else 'Python')})"
                update = f"UPDATE OR REPLACE entrants SET label = ?, entry = ? WHERE {_ENTRANT}"
                entry = json.dumps(asdict(replace(old, label=label)))
                self._db.execute(update, (label, entry, kind, old.label))
        self._db.executemany(
            "INSERT INTO entrants (kind, label, name, fingerprint, entry) VALUES (?, ?, ?, ?, ?) "
            "ON CONFLICT (kind, label) DO UPDATE SET (name, fingerprint, entry) = "
            "(excluded.name, excluded.fingerprint, excluded.entry)",
            [
                (kind, entry.label, *entrant.key, json.dumps(asdict(entry)))
                for entrant, entry in zip(entrants, entries, strict=True)
            ],
        )

    def current(self, kind: Side) -> list[tuple[Key, Entry]]:
        """The entrants, but for those whose files have changed since they played."""
        found = []
        for key, entry in self._entries(kind):
            if changed := self._disk.changed(entry.digests):
                _leave_out(entry.label, changed[0])
            else:
                found.append((key, entry))
        return found

    def _entries(self, kind: Side) -> list[tuple[Key, Entry]]:
        query = "SELECT name, fingerprint, entry FROM entrants WHERE kind = ? ORDER BY rowid"
        with _intact():
            rows = [
                (row[:2], json.loads(row[2])) for row in self._db.execute(query, [kind])
            ]
            return [
                (key, Entry(**data | {"words": tuple(data["words"])}))
                for key, data in rows
            ]

    def reusable(self, pairing: Pairing, limits: Limits) -> Outcome | None:
        """The stored result, if playing the match now would give it again."""
        query = (
            f"SELECT limits, record, grounds FROM matches WHERE {_SIDES} AND seed = ?"
        )
        row = self._db.execute(query, _key(pairing)).fetchone()
        return _outcome(row) if row and self._stands(row, pairing[:2], limits) else None

    def add(
        self, pairing: Pairing, outcome: Outcome, inputs: Iterable[str], moves: Any
    ) -> None:
        record = score_to_json(outcome) | {
            "randomised": outcome.randomised,
            "shape": outcome.shape,
        }
        texts = map(
            json.dumps, (record, self._disk.grounds(pairing[:2], inputs), moves)
        )
        self._db.execute(
            "INSERT OR REPLACE INTO matches VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (*_key(pairing), limits_to_text(outcome.limits), *texts),
        )

    def outcomes(self, algorithm: Key, adversary: Key) -> list[Outcome]:
        query = f"SELECT limits, record, grounds FROM matches WHERE {_SIDES}"
        return list(map(_outcome, self._unchanged(query, algorithm, adversary)))

    def reusable_finding(
        self, algorithm: Entrant, hunt: Entrant, limits: Limits
    ) -> Found | None:
        query = f"SELECT limits, record, grounds FROM findings WHERE {_SIDES}"
        row = self._db.execute(query, (*algorithm.key, *hunt.key)).fetchone()
        return _found(row) if row and self._stands(row, (algorithm,), limits) else None

    def add_finding(
        self,
        algorithm: Entrant,
        hunt: Entrant,
        found: Found,
        inputs: Iterable[str],
        limits: Limits,
    ) -> None:
        record = vars(found) | {"instance": instance_to_json(found.instance)}
        texts = map(json.dumps, (record, self._disk.grounds([algorithm], inputs)))
        self._db.execute(
            "INSERT OR REPLACE INTO findings VALUES (?, ?, ?, ?, ?, ?, ?)",
            (*algorithm.key, *hunt.key, limits_to_text(limits), *texts),
        )

    def findings(self, algorithm: Key, hunt: Key) -> list[Found]:
        query = f"SELECT limits, record, grounds FROM findings WHERE {_SIDES}"
        return list(map(_found, self._unchanged(query, algorithm, hunt)))

    def _stands(
        self, row: Sequence[str], sides: Sequence[Entrant], limits: Limits
    ) -> bool:
        with _intact():
            status, grounds = json.loads(row[1])["status"], json.loads(row[2])
            return (
                not any(side.fault for side in sides)
                and still_stands(status, limits_from_text(row[0]), limits)
                and grounds == self._disk.grounds(sides, grounds.get("files", ()))
            )

    def _unchanged(
        self, query: str, algorithm: Key, adversary: Key
    ) -> Iterator[Sequence[str]]:
        for row in self._db.execute(query, (*algorithm, *adversary)).fetchall():
            with _intact():
                changed = self._disk.changed(json.loads(row[2]).get("files", {}))
            if not changed:
                yield row
            elif changed[0] not in self._mentioned:
                self._mentioned.add(changed[0])
                _leave_out("the matches that read it", changed[0])

    def optima(self, instance: str) -> tuple[Bounds, Bounds] | None:
        row = self._db.execute(
            "SELECT * FROM optima WHERE instance = ?", [f"{__version__} {instance}"]
        ).fetchone()
        return (Bounds(*row[1:3]), Bounds(*row[3:])) if row else None

    def add_optima(
        self, instance: str, opt: Bounds, early: Bounds, content: bytes | None
    ) -> None:
        self._db.execute(
            "INSERT OR REPLACE INTO optima VALUES (?, ?, ?, ?, ?)",
            (f"{__version__} {instance}", *opt, *early),
        )
        self._db.execute(
            "INSERT OR REPLACE INTO instances VALUES (?, ?)", (instance, content)
        )

    def story(
        self, algorithm: Key, adversary: Key, outcome: Outcome
    ) -> dict[str, Any] | None:
        """The parts of a match record that a score lacks, but for the optima's schedules."""
        row = self._db.execute(
            f"SELECT moves, content FROM matches, instances WHERE {_SIDES} AND seed = ? "
            "AND instance = ? AND content IS NOT NULL",
            (
                *algorithm,
                *adversary,
                outcome.seed,
                outcome.shape and outcome.shape.instance,
            ),
        ).fetchone()
        with _intact():
            moves: dict[str, Any] | None = row and json.loads(row[0])
            return (
                moves | {"instance": json.loads(zlib.decompress(row[1]))}
                if moves
                else None
            )


def _key(pairing: Pairing) -> tuple[str, str, str, str, int]:
    algorithm, adversary, seed = pairing
    return *algorithm.key, *adversary.key, seed


def _leave_out(what: str, path: str) -> None:
    message = "%s has changed, so this leaves out %s; run the tournament again"
    logging.getLogger("arena").warning(message, path, what)


def _outcome(row: Sequence[str]) -> Outcome:
    with _intact():
        data = json.loads(row[1])
        shape = Shape(*data["shape"]) if data.get("shape") else None
        drew = bool(data.get("randomised"))
        return Outcome.of(score_from_json(data), drew, shape, limits_from_text(row[0]))


def _found(row: Sequence[str]) -> Found:
    with _intact():
        data = json.loads(row[1])
        return Found(**data | {"instance": instance_from_json(data["instance"])})


@contextlib.contextmanager
def _intact() -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError, zlib.error) as error:
        raise sqlite3.DatabaseError(f"a stored match is damaged: {error}") from None
