"""The keys under which results are stored."""

from typing import NamedTuple

from ..formats.findings import finding_name
from ..hunting.findings import Finding
from ..registry.identity import Identity, with_settings

UNRECORDED = "finding-unrecorded"
"""The name of a finding that is a failure, but has no instance to play again."""


class MatchKey(NamedTuple):
    """What a match is stored under: the storage keys of its sides, and its seeds."""

    algorithm: str
    adversary: str
    seed: int
    algorithm_seed: int

    @classmethod
    def of(
        cls,
        algorithm: str,
        adversary: str,
        seed: int,
        algorithm_seed: int | None = None,
    ) -> "MatchKey":
        own_seed = seed if algorithm_seed is None else algorithm_seed
        return cls(algorithm, adversary, seed, own_seed)


class FindingKey(NamedTuple):
    """What a finding is stored under: the storage keys of its algorithm and hunt."""

    algorithm: str
    hunt: str


def storage_key(identity: Identity) -> str:
    """Return what an entrant's results are stored under. It changes with its code."""
    plugin = with_settings(identity.name, identity.settings)
    if identity.origin.folder:
        # A submission's label can change when another is handed in. Its key must not.
        name = f"{plugin} ({identity.origin.file})"
    elif identity.alias:
        # In the next run, the same alias may stand for other parameters.
        name = f"{identity.label}={plugin}"
    else:
        name = identity.label
    return join_key(name, identity.fingerprint)


def join_key(name: str, fingerprint: str) -> str:
    return f"{name} {fingerprint}"


def name_of_finding(finding: Finding) -> str:
    return finding_name(finding.instance) if finding.instance else UNRECORDED


def adversary_key(column: str, finding: str) -> str:
    """Return the storage key of what was played in an adversary's or a hunt's column.

    A finding's name is a digest of its instance, so it needs no fingerprint.
    """
    return column if finding in ("", UNRECORDED) else join_key(finding, "")


def failure_key(key: FindingKey, finding: Finding) -> MatchKey:
    """Return the key of the match in which a hunt saw its algorithm fail."""
    adversary = adversary_key(key.hunt, name_of_finding(finding))
    return MatchKey.of(key.algorithm, adversary, finding.replay_seeds[0])
