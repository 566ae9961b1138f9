"""The class behind `arena:ROLDARP-v0`. See docs/reference/environment.md."""

import math
import operator
import pickle
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import cloudpickle
import gymnasium
import numpy as np
from gymnasium import spaces

from ..formats.files import FilePath
from ..game.engine import Game
from ..game.errors import InputError
from ..game.moves import Wait
from ..game.record import Match
from ..game.views import View
from ..matches.referee import MatchId, unscored_match
from ..matches.scoring import score_match
from ..policies.encoding import DEFAULT_SLOTS, Encoding, EncodingSpec
from ..policies.layout import Mask
from ..policies.spaces import observation_space_of
from ..registry.catalog import AdversarySpec
from ..solver.solve import solve
from . import drawing
from .mix import AdversaryMix

# An episode without a seed draws one from this range. Smaller seeds stay unseen in
# training, and so can be used for testing.
FIRST_DRAWN_SEED = 2**32
END_OF_DRAWN_SEEDS = 2**62

_RENDER_MODES = ["ansi", "human", "rgb_array"]


class RoldarpEnv(gymnasium.Env[Any, Any]):
    """The game as a Gymnasium environment. One step is one action of the idle server.

    Args:
        adversary: A name, a file, a class or an `Instance`; or a list of them, from
            which each episode's seed picks one.
        slots: How many requests the agent sees.
        reward: `"revenue"` for the revenue that each step earns, or `"ratio"` for
            ALG/OPT at the last step.
        plugins: More files or folders in which to find names.
        render_mode: `"ansi"`, `"human"`, `"rgb_array"` or None.
        weights: How often each adversary of a list is picked.
        encoding: `"rates"`, `"routes"`, `"raw"`, or a function that makes an
            observation from the view and each slot's request.
        observation_space: The space of that function's results, if it cannot be
            inferred.
        scores: Whether the last step's `info` holds the optima and the ratios.

    Raises:
        InputError: If an argument is not valid.
    """

    metadata = {"render_modes": _RENDER_MODES, "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        adversary: AdversarySpec | Sequence[AdversarySpec] = "random",
        slots: int = DEFAULT_SLOTS,
        reward: Literal["revenue", "ratio"] = "revenue",
        plugins: Iterable[FilePath] = (),
        render_mode: str | None = None,
        *,
        weights: Sequence[float] | None = None,
        encoding: EncodingSpec = "rates",
        observation_space: spaces.Space[Any] | None = None,
        scores: bool = False,
    ) -> None:
        if reward not in ("revenue", "ratio"):
            raise InputError(f"reward must be 'revenue' or 'ratio', not {reward!r}")
        if render_mode is not None and render_mode not in _RENDER_MODES:
            raise InputError(
                "render_mode must be 'ansi', 'human' or 'rgb_array', "
                f"not {render_mode!r}"
            )
        specs: Any = adversary if isinstance(adversary, list | tuple) else [adversary]
        self._mix = AdversaryMix(specs, weights, plugins)
        self.adversaries = tuple(member.label for member in self._mix.members)
        self.encoding = Encoding(slots, encoding)
        self.render_mode = render_mode
        self.action_space = spaces.Discrete(self.encoding.actions)
        if observation_space is None:
            observation_space = observation_space_of(self.encoding)
        self.observation_space = observation_space
        self._reward_is_ratio = reward == "ratio"
        self._reports_scores = scores
        self._game: Game | None = None

    @property
    def label(self) -> str:
        """The labels of the adversaries, joined by plus signs."""
        return "+".join(self.adversaries)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Start an episode.

        Args:
            seed: The episode meets the adversary of `arena play --seed` with this seed.
            options: `{"adversary": ...}` sets the adversary of this one episode.

        Returns:
            The first observation and `info`.
        """
        super().reset(seed=seed)
        options = options or {}
        for key in options:
            if key != "adversary":
                warning = "reset ignores the option %r; it knows only 'adversary'"
                gymnasium.logger.warn(warning, key)
        if seed is None:
            seed = int(self.np_random.integers(FIRST_DRAWN_SEED, END_OF_DRAWN_SEEDS))
        if options.get("adversary") is None:
            adversary = self._mix.pick(seed)
        else:
            adversary = self._mix.find(options["adversary"])
        self._game = Game(adversary.create(seed))
        self._match_id = MatchId("agent", adversary.label, seed)
        self.encoding = self.encoding.fresh()
        observation = self.encoding.observe(self._game.view())
        if self.render_mode == "human":
            self.render()
        return observation, self._info(self._game, illegal=False)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Carry out one action.

        An action outside the mask waits for the next release, and sets
        `info["illegal"]`.

        Returns:
            The observation, the reward, whether the game has ended, False (an episode
            is never truncated), and `info`.

        Raises:
            PluginError: If the adversary fails.
        """
        game, encoding = self._current_game(), self.encoding
        number = operator.index(action)
        legal = encoding.allows(number)
        reward = 0.0
        if not game.over:
            revenue_before = game.revenue
            game.step(encoding.action(number) if legal else Wait())
            if not self._reward_is_ratio:
                reward = float(game.revenue - revenue_before)
            elif game.over:
                opt = solve(game.instance()).upper
                reward = game.revenue / opt if opt else 1.0
        observation = encoding.observe(game.view())
        info = self._info(game, illegal=not legal)
        if game.over and self._reports_scores:
            info |= _scores(self.match())
        if self.render_mode == "human":
            self.render()
        return observation, reward, game.over, False, info

    def new_game(self, seed: int) -> Game:
        """Return the game that `reset` would start with this seed, and do no more."""
        return Game(self._mix.pick(seed).create(seed))

    def action_masks(self) -> Mask:
        """Return which actions are legal now. The three waits always are."""
        self._current_game()  # raises before the first reset
        return self.encoding.mask.copy()

    def view(self) -> View:
        """Return what an algorithm plugin would see now."""
        return self._current_game().view()

    def match(self) -> Match:
        """Score the episode that has just ended, by solving for OPT and OPT_early.

        Raises:
            RuntimeError: If the episode has not ended.
        """
        game = self._current_game()
        if not game.over:
            raise RuntimeError(
                "the episode has not ended, and OPT would reveal its future"
            )
        return score_match(unscored_match(self._match_id, game))

    def render(self) -> Any:
        """Return the state as text or as a picture, or print it, by `render_mode`."""
        if self.render_mode == "ansi":
            return drawing.as_text(self.view())
        if self.render_mode == "rgb_array":
            return drawing.as_picture(self.view(), self._game)
        if self.render_mode == "human":
            print(drawing.as_text(self.view()), flush=True)
        return None

    def _current_game(self) -> Game:
        if self._game is None:
            raise gymnasium.error.ResetNeeded("call reset() first")
        return self._game

    def _info(self, game: Game, illegal: bool) -> dict[str, Any]:
        return {
            "action_mask": self.encoding.mask.astype(np.int8),
            "time": game.time,
            "revenue": game.revenue,
            "hidden": self.encoding.hidden,
            "illegal": illegal,
        }

    def __getstate__(self) -> bytes:
        # Plugins from files and notebooks cannot be pickled by name.
        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))


def _scores(match: Match) -> dict[str, Any]:
    """Return a match's scores as plain numbers, for monitors and vector environments.

    Where an optimum was not proved, each figure is at its worse end.
    """
    # Only a match in which a side failed lacks these, and a failure raises in `step`.
    assert match.opt is not None
    assert match.opt_early is not None
    assert match.alg_over_opt is not None
    ratio = match.competitive_ratio
    return {
        "adversary": match.adversary,
        "alg": match.alg,
        "opt": match.opt.upper,
        "opt_early": match.opt_early.upper,
        "alg_over_opt": float(match.alg_over_opt.lower),
        "competitive_ratio": math.nan if ratio is None else float(ratio.upper),
        "exact": match.opt.proved and match.opt_early.proved,
    }
