"""The tables of a results file, in the current format. See docs/results.md."""

import sqlite3

from ..registry.identity import Identity

FORMAT = 3

# An `algorithm`, `adversary`, `hunt` or `key` column holds a `storage_key`.
# An `identity`, `record`, `conditions` or `moves` column holds JSON.
_TABLES = (
    """CREATE TABLE entrants (
        side TEXT, label TEXT, key TEXT, identity TEXT, is_hunt INTEGER,
        PRIMARY KEY (side, label))""",
    """CREATE TABLE matches (
        algorithm TEXT, adversary TEXT, seed INTEGER, algorithm_seed INTEGER,
        record TEXT, conditions TEXT, moves TEXT,
        PRIMARY KEY (algorithm, adversary, seed, algorithm_seed))""",
    """CREATE TABLE findings (
        algorithm TEXT, hunt TEXT, record TEXT, conditions TEXT, instance TEXT,
        PRIMARY KEY (algorithm, hunt))""",
    """CREATE TABLE IF NOT EXISTS optima (
        instance TEXT PRIMARY KEY,
        lower INTEGER, upper INTEGER, early_lower INTEGER, early_upper INTEGER)""",
    """CREATE TABLE IF NOT EXISTS instances (
        instance TEXT PRIMARY KEY, content BLOB)""",
)


def create_tables(database: sqlite3.Connection) -> None:
    """Create the tables. The last two may exist, as older formats had them too."""
    for statement in _TABLES:
        database.execute(statement)


def storage_key(identity: Identity) -> str:
    """Return what an entrant's results are stored under. It changes with its code."""
    return join_key(*identity.key)


def finding_key(name: str) -> str:
    """Return the storage key of a finding. Its name is a digest, so that is enough."""
    return join_key(name, "")


def join_key(name: str, fingerprint: str) -> str:
    return f"{name} {fingerprint}"
