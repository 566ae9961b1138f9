"""The best that any deterministic algorithm can do against one adversary, by exhaustive search.

A score depends only on the final position, so the search just visits every reachable position.
Two are merged when the game's state and all of the adversary's attributes are equal. Where the
adversary can no longer react, the solver stands in for the rest of the search.
"""

import hashlib
import pickle
import random
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from ..formats.files import FilePath
from ..game.engine import Game
from ..game.errors import InputError
from ..game.instance import Instance
from ..game.limits import check_seconds, whole
from ..game.moves import Action, Move, Serve, Wait
from ..game.players import Adversary
from ..game.record import Match
from ..matches.referee import conclude, optima, scored
from ..registry.catalog import AdversarySpec
from ..registry.entrants import Entrant
from ..solver.solution import Solution
from ..solver.solve import solve
from ..workers.interrupts import deferred_interrupt
from ..workers.play import MAX_SEED
from ..workers.roster import discover

DEFAULT_POSITIONS = 2_000_000
Objective = Literal["ALG/OPT_early", "ALG/OPT"]
Line = tuple[Any, Action] | None
"""The actions that led to a position, as a linked list."""


@dataclass(frozen=True)
class BestResponse:
    """The best ratio, and a match that achieves it."""

    ratio: Fraction
    objective: Objective
    complete: bool
    """All play was searched and every optimum proved. Otherwise `ratio` is only the best found."""
    positions: int
    match: Match


def best_response(
    adversary: AdversarySpec,
    *,
    full: bool = False,
    seed: int = 0,
    positions: int = DEFAULT_POSITIONS,
    seconds: float | None = None,
    plugins: Iterable[FilePath] = (),
    progress: Callable[[int], None] | None = None,
) -> BestResponse:
    """Search every serve, every move and a wait at every tick. Ctrl-C keeps the best so far.

    It maximises ALG/OPT_early over the games in which OPT_early is not 0. With `full`, or if there
    are no such games, it maximises ALG/OPT.
    """
    entrant = discover(plugins).one("adversary", adversary)
    seed, positions = whole(seed, "seed", 0, MAX_SEED), whole(positions, "positions", 1)
    check_seconds(seconds)
    began = time.monotonic()
    with deferred_interrupt() as interrupted:

        def may_go_on(visited: int) -> bool:
            if progress:
                progress(visited)
            late = seconds is not None and time.monotonic() - began > seconds
            return visited < positions and not late and not interrupted.is_set()

        return search(entrant, full, seed, may_go_on)


def search(
    entrant: Entrant, full: bool, seed: int, may_go_on: Callable[[int], bool]
) -> BestResponse:
    create = entrant.factory()
    audit = _Audit(entrant.label, lambda: create(seed))
    audit.probe()
    endings = _Endings()
    stack: list[tuple[Game, Line]] = [(Game(create(seed)), None)]
    seen: set[Hashable] = set()
    shared: dict[Hashable, int] = {}
    expanded = 0
    while stack and (expanded % 64 or may_go_on(len(seen))):
        game, line = stack.pop()
        expanded += 1
        if not game.reacting:
            line, proved = _finish(game, line)
            endings.proved &= proved
            endings.add(game, line)
            continue
        for action in _actions(game):
            child = audit.copy(game)
            child.step(action)
            if child.over:
                endings.add(child, (line, action))
                continue
            # Boards and lists of requests recur, so a number stands for each to save memory.
            setting, moment = child.state()
            setting = setting, _memory(child.adversary)
            key = shared.setdefault(setting, len(shared)), moment
            if key not in seen:
                seen.add(key)
                stack.append((child, (line, action)))
    if stack:  # so that even the smallest budget has a finished game to show
        game, line = stack[-1]
        game.forfeit()
        endings.add(game, line)

    for instance, line in endings.samples:
        audit.replay(line, instance)
    objective: Objective = "ALG/OPT" if full or len(endings.best) == 1 else "ALG/OPT_early"
    ratio, line, instance, solutions = endings.best[objective]
    game = audit.replay(line, instance)
    match = scored(conclude(("best-response", entrant.label, seed), game), solutions)
    return BestResponse(ratio, objective, not stack and endings.proved, len(seen) + 1, match)


def _actions(game: Game) -> Iterator[Action]:
    """Every longer wait is a run of one-tick waits, which the adversary cannot tell apart."""
    yield Wait(game.time + 1)
    yield from (Move(node) for node in game.board.nodes if node != game.position)
    yield from map(Serve, reversed(game.view().pending))


def _finish(game: Game, line: Line) -> tuple[Line, bool]:
    """With the instance fixed, the best play is the offline optimum. Play it on the engine."""
    ahead = game.copy()
    ahead.forfeit()
    view = game.view()
    best = solve(replace(view, pending=(*view.pending, *ahead.released[len(game.released) :])))
    for request in best.route:
        while request.id >= len(game.released):
            line = line, Wait() if game.position == request.source else Move(request.source)
            game.step(line[1])
        line = line, Serve(request)
        game.step(line[1])
    game.forfeit()
    return line, best.proved


def _memory(adversary: Adversary) -> bytes:
    state = adversary._memory()
    try:
        data = pickle.dumps(state)
    except (pickle.PicklingError, AttributeError, TypeError):
        import cloudpickle

        data = cloudpickle.dumps(state)
    return data if len(data) < 500 else hashlib.sha256(data).digest()


class _Endings:
    """The best finished game under each objective."""

    def __init__(self) -> None:
        self.best: dict[Objective, tuple[Fraction, Line, Instance, tuple[Solution, Solution]]] = {}
        self.proved = True
        self.samples: list[tuple[Instance, Line]] = []
        self._known: dict[Hashable, tuple[int, Instance, tuple[Solution, Solution]]] = {}

    def add(self, game: Game, line: Line) -> None:
        key = game.state()[0]
        if known := self._known.get(key):
            most, instance, solutions = known
            if game.revenue <= most:
                return
        else:
            instance = game.instance()
            solutions = optima(instance)
            self.proved &= all(solution.proved for solution in solutions)
        self._known[key] = game.revenue, instance, solutions
        if len(self.samples) < 2000:
            self.samples.append((instance, line))
        opt, early = (solution.upper for solution in solutions)
        ratios: dict[Objective, Fraction] = {
            "ALG/OPT": Fraction(game.revenue, opt) if opt else Fraction(1)
        }
        if early:
            ratios["ALG/OPT_early"] = Fraction(game.revenue, early)
        for objective, ratio in ratios.items():
            if objective not in self.best or ratio > self.best[objective][0]:
                self.best[objective] = ratio, line, instance, solutions


class _Audit:
    """Checks that an adversary is a function of its seed, its attributes and what it sees."""

    def __init__(self, label: str, create: Callable[[], Adversary]) -> None:
        self.label, self.create = label, create

    def probe(self) -> None:
        chooser = random.Random(0)
        for _ in range(20):
            game = Game(self.create())
            line: Line = None
            for _ in range(200):
                if not game.over:
                    line = line, chooser.choice(list(_actions(game)))
                    game.step(line[1])
            game.forfeit()
            self.replay(line, game.instance())

    def replay(self, line: Line, expected: Instance) -> Game:
        """Play a line against a new adversary, which must answer as before."""
        actions = []
        while line:
            line, action = line
            actions.append(action)
        game = Game(self.create())
        for action in reversed(actions):
            if game.over or (action != Wait() and action not in _actions(game)):
                break
            game.step(action)
        else:
            game.forfeit()
            if game.instance() == expected:
                return game
        raise InputError(
            f"{self.label} does not repeat from its seed, so it cannot be searched; "
            "draw random numbers from self.rng and keep all memory on self"
        )

    def copy(self, game: Game) -> Game:
        try:
            return game.copy()
        except Exception as error:
            raise InputError(f"{self.label} cannot be copied in mid-game: {error}") from None
