"""The hunts' findings, and games on variations of them."""

import math
import random
from collections import deque
from collections.abc import Iterable
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from ..game.engine import Game
from ..game.instance import Instance
from ..hunting.mutations import Mutator, Route
from ..hunting.sketch import Ride, Sketch
from ..hunting.terms import Terms
from ..hunting.trials import Oblivious
from ..policies.encoding import Encoding
from ..policies.features import Observation
from ..policies.spaces import observation_space
from ..solver.solve import solve

_HARD_RATIO = 3
"""A variation with a higher ratio is varied further."""
_KEPT = 1000
_CHANGES = (0, 1, 1, 2, 2, 3, 4, 8, 16)
_STEP_COST = 0.02
"""Of a step that earns nothing. Without it a policy waits a tick at a time, which slows hunts."""
_WORK = 3_000_000


class Case(NamedTuple):
    sketch: Sketch
    instance: Instance
    optimum: int
    """OPT_early, or a lower bound on it."""
    route: Route

    @classmethod
    def solved(cls, sketch: Sketch) -> "Case":
        instance = sketch.instance()
        best = solve(instance, deadline=instance.board.early_limit, work=_WORK)
        route = [(request.id, start) for request, start in best.schedule]
        return cls(sketch, instance, best.lower, route)


class HardCases:
    """Findings stay for good. Variations that proved hard stay until newer ones displace them."""

    def __init__(self, segments: int, findings: Iterable[Instance]) -> None:
        self._blank = Case.solved(Sketch(Terms(segments).family))
        self._findings = [Case.solved(_sketch(finding)) for finding in findings]
        self._variations: deque[Case] = deque(maxlen=_KEPT)

    def add(self, finding: Instance) -> None:
        self._findings.append(Case.solved(_sketch(finding)))

    def draw(self, stream: random.Random) -> Case:
        """A case with something to earn, a few of the hunt's moves away from a known one."""
        mutator = Mutator(stream)
        while True:
            varied = self._variations and stream.random() < 0.6
            parent = stream.choice(self._variations if varied else self._findings or [self._blank])
            sketch, route = parent.sketch, parent.route
            for _ in range(stream.choice(_CHANGES)):
                sketch, route = mutator.mutate(sketch, route), ()
            case = parent if sketch is parent.sketch else Case.solved(sketch)
            if case.optimum:
                return case

    def report(self, case: Case, earned: int) -> None:
        if case.optimum > _HARD_RATIO * earned:
            self._variations.append(case)


def _sketch(instance: Instance) -> Sketch:
    """A hunt's instance back in the form that its moves work on."""
    board = instance.board
    rides = tuple(
        Ride(board.index(ride.source), board.index(ride.destination), ride.release, ride.revenue)
        for ride in instance.requests
    )
    short = np.argwhere(np.triu(board._distances < board.segment, 1)).tolist()
    # An edge that a path could replace would undo any move that lengthens that path.
    edges = tuple(
        ((a, b), board._distances.item(a, b))
        for a, b in short
        if np.count_nonzero(board._distances[a] + board._distances[b] == board._distances[a, b])
        == 2
    )
    return Sketch(Terms(board.segments).family, rides, edges)


class HardGames(gymnasium.Env[Observation, Any]):
    """Episodes on hard cases, whose rewards add up to a falling function of OPT_early/ALG."""

    def __init__(self, cases: HardCases, encoding: Encoding) -> None:
        self.cases, self.encoding = cases, encoding
        self.observation_space = observation_space(encoding)
        self.action_space = gymnasium.spaces.Discrete(encoding.actions)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self._case = self.cases.draw(random.Random(self.np_random.bytes(8)))
        self._game = Game(Oblivious(self._case.instance))
        self.encoding = self.encoding.fresh()
        return self.encoding.observe(self._game.view()), {}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        game, before = self._game, self._game.revenue
        game.step(self.encoding.action(int(action)))
        if game.over:
            self.cases.report(self._case, game.revenue)
        reward = (
            self._worth(game.revenue) - self._worth(before)
            if game.revenue > before
            else -_STEP_COST
        )
        return self.encoding.observe(game.view()), reward, game.over, False, {}

    def _worth(self, revenue: int) -> float:
        """Halving the ratio is worth about the same anywhere from 20 down to 1."""
        return math.log(min(revenue / self._case.optimum, 1) + 1 / 20)
