"""Measure how well a network plays. Importing this needs the extra "rl"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
import torch

from ..env.environment import FIRST_DRAWN_SEED, RoldarpEnv
from ..game.engine import Game
from ..game.instance import Instance, instance_key
from ..game.players import Algorithm
from ..game.record import Bounds
from ..hunting.trials import Oblivious
from ..policies.adapter import as_algorithm
from ..policies.network import RequestScorer
from ..policies.numpy_scorer import NumpyScorer
from ..solver.solve import solve
from .progress import Evaluation

# Below all the seeds of training, and far above those of a tournament.
_FIRST_EVALUATION_SEED = 2**31
_EPISODES = 200
_SOLVED_EPISODES = 8
_SOLVER_WORK = 200_000_000
_EPISODES_FOR_REVENUE_UNIT = 20
# With this exponent, a ratio that is a fifth higher costs as much as 1% of the revenue.
_RATIO_EXPONENT = 0.05
# An infinite ratio counts as this, so that revenue still ranks two such policies.
_MAX_RATIO = 1e6


@dataclass(frozen=True)
class Performance:
    """All that was measured of one policy.

    Attributes:
        evaluations: Its play against each adversary.
        revenue: Its revenue over the whole mix, with each adversary's in its own unit.
        worst_ratio: Its highest OPT_early/ALG on the hunts' findings, if there are any.
    """

    evaluations: tuple[Evaluation, ...]
    revenue: float
    worst_ratio: float | None = None

    @property
    def merit(self) -> float:
        """The figure by which the best policy is chosen. Higher is better."""
        if self.worst_ratio is None:
            return self.revenue
        ratio = min(max(self.worst_ratio, 1), _MAX_RATIO)
        return float(self.revenue / ratio**_RATIO_EXPONENT)


class Evaluator:
    """Plays a network against each adversary of the mix, and on the hunts' findings.

    Attributes:
        envs: An environment for each adversary.
        weights: Each adversary's weight. They add up to 1.
        revenue_units: Each adversary's typical revenue, which puts them on one scale.
        encoding: The encoding that the environments share.
    """

    def __init__(self, envs: Sequence[RoldarpEnv], weights: Sequence[float]) -> None:
        self.envs = envs
        self.weights = weights
        self.revenue_units = [_revenue_unit(env) for env in envs]
        self.encoding = envs[0].encoding
        self._optima: dict[tuple[str, int], Bounds] = {}

    def evaluate(self, scorer: RequestScorer) -> Performance:
        """Play the evaluation seeds of every adversary."""
        evaluations = tuple(self._evaluate_in(env, scorer) for env in self.envs)
        revenues = [
            evaluation.mean_revenue / unit
            for evaluation, unit in zip(evaluations, self.revenue_units, strict=True)
        ]
        return Performance(evaluations, fmean(revenues, self.weights))

    def worst_ratio(
        self, scorer: RequestScorer, findings: Sequence[Instance]
    ) -> float | None:
        """Return the highest OPT_early/ALG on the findings, or None without any."""
        algorithm = self.algorithm(scorer)
        ratios = []
        for instance in findings:
            game, player = Game(Oblivious(instance)), algorithm()
            while not game.over:
                game.step(player.act(game.view()))
            opt_early = self._optimum(instance, instance.board.early_limit).lower
            ratios.append(opt_early / game.revenue if game.revenue else math.inf)
        return max(ratios, default=None)

    def algorithm(self, scorer: RequestScorer) -> type[Algorithm]:
        """Return the algorithm that a file with this network would play as."""
        policy = NumpyScorer(scorer.state_dict())
        return as_algorithm(policy, "policy", self.encoding.slots, self.encoding.spec)

    def _evaluate_in(self, env: RoldarpEnv, scorer: RequestScorer) -> Evaluation:
        seeds = range(_FIRST_EVALUATION_SEED, _FIRST_EVALUATION_SEED + _EPISODES)
        games = [env.new_game(seed) for seed in seeds]
        self._play_side_by_side(games, scorer)

        shares = []
        exact = True
        for game in games[:_SOLVED_EPISODES]:
            opt = self._optimum(game.instance(), game.board.time_limit)
            shares.append(game.revenue / opt.upper if opt.upper else 1)
            exact = exact and opt.proved
        # The policy is deterministic, so an adversary that ignores its seed plays the
        # same game every time.
        distinct_games = {instance_key(game.instance()) for game in games}
        return Evaluation(
            adversary=env.label,
            mean_revenue=fmean(game.revenue for game in games),
            mean_alg_over_opt=fmean(shares),
            exact=exact,
            unseen=len(distinct_games) > len(env.adversaries),
        )

    def _play_side_by_side(self, games: Sequence[Game], scorer: RequestScorer) -> None:
        """Play the games to their ends, with one call of the network for each round."""
        running = [(game, self.encoding.fresh()) for game in games]
        while running:
            observations = [encoding.observe(game.view()) for game, encoding in running]
            masks = [encoding.mask for _, encoding in running]
            actions = scorer.choose(
                torch.from_numpy(np.stack(observations)),
                torch.from_numpy(np.stack(masks)),
            )
            for (game, encoding), number in zip(running, actions.tolist(), strict=True):
                game.step(encoding.action(number))
            running = [(game, encoding) for game, encoding in running if not game.over]

    def _optimum(self, instance: Instance, deadline: int) -> Bounds:
        key = instance_key(instance), deadline
        if key not in self._optima:
            solution = solve(instance, deadline=deadline, work=_SOLVER_WORK)
            self._optima[key] = Bounds(solution.lower, solution.upper)
        return self._optima[key]


def _revenue_unit(env: RoldarpEnv) -> float:
    """Return the mean revenue that is released against random play, or 1 if none is."""
    rng = np.random.default_rng(0)
    totals = []
    for episode in range(_EPISODES_FOR_REVENUE_UNIT):
        game = env.new_game(FIRST_DRAWN_SEED + episode)
        encoding = env.encoding.fresh()
        while not game.over:
            encoding.observe(game.view())
            number = int(rng.choice(np.flatnonzero(encoding.mask)))
            game.step(encoding.action(number))
        totals.append(sum(request.revenue for request in game.released))
    return fmean(totals) or 1.0
