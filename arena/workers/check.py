"""The contract that every plugin must keep, as checks that say how to mend each fault."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from ..formats.files import FilePath
from ..game.board import Board
from ..game.errors import PluginError, Side
from ..game.instance import Instance, Request
from ..game.moves import Action, Move, Serve, Wait
from ..game.players import Adversary, Algorithm, Clock
from ..game.record import Match
from ..game.views import View
from ..matches.referee import conclude, referee
from ..registry.catalog import BROKEN, Catalog, Spec
from ..registry.entrants import Entrant
from .discovery import discover
from .play import loaded_once
from .worker import Limits, Worker

_LEGAL_HINTS = {
    "algorithm": "Return Serve(a request from view.pending), Move(another node) or "
    "Wait(a later time). Wait() is always legal.",
    "adversary": "Add nodes before using them, keep known distances as they are, and keep every "
    "source within one segment of the origin and of every destination.",
}
_HINTS = {
    "loads": "Importing the file and calling the constructor must both work.",
    "runs": "Follow the traceback, or use `arena play --debug`. Mind empty lists, "
    "rides of length 0 and nodes named by integers.",
    "ends": "Bound every loop, and wait until a time rather than tick by tick. If it is only "
    "slow, raise --timeout.",
    "releases": "Return an Instance from setup, or yield Release from react. After time 0, react "
    "runs only when the server starts a trip, or at a time that you asked for with WakeAt.",
    "repeats": "Draw random numbers from self.rng, or seed your own generator from it. Do not read "
    "the clock, and sort a set before looping over it.",
    "forgets": "Keep state on self, set in __init__, and not in globals, class attributes or "
    "default arguments.",
}
_MEANINGS = {
    "loads": "imports, and can be made",
    "legal": "keeps to the rules",
    "runs": "neither raises nor crashes",
    "ends": "finishes each match in time",
    "releases": "releases at least one request",
    "repeats": "plays the same from the same seed",
    "forgets": "carries no state between matches",
}
_CHECK_OF = {"illegal": "legal", "error": "runs", "crash": "runs", "timeout": "ends"}


@dataclass(frozen=True)
class Check:
    """One clause of the contract, for one plugin. `passed` is None if it could not be tried."""

    plugin: str
    name: str
    meaning: str
    passed: bool | None
    problem: str = ""
    remedy: str = ""
    traceback: str = ""


@dataclass(frozen=True, repr=False)
class Report:
    """True if every check passed, so `assert arena.check(MyPlugin)` makes a test."""

    checks: tuple[Check, ...]

    def __bool__(self) -> bool:
        return all(each.passed for each in self.checks)

    def __repr__(self) -> str:
        failed = [each for each in self.checks if each.passed is False]
        lines = [
            f"{each.plugin} fails {each.name}: {each.problem}. {each.remedy}"
            for each in failed
        ]
        return "\n".join(lines) or "<all checks passed>"


def check(
    plugin: Spec, *, plugins: Iterable[FilePath] = (), timeout: float = 10
) -> Report:
    """Test a plugin, or every plugin in a file or a folder, against the contract."""
    checks: list[Check] = []
    with (
        Worker(Limits(timeout)) as first,
        Worker(Limits(timeout), hash_seed=1) as second,
    ):
        catalog = discover(plugins, first)
        opponents = cache(lambda kind: list(_opponents(catalog, kind)))
        for entrant in _examinees(catalog, plugin):
            checks += _examine(entrant, opponents(entrant.kind), first, second)
    return Report(tuple(checks))


def _examinees(catalog: Catalog, spec: Spec) -> list[Entrant]:
    """A folder may hold either kind, so a submission fails to load only if it offers neither."""
    found = [
        each for kind in catalog.kinds_in(spec) for each in catalog.resolve(kind, spec)
    ]
    settled = {
        each.place.partition("/")[0] for each in found if each.fingerprint != BROKEN
    }
    examinees = []
    for each in found:
        submission = each.place.partition("/")[0]
        if not submission:
            examinees.append(each)
        elif each.fingerprint != BROKEN:
            examinees.append(replace(each, title=f"{each.label} ({each.place})"))
        elif submission not in settled:
            settled.add(submission)
            examinees.append(replace(each, title=each.place))
    return sorted(examinees, key=lambda each: each.place)


def _examine(
    entrant: Entrant, opponents: Sequence[Entrant], first: Worker, second: Worker
) -> list[Check]:
    results = {
        name: Check(entrant.label, name, text, None) for name, text in _MEANINGS.items()
    }
    if entrant.kind == "algorithm":
        del results["releases"]

    def settle(name: str, problem: str = "", traceback: str = "") -> None:
        remedy = _HINTS.get(name, _LEGAL_HINTS[entrant.kind]) if problem else ""
        results[name] = replace(
            results[name],
            passed=not problem,
            problem=problem,
            remedy=remedy,
            traceback=traceback,
        )

    def differences(found: Iterable[Match]) -> Iterator[str]:
        for seed, match in enumerate(found):
            if match != outcomes[seed]:
                yield f"against {opponents[seed].label}, seed {seed}"

    if entrant.fault:
        settle("loads", entrant.fault.message, "\n".join(entrant.fault.frames))
        return list(results.values())
    settle("loads")
    outcomes: list[Match] = []
    for seed, opponent in enumerate(opponents):
        outcomes += _outcomes(first, entrant, [(seed, opponent)])
        fault = outcomes[-1].fault
        if fault and fault.side == entrant.kind:
            when = "" if fault.time is None else f", time {fault.time}"
            problem = f"against {opponent.label}, seed {seed}{when}: {fault.message}"
            settle(_CHECK_OF[fault.status], problem, "\n".join(fault.frames))
            return list(results.values())
    for name in ("legal", "runs", "ends"):
        settle(name)
    if entrant.kind == "adversary":
        released = any(each.instance and each.instance.requests for each in outcomes)
        settle(
            "releases",
            "" if released else f"no request came in {len(outcomes)} matches",
        )

    # Other processes play the matches again: first each in a new one, then all in one.
    games = list(enumerate(opponents))
    apart = (_outcomes(second, entrant, [game])[0] for game in games)
    if where := next(differences(apart), None):
        settle("repeats", f"{where}: two fresh processes played differently")
    else:
        settle("repeats")
        together = _outcomes(first, entrant, games * 2)[len(games) :]
        where = next(differences(together), None)
        settle(
            "forgets",
            f"{where}: it played differently after other matches" if where else "",
        )
    return list(results.values())


def _outcomes(
    worker: Worker, entrant: Entrant, games: list[tuple[int, Entrant]]
) -> list[Match]:
    try:
        matches: list[Match] = worker.call(_play, entrant, games)
    except PluginError as error:
        return [conclude(("", "", 0), None, error.fault)] * len(games)
    return matches


def _play(
    entrant: Entrant, games: list[tuple[int, Entrant]], clock: Clock
) -> list[Match]:
    matches = []
    for seed, opponent in games:
        clock.restart()
        makers = {
            e.kind: partial(loaded_once(e, clock), seed) for e in (entrant, opponent)
        }
        match = referee(("", "", 0), makers["algorithm"], makers["adversary"], clock)
        matches.append(replace(match, caveat=""))
    return matches


class Wanderer(Algorithm):
    """Does anything that is legal, to take an adversary off its expected path."""

    name = "wanderer"

    def act(self, view: View) -> Action:
        others = [node for node in view.nodes if node != view.position]
        actions: list[Action] = [Wait(view.time + self.rng.randint(1, view.segment))]
        actions += [Move(self.rng.choice(others))] if others else []
        actions += [Serve(self.rng.choice(view.pending))] if view.pending else []
        return self.rng.choice(actions)


class Sleeper(Algorithm):
    """Never moves."""

    name = "sleeper"

    def act(self, view: View) -> Action:
        return Wait()


class Awkward(Adversary):
    """Rides of length 0, of revenue 0, identical ones and ones released at the time limit."""

    name = "awkward-rides"

    def setup(self) -> Instance:
        board = Board(
            time_limit=16, segments=4, origin="a", edges=[("a", 7, 3), ("a", "c", 1)]
        )
        rides = [
            Request("a", "a", 0, 2),
            Request("a", 7, 3, 0),
            *[Request("a", "c", 8, 1)] * 2,
        ]
        return Instance(
            board, rides + [Request(node, node, 16, 1) for node in board.nodes]
        )


def _opponents(catalog: Catalog, kind: Side) -> Iterator[Entrant]:
    if kind == "adversary":
        algorithms: list[Spec] = ["richest", "sbp", "nearest", "random", Sleeper]
        yield from (catalog.one("algorithm", each) for each in algorithms)
        yield from [catalog.one("algorithm", Wanderer)] * 20
        return
    for name in (
        *("random:requests=20", "random:requests=12,segments=5,uniform=true"),
        *("random:requests=6,segments=1", "random:requests=0", "bipartite:requests=12"),
        *("lemma1", "theorem1", "theorem1:uniform=true", "theorem2", "decoy", "ambush"),
    ):
        yield catalog.one("adversary", name)
    yield catalog.one("adversary", Awkward)
