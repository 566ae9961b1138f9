"""Upgrade results files of formats 1 and 2.

Those formats kept an entrant's label without its parts. This is therefore the only
place where a label is parsed.
"""

import json
import os
import re
import sqlite3
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..formats.findings import finding_name
from ..formats.instance_file import instance_from_json
from ..formats.record_file import score_to_json
from ..game.errors import Fault
from ..game.record import Limits, Match
from ..hunting.findings import Finding, Growth, finding_to_json
from ..registry.identity import BUILT_IN, PYTHON, Identity, Origin
from .keys import MatchKey, adversary_key, join_key
from .reuse import Conditions
from .schema import create_tables

_REPLACED_TABLES = ("entrants", "matches", "findings")
_FORMAT_1_TO_2 = (
    "ALTER TABLE entrants ADD COLUMN name TEXT",
    "ALTER TABLE entrants RENAME COLUMN words TO entry",
    "UPDATE entrants SET name = label",
    "ALTER TABLE matches ADD COLUMN grounds TEXT DEFAULT '{}'",
    "ALTER TABLE matches ADD COLUMN moves TEXT DEFAULT 'null'",
    """CREATE TABLE findings (
        algorithm TEXT, algorithm_fingerprint TEXT,
        adversary TEXT, adversary_fingerprint TEXT,
        limits TEXT, record TEXT, grounds TEXT)""",
)


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Bring a database of an older format to the current one."""
    if version == 1:
        _upgrade_format_1(database)
    _upgrade_format_2(database)


def _upgrade_format_1(database: sqlite3.Connection) -> None:
    for statement in _FORMAT_1_TO_2:
        database.execute(statement)
    rows = database.execute("SELECT rowid, label, entry FROM entrants").fetchall()
    for rowid, label, words in rows:
        entry = json.dumps(_format_2_entry(label, json.loads(words)))
        database.execute(
            "UPDATE entrants SET entry = ? WHERE rowid = ?", (entry, rowid)
        )


def _format_2_entry(label: str, words: list[str]) -> dict[str, Any]:
    """Rebuild an entry from a label and the words that named it to `arena play`."""
    if words[-2:-1] == ["--timeout"]:
        words = words[:-2]  # Each match has its own limits.
    name = label.partition(":")[0]
    from_file = words and Path(words[-1]).suffix in (".py", ".json", ".zip")
    file = words[-1] if from_file else ""
    return {
        "label": label,
        "words": words,
        "name": name,
        "parameters": _settings_in(label),
        "file": file,
        "path": os.path.realpath(file) if file else "",
        "folder": "",
        "digests": {},
        "problem": "",
        "proved_ratio": "",
        "hunt": False,
    }


def _settings_in(label: str) -> dict[str, str]:
    """Return the settings after the colon of a label such as `random:requests=8`."""
    settings = {}
    for setting in label.partition(":")[2].split(","):
        name, equals, value = setting.partition("=")
        if equals:
            settings[name] = value
    return settings


def _upgrade_format_2(database: sqlite3.Connection) -> None:
    for table in _REPLACED_TABLES:
        database.execute(f"ALTER TABLE {table} RENAME TO old_{table}")
    create_tables(database)

    cursor = database.cursor()
    cursor.row_factory = sqlite3.Row
    for row in cursor.execute("SELECT * FROM old_entrants ORDER BY rowid"):
        database.execute("INSERT INTO entrants VALUES (?, ?, ?, ?, ?)", _entrant(row))
    for row in cursor.execute("SELECT * FROM old_matches"):
        database.execute(
            "INSERT INTO matches VALUES (?, ?, ?, ?, ?, ?, ?)", _match(row)
        )
    for row in cursor.execute("SELECT * FROM old_findings"):
        database.execute("INSERT INTO findings VALUES (?, ?, ?, ?, ?)", _finding(row))
        _restore_dropped_failure(database, row)

    for table in _REPLACED_TABLES:
        database.execute(f"DROP TABLE old_{table}")


def _entrant(row: sqlite3.Row) -> tuple[object, ...]:
    entry = json.loads(row["entry"])
    identity = _identity(entry, row["name"], row["fingerprint"])
    key = join_key(row["name"], row["fingerprint"])
    return row["kind"], row["label"], key, json.dumps(identity.to_json()), entry["hunt"]


def _identity(entry: dict[str, Any], stored_name: str, fingerprint: str) -> Identity:
    """Rebuild an identity that has the label which the entry had."""
    label, spec = entry["label"], _spec(entry["words"])
    settings = _settings_in(spec) | _settings_in(stored_name) | _settings_in(label)
    identity = Identity(
        name=entry["name"],
        parameters=entry["parameters"],
        origin=_origin(entry),
        fingerprint=fingerprint,
        changed=tuple(name for name in entry["parameters"] if name in settings),
        spec=spec,
        problem=entry["problem"],
        proved_ratio=Fraction(entry["proved_ratio"]) if entry["proved_ratio"] else None,
    )
    bracketed = re.fullmatch(r"(.*?) \((.*)\)", label)
    stem, qualifier = bracketed.groups() if bracketed else (label, "")
    alias = stem.partition(":")[0]
    for candidate in (
        identity,
        replace(identity, qualifier=qualifier),
        replace(identity, qualifier=qualifier, alias=alias),
    ):
        if candidate.label == label:
            return candidate
    return replace(identity, alias=label, hide_parameters=True)


def _spec(words: list[str]) -> str:
    """Write `NAME:SETTINGS --plugin FILE` in one word, as `NAME@FILE:SETTINGS`."""
    if words[1:2] != ["--plugin"]:
        return words[0] if words else ""
    name, colon, settings = words[0].partition(":")
    return f"{name}@{words[2]}{colon}{settings}"


def _origin(entry: dict[str, Any]) -> Origin:
    if not entry["file"]:
        return BUILT_IN if entry["words"] or entry["hunt"] else PYTHON
    return Origin(
        description=entry["file"],
        path=entry["path"],
        file=entry["file"],
        folder=entry["folder"],
        digests=entry["digests"],
    )


def _match(row: sqlite3.Row) -> tuple[object, ...]:
    seed = algorithm_seed = row["seed"]
    moves = row["moves"] or "null"
    return *_keys(row), seed, algorithm_seed, row["record"], _conditions(row), moves


def _finding(row: sqlite3.Row) -> tuple[object, ...]:
    old = json.loads(row["record"])
    finding = Finding(
        algorithm=old["algorithm"],
        hunt=old["hunt"],
        instance=None,
        status=old["status"],
        randomised=old["randomised"],
        growth=(Growth("revenue"),) if old["unbounded"] else (),
        capped=old["capped"],
    )
    record = json.dumps(finding_to_json(finding))
    return *_keys(row), record, _conditions(row), json.dumps(old["instance"])


def _restore_dropped_failure(database: sqlite3.Connection, row: sqlite3.Row) -> None:
    """Make a failure that a hunt found count, although no stored match shows it.

    Format 2 did not keep the seed on which the algorithm failed, so the failure is
    stored as unrecorded: in the hunt's own column, with no instance to play again.
    """
    old = json.loads(row["record"])
    if old["status"] == "ok":
        return
    algorithm, hunt = _keys(row)
    adversary = adversary_key(hunt, finding_name(instance_from_json(old["instance"])))
    records = database.execute(
        "SELECT record FROM matches WHERE algorithm = ? AND adversary = ?",
        (algorithm, adversary),
    ).fetchall()
    if any(json.loads(record)["fault"] for (record,) in records):
        return
    message = "failed in the hunt on a seed that was not kept; run the tournament again"
    fault = Fault("algorithm", old["status"], message)
    record = json.dumps(score_to_json(Match("", "", 0, fault=fault)))
    database.execute(
        "INSERT INTO matches VALUES (?, ?, ?, ?, ?, ?, 'null')",
        (*MatchKey.of(algorithm, hunt, 0), record, _conditions(row)),
    )


def _keys(row: sqlite3.Row) -> tuple[str, str]:
    return (
        join_key(row["algorithm"], row["algorithm_fingerprint"]),
        join_key(row["adversary"], row["adversary_fingerprint"]),
    )


def _conditions(row: sqlite3.Row) -> str:
    """Merge limits such as "60 s, 2000 MB" with the release and the files read."""
    seconds, megabytes = re.findall(r"(\S+) (?:s|MB)", row["limits"])
    grounds = json.loads(row["grounds"])
    conditions = Conditions(
        limits=Limits(float(seconds), int(float(megabytes))),
        release=grounds.get("release", ""),
        files=grounds.get("files", {}),
        places=grounds.get("places", []),
    )
    return json.dumps(conditions.to_json())
