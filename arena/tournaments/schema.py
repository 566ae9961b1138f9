"""The tables of the current results format. See docs/reference/results.md."""

import sqlite3

FORMAT = 3

# An `algorithm`, `adversary`, `hunt` or `key` column holds a key from keys.py.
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
