"""`arena:ROLDARP-v0`. See docs/environment.md."""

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
from ..policies.encoding import DEFAULT_SLOTS, Encoding
from ..policies.features import Mask, Observation
from ..registry.catalog import AdversarySpec, Catalog
from ..solver.solve import solve
from . import drawing

FIRST_DRAWN_SEED = 2**32
"""Episodes with no seed of their own draw one from here up, leaving smaller ones for testing."""


class RoldarpEnv(gymnasium.Env[Observation, Any]):
    """One step is one action of the idle server; the reward is the revenue that it earns."""

    metadata = {"render_modes": ["ansi", "rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        adversary: AdversarySpec | Sequence[AdversarySpec] = "random",
        slots: int = DEFAULT_SLOTS,
        reward: Literal["revenue", "ratio"] = "revenue",
        plugins: Iterable[FilePath] = (),
        render_mode: str | None = None,
    ) -> None:
        if reward not in ("revenue", "ratio"):
            raise InputError(f"reward must be 'revenue' or 'ratio', not {reward!r}")
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f"render_mode must be 'ansi' or 'rgb_array', not {render_mode!r}")
        catalog = Catalog(plugins)
        specs: Any = adversary if isinstance(adversary, list | tuple) else [adversary]
        entrants = [each for spec in specs for each in catalog.resolve("adversary", spec)]
        if not entrants:
            raise InputError("the list of adversaries is empty")
        self._factories = [entrant.factory() for entrant in entrants]
        self.adversaries = tuple(entrant.label for entrant in entrants)
        self._by_ratio = reward == "ratio"
        self._game: Game | None = None
        self.encoding = Encoding(slots)
        self.render_mode = render_mode
        self.observation_space = spaces.Box(0, 1, (self.encoding.size,), np.float32)
        self.action_space = spaces.Discrete(self.encoding.actions)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """With a seed, the adversary is that of `arena play ... --seed` with the same number."""
        super().reset(seed=seed)
        if seed is None:
            seed = int(self.np_random.integers(FIRST_DRAWN_SEED, 2**62))
        self._seed, self._game = seed, self.new_game(seed)
        self.encoding = Encoding(self.encoding.slots)
        return self.encoding.observe(self._game.view()), self._info(illegal=False)

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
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
        return encoding.observe(game.view()), reward, game.over, False, self._info(not legal)

    def new_game(self, seed: int) -> Game:
        """A game apart from the episode. In a mix, the seed also picks the adversary."""
        return Game(self._factories[seed % len(self._factories)](seed))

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
            raise RuntimeError("the episode has not ended, and OPT would reveal its future")
        names = "agent", self.adversaries[self._seed % len(self.adversaries)], self._seed
        return scored(conclude(names, self._game))

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        if self.render_mode == "ansi":
            return drawing.as_text(self.view())
        return drawing.as_picture(self.view(), self._game)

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
