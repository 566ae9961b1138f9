"""Results in SQLite, one transaction to a match. See docs/formats.md."""

import contextlib
import json
import os
import sqlite3
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path

from .. import __version__
from ..formats.files import FilePath, about, check_writable
from ..formats.instance_file import check_format
from ..formats.record_file import score_from_json, score_to_json
from ..game.errors import InputError
from ..game.record import Bounds, Score
from ..registry.entrants import Entrant
from ..workers.worker import Limits

FORMAT = 1
_APPLICATION = int.from_bytes(b"RDRP")
_SCHEMA = f"""
BEGIN IMMEDIATE;
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
CREATE TABLE IF NOT EXISTS entrants (
    kind TEXT, label TEXT, fingerprint TEXT, words TEXT, PRIMARY KEY (kind, label));
CREATE TABLE IF NOT EXISTS matches (
    algorithm TEXT, algorithm_fingerprint TEXT, adversary TEXT, adversary_fingerprint TEXT,
    seed INTEGER, limits TEXT, record TEXT,
    PRIMARY KEY (algorithm, algorithm_fingerprint, adversary, adversary_fingerprint, seed));
CREATE TABLE IF NOT EXISTS optima (
    instance TEXT PRIMARY KEY, lower INTEGER, upper INTEGER,
    early_lower INTEGER, early_upper INTEGER);
COMMIT;
"""
_CURRENT = """
SELECT record FROM matches
JOIN entrants a
    ON (a.kind, a.label, a.fingerprint) = ('algorithm', algorithm, algorithm_fingerprint)
JOIN entrants d
    ON (d.kind, d.label, d.fingerprint) = ('adversary', adversary, adversary_fingerprint)
"""

Pairing = tuple[Entrant, Entrant, int]


@contextlib.contextmanager
def open_store(path: FilePath | None, write: bool = True) -> Iterator["Store"]:
    """Open or create a results file. With no path, the store is temporary."""
    if path is not None:
        if write:
            check_writable(path)
        if not write or (os.path.exists(path) and os.path.getsize(path)):
            _check_header(path)
    address = "" if path is None else Path(path).resolve().as_uri() + ("" if write else "?mode=ro")
    try:
        with contextlib.closing(sqlite3.connect(address, 30, isolation_level=None, uri=True)) as db:
            with about(path):  # the header can lag behind a write-ahead log
                check_format(db.execute("PRAGMA user_version").fetchone()[0] or FORMAT, FORMAT)
            if write:
                db.executescript(
                    f"{_SCHEMA} PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL"
                )
            try:
                yield Store(db)
            finally:
                if write:  # leave one plain file, unless another process has it open
                    with contextlib.suppress(sqlite3.Error):
                        db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")
    except sqlite3.Error as error:
        raise InputError(f"{path or 'temporary results'}: {error}") from None


def _check_header(path: FilePath) -> None:
    """Read the bytes, since merely opening a database can change it."""
    with about(path), open(path, "rb") as file:
        header = file.read(100).ljust(100)
        version, _, application = struct.unpack_from(">3i", header, 60)
        if not header.startswith(b"SQLite format 3\0") or application != _APPLICATION:
            raise InputError("not a results file from `arena tournament --out`; left untouched")
        check_format(version, FORMAT)


class Store:
    """Matches of earlier versions of a plugin are kept, but only the latest version's count."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database

    def enter(self, entrants: Iterable[Entrant]) -> None:
        self._db.executemany(
            "INSERT INTO entrants VALUES (?, ?, ?, ?) ON CONFLICT (kind, label) "
            "DO UPDATE SET fingerprint = excluded.fingerprint, words = excluded.words",
            [(e.kind, e.label, e.fingerprint, json.dumps(e.words)) for e in entrants],
        )

    def words(self, kind: str) -> dict[str, tuple[str, ...]]:
        rows = self._db.execute(
            "SELECT label, words FROM entrants WHERE kind = ? ORDER BY rowid", [kind]
        )
        return {label: tuple(json.loads(words)) for label, words in rows}

    def find(self, pairing: Pairing, limits: Limits) -> Score | None:
        """The stored result, unless it is a failure that other limits or a new load may avoid."""
        row = self._db.execute(
            "SELECT limits, record FROM matches WHERE (algorithm, algorithm_fingerprint, "
            "adversary, adversary_fingerprint, seed) = (?, ?, ?, ?, ?)",
            _key(pairing),
        ).fetchone()
        if row is None or pairing[0].fault or pairing[1].fault:
            return None
        score = _parse(row[1])
        return None if score.status in ("timeout", "crash") and row[0] != _text(limits) else score

    def add(self, pairing: Pairing, limits: Limits, score: Score) -> None:
        self._db.execute(
            "INSERT OR REPLACE INTO matches VALUES (?, ?, ?, ?, ?, ?, ?)",
            (*_key(pairing), _text(limits), json.dumps(score_to_json(score))),
        )

    def scores(self) -> list[Score]:
        return [_parse(record) for (record,) in self._db.execute(_CURRENT)]

    def optima(self, instance: str) -> tuple[Bounds, Bounds] | None:
        row = self._db.execute(
            "SELECT * FROM optima WHERE instance = ?", [f"{__version__} {instance}"]
        ).fetchone()
        return (Bounds(*row[1:3]), Bounds(*row[3:])) if row else None

    def add_optima(self, instance: str, opt: Bounds, early: Bounds) -> None:
        self._db.execute(
            "INSERT OR REPLACE INTO optima VALUES (?, ?, ?, ?, ?)",
            (f"{__version__} {instance}", *opt, *early),
        )


def _key(pairing: Pairing) -> tuple[str, str, str, str, int]:
    algorithm, adversary, seed = pairing
    return algorithm.label, algorithm.fingerprint, adversary.label, adversary.fingerprint, seed


def _text(limits: Limits) -> str:
    return f"{limits.seconds:g} s, {limits.megabytes} MB"


def _parse(record: str) -> Score:
    try:
        return score_from_json(json.loads(record))
    except (KeyError, TypeError, ValueError) as error:
        raise sqlite3.DatabaseError(f"a stored match is damaged: {error}") from None
