"""Score the finished games of a search for a best response, and keep the best."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from ..game.engine import Game
from ..game.instance import Instance
from ..game.moves import Action, Move, Serve, Wait
from ..solver.solution import Solution
from ..solver.solve import solve
from .audit import History

Objective = Literal["ALG/OPT_early", "ALG/OPT"]

_MAX_SAMPLES = 2000


@dataclass
class FinalInstance:
    """An instance with which some game ended. Each optimum is solved when first needed.

    Attributes:
        instance: The instance.
        best_revenue: The most that a server has earned in a game that ended with it.
    """

    instance: Instance
    best_revenue: int = -1

    @cached_property
    def opt(self) -> Solution:
        return solve(self.instance)

    @cached_property
    def opt_early(self) -> Solution:
        return solve(self.instance, deadline=self.instance.board.early_limit)


@dataclass(frozen=True)
class Ending:
    """A finished game, and its ratio under one objective."""

    objective: Objective
    ratio: Fraction
    history: History | None
    final: FinalInstance


class Endings:
    """The finished games of one search.

    A game with an OPT_early above 0 is scored by ALG/OPT_early, and is preferred to any
    game without one. Other games are scored by ALG/OPT, as are all if `full` is set.

    Attributes:
        best: The best game so far.
        all_proved: Whether every optimum that was needed has been proved.
        early_can_be_zero: Whether some game has ended with an OPT_early of 0.
        samples: Some games, which the search replays to test the adversary.
    """

    def __init__(self, full: bool) -> None:
        self.best: Ending | None = None
        self.all_proved = True
        self.early_can_be_zero = False
        self.samples: list[tuple[History | None, Instance]] = []
        self._full = full
        self._finals: dict[Hashable, FinalInstance] = {}

    @property
    def best_early_ratio(self) -> Fraction | None:
        """The best ALG/OPT_early so far, if any game has had one."""
        if self.best is None or self.best.objective != "ALG/OPT_early":
            return None
        return self.best.ratio

    def add(self, game: Game, history: History | None) -> None:
        """Finish and score a game in which the adversary can no longer react.

        The instance is then settled, so the best way to go on is the offline optimum.
        """
        at_end = game
        if game._fixed:  # Some requests are settled, but have not been released yet.
            at_end = game.copy()
            at_end.forfeit()
        rest = _best_continuation(game, at_end)
        self.all_proved &= rest.proved

        key = at_end.state().instance
        final = self._finals.get(key)
        if final is None:
            final = self._finals[key] = FinalInstance(at_end.instance())
        if game.revenue + rest.lower > final.best_revenue:
            history = _play_route(game, history, rest)
            final.best_revenue = game.revenue
            self._score(history, final)

    def _score(self, history: History | None, final: FinalInstance) -> None:
        if len(self.samples) < _MAX_SAMPLES:
            self.samples.append((history, final.instance))
        objective: Objective
        if not self._full and final.opt_early.upper > 0:
            objective, optimum = "ALG/OPT_early", final.opt_early
        else:
            self.early_can_be_zero |= not self._full
            if self.best_early_ratio is not None:
                return
            objective, optimum = "ALG/OPT", final.opt

        self.all_proved &= optimum.proved
        ratio = Fraction(1)
        if optimum.upper > 0:
            ratio = Fraction(final.best_revenue, optimum.upper)
        best = self.best
        if best is None or best.objective != objective or ratio > best.ratio:
            self.best = Ending(objective, ratio, history, final)


def _best_continuation(game: Game, at_end: Game) -> Solution:
    """Solve for the pending requests and for those that are still to be released."""
    if game.over:
        return Solution(0, 0, ())
    view = game.view()
    unreleased = at_end.released[len(game.released) :]
    if unreleased:
        view = replace(view, pending=(*view.pending, *unreleased))
    return solve(view)


def _play_route(game: Game, history: History | None, rest: Solution) -> History | None:
    """Play the solver's route to the end, so that the engine decides what it earns."""
    for request in rest.route:
        while request.id >= len(game.released):
            at_source = game.position == request.source
            action: Action = Wait() if at_source else Move(request.source)
            history = History(history, action)
            game.step(action)
        history = History(history, Serve(request))
        game.step(history.action)
    game.forfeit()
    return history
