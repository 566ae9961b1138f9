"""An environment of the games on which the policy does worst, for `train --hunt`."""

import math
import random
from collections.abc import Sequence
from typing import Any

import gymnasium

from ..game.engine import Game
from ..game.instance import Instance
from ..game.moves import Trip
from ..hunting.trials import Oblivious
from ..hunting.variations import VariableInstance
from ..policies.encoding import Encoding
from ..policies.layout import Observation
from ..policies.routes import time_to_reserve
from ..policies.spaces import observation_space_of

# How many episodes a series lasts, by what it started from.
_EPISODES_FROM_FINDING = 50
_EPISODES_FROM_EMPTY_BOARD = 400
# The hardest game so far counts as this much easier after each episode, since the
# policy has learned in the meantime.
_HARDNESS_DECAY = 0.03
# The cost of a step that earns nothing. Without it a policy learns to wait one tick at
# a time, which makes hunts slow.
_IDLE_COST = 0.02
# The cost of a trip that leaves too little time for a later request. That request could
# have had any revenue.
_UNSAFE_TRIP_COST = 1.5
# Added to ALG/OPT_early before its logarithm is taken. Halving the competitive ratio is
# then worth about the same anywhere from 20 down to 1.
_SHARE_OFFSET = 1 / 20


class HardGames(gymnasium.Env[Observation, Any]):
    """Each episode is a small random change to the hardest recent instance.

    A series of episodes is thus a slow hunt of its own. When a series ends, the next
    starts from one of the findings, or from an empty board if there are none.

    Args:
        findings: Instances that hunts have found. The caller may append to the list.
        segments: `f`, for a series that starts from an empty board.
        encoding: The policy's encoding.

    Attributes:
        case: The instance of the present episode.
    """

    case: VariableInstance

    def __init__(
        self, findings: Sequence[Instance], segments: int, encoding: Encoding
    ) -> None:
        self.findings = findings
        self.encoding = encoding
        self.observation_space = observation_space_of(encoding)
        self.action_space = gymnasium.spaces.Discrete(encoding.actions)
        self._empty_board = VariableInstance.empty(segments)
        self._start_series(self._empty_board, episodes=0)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        rng = random.Random(self.np_random.bytes(8))
        if self._episodes_left:
            self.case = self._hardest.varied(self._trips_on_hardest, rng)
        elif self.findings:
            first = VariableInstance.from_instance(rng.choice(self.findings))
            self._start_series(first, _EPISODES_FROM_FINDING)
        else:
            first = self._empty_board.varied((), rng)
            self._start_series(first, _EPISODES_FROM_EMPTY_BOARD)
        self._episodes_left -= 1
        self._game = Game(Oblivious(self.case.instance))
        self.encoding = self.encoding.fresh()
        return self.encoding.observe(self._game.view()), {}

    def step(
        self, action: Any
    ) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        game = self._game
        time_limit, segment = game.board.time_limit, game.board.segment
        reserve = time_to_reserve(time_limit - game.time, segment)
        revenue_before = game.revenue
        trips_before = len(game.trips)
        game.step(self.encoding.action(int(action)))

        reward = self._log_share(game.revenue) - self._log_share(revenue_before)
        if game.revenue == revenue_before:
            reward -= _IDLE_COST
        made_trip = len(game.trips) > trips_before
        if made_trip and time_limit - game.time < reserve:
            reward -= _UNSAFE_TRIP_COST
        if game.over:
            self._keep_if_hardest(game)
        return self.encoding.observe(game.view()), reward, game.over, False, {}

    def _start_series(self, first: VariableInstance, episodes: int) -> None:
        self.case = first
        self._hardest = first
        self._trips_on_hardest: Sequence[Trip] = ()
        self._hardness = -math.inf
        self._episodes_left = episodes

    def _keep_if_hardest(self, game: Game) -> None:
        self._hardness -= _HARDNESS_DECAY
        hardness = -self._log_share(game.revenue)
        if hardness >= self._hardness:
            self._hardest = self.case
            self._trips_on_hardest = game.trips
            self._hardness = hardness

    def _log_share(self, revenue: int) -> float:
        """Return about the logarithm of a revenue's share of OPT_early."""
        return math.log(min(revenue / self.case.optimum, 1) + _SHARE_OFFSET)
