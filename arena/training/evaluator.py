"""How good a network is now. Importing this needs the extra "rl"."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch

from ..env.environment import FIRST_DRAWN_SEED, RoldarpEnv
from ..game.engine import Game
from ..game.instance import Instance, instance_key
from ..game.players import Algorithm
from ..game.record import Bounds
from ..hunting.trials import Oblivious
from ..policies.adapter import as_algorithm
from ..policies.frozen import FrozenScorer
from ..policies.network import RequestScorer
from ..solver.solve import solve
from .progress import Evaluation

_EVALUATION_SEED = 2**31
"""Evaluation seeds start here: below all training seeds, and far above a tournament's."""
_EPISODES = 200
_SOLVED_EPISODES = 8
_SOLVER_WORK = 200_000_000
_RATIO_WEIGHT = 0.05
"""A ratio that is a fifth higher costs as much merit as a hundredth of the revenue."""


class Verdict(NamedTuple):
    evaluations: tuple[Evaluation, ...]
    revenue: float
    """On the common scale, over the whole mix."""
    ratio: float | None = None
    """The highest OPT_early/ALG on any finding."""

    @property
    def merit(self) -> float:
        return float(self.revenue / min(max(self.ratio or 1, 1), 1e6) ** _RATIO_WEIGHT)


class Judge:
    """Plays a network against each adversary of the mix, and on the hunts' findings."""

    def __init__(self, envs: Sequence[RoldarpEnv], shares: Sequence[float]) -> None:
        self.envs, self.shares = envs, shares
        self.units = [_typical_offer(env) for env in envs]
        self.encoding = envs[0].encoding
        self._optima: dict[tuple[str, int], Bounds] = {}

    def verdict(self, scorer: RequestScorer) -> Verdict:
        evaluations = tuple(self._evaluate(scorer, env) for env in self.envs)
        scaled = [
            each.mean_revenue / unit
            for each, unit in zip(evaluations, self.units, strict=True)
        ]
        return Verdict(evaluations, statistics.fmean(scaled, self.shares))

    def worst_ratio(
        self, scorer: RequestScorer, findings: Sequence[Instance]
    ) -> float | None:
        algorithm, ratios = self.algorithm(scorer), []
        for instance in findings:
            game, player = Game(Oblivious(instance)), algorithm()
            while not game.over:
                game.step(player.act(game.view()))
            early = self._optimum(instance, instance.board.early_limit).lower
            ratios.append(early / game.revenue if game.revenue else math.inf)
        return max(ratios, default=None)

    def algorithm(self, scorer: RequestScorer) -> type[Algorithm]:
        """The network as its file would play."""
        encoding = self.encoding
        return as_algorithm(
            FrozenScorer(scorer.state_dict()), "policy", encoding.slots, encoding.form
        )

    def _evaluate(self, scorer: RequestScorer, env: RoldarpEnv) -> Evaluation:
        games = [env.new_game(_EVALUATION_SEED + number) for number in range(_EPISODES)]
        live = [(game, self.encoding.fresh()) for game in games]
        while live:
            seen = np.stack([encoding.observe(game.view()) for game, encoding in live])
            masks = np.stack([encoding.mask for _, encoding in live])
            choices = scorer.choose(
                torch.from_numpy(seen), torch.from_numpy(masks)
            ).tolist()
            for (game, encoding), number in zip(live, choices, strict=True):
                game.step(encoding.action(number))
            live = [pair for pair in live if not pair[0].over]
        solved = [
            (game.revenue, self._optimum(game.instance(), game.board.time_limit))
            for game in games[:_SOLVED_EPISODES]
        ]
        return Evaluation(
            "+".join(env.adversaries),
            statistics.fmean(game.revenue for game in games),
            statistics.fmean(
                alg / opt.upper if opt.upper else 1 for alg, opt in solved
            ),
            all(opt.proved for _, opt in solved),
            # An adversary that ignores its seed plays one game against a deterministic policy.
            len({instance_key(game.instance()) for game in games})
            > len(env.adversaries),
        )

    def _optimum(self, instance: Instance, deadline: int) -> Bounds:
        key = instance_key(instance), deadline
        if key not in self._optima:
            solution = solve(instance, deadline=deadline, work=_SOLVER_WORK)
            self._optima[key] = Bounds(solution.lower, solution.upper)
        return self._optima[key]


def _typical_offer(env: RoldarpEnv) -> float:
    """The mean revenue released against random play, which puts adversaries on one scale."""
    stream, totals = np.random.default_rng(0), []
    for number in range(20):
        game, encoding = env.new_game(FIRST_DRAWN_SEED + number), env.encoding.fresh()
        while not game.over:
            encoding.observe(game.view())
            game.step(
                encoding.action(int(stream.choice(np.flatnonzero(encoding.mask))))
            )
        totals.append(sum(request.revenue for request in game.released))
    return statistics.fmean(totals) or 1.0
