"""The best that any deterministic algorithm can do against one adversary, by exhaustive search.

A score depends only on the final position, so the search just visits every reachable position.
`merging` says when two are the same. Where the adversary can no longer react, the solver stands in
for the rest of the search.
"""

import contextlib
import math
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Literal

from ..formats.files import FilePath
from ..game.board import Board
from ..game.engine import Game
from ..game.instance import Instance
from ..game.limits import check_seconds, whole
from ..game.moves import AddNodes, Move, Serve, Wait
from ..game.players import Adversary
from ..game.record import Match, Ratio
from ..matches.referee import conclude, scored
from ..registry.catalog import AdversarySpec
from ..registry.context import keep_context
from ..registry.entrants import Entrant
from ..solver.solution import Solution
from ..solver.solve import solve
from ..workers.discovery import discover
from ..workers.interrupts import deferred_interrupt
from ..workers.play import MAX_SEED
from .audit import Audit, Play
from .merging import Plain, UpToCopies

DEFAULT_POSITIONS = 2_000_000
Objective = Literal["ALG/OPT_early", "ALG/OPT"]
_SAMPLES = 2000
_BOARDS, _SMALL = 4096, 100
"""How many grown boards a search remembers, and up to how many nodes."""


@dataclass(frozen=True)
class BestResponse:
    """The best ratio, and a match that achieves it."""

    ratio: Fraction
    objective: Objective
    complete: bool
    """All play was searched and every optimum proved. Otherwise `ratio` is only the best found."""
    positions: int
    match: Match
    copies_merged: bool = False
    """Positions that differ only in the names of copies were counted as one."""
    lower_bound: Ratio | None = None
    """What this proves of every deterministic algorithm's competitive ratio, if anything."""


def best_response(
    adversary: AdversarySpec,
    *,
    full: bool = False,
    plain: bool = False,
    seed: int = 0,
    positions: int = DEFAULT_POSITIONS,
    seconds: float | None = None,
    plugins: Iterable[FilePath] = (),
    progress: Callable[[int], None] | None = None,
) -> BestResponse:
    """Search every serve, every move and a wait at every tick. Ctrl-C keeps the best so far.

    It maximises ALG/OPT_early over the games in which OPT_early is not 0. With `full`, or if there
    are no such games, it maximises ALG/OPT. With `plain`, it does not rely on an adversary's
    `treats_copies_alike`.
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

        return search(entrant, full, seed, may_go_on, plain)


def search(
    entrant: Entrant,
    full: bool,
    seed: int,
    may_go_on: Callable[[int], bool],
    plain: bool = False,
) -> BestResponse:
    with keep_context():
        return entrant.factory().in_one_room(
            seed,
            lambda create: explore(entrant.label, create, full, seed, may_go_on, plain),
        )


def explore(
    label: str,
    create: Callable[[], Adversary],
    full: bool = False,
    seed: int = 0,
    may_go_on: Callable[[int], bool] = lambda visited: True,
    plain: bool = False,
    enough: Ratio = math.inf,
) -> BestResponse:
    """Search the adversary that `create` makes. The label and the seed are for the record.

    The search ends at the first game whose ALG/OPT_early is `enough`.
    """
    grown = _shared_growth()
    audit = Audit(label, lambda: _Position(create(), grown))
    audit.probe()
    start = audit.start()
    merger = Plain()
    # Requests that are fixed but not yet out could tell two copies apart.
    if not plain and start.adversary.treats_copies_alike and not start._fixed:
        merger = UpToCopies()
        audit.probe_copies(merger)
    endings = _Endings(full)
    stack: list[tuple[Game, Play]] = [(start, None)]
    seen: set[Hashable] = set()
    soonest: dict[Hashable, int] = {}
    expanded = 0
    while stack and (expanded % 64 or may_go_on(len(seen) + len(soonest))):
        if endings.best.get("ALG/OPT_early", [0])[0] >= enough:
            break
        game, play = stack.pop()
        expanded += 1
        if not game.reacting:
            endings.add(game, play)
            continue
        for action in merger.choices(game):
            child = audit.copy(game)
            child.step(action)
            if child.over:
                endings.add(child, (play, action))
                continue
            key = merger.key(child)
            if child.reacting:
                if (child.time, key) in seen:
                    continue
                seen.add((child.time, key))
            elif child.time < soonest.get(key, child.time + 1):
                soonest[key] = child.time
            else:  # with nobody left to answer, a server that is there sooner can just wait
                continue
            stack.append((child, (play, action)))
    if stack:  # so that even the smallest budget has a finished game to show
        game, play = stack[-1]
        game.forfeit()
        endings.add(game, play)

    for optima, play in endings.samples:
        audit.replay(play, optima.instance)
    objective: Objective = (
        "ALG/OPT_early" if "ALG/OPT_early" in endings.best else "ALG/OPT"
    )
    ratio, play, optima = endings.best[objective]
    game = audit.replay(play, optima.instance)
    match = scored(conclude(("best-response", label, seed), game), optima.both())
    complete, visited = not stack and endings.proved, len(seen) + len(soonest) + 1
    # An algorithm that can steer the game to an OPT_early of 0 escapes any bound.
    proves = complete and not full and not endings.undefined
    bound = (1 / ratio if ratio else math.inf) if proves else None
    merged = isinstance(merger, UpToCopies)
    return BestResponse(ratio, objective, complete, visited, match, merged, bound)


def _shared_growth() -> Callable[..., Board]:
    """`Board.grown` with a memory. Equal boards are one object, and so quick to compare."""
    same = lru_cache(_BOARDS)(lambda board: board)
    return lru_cache(_BOARDS)(
        lambda board, nodes, edges: same(board.grown(nodes, edges))
    )


class _Position(Game):
    """A game that shares the boards it grows with the rest of a search."""

    def __init__(self, adversary: Adversary, grown: Callable[..., Board]) -> None:
        self._shared = grown
        super().__init__(adversary)

    def _grown(self, reaction: AddNodes) -> Board:
        with contextlib.suppress(TypeError):  # an edge may be a list, which has no hash
            if len(self.board.nodes) <= _SMALL:
                return self._shared(self.board, reaction.nodes, reaction.edges)
        return super()._grown(reaction)


@dataclass
class _Optima:
    """An instance with which some game ended. Each optimum is solved when it is first needed."""

    instance: Instance
    most: int = -1
    """The most that a server has earned in such a game."""

    @cached_property
    def full(self) -> Solution:
        return solve(self.instance)

    @cached_property
    def early(self) -> Solution:
        return solve(self.instance, deadline=self.instance.board.early_limit)

    def both(self) -> tuple[Solution, Solution]:
        return self.full, self.early


class _Endings:
    """The best finished game under each objective that may still be the one reported."""

    def __init__(self, full: bool) -> None:
        self.full = full
        self.best: dict[Objective, tuple[Fraction, Play, _Optima]] = {}
        self.proved = True
        self.undefined = False
        """Has some game ended with an OPT_early of 0?"""
        self.samples: list[tuple[_Optima, Play]] = []
        self._known: dict[Hashable, _Optima] = {}

    def add(self, game: Game, play: Play) -> None:
        """Take a game whose instance is settled. The best way on is the offline optimum."""
        ahead, rest = game, Solution(0, 0, ())
        if game._fixed:
            ahead = game.copy()
            ahead.forfeit()
        if not game.over:
            view, later = game.view(), ahead.released[len(game.released) :]
            rest = solve(
                replace(view, pending=(*view.pending, *later)) if later else view
            )
        self.proved &= rest.proved
        if (optima := self._known.get(key := ahead.state().instance)) is None:
            optima = self._known[key] = _Optima(ahead.instance())
        if game.revenue + rest.lower > optima.most:
            play = _follow(game, play, rest)
            optima.most = game.revenue
            self._score(play, optima)

    def _score(self, play: Play, optima: _Optima) -> None:
        if len(self.samples) < _SAMPLES:
            self.samples.append((optima, play))
        self.undefined |= not self.full and not optima.early.upper
        objective: Objective
        if not self.full and optima.early.upper:
            objective, optimum = "ALG/OPT_early", optima.early
        elif "ALG/OPT_early" not in self.best:
            objective, optimum = "ALG/OPT", optima.full
        else:
            return
        self.proved &= optimum.proved
        ratio = Fraction(optima.most, optimum.upper) if optimum.upper else Fraction(1)
        if objective not in self.best or ratio > self.best[objective][0]:
            self.best[objective] = ratio, play, optima


def _follow(game: Game, play: Play, rest: Solution) -> Play:
    """Play the solver's route on the engine, which has the last word on what it earns."""
    for request in rest.route:
        while request.id >= len(game.released):
            play = (
                play,
                Wait() if game.position == request.source else Move(request.source),
            )
            game.step(play[1])
        play = play, Serve(request)
        game.step(play[1])
    game.forfeit()
    return play
