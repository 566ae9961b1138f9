"""The results file itself: opening it, its tables, and its upgrade. See docs/formats.md."""

import contextlib
import json
import os
import sqlite3
import threading
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from ..formats.files import FilePath, about, check_writable
from ..formats.instance_file import check_format
from ..formats.kinds import RESULTS_MARK, kind_of, refuse_misplaced
from ..game.errors import InputError
from .field import Entry

FORMAT = 2
_FIRST_FORMAT = (
    f"PRAGMA application_id = {int.from_bytes(RESULTS_MARK)}",
    """CREATE TABLE entrants (
        kind TEXT, label TEXT, fingerprint TEXT, words TEXT, PRIMARY KEY (kind, label))""",
    """CREATE TABLE matches (
        algorithm TEXT, algorithm_fingerprint TEXT, adversary TEXT, adversary_fingerprint TEXT,
        seed INTEGER, limits TEXT, record TEXT,
        PRIMARY KEY (algorithm, algorithm_fingerprint, adversary, adversary_fingerprint, seed))""",
    """CREATE TABLE optima (
        instance TEXT PRIMARY KEY, lower INTEGER, upper INTEGER,
        early_lower INTEGER, early_upper INTEGER)""",
)
_SECOND_FORMAT = (
    "ALTER TABLE entrants ADD COLUMN name TEXT",
    "ALTER TABLE entrants RENAME COLUMN words TO entry",
    "ALTER TABLE matches ADD COLUMN grounds TEXT DEFAULT '{}'",
    "ALTER TABLE matches ADD COLUMN moves TEXT",
    "CREATE TABLE instances (instance TEXT PRIMARY KEY, content BLOB)",
    """CREATE TABLE findings (
        algorithm TEXT, algorithm_fingerprint TEXT, adversary TEXT, adversary_fingerprint TEXT,
        limits TEXT, record TEXT, grounds TEXT,
        PRIMARY KEY (algorithm, algorithm_fingerprint, adversary, adversary_fingerprint))""",
)
# Closing any handle on a file drops all of this process's locks on it. So there is no write-ahead
# log, whose lock must last for the whole run, and we open no handle during a transaction.
_LOCK = threading.RLock()


@contextlib.contextmanager
def connected(path: FilePath | None, write: bool) -> Iterator[sqlite3.Connection]:
    """A database in the current format. To read is to get a copy; with no path it is temporary."""
    if path is not None:
        if write:
            check_writable(path)
        if not write or (os.path.exists(path) and os.path.getsize(path)):
            _check_header(path)
    try:
        with contextlib.closing(_connect(path if write else None)) as database:
            if not write:
                with _LOCK, contextlib.closing(_connect(path)) as original:
                    original.backup(database)
            with contextlib.suppress(
                sqlite3.OperationalError
            ):  # another process has it open
                database.execute("PRAGMA journal_mode = DELETE")
            with transaction(database), about(path):
                _upgrade(database)
            yield database
    except sqlite3.Error as error:
        raise InputError(f"{path or 'temporary results'}: {error}") from None


@contextlib.contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    with _LOCK, database:
        database.execute("BEGIN IMMEDIATE")
        yield


def _connect(path: FilePath | None) -> sqlite3.Connection:
    database = sqlite3.connect(
        os.path.abspath(path) if path else "", 30, isolation_level=None
    )
    database.execute("PRAGMA synchronous = NORMAL")
    return database


def _check_header(path: FilePath) -> None:
    """Read the bytes, since merely opening a database can change it."""
    with _LOCK, about(path), open(path, "rb") as file:
        head = file.read(100_000)
        refuse_misplaced(head, "results")
        if kind_of(head) != "results":
            raise InputError(
                "not a results file from `arena tournament --out`; left untouched"
            )
        check_format(int.from_bytes(head[60:64]), FORMAT)


def _upgrade(database: sqlite3.Connection) -> None:
    """A new file goes the same way as an old one, from the first format up."""
    version = database.execute("PRAGMA user_version").fetchone()[0]
    check_format(version or FORMAT, FORMAT)
    if version == FORMAT:
        return
    for statement in (() if version else _FIRST_FORMAT) + _SECOND_FORMAT:
        database.execute(statement)
    for row, label, words in database.execute(
        "SELECT rowid, label, entry FROM entrants"
    ).fetchall():
        entry = json.dumps(asdict(_first_entry(label, json.loads(words))))
        update = "UPDATE entrants SET name = label, entry = ? WHERE rowid = ?"
        database.execute(update, (entry, row))
    database.execute(f"PRAGMA user_version = {FORMAT}")


def _first_entry(label: str, words: list[str]) -> Entry:
    """Format 1 kept only a label and the words of a command, which could end in a time limit."""
    words = words[:-2] if words[-2:-1] == ["--timeout"] else words
    name, _, settings = label.partition(":")
    parameters = dict(
        setting.partition("=")[::2] for setting in settings.split(",") if setting
    )
    file = (
        words[-1]
        if words and Path(words[-1]).suffix in (".py", ".json", ".zip")
        else ""
    )
    return Entry(
        label, tuple(words), name, parameters, file, file and os.path.realpath(file)
    )
