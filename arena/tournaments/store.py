"""Write and read a tournament's matches, findings and optima."""

import contextlib
import json
import logging
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .. import __version__
from ..formats.files import FilePath
from ..formats.instance_file import instance_from_json, instance_to_json
from ..formats.record_file import score_from_json, score_to_json
from ..game.errors import Side
from ..game.instance import Instance
from ..game.record import Bounds, GameShape, Limits, Match
from ..hunting.findings import Finding, finding_from_json, finding_to_json
from ..registry.entrants import Entrant
from ..registry.identity import Identity
from .database import decoding, open_database, transaction
from .entrant_table import EntrantRow, read_entrants, write_entrants
from .reuse import Conditions, Disk
from .schema import storage_key

log = logging.getLogger("arena")

_MOST_KEPT_NODES = 300
_MOST_KEPT_REQUESTS = 5_000
_ONE_MATCH = "(algorithm, adversary, seed, algorithm_seed) = (?, ?, ?, ?)"


class MatchKey(NamedTuple):
    """What a match is stored under: the storage keys of its sides, and its seeds."""

    algorithm: str
    adversary: str
    seed: int
    algorithm_seed: int


class FindingKey(NamedTuple):
    """What a finding is stored under: the storage keys of its algorithm and hunt."""

    algorithm: str
    hunt: str


@dataclass(frozen=True)
class Pairing:
    """A match that is to be played."""

    algorithm: Entrant
    adversary: Entrant
    seed: int

    @property
    def sides(self) -> tuple[Identity, Identity]:
        return self.algorithm.identity, self.adversary.identity

    @property
    def key(self) -> MatchKey:
        algorithm, adversary = map(storage_key, self.sides)
        return MatchKey(algorithm, adversary, self.seed, self.seed)


@dataclass(frozen=True)
class Optima:
    """What is known of an instance's OPT and OPT_early."""

    opt: Bounds
    opt_early: Bounds


@contextlib.contextmanager
def open_store(path: FilePath | None, write: bool = True) -> Iterator["Store"]:
    """Open or create a results file. With no path, the store is temporary."""
    with open_database(path, write) as database:
        yield Store(database)


def compress_instance(instance: Instance) -> bytes | None:
    """Return an instance as it is kept for replays, or None if it is too large."""
    if len(instance.board.nodes) > _MOST_KEPT_NODES:
        return None
    if len(instance.requests) > _MOST_KEPT_REQUESTS:
        return None
    return zlib.compress(json.dumps(instance_to_json(instance)).encode())


class Store:
    """An open results file. Reading leaves out whatever a changed file has outdated."""

    def __init__(self, database: sqlite3.Connection) -> None:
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

    def add_match(
        self,
        pairing: Pairing,
        match: Match,
        moves: dict[str, Any] | None,
        inputs: Iterable[str],
        limits: Limits,
    ) -> None:
        """Store a scored match, during which its plugins read the files `inputs`."""
        record = score_to_json(match)
        record |= {"randomised": match.randomised, "shape": match.shape}
        conditions = self._disk.conditions(pairing.sides, inputs, limits)
        columns = map(json.dumps, (record, conditions.to_json(), moves))
        self._database.execute(
            "INSERT OR REPLACE INTO matches VALUES (?, ?, ?, ?, ?, ?, ?)",
            (*pairing.key, *columns),
        )

    def can_reuse_match(self, pairing: Pairing, limits: Limits) -> bool:
        """Whether the match is stored, and playing it now would give the same."""
        row = self._database.execute(
            f"SELECT record, conditions FROM matches WHERE {_ONE_MATCH}", pairing.key
        ).fetchone()
        return self._can_reuse(row, pairing.sides, limits)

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
                    matches[key] = _decode_match(json.loads(record), conditions.limits)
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
        self,
        key: FindingKey,
        algorithm: Identity,
        finding: Finding,
        inputs: Iterable[str],
        limits: Limits,
    ) -> None:
        """Store a finding, in the search for which the algorithm read `inputs`."""
        conditions = self._disk.conditions([algorithm], inputs, limits)
        instance = finding.instance and instance_to_json(finding.instance)
        columns = finding_to_json(finding), conditions.to_json(), instance
        self._database.execute(
            "INSERT OR REPLACE INTO findings VALUES (?, ?, ?, ?, ?)",
            (*key, *map(json.dumps, columns)),
        )

    def can_reuse_finding(
        self, key: FindingKey, algorithm: Identity, limits: Limits
    ) -> bool:
        """Whether the finding is stored, and hunting now would give the same."""
        row = self._database.execute(
            "SELECT record, conditions FROM findings WHERE algorithm = ? AND hunt = ?",
            key,
        ).fetchone()
        return self._can_reuse(row, [algorithm], limits)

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

    def add_optima(
        self, instance_key: str, optima: Optima, compressed: bytes | None
    ) -> None:
        self._database.execute(
            "INSERT OR REPLACE INTO optima VALUES (?, ?, ?, ?, ?)",
            (_optima_key(instance_key), *optima.opt, *optima.opt_early),
        )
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
        path = self._disk.changed_file(digests)
        if path and (path, what) not in self._warnings:
            self._warnings.add((path, what))
            message = "%s has changed, so this leaves out %s; run the tournament again"
            log.warning(message, path, what)
        return path is None


def _optima_key(instance_key: str) -> str:
    # Another release's solver may reach other bounds on an optimum it cannot prove.
    return f"{__version__} {instance_key}"


def _decode_match(record: dict[str, Any], limits: Limits) -> Match:
    # A match from a file of format 1 has neither of these two keys.
    shape = record.get("shape")
    return replace(
        score_from_json(record),
        randomised=record.get("randomised", False),
        shape=GameShape(*shape) if shape else None,
        limits=limits,
    )
