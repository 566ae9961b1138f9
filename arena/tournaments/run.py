"""The order of play in a tournament.

1. Every algorithm plays every adversary on every seed.
2. Each hunt searches for each algorithm's worst case.
3. Every algorithm plays every finding.
4. A randomised algorithm plays the findings on more seeds, to measure its mean.
"""

from collections.abc import Callable, Sequence

from ..formats.findings import finding_name
from ..game.record import Match
from ..hunting.findings import Finding
from ..registry.entrants import Entrant, instance_entrant
from .entrant_table import EntrantRow
from .field import Field, Hunt
from .loading import read_findings, read_matches, read_results
from .ratios import findings_worst_first
from .results import Results
from .schedule import Schedule
from .standings import Ranking
from .store import Pairing, Store

Progress = Callable[[int, int, Callable[[], Results]], None]

_SCREENING_SEEDS = 8
_MEASURING_SEEDS = 100
_MEASURED_FINDINGS = 2


class Run:
    """One run of a tournament. Its results are those that it asked the store for."""

    def __init__(
        self,
        field: Field,
        store: Store,
        schedule: Schedule,
        rank: Ranking,
        progress: Progress | None,
    ) -> None:
        self._field = field
        self._store = store
        self._schedule = schedule
        self._rank = rank
        self._progress = progress
        self._rows = [EntrantRow.of(algorithm) for algorithm in field.algorithms]
        self._columns = [EntrantRow.of(column) for column in field.columns]
        self._total = 0
        self._final: Results | None = None
        schedule.on_finished = self._report_progress

    def play(self, seeds: int) -> None:
        """Play the whole tournament, on the seeds 0 to `seeds` - 1."""
        field = self._field
        with self._store.transaction():
            self._store.set_entrants("algorithm", self._rows)
            self._store.set_entrants("adversary", self._columns)
        jobs_each = len(field.adversaries) * seeds + len(field.hunts)
        self._total = len(field.algorithms) * jobs_each
        self._report_progress()

        # An algorithm's matches come together, so that a worker imports it only once.
        self._schedule.play(
            Pairing(algorithm, adversary, seed)
            for algorithm in field.algorithms
            for adversary in field.adversaries
            for seed in range(seeds)
        )
        if field.hunts:
            algorithms = self._without_timeouts(field.algorithms)
            to_hunt = [algorithm for algorithm in algorithms if not algorithm.fault]
            self._total -= len(field.hunts) * (len(field.algorithms) - len(to_hunt))
            for hunt in field.hunts:
                self._schedule.hunt(to_hunt, hunt)
                self._play_findings(algorithms, hunt)
        self._report_progress()

    def results(self) -> Results:
        """Return the results so far."""
        if self._final is not None:
            return self._final
        results = read_results(
            self._store,
            self._rows,
            self._columns,
            self._findings(self._columns),
            self._rank,
            only=self._schedule.finished,
        )
        results.broken = self._field.broken
        results.reused = self._schedule.reused
        results.played = self._schedule.played
        return results

    def finish(self) -> Results:
        """Read the results for the last time, so that the store can be closed."""
        self._final = self.results()
        return self._final

    def _findings(self, columns: Sequence[EntrantRow]) -> list[Finding]:
        return read_findings(self._store, self._rows, columns, self._schedule.finished)

    def _report_progress(self) -> None:
        if self._progress is not None:
            schedule = self._schedule
            done = schedule.reused + schedule.played + schedule.hunted
            self._progress(done, self._total, self.results)

    def _without_timeouts(self, algorithms: list[Entrant]) -> list[Entrant]:
        """Drop those that timed out: their ratio is infinite, and they are slow."""
        timed_out = {
            match.algorithm
            for match in self.results().matches
            if match.forfeited and match.status == "timeout"
        }
        return [each for each in algorithms if each.label not in timed_out]

    def _play_findings(self, algorithms: list[Entrant], hunt: Hunt) -> None:
        column = EntrantRow.of(hunt)
        findings = self._findings([column])
        opponents = {}
        for instance in (finding.instance for finding in findings if finding.instance):
            name = finding_name(instance)
            opponents[name] = instance_entrant(instance, name)
        self._play_more(
            [
                Pairing(algorithm, opponent, 0)
                for algorithm in algorithms
                for opponent in opponents.values()
            ]
        )

        standings = self.results().standings
        labels = {line.algorithm for line in standings if line.randomised}
        randomised = [each for each in algorithms if each.label in labels]
        self._play_more(
            [
                Pairing(algorithm, opponent, seed)
                for algorithm in randomised
                for opponent in opponents.values()
                for seed in range(1, _SCREENING_SEEDS)
            ]
        )
        self._play_more(
            [
                Pairing(algorithm, opponents[matches[0].finding], seed)
                for algorithm in randomised
                for matches in self._worst_findings(algorithm, column, findings)
                if not any(match.forfeited for match in matches)
                for seed in range(_SCREENING_SEEDS, _MEASURING_SEEDS)
            ]
        )

    def _worst_findings(
        self, algorithm: Entrant, column: EntrantRow, findings: list[Finding]
    ) -> list[list[Match]]:
        row, finished = EntrantRow.of(algorithm), self._schedule.finished
        matches = read_matches(self._store, row, column, findings, finished)
        return findings_worst_first(matches, randomised=True)[:_MEASURED_FINDINGS]

    def _play_more(self, pairings: list[Pairing]) -> None:
        """Play matches that were not in the total at the start."""
        finished = self._schedule.finished
        pairings = [pairing for pairing in pairings if pairing.key not in finished]
        self._total += len(pairings)
        self._schedule.play(pairings)
