"""Tests a plugin against the contract, by playing it against varied opponents."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple, Self

from ..formats.files import FilePath
from ..game.clock import Clock
from ..game.errors import PluginError, Side
from ..game.record import Limits, Match
from ..matches.referee import MatchId, referee, unscored_match
from ..registry.catalog import BROKEN, Catalog, Spec
from ..registry.entrants import Entrant
from .contract import Check, Report, clauses
from .discovery import discover
from .opponents import opponents_of
from .play import loaded_once
from .worker import Worker

_CLAUSE_OF_STATUS = {
    "illegal": "legal",
    "error": "runs",
    "crash": "runs",
    "timeout": "ends",
}


def check(
    plugin: Spec, *, plugins: Iterable[FilePath] = (), timeout: float = 10
) -> Report:
    """Test that a plugin loads, keeps to the rules and plays repeatably.

    Args:
        plugin: A name, a class or an object, or a file or a folder of plugins.
        plugins: More files or folders in which to find names.
        timeout: The seconds that the plugin may take in each match.

    Returns:
        A report that is true if every check passed, so `assert arena.check(Mine)` is a
        test. Its `checks` say what failed and how to mend it.

    Raises:
        InputError: If `plugin` stands for no plugin.
    """
    with Checker(plugins, timeout) as checker:
        return checker.check(plugin)


class Checker:
    """Checks any number of plugins with one pair of workers. Use it in a `with`."""

    def __init__(self, plugins: Iterable[FilePath], timeout: float) -> None:
        self._plugins = plugins
        self._first = Worker(Limits(timeout))
        # This worker orders sets of strings differently, to expose reliance on that.
        self._second = Worker(Limits(timeout), hash_seed=1)
        self._opponents: dict[Side, list[Entrant]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._second.close()
        self._first.close()

    @cached_property
    def _catalog(self) -> Catalog:
        return discover(self._plugins, self._first)

    def check(self, spec: Spec) -> Report:
        """Test every plugin that a spec stands for."""
        checks: list[Check] = []
        for entrant in _entrants_to_check(self._catalog, spec):
            kind = entrant.kind
            if kind not in self._opponents:
                self._opponents[kind] = opponents_of(kind, self._catalog)
            opponents = self._opponents[kind]
            checks += _Examination(entrant, opponents, self._first, self._second).run()
        return Report(tuple(checks))


def _entrants_to_check(catalog: Catalog, spec: Spec) -> list[Entrant]:
    found = [
        entrant
        for kind in catalog.kinds_in(spec)
        for entrant in catalog.resolve(kind, spec)
    ]
    # A guard plays on when its adviser fails, so the adviser is checked alone too.
    found += [adviser for each in found for _, adviser in each.advisers]
    if not any(each.identity.origin.folder for each in found):
        return found

    # A folder may hold both kinds. A submission is broken only if it offers neither.
    working = [each for each in found if each.identity.fingerprint != BROKEN]
    entrants = [each.with_identity(qualifier=_file(each)) for each in working]
    covered = {_submission(each) for each in working}
    for each in found:
        if _submission(each) not in covered:
            covered.add(_submission(each))
            entrants.append(each.with_identity(alias=_file(each)))
    return sorted(entrants, key=_file)


def _file(entrant: Entrant) -> str:
    return entrant.identity.origin.file


def _submission(entrant: Entrant) -> str:
    """Return the file or subfolder of the folder of submissions that it came from."""
    return _file(entrant).partition("/")[0]


class _Trial(NamedTuple):
    """One of the matches that the plugin must play."""

    opponent: Entrant
    seed: int

    def __str__(self) -> str:
        return f"against {self.opponent.label}, seed {self.seed}"


class _Examination:
    """Tests the clauses on one entrant, until a failure makes the rest pointless."""

    def __init__(
        self,
        entrant: Entrant,
        opponents: Sequence[Entrant],
        first: Worker,
        second: Worker,
    ) -> None:
        self._entrant = entrant
        self._first = first
        self._second = second
        self._trials = [_Trial(each, seed) for seed, each in enumerate(opponents)]
        self._matches: list[Match] = []
        self._clauses = clauses(entrant.kind)
        self._checks = {
            name: Check(entrant.label, name, clause.meaning, passed=None)
            for name, clause in self._clauses.items()
        }

    def run(self) -> list[Check]:
        if self._loads() and self._plays_without_fault():
            if self._entrant.kind == "adversary":
                self._releases()
            if self._repeats():
                self._forgets()
        return list(self._checks.values())

    def _loads(self) -> bool:
        if fault := self._entrant.fault:
            return self._fail("loads", fault.message, fault.frames)
        return self._pass("loads")

    def _plays_without_fault(self) -> bool:
        for trial in self._trials:
            [match] = self._play(self._first, [trial])
            self._matches.append(match)
            fault = match.fault
            if fault and fault.side == self._entrant.kind:
                when = "" if fault.time is None else f", time {fault.time}"
                problem = f"{trial}{when}: {fault.message}"
                clause = _CLAUSE_OF_STATUS[fault.status]
                return self._fail(clause, problem, fault.frames)
        return self._pass("legal", "runs", "ends")

    def _releases(self) -> bool:
        if any(match.instance and match.instance.requests for match in self._matches):
            return self._pass("releases")
        count = len(self._matches)
        return self._fail("releases", f"no request came in {count} matches")

    def _repeats(self) -> bool:
        """Play each trial again, in a new process of the other worker."""
        for trial, match in zip(self._trials, self._matches, strict=True):
            if self._play(self._second, [trial]) != [match]:
                problem = f"{trial}: two fresh processes played differently"
                return self._fail("repeats", problem)
        return self._pass("repeats")

    def _forgets(self) -> bool:
        """Play all the trials twice in one process, and compare the second round."""
        second_round = self._play(self._first, self._trials * 2)[len(self._trials) :]
        for trial, first, again in zip(
            self._trials, self._matches, second_round, strict=True
        ):
            if again != first:
                problem = f"{trial}: it played differently after other matches"
                return self._fail("forgets", problem)
        return self._pass("forgets")

    def _play(self, worker: Worker, trials: list[_Trial]) -> list[Match]:
        try:
            matches: list[Match] = worker.call(_play_trials, self._entrant, trials)
        except PluginError as error:
            return [unscored_match(MatchId(), None, error.fault)] * len(trials)
        return matches

    def _pass(self, *names: str) -> bool:
        for name in names:
            self._checks[name] = replace(self._checks[name], passed=True)
        return True

    def _fail(self, name: str, problem: str, frames: Sequence[str] = ()) -> bool:
        self._checks[name] = replace(
            self._checks[name],
            passed=False,
            problem=problem,
            remedy=self._clauses[name].remedy,
            traceback="\n".join(frames),
        )
        return False


def _play_trials(entrant: Entrant, trials: list[_Trial], clock: Clock) -> list[Match]:
    matches = []
    for opponent, seed in trials:
        clock.restart()
        make = {
            each.kind: partial(loaded_once(each, clock), seed)
            for each in (entrant, opponent)
        }
        match = referee(MatchId(), make["algorithm"], make["adversary"], clock)
        # A caveat may hold anything, such as a timing, and need not repeat.
        matches.append(replace(match, caveat=""))
    return matches
