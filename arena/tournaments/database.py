"""Open a results file as an SQLite database in the current format."""

import contextlib
import os
import sqlite3
import threading
import zlib
from collections.abc import Iterator

from ..formats.files import FilePath, about, check_writable
from ..formats.instance_file import check_format
from ..formats.kinds import RESULTS_MARK, kind_of, refuse_misplaced
from ..game.errors import InputError
from .migration import migrate
from .schema import FORMAT, create_tables

_BUSY_SECONDS = 30
_HEADER_BYTES = 100_000
_USER_VERSION = slice(60, 64)
"""Where SQLite keeps `user_version`, our format, in a file's header."""

# Closing any handle on a file drops all of this process's locks on that file. So we
# open no handle during a transaction, which this lock ensures, and we use no
# write-ahead log, whose lock would have to last for the whole run.
_LOCK = threading.RLock()


@contextlib.contextmanager
def open_database(path: FilePath | None, write: bool) -> Iterator[sqlite3.Connection]:
    """Open or create a results file, and upgrade it to the current format.

    Args:
        path: The file. With None, the database is temporary.
        write: If false, work on a temporary copy and leave the file as it is.
    """
    if path is not None:
        if write:
            check_writable(path)
        is_new = write and not (os.path.exists(path) and os.path.getsize(path))
        if not is_new:
            _check_header(path)
    try:
        with contextlib.closing(_connect(path if write else None)) as database:
            if not write:
                with _LOCK, contextlib.closing(_connect(path)) as original:
                    original.backup(database)
            # This fails, harmlessly, while another process has the file open.
            with contextlib.suppress(sqlite3.OperationalError):
                database.execute("PRAGMA journal_mode = DELETE")
            with transaction(database), about(path), decoding():
                _upgrade(database)
            yield database
    except sqlite3.Error as error:
        raise InputError(f"{path or 'temporary results'}: {error}") from None


@contextlib.contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    """Make the writes within this block reach the disk together, or not at all."""
    with _LOCK, database:
        database.execute("BEGIN IMMEDIATE")
        yield


@contextlib.contextmanager
def decoding() -> Iterator[None]:
    """Report a row that cannot be decoded as damage to the file."""
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, zlib.error) as error:
        raise sqlite3.DatabaseError(f"a stored match is damaged: {error}") from None


def _connect(path: FilePath | None) -> sqlite3.Connection:
    # SQLite makes a temporary database for an empty name.
    name = os.path.abspath(path) if path else ""
    database = sqlite3.connect(
        name, _BUSY_SECONDS, isolation_level=None, check_same_thread=False
    )
    database.execute("PRAGMA synchronous = NORMAL")
    return database


def _check_header(path: FilePath) -> None:
    """Check the file by its bytes, since merely opening a database can change it."""
    with _LOCK, about(path), open(path, "rb") as file:
        header = file.read(_HEADER_BYTES)
        refuse_misplaced(header, "results")
        if kind_of(header) != "results":
            raise InputError(
                "not a results file from `arena tournament --out`; left untouched"
            )
        check_format(int.from_bytes(header[_USER_VERSION]), FORMAT)


def _upgrade(database: sqlite3.Connection) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version == FORMAT:
        return
    if version == 0:
        database.execute(f"PRAGMA application_id = {int.from_bytes(RESULTS_MARK)}")
        create_tables(database)
    else:
        check_format(version, FORMAT)
        migrate(database, version)
    database.execute(f"PRAGMA user_version = {FORMAT}")
