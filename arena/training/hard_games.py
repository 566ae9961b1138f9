"""Games on the hunts' findings, and on variations of them."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from ..game.engine import Game
from ..game.instance import Instance
from ..game.moves import Trip
from ..hunting import line_mutations
from ..hunting.lines import Line
from ..hunting.mutations import Mutator, Route
from ..hunting.options import HuntOptions
from ..hunting.sketch import Ride, Sketch
from ..hunting.trials import Oblivious
from ..policies.encoding import Encoding
from ..policies.features import Observation
from ..policies.routes import reserve
from ..policies.spaces import observation_space
from ..solver.solve import solve

_CHANGES = (1, 1, 1, 2, 2, 4, 8)
_EPISODES_FROM_FINDING, _EPISODES_FROM_NOTHING = 50, 400
_FADING = 0.03
"""How much of its hardness a case loses with each episode, since the policy moves on."""
_IDLE_COST = 0.02
"""Of a step that earns nothing. Without it a policy waits a tick at a time, which slows hunts."""
_EXPOSURE_COST = 1.5
"""Of a trip after which a later ride could not be served. That ride might have any revenue."""
_WORK = 3_000_000


class Case(NamedTuple):
    design: Line | Sketch
    instance: Instance
    optimum: int
    """OPT_early, or a lower bound on it."""
    route: Route = ()

    @classmethod
    def of(cls, design: Line | Sketch) -> "Case":
        if isinstance(design, Line):
            return cls(design, design.sketch().instance(), design.total)
        instance = design.instance()
        best = solve(instance, deadline=instance.board.early_limit, work=_WORK)
        route = [(request.id, start) for request, start in best.schedule]
        return cls(design, instance, best.lower, route)

    def varied(self, trips: Sequence[Trip], stream: random.Random) -> "Case":
        """A case with something to earn, a few of the hunt's moves away."""
        while True:
            design, route = self.design, self.route
            for _ in range(stream.choice(_CHANGES)):
                if isinstance(design, Line):
                    design = line_mutations.mutate(design, trips, stream)
                else:
                    design, route = Mutator(stream).mutate(design, route), ()
            if (case := Case.of(design)).optimum:
                return case


class HardGames(gymnasium.Env[Observation, Any]):
    """Each episode varies the hardest recent one, so that the games are a slow hunt themselves.

    Now and then it starts over: from one of `findings`, which may grow, or else from nothing.
    """

    case: Case
    _hardest: Case
    _trips: Sequence[Trip]
    _hardness: float

    def __init__(
        self, findings: Sequence[Instance], segments: int, encoding: Encoding
    ) -> None:
        self.findings, self.encoding = findings, encoding
        self.observation_space = observation_space(encoding)
        self.action_space = gymnasium.spaces.Discrete(encoding.actions)
        self._nothing = Case.of(Line(HuntOptions(segments).family))
        self._start_over(self._nothing, 0)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        stream = random.Random(self.np_random.bytes(8))
        if self._episodes_left:
            self.case = self._hardest.varied(self._trips, stream)
        elif self.findings:
            self._start_over(
                Case.of(_sketch(stream.choice(self.findings))), _EPISODES_FROM_FINDING
            )
        else:
            self._start_over(self._nothing.varied((), stream), _EPISODES_FROM_NOTHING)
        self._episodes_left -= 1
        self._game = Game(Oblivious(self.case.instance))
        self.encoding = self.encoding.fresh()
        return self.encoding.observe(self._game.view()), {}

    def step(
        self, action: Any
    ) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        game, board = self._game, self._game.board
        before, trips, began = game.revenue, len(game.trips), game.time
        game.step(self.encoding.action(int(action)))
        reward = self._worth(game.revenue) - self._worth(before)
        reward -= _IDLE_COST * (game.revenue == before)
        needed = reserve(board.time_limit - began, board.segment)
        if len(game.trips) > trips and board.time_limit - game.time < needed:
            reward -= _EXPOSURE_COST
        if game.over:
            self._hardness -= _FADING
            if (hardness := -self._worth(game.revenue)) >= self._hardness:
                self._hardest, self._trips, self._hardness = (
                    self.case,
                    game.trips,
                    hardness,
                )
        return self.encoding.observe(game.view()), reward, game.over, False, {}

    def _start_over(self, case: Case, episodes: int) -> None:
        self.case = self._hardest = case
        self._trips, self._hardness, self._episodes_left = (), -math.inf, episodes

    def _worth(self, revenue: int) -> float:
        """Halving the ratio is worth about the same anywhere from 20 down to 1."""
        return math.log(min(revenue / self.case.optimum, 1) + 1 / 20)


def _sketch(instance: Instance) -> Sketch:
    """A hunt's instance back in the form that its moves work on."""
    board = instance.board
    rides = tuple(
        Ride(
            board.index(ride.source),
            board.index(ride.destination),
            ride.release,
            ride.revenue,
        )
        for ride in instance.requests
    )
    short = np.argwhere(np.triu(board._distances < board.segment, 1)).tolist()
    # An edge that a path could replace would undo any move that lengthens that path.
    edges = tuple(
        ((a, b), board._distances.item(a, b))
        for a, b in short
        if np.count_nonzero(
            board._distances[a] + board._distances[b] == board._distances[a, b]
        )
        == 2
    )
    return Sketch(
        replace(HuntOptions(board.segments).family, segment=board.segment), rides, edges
    )
