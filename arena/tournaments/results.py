"""A tournament's results, as it ends or from its file."""

import logging
import shlex
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, get_args

from ..formats.files import FilePath
from ..formats.findings import finding_name, keep_finding
from ..formats.instance_file import instance_to_json
from ..formats.record_file import match_from_json, score_to_json
from ..game.errors import InputError, Side, brief, suggestion
from ..game.instance import Instance
from ..game.record import Match, Score
from ..matches.referee import scored
from ..workers.worker import Limits
from . import rows
from .comparison import Comparison, compare
from .field import Entry, in_full
from .outcomes import Found, Outcome, by_severity, grouped, randomised
from .standings import Ranking, Standing, Summary, rank, summarise
from .store import Key, Store, open_store

if TYPE_CHECKING:
    from pandas import DataFrame


class Standings(list[Standing]):
    """The algorithms' lines, best first."""

    def to_frame(self) -> "DataFrame":
        """One row an algorithm, as a pandas frame."""
        return rows.frame(list(map(rows.standing_row, self)))

    def _repr_html_(self) -> str:
        from ..reports.documents import standings_html

        return standings_html(self)


class Results:
    """`matches` in a fixed order, `standings`, and a summary of each pair in `cells`.

    Of a hunt's findings, `matches` holds only each algorithm's worst.
    """

    def __init__(
        self,
        algorithms: Sequence[Entry],
        adversaries: Sequence[Entry],
        outcomes: Sequence[Outcome],
        findings: Iterable[Found] = (),
        ranked_by: Ranking = "worst",
        broken: tuple[str, ...] = (),
    ) -> None:
        self.entries: dict[Side, dict[str, Entry]] = {
            "algorithm": {entry.label: entry for entry in algorithms},
            "adversary": {entry.label: entry for entry in adversaries},
        }
        self.algorithms, self.adversaries = map(tuple, self.entries.values())
        self.findings = sorted(
            findings, key=lambda found: (found.hunt, found.algorithm)
        )
        self.ranked_by = ranked_by
        self.broken = broken
        """Plugins that would have entered, had they loaded."""
        self.reused = self.played = 0
        """How many matches a run took from its file, and how many it played."""
        self._randomised = randomised(outcomes, self.findings)
        self._stories: dict[Outcome, dict[str, Any] | None] = {}
        self.matches: list[Outcome] = []
        for (name, _), group in sorted(grouped(outcomes, _pair).items()):
            worst = (
                by_severity(group, name in self._randomised)[0]
                if group[0].finding
                else group
            )
            self.matches += sorted(worst, key=lambda match: match.seed)

    @cached_property
    def standings(self) -> Standings:
        entries = self.entries["algorithm"].values()
        return Standings(
            rank(entries, self.matches, self.findings, self._randomised, self.ranked_by)
        )

    @cached_property
    def cells(self) -> dict[tuple[str, str], Summary]:
        hunts = {(found.algorithm, found.hunt): [found] for found in self.findings}
        return {
            pair: summarise(group, hunts.get(pair, []), pair[0] in self._randomised)
            for pair, group in grouped(self.matches, _pair).items()
        }

    @cached_property
    def _by_algorithm(self) -> dict[str, list[Outcome]]:
        return grouped(self.matches, lambda match: match.algorithm)

    def compare(self, first: str, second: str) -> Comparison:
        """The paired difference of two algorithms' mean ALG/OPT."""
        for name in (first, second):
            if name not in self.algorithms:
                raise InputError(
                    f"no algorithm {brief(name)}{suggestion(name, self.algorithms)}"
                )
        count = sum(not entry.problem for entry in self.entries["algorithm"].values())
        played = self._by_algorithm[first], self._by_algorithm[second]
        return compare((first, second), *played, pairs=max(1, count * (count - 1) // 2))

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Each algorithm that could play, against the next in the standings."""
        order = [line.algorithm for line in self.standings if not line.problem]
        return [self.compare(*pair) for pair in pairwise(order)]

    def command(self, match: Score) -> str | None:
        """The command that plays a match again. None if a side exists only in Python."""
        if not isinstance(match, Outcome):
            match = Outcome.of(match, False, None, Limits())
        algorithm = self.entries["algorithm"][match.algorithm].words
        adversary = self.entries["adversary"][match.adversary].words
        if match.finding:
            adversary = (match.finding,) if self._keep(match.finding) else ()
        if not (algorithm and adversary):
            return None
        words = ["arena", "play", algorithm[0], adversary[0], "--seed", str(match.seed)]
        words += [
            *algorithm[1:],
            *(() if adversary[1:] == algorithm[1:] else adversary[1:]),
        ]
        if match.limits.seconds != Limits.seconds:
            words += ["--timeout", f"{match.limits.seconds:.15g}"]
        if match.limits.megabytes != Limits.megabytes:
            words += ["--memory", str(match.limits.megabytes)]
        return (
            subprocess.list2cmdline(words)
            if sys.platform == "win32"
            else shlex.join(words)
        )

    def _keep(self, finding: str) -> bool:
        try:
            keep_finding(self._instances[finding])
        except InputError as error:
            logging.getLogger("arena").warning(
                "%s, so %s has no command", error, finding
            )
            return False
        return True

    @cached_property
    def _instances(self) -> dict[str, Instance]:
        return {finding_name(found.instance): found.instance for found in self.findings}

    def worst_match(self, algorithm: str) -> Match | None:
        """The whole match behind an algorithm's ratio. None if its moves were not kept."""
        example = next(
            line.example for line in self.standings if line.algorithm == algorithm
        )
        if example is None or not (story := self._stories.get(example)):
            return None
        unsolved: dict[str, Any] = {"opt_schedule": [], "opt_early_schedule": []}
        return scored(match_from_json(score_to_json(example) | story | unsolved))

    def keep_stories(
        self,
        store: Store,
        algorithms: Mapping[str, Key],
        adversaries: Mapping[str, Key],
    ) -> None:
        for name, played in self._by_algorithm.items():
            if match := summarise(played, [], name in self._randomised).example:
                adversary = (
                    (match.finding, "")
                    if match.finding
                    else adversaries[match.adversary]
                )
                self._stories[match] = store.story(algorithms[name], adversary, match)

    def standings_json(self) -> list[dict[str, Any]]:
        return [rows.standing_json(line, self.command) for line in self.standings]

    def findings_json(self) -> list[dict[str, Any]]:
        return [
            {
                "name": finding_name(found.instance),
                "hunt": found.hunt,
                "algorithm": found.algorithm,
                "appears_unbounded": found.unbounded,
                "capped": found.capped,
                "instance": instance_to_json(found.instance),
            }
            for found in self.findings
        ]

    def to_frame(self) -> "DataFrame":
        """One row a match, as a pandas frame with the columns of the CSV."""
        return rows.frame(list(rows.match_rows(self.matches, self.entries)))

    def to_csv(self, path: FilePath) -> None:
        """One row a match, in UTF-8 with the mark that spreadsheets need to recognise it."""
        rows.write_csv(self.matches, self.entries, path)

    def __repr__(self) -> str:
        order = ", ".join(f"{line.rank}. {line.algorithm}" for line in self.standings)
        return f"<Results of {len(self.matches)} matches: {order}>"

    def _repr_html_(self) -> str:
        from ..reports.documents import results_html

        return results_html(self)


def load_results(
    path: FilePath,
    *,
    algorithms: Iterable[str] = (),
    adversaries: Iterable[str] = (),
    rank: Ranking = "worst",
) -> Results:
    """Read what `tournament(out=...)` stored. The file is not changed.

    Args:
        algorithms, adversaries: keep only those with these labels, names or files.
    """
    check_ranking(rank)
    with open_store(path, write=False) as store:
        everyone = store.current("algorithm")
        ours = _chosen(everyone, algorithms, "algorithm")
        theirs = _chosen(store.current("adversary"), adversaries, "adversary")
        outcomes: list[Outcome] = []
        findings: list[Found] = []
        for key, entry in theirs:
            found = [
                replace(each, algorithm=hunted.label, hunt=entry.label)
                for hunted_key, hunted in (everyone if entry.hunt else ())
                for each in store.findings(hunted_key, key)
            ]
            findings += found
            played = {
                (name, ""): name for name in (finding_name(f.instance) for f in found)
            }
            outcomes += [
                replace(
                    each,
                    algorithm=algorithm.label,
                    adversary=entry.label,
                    finding=finding,
                )
                for own_key, algorithm in ours
                for other_key, finding in (played or {key: ""}).items()
                for each in store.outcomes(own_key, other_key)
            ]
        sides = [entry for _, entry in ours], [entry for _, entry in theirs]
        results = Results(*sides, outcomes, findings, rank)
        results.keep_stories(
            store, *({e.label: key for key, e in side} for side in (ours, theirs))
        )
    return results


def check_ranking(rank: str) -> None:
    if rank not in get_args(Ranking):
        raise InputError(f"rank must be 'worst' or 'mean', not {brief(rank)}")


def _chosen(
    entries: list[tuple[Key, Entry]], names: Iterable[str], kind: Side
) -> list[tuple[Key, Entry]]:
    """A name or a file stands for all of its entrants, such as the whole of a sweep."""
    labels, shown = set(), in_full(entry for _, entry in entries)
    for name in [names] if isinstance(names, str) else names:
        found = [
            e.label
            for _, e in entries
            if name in (e.label, shown[e.label], e.name, e.file, *e.words[:1])
        ]
        if not found:
            hint = suggestion(name, list(shown.values()))
            raise InputError(f"the results hold no {kind} {brief(name)}{hint}")
        labels.update(found)
    return [
        (key, entry) for key, entry in entries if entry.label in labels or not labels
    ]


def _pair(outcome: Outcome) -> tuple[str, str]:
    return outcome.algorithm, outcome.adversary
