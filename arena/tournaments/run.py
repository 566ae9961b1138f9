"""The order of play in a tournament.

1. Every algorithm plays every adversary on every seed.
2. Each hunt searches for each algorithm's worst case.
3. Every algorithm plays every finding.
4. A randomised algorithm repeats its worst cases with other seeds of its own, which
   measures its mean there.

A hunt occupies one worker for seconds. So the hunts start slowest first, and those
repeats that need no finding are queued behind them, for the workers that end early.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ..game.record import Limits, Match
from ..hunting.findings import Finding
from ..registry.entrants import Entrant, instance_entrant
from ..workers.pools import Pool
from .entrant_table import EntrantRow
from .field import Field
from .grouping import group_by
from .keys import name_of_finding
from .loading import read_findings, read_matches, read_results
from .ratios import randomised_algorithms
from .repeats import ROUNDS, Round, cases_to_repeat, runs_of
from .results import Results
from .schedule import Schedule
from .standings import Ranking
from .store import Pairing, Store
from .tally import Tally

Progress = Callable[[int, int, Callable[[], Results]], None]
Activity = Callable[[str], None]


@dataclass(frozen=True)
class RunOptions:
    """Those arguments of `tournament` that say how to play, and whom to tell."""

    seeds: int
    limits: Limits
    fresh: bool
    rank: Ranking
    progress: Progress | None
    activity: Activity | None


class Run:
    """One run of a tournament. Its results are those that it asked the store for."""

    def __init__(
        self, field: Field, store: Store, pool: Pool, options: RunOptions
    ) -> None:
        self._field = field
        self._store = store
        self._options = options
        self._tally = Tally(pool.size, on_change=self._report)
        self._schedule = Schedule(
            pool, store, self._tally, options.limits, options.fresh
        )
        self._rows = [EntrantRow.of(algorithm) for algorithm in field.algorithms]
        self._columns = [EntrantRow.of(column) for column in field.columns]
        self._algorithms = {each.label: each for each in field.algorithms}
        self._adversaries = {each.label: each for each in field.adversaries}
        self._finding_entrants: dict[str, Entrant] = {}
        self._final: Results | None = None

    def play(self) -> None:
        """Play the whole tournament."""
        with self._store.transaction():
            self._store.set_entrants("algorithm", self._rows)
            self._store.set_entrants("adversary", self._columns)
        adversaries = [column for column in self._columns if not column.is_hunt]
        hunts = [column for column in self._columns if column.is_hunt]
        self._tally.total += len(self._rows) * len(hunts)

        self._play_adversaries()
        randomised = self._randomised()
        self._start_hunts()
        self._repeat(randomised, adversaries)
        self._schedule.wait_for_hunts()
        if hunts:
            self._play_findings()
            # The findings may show that more of the algorithms are randomised.
            all_randomised = self._randomised()
            self._repeat(all_randomised - randomised, adversaries)
            self._repeat(all_randomised, hunts)
        self._report()

    def results(self) -> Results:
        """Return the results so far."""
        if self._final is not None:
            return self._final
        results = read_results(
            self._store,
            self._rows,
            self._columns,
            self._findings(),
            self._options.rank,
            only=self._schedule.finished,
        )
        results.broken = self._field.broken
        results.reused = self._tally.reused
        results.played = self._tally.played
        return results

    def finish(self) -> Results:
        """Read the results for the last time, so that the store can be closed."""
        self._final = self.results()
        return self._final

    def _play_adversaries(self) -> None:
        field, seeds = self._field, self._options.seeds
        size = len(field.algorithms) * len(field.adversaries) * seeds
        self._tally.begin_step("playing the adversaries", size)
        # An algorithm's matches come together, so that a worker imports it only once.
        self._schedule.play(
            Pairing(algorithm, adversary, seed)
            for algorithm in field.algorithms
            for adversary in field.adversaries
            for seed in range(seeds)
        )

    def _start_hunts(self) -> None:
        schedule = self._schedule
        for algorithm in sorted(self._field.algorithms, key=schedule.seconds)[::-1]:
            for hunt in self._field.hunts:
                if algorithm.fault or schedule.has_timed_out(algorithm):
                    self._tally.hunt_skipped()
                else:
                    schedule.start_hunt(algorithm, hunt)
        self._report()

    def _play_findings(self) -> None:
        for finding in self._findings():
            if finding.instance is not None:
                name = name_of_finding(finding)
                self._finding_entrants[name] = instance_entrant(finding.instance, name)
        pairings = (
            Pairing(algorithm, finding, 0)
            for algorithm in self._field.algorithms
            for finding in self._finding_entrants.values()
        )
        self._play_step("playing the hunts' findings", pairings)

    def _repeat(self, labels: set[str], columns: list[EntrantRow]) -> None:
        """Measure these algorithms' worst cases in each of these columns."""
        rows = [row for row in self._rows if row.identity.label in labels]
        for this_round in ROUNDS:
            pairings = self._repeats(self._matches(rows, columns), this_round)
            self._play_step("repeating randomised algorithms' matches", pairings)

    def _repeats(self, matches: list[Match], this_round: Round) -> Iterator[Pairing]:
        findings = group_by(self._findings(), lambda finding: finding.algorithm)
        cells = group_by(matches, lambda match: (match.algorithm, match.adversary))
        for (label, column), cell in cells.items():
            own_findings = {name_of_finding(finding) for finding in findings[label]}
            for case in cases_to_repeat(cell, this_round, own_findings):
                if name := case.matches[0].finding:
                    adversary = self._finding_entrants[name]
                else:
                    adversary = self._adversaries[column]
                algorithm = self._algorithms[label]
                yield from runs_of(case, algorithm, adversary, this_round.runs)

    def _play_step(self, step: str, pairings: Iterable[Pairing]) -> None:
        """Play those of the matches that this run has not played yet.

        An algorithm that has timed out is left out. Its ratio is infinite already, and
        each further timeout would take the whole time limit.
        """
        schedule = self._schedule
        new = {each.key: each for each in pairings if each.key not in schedule.finished}

        def worth_playing() -> Iterator[Pairing]:
            for pairing in new.values():
                if schedule.has_timed_out(pairing.algorithm):
                    self._tally.match_skipped()
                else:
                    yield pairing

        if new:
            self._tally.begin_step(step, len(new))
            schedule.play(worth_playing())

    def _findings(self) -> list[Finding]:
        finished = self._schedule.finished
        return read_findings(self._store, self._rows, self._columns, finished)

    def _matches(
        self, rows: list[EntrantRow], columns: list[EntrantRow]
    ) -> list[Match]:
        finished = self._schedule.finished
        return read_matches(self._store, rows, columns, self._findings(), finished)

    def _randomised(self) -> set[str]:
        matches = self._matches(self._rows, self._columns)
        return randomised_algorithms(matches, self._findings())

    def _report(self) -> None:
        if self._options.activity is not None:
            self._options.activity(self._tally.activity)
        if self._options.progress is not None:
            self._options.progress(self._tally.done, self._tally.total, self.results)
