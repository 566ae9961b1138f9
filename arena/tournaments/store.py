"""Write and read a tournament's matches, findings and optima."""

import contextlib
import json
import logging
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .. import __version__
from ..formats.files import FilePath
from ..formats.instance_file import instance_from_json, instance_to_json
from ..formats.record_file import moves_to_json, score_from_json, score_to_json
from ..game.errors import Side
from ..game.instance import Instance
from ..game.record import Bounds, GameShape, Limits, Match
from ..hunting.findings import Finding, finding_from_json, finding_to_json
from ..registry.entrants import Entrant
from ..registry.identity import Identity
from .database import decoding, open_database, transaction
from .entrant_table import EntrantRow, read_entrants, write_entrants
from .keys import FindingKey, MatchKey, storage_key
from .reuse import Conditions, Disk

log = logging.getLogger("arena")

_MOST_KEPT_NODES = 300
_MOST_KEPT_TRIPS = 10_000
_MOST_KEPT_REQUESTS = 5_000
_ONE_MATCH = "(algorithm, adversary, seed, algorithm_seed) = (?, ?, ?, ?)"


@dataclass(frozen=True)
class Pairing:
    """A match that is to be played. `algorithm_seed` is as for `arena.play`."""

    algorithm: Entrant
    adversary: Entrant
    seed: int
    algorithm_seed: int | None = None

    @property
    def sides(self) -> tuple[Identity, Identity]:
        return self.algorithm.identity, self.adversary.identity

    @property
    def key(self) -> MatchKey:
        algorithm, adversary = map(storage_key, self.sides)
        return MatchKey.of(algorithm, adversary, self.seed, self.algorithm_seed)


@dataclass(frozen=True)
class Optima:
    """What is known of an instance's OPT and OPT_early."""

    opt: Bounds
    opt_early: Bounds


@contextlib.contextmanager
def open_store(path: FilePath | None, write: bool = True) -> Iterator["Store"]:
    """Open or create a results file. With no path, the store is temporary."""
    with open_database(path, write) as database:
        yield Store(database, leave_out_outdated=not write)


def compress_instance(instance: Instance) -> bytes | None:
    """Return an instance as it is kept for replays, or None if it is too large."""
    if len(instance.board.nodes) > _MOST_KEPT_NODES:
        return None
    if len(instance.requests) > _MOST_KEPT_REQUESTS:
        return None
    return zlib.compress(json.dumps(instance_to_json(instance)).encode())


class Store:
    """An open results file.

    A report leaves out whatever a changed file has outdated. A tournament does not: it
    reads only what it has just played or checked, even if a file has changed since.
    """

    def __init__(self, database: sqlite3.Connection, leave_out_outdated: bool) -> None:
        self._leave_out_outdated = leave_out_outdated
        self._database = database
        self._disk = Disk()
        self._warnings: set[tuple[str, str]] = set()

    def transaction(self) -> contextlib.AbstractContextManager[None]:
        """Return the context for all writes, which are on disk when it ends."""
        return transaction(self._database)

    def set_entrants(self, side: Side, entrants: Sequence[EntrantRow]) -> None:
        write_entrants(self._database, side, entrants)

    def entrants(self, side: Side) -> list[EntrantRow]:
        return [
            row
            for row in read_entrants(self._database, side)
            if self._is_current(row.identity.origin.digests, row.identity.label)
        ]

    def add_match(self, key: MatchKey, match: Match, conditions: Conditions) -> None:
        """Store a scored match, with its moves unless there are too many."""
        record = score_to_json(match) | {"shape": match.without_moves().shape}
        moves = moves_to_json(match) if len(match.trips) <= _MOST_KEPT_TRIPS else None
        columns = record, conditions.to_json(), moves
        self._database.execute(
            "INSERT OR REPLACE INTO matches VALUES (?, ?, ?, ?, ?, ?, ?)",
            (*key, *map(json.dumps, columns)),
        )

    def reusable_match(self, pairing: Pairing, limits: Limits) -> Match | None:
        """Return the stored match, if playing it now would give the same result."""
        row = self._database.execute(
            f"SELECT record, conditions FROM matches WHERE {_ONE_MATCH}", pairing.key
        ).fetchone()
        if not self._can_reuse(row, pairing.sides, limits):
            return None
        with decoding():
            return score_from_json(json.loads(row[0]))

    def matches(self, algorithm: str, adversary: str) -> dict[MatchKey, Match]:
        """Return the matches between two storage keys, without their moves."""
        rows = self._database.execute(
            "SELECT seed, algorithm_seed, record, conditions FROM matches "
            "WHERE algorithm = ? AND adversary = ?",
            (algorithm, adversary),
        )
        matches = {}
        with decoding():
            for seed, algorithm_seed, record, conditions_text in rows:
                conditions = Conditions.from_json(json.loads(conditions_text))
                if self._is_current(conditions.files, "the matches that read it"):
                    key = MatchKey(algorithm, adversary, seed, algorithm_seed)
                    matches[key] = _decode_match(json.loads(record), conditions)
        return matches

    def moves(self, key: MatchKey, instance_key: str) -> dict[str, Any] | None:
        """Return a match's moves and instance, as in a record, if both are kept."""
        row = self._database.execute(
            f"SELECT moves, content FROM matches, instances WHERE {_ONE_MATCH} "
            "AND instance = ? AND content IS NOT NULL AND moves != 'null'",
            (*key, instance_key),
        ).fetchone()
        if row is None:
            return None
        moves, content = row
        with decoding():
            instance = json.loads(zlib.decompress(content))
            return {**json.loads(moves), "instance": instance}

    def add_finding(
        self, key: FindingKey, finding: Finding, conditions: Conditions
    ) -> None:
        instance = finding.instance and instance_to_json(finding.instance)
        columns = finding_to_json(finding), conditions.to_json(), instance
        self._database.execute(
            "INSERT OR REPLACE INTO findings VALUES (?, ?, ?, ?, ?)",
            (*key, *map(json.dumps, columns)),
        )

    def reusable_finding(
        self, key: FindingKey, algorithm: Identity, limits: Limits
    ) -> Finding | None:
        """Return the stored finding, if hunting now would give the same one."""
        row = self._database.execute(
            "SELECT record, conditions FROM findings WHERE algorithm = ? AND hunt = ?",
            key,
        ).fetchone()
        return self.finding(key) if self._can_reuse(row, [algorithm], limits) else None

    def finding(self, key: FindingKey) -> Finding | None:
        row = self._database.execute(
            "SELECT record, conditions, instance FROM findings "
            "WHERE algorithm = ? AND hunt = ?",
            key,
        ).fetchone()
        if row is None:
            return None
        with decoding():
            record, conditions, instance = map(json.loads, row)
            if not self._is_current(conditions["files"], "the matches that read it"):
                return None
            return finding_from_json(record, instance and instance_from_json(instance))

    def add_optima(self, instance_key: str, optima: Optima) -> None:
        self._database.execute(
            "INSERT OR REPLACE INTO optima VALUES (?, ?, ?, ?, ?)",
            (_optima_key(instance_key), *optima.opt, *optima.opt_early),
        )

    def add_instance(self, instance_key: str, compressed: bytes | None) -> None:
        self._database.execute(
            "INSERT OR REPLACE INTO instances VALUES (?, ?)", (instance_key, compressed)
        )

    def optima(self, instance_key: str) -> Optima | None:
        row = self._database.execute(
            "SELECT lower, upper, early_lower, early_upper FROM optima "
            "WHERE instance = ?",
            (_optima_key(instance_key),),
        ).fetchone()
        return Optima(Bounds(*row[:2]), Bounds(*row[2:])) if row else None

    def _can_reuse(
        self, row: tuple[str, str] | None, sides: Sequence[Identity], limits: Limits
    ) -> bool:
        if row is None:
            return False
        with decoding():
            record, conditions = map(json.loads, row)
            then = Conditions.from_json(conditions)
            return self._disk.can_reuse(record["status"], then, sides, limits)

    def _is_current(self, digests: Mapping[str, str], what: str) -> bool:
        """Whether these files are unchanged. If not, warn once that `what` is lost."""
        if not self._leave_out_outdated:
            return True
        path = self._disk.changed_file(digests)
        if path and (path, what) not in self._warnings:
            self._warnings.add((path, what))
            message = "%s has changed, so this leaves out %s; run the tournament again"
            log.warning(message, path, what)
        return path is None


def _optima_key(instance_key: str) -> str:
    # Another release's solver may reach other bounds on an optimum it cannot prove.
    return f"{__version__} {instance_key}"


def _decode_match(record: dict[str, Any], conditions: Conditions) -> Match:
    match = score_from_json(record)
    shape = record.get("shape")  # Format 1 kept none.
    return replace(
        match,
        fault=match.fault and replace(match.fault, starved=conditions.starved),
        shape=GameShape(*shape) if shape else None,
        limits=conditions.limits,
    )
