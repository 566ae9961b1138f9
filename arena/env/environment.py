"""`arena:ROLDARP-v0`. See docs/environment.md."""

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
from ..matches.referee import conclude, scored
from ..policies.encoding import DEFAULT_SLOTS, Encoding, Form
from ..policies.features import Mask
from ..policies.spaces import observation_space as space_of
from ..registry.catalog import AdversarySpec
from ..solver.solve import solve
from . import drawing
from .mix import Mix

FIRST_DRAWN_SEED = 2**32
"""Episodes with no seed of their own draw one from here up, leaving smaller ones for testing."""


class RoldarpEnv(gymnasium.Env[Any, Any]):
    """One step is one action of the idle server; the reward is the revenue that it earns."""

    metadata = {"render_modes": ["ansi", "human", "rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        adversary: AdversarySpec | Sequence[AdversarySpec] = "random",
        slots: int = DEFAULT_SLOTS,
        reward: Literal["revenue", "ratio"] = "revenue",
        plugins: Iterable[FilePath] = (),
        render_mode: str | None = None,
        *,
        weights: Sequence[float] | None = None,
        encoding: Form = "rates",
        observation_space: spaces.Space[Any] | None = None,
        scores: bool = False,
    ) -> None:
        if reward not in ("revenue", "ratio"):
            raise InputError(f"reward must be 'revenue' or 'ratio', not {reward!r}")
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(
                f"render_mode must be 'ansi', 'human' or 'rgb_array', not {render_mode!r}"
            )
        specs: Any = adversary if isinstance(adversary, list | tuple) else [adversary]
        self._mix = Mix(specs, weights, plugins)
        self.adversaries = tuple(member.label for member in self._mix.members)
        self._by_ratio, self._scores = reward == "ratio", scores
        self._game: Game | None = None
        self.encoding = Encoding(slots, encoding)
        self.render_mode = render_mode
        self.action_space = spaces.Discrete(self.encoding.actions)
        self.observation_space = (
            space_of(self.encoding) if observation_space is None else observation_space
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """With a seed, the adversary is that of `arena play ... --seed` with the same number.

        `options={"adversary": ...}` sets the adversary of this episode.
        """
        super().reset(seed=seed)
        options = options or {}
        for key in options.keys() - {"adversary"}:
            gymnasium.logger.warn(
                "reset ignores the option %r; it knows only 'adversary'", key
            )
        if seed is None:
            seed = int(self.np_random.integers(FIRST_DRAWN_SEED, 2**62))
        asked = options.get("adversary")
        member = self._mix.drawn(seed) if asked is None else self._mix.named(asked)
        self._game, self._names = (
            Game(member.create(seed)),
            ("agent", member.label, seed),
        )
        self.encoding = self.encoding.fresh()
        observation = self.encoding.observe(self._game.view())
        if self.render_mode == "human":
            self.render()
        return observation, self._info(illegal=False)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """An action outside the mask waits for the next release, and sets `info["illegal"]`."""
        game, encoding = self._started(), self.encoding
        number = operator.index(action)
        legal = encoding.allows(number)
        reward = 0.0
        if not game.over:
            before = game.revenue
            game.step(encoding.action(number) if legal else Wait())
            if not self._by_ratio:
                reward = float(game.revenue - before)
            elif game.over:
                opt = solve(game.instance()).upper
                reward = game.revenue / opt if opt else 1.0
        observation, info = encoding.observe(game.view()), self._info(not legal)
        if game.over and self._scores:
            info |= _figures(self.match())
        if self.render_mode == "human":
            self.render()
        return observation, reward, game.over, False, info

    def new_game(self, seed: int) -> Game:
        """A game apart from the episode. In a mix, the seed also picks the adversary."""
        return Game(self._mix.drawn(seed).create(seed))

    def action_masks(self) -> Mask:
        """Which actions are legal now. The three waits always are."""
        self._started()
        return self.encoding.mask.copy()

    def view(self) -> View:
        """What an algorithm plugin would see now."""
        return self._started().view()

    def match(self) -> Match:
        """Score the episode that has just ended. This solves for OPT and OPT_early."""
        if not self._started().over:
            raise RuntimeError(
                "the episode has not ended, and OPT would reveal its future"
            )
        return scored(conclude(self._names, self._game))

    def render(self) -> Any:
        if self.render_mode == "ansi":
            return drawing.as_text(self.view())
        if self.render_mode == "rgb_array":
            return drawing.as_picture(self.view(), self._game)
        if self.render_mode == "human":
            print(drawing.as_text(self.view()), flush=True)
        return None

    def _started(self) -> Game:
        if self._game is None:
            raise gymnasium.error.ResetNeeded("call reset() first")
        return self._game

    def _info(self, illegal: bool) -> dict[str, Any]:
        encoding = self.encoding
        return {
            "action_mask": encoding.mask.astype(np.int8),
            "time": encoding.view.time,
            "revenue": encoding.view.revenue,
            "hidden": encoding.hidden,
            "illegal": illegal,
        }

    def __getstate__(self) -> bytes:
        # Plugins from files and notebooks cannot be pickled by name.
        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))


def _figures(match: Match) -> dict[str, Any]:
    """Plain numbers, for monitors and vector environments. Intervals give their worse end."""
    assert match.opt and match.opt_early and match.alg_over_opt
    ratio = match.competitive_ratio
    return {
        "adversary": match.adversary,
        "alg": match.alg,
        "opt": match.opt.upper,
        "opt_early": match.opt_early.upper,
        "alg_over_opt": float(match.alg_over_opt.lower),
        "competitive_ratio": float(ratio.upper) if ratio else math.nan,
        "exact": match.opt.proved and match.opt_early.proved,
    }
