"""Measure how well a network plays. Importing this needs the extra "rl"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from .time_limit import NO_LIMIT, TimeLimit

# Below all the seeds of training, and far above those of a tournament.
_FIRST_EVALUATION_SEED = 2**31
_EPISODES = 200
# The first episodes are always played, and are the ones that OPT is found for.
_SOLVED_EPISODES = 8
_MIN_SOLVER_SECONDS = 0.5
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
        revenues: For each adversary, the revenue on each seed, multiplied by the
            adversary's weight and divided by its unit of revenue.
        worst_ratio: Its highest OPT_early/ALG on the hunts' findings, if there are any.
    """

    evaluations: tuple[Evaluation, ...]
    revenues: tuple[list[float], ...]
    worst_ratio: float | None = None

    @property
    def merit(self) -> float:
        """The figure by which the best policy is chosen. Higher is better."""
        revenue = sum(fmean(by_seed) for by_seed in self.revenues)
        if self.worst_ratio is None:
            return revenue
        ratio = min(max(self.worst_ratio, 1), _MAX_RATIO)
        return float(revenue / ratio**_RATIO_EXPONENT)

    def beats(self, other: "Performance") -> bool:
        """Is the merit higher than the other's, on the seeds that both played?"""
        return self._on_seeds_of(other).merit > other._on_seeds_of(self).merit

    def _on_seeds_of(self, other: "Performance") -> "Performance":
        pairs = zip(self.revenues, other.revenues, strict=True)
        return replace(self, revenues=tuple(own[: len(its)] for own, its in pairs))


class Evaluator:
    """Plays a network against each adversary of the mix, and on the hunts' findings.

    Attributes:
        envs: An environment for each adversary.
        weights: Each adversary's weight. They add up to 1.
        revenue_units: Each adversary's typical revenue, which puts them on one scale.
        encoding: The encoding that the environments share.
    """

    def __init__(
        self,
        envs: Sequence[RoldarpEnv],
        weights: Sequence[float],
        limit: TimeLimit = NO_LIMIT,
    ) -> None:
        self.envs = envs
        self.weights = weights
        self.revenue_units = [_revenue_unit(env, limit) for env in envs]
        self.encoding = envs[0].encoding
        self._optima: dict[tuple[str, int], Bounds] = {}

    def evaluate(
        self, scorer: RequestScorer, limit: TimeLimit = NO_LIMIT, briefly: bool = False
    ) -> Performance:
        """Play the evaluation seeds of every adversary.

        Args:
            scorer: The network.
            limit: Fewer seeds are played if that is needed to end by then.
            briefly: Whether to play only the first few seeds.
        """
        episodes = _SOLVED_EPISODES if briefly else _EPISODES
        seeds = range(_FIRST_EVALUATION_SEED, _FIRST_EVALUATION_SEED + episodes)
        evaluations, revenues = [], []
        for number, env in enumerate(self.envs):
            adversaries_left = len(self.envs) - number
            own_limit = limit.share(1 / adversaries_left)
            evaluation, games = self._evaluate_in(env, scorer, seeds, own_limit)
            scale = self.weights[number] / self.revenue_units[number]
            evaluations.append(evaluation)
            revenues.append([game.revenue * scale for game in games])
        return Performance(tuple(evaluations), tuple(revenues))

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

    def _evaluate_in(
        self, env: RoldarpEnv, scorer: RequestScorer, seeds: range, limit: TimeLimit
    ) -> tuple[Evaluation, list[Game]]:
        games = self._play(env, scorer, seeds[:_SOLVED_EPISODES], NO_LIMIT)
        shares = []
        exact = True
        for game in games:
            opt = self._optimum(game.instance(), game.board.time_limit, limit)
            shares.append(game.revenue / opt.upper if opt.upper else 1)
            exact = exact and opt.proved
            if limit.passed:
                break

        while len(games) < len(seeds) and not limit.passed:
            # A batch that is cut short is lost, so under a limit they start small.
            end = len(seeds) if limit.unlimited else 2 * len(games)
            games += self._play(env, scorer, seeds[len(games) : end], limit)
        # The policy is deterministic, so an adversary that ignores its seed plays the
        # same game every time.
        distinct_games = {instance_key(game.instance()) for game in games}
        evaluation = Evaluation(
            adversary=env.label,
            mean_revenue=fmean(game.revenue for game in games),
            mean_alg_over_opt=fmean(shares),
            exact=exact,
            unseen=len(distinct_games) > len(env.adversaries),
            episodes=len(games),
            solved_episodes=len(shares),
        )
        return evaluation, games

    def _play(
        self, env: RoldarpEnv, scorer: RequestScorer, seeds: range, limit: TimeLimit
    ) -> list[Game]:
        """Play games side by side, with one call of the network for each round.

        Returns:
            The finished games, or none of them if time ran out. Those that end first
            would not be a fair sample.
        """
        games = []
        for seed in seeds:
            if limit.passed:
                return []
            games.append(env.new_game(seed))
        running = [(game, self.encoding.fresh()) for game in games]
        while running:
            if limit.passed:
                return []
            observations = [encoding.observe(game.view()) for game, encoding in running]
            masks = [encoding.mask for _, encoding in running]
            actions = scorer.choose(
                torch.from_numpy(np.stack(observations)),
                torch.from_numpy(np.stack(masks)),
            )
            for (game, encoding), number in zip(running, actions.tolist(), strict=True):
                game.step(encoding.action(number))
            running = [(game, encoding) for game, encoding in running if not game.over]
        return games

    def _optimum(
        self, instance: Instance, deadline: int, limit: TimeLimit = NO_LIMIT
    ) -> Bounds:
        key = instance_key(instance), deadline
        if key in self._optima:
            return self._optima[key]
        seconds = None if limit.unlimited else max(limit.left, _MIN_SOLVER_SECONDS)
        found = solve(instance, deadline=deadline, work=_SOLVER_WORK, seconds=seconds)
        bounds = Bounds(found.lower, found.upper)
        if bounds.proved or not limit.passed:  # otherwise more time may do better
            self._optima[key] = bounds
        return bounds


def _revenue_unit(env: RoldarpEnv, limit: TimeLimit) -> float:
    """Return the mean revenue that is released against random play, or 1 if none is."""
    rng = np.random.default_rng(0)
    totals = []
    for episode in range(_EPISODES_FOR_REVENUE_UNIT):
        game = env.new_game(FIRST_DRAWN_SEED + episode)
        encoding = env.encoding.fresh()
        while game.reacting and not game.over:
            encoding.observe(game.view())
            number = int(rng.choice(np.flatnonzero(encoding.mask)))
            game.step(encoding.action(number))
        game.forfeit()  # play can no longer change what is released
        totals.append(sum(request.revenue for request in game.released))
        if limit.passed:
            break
    return fmean(totals) or 1.0
