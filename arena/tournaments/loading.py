"""Assemble `Results` from a store. A running tournament and a report both use this."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..formats.files import FilePath
from ..game.errors import InputError, Side, brief, suggestion
from ..game.record import Match
from ..hunting.findings import Finding
from ..registry.identity import full_labels
from .entrant_table import EntrantRow
from .keys import UNRECORDED, FindingKey, MatchKey, adversary_key, name_of_finding
from .results import Results
from .standings import Ranking, check_ranking
from .store import Store, open_store

Selection = Container[MatchKey | FindingKey] | None
"""The stored matches and findings to read. None stands for all of them."""


def load_results(
    path: FilePath,
    *,
    algorithms: Iterable[str] = (),
    adversaries: Iterable[str] = (),
    rank: Ranking = "worst",
) -> Results:
    """Read the results that `tournament(out=...)` stored. The file is not changed.

    Results whose plugins or data files have changed since are left out, with a warning.

    Args:
        path: A results file of this or an earlier release.
        algorithms: Keep only the algorithms with these labels, names or files.
        adversaries: The same for the adversaries.
        rank: Order the standings by the "worst" ratio found, or by "mean" ALG/OPT.

    Returns:
        The results of every tournament that was stored in the file, as one.

    Raises:
        InputError: If the file cannot be read, or holds no entrant of a given name.
    """
    check_ranking(rank)
    with open_store(path, write=False) as store:
        all_algorithms = store.entrants("algorithm")
        rows = _choose(all_algorithms, algorithms, "algorithm")
        columns = _choose(store.entrants("adversary"), adversaries, "adversary")
        # The chosen algorithms keep their matches on the others' findings.
        findings = read_findings(store, all_algorithms, columns)
        return read_results(store, rows, columns, findings, rank)


def read_findings(
    store: Store,
    algorithms: Sequence[EntrantRow],
    columns: Sequence[EntrantRow],
    only: Selection = None,
) -> list[Finding]:
    """Return what the hunts among the columns found, under the current labels."""
    findings = []
    for hunt in (column for column in columns if column.is_hunt):
        for algorithm in algorithms:
            key = FindingKey(algorithm.key, hunt.key)
            finding = store.finding(key) if only is None or key in only else None
            if finding is not None:
                label = algorithm.identity.label
                findings.append(
                    replace(finding, algorithm=label, hunt=hunt.identity.label)
                )
    return findings


def read_matches(
    store: Store,
    algorithms: Sequence[EntrantRow],
    columns: Sequence[EntrantRow],
    findings: Sequence[Finding],
    only: Selection = None,
) -> list[Match]:
    """Return these algorithms' matches in these columns, under the current labels."""
    matches = []
    for column in columns:
        adversary = column.identity.label
        of_hunt = [finding for finding in findings if finding.hunt == adversary]
        shared = {name_of_finding(finding) for finding in of_hunt} - {UNRECORDED}
        failed = {finding.algorithm for finding in of_hunt if finding.status != "ok"}
        for row in algorithms:
            algorithm = row.identity.label
            names = sorted(shared) if column.is_hunt else [""]
            if algorithm in failed:
                names.append(UNRECORDED)
            for name in names:
                stored = store.matches(row.key, adversary_key(column.key, name))
                matches += [
                    replace(
                        match, algorithm=algorithm, adversary=adversary, finding=name
                    )
                    for key, match in stored.items()
                    if only is None or key in only
                ]
    return matches


def read_results(
    store: Store,
    algorithms: Sequence[EntrantRow],
    columns: Sequence[EntrantRow],
    findings: Sequence[Finding],
    rank: Ranking,
    only: Selection = None,
) -> Results:
    """Return the results of these algorithms against these adversaries and hunts."""
    algorithm_keys = {row.identity.label: row.key for row in algorithms}
    column_keys = {row.identity.label: row.key for row in columns}

    def read_moves(match: Match) -> dict[str, Any] | None:
        key = MatchKey.of(
            algorithm_keys[match.algorithm],
            adversary_key(column_keys[match.adversary], match.finding),
            match.seed,
            match.algorithm_seed,
        )
        return store.moves(key, match.shape.instance) if match.shape else None

    return Results(
        [row.identity for row in algorithms],
        [row.identity for row in columns],
        read_matches(store, algorithms, columns, findings, only),
        findings,
        hunts=[row.identity.label for row in columns if row.is_hunt],
        ranked_by=rank,
        read_moves=read_moves,
    )


def _choose(
    rows: list[EntrantRow], names: Iterable[str], side: Side
) -> list[EntrantRow]:
    """Keep the named entrants. A name or a file stands for the whole of a sweep."""
    names = [names] if isinstance(names, str) else list(names)
    if not names:
        return rows
    shown = full_labels([row.identity for row in rows])

    def ways_to_name(row: EntrantRow) -> set[str]:
        identity = row.identity
        labels = {identity.label, shown[identity.label]}
        return labels | {identity.name, identity.origin.file, identity.spec}

    for name in names:
        if not any(name in ways_to_name(row) for row in rows):
            hint = suggestion(name, list(shown.values()))
            raise InputError(f"the results hold no {side} {brief(name)}{hint}")
    return [row for row in rows if not ways_to_name(row).isdisjoint(names)]
