"""Loads an entrant's source once, and makes a new player from each seed."""

import copy
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from ..game.clock import NO_CLOCK, Clock
from ..game.errors import InputError, PluginError, Side
from ..game.players import Player
from . import parameters
from .blame import charged_to
from .identity import with_settings
from .proxies import proxy_for
from .sources import Loaded, Source

Result = TypeVar("Result")

PATH_EVENT = "arena.path"
"""The audit event that says: a result depends on the path that a parameter names."""

_preloaded: dict[tuple[Side, Source], Loaded] = {}


def preload(side: Side, source: Source, clock: Clock) -> None:
    """Load a source for all the processes that will be forked from this one."""
    _preloaded[side, source] = load(side, source, clock)


def load(side: Side, source: Source, clock: Clock) -> Loaded:
    """Load a source, unless it was preloaded before this process was forked."""
    return _preloaded.get((side, source)) or source.load(side, clock)


@dataclass(frozen=True)
class Recipe:
    """All that is needed to make a factory, in this process or in another."""

    side: Side
    name: str
    source: Source
    settings: str

    def stream(self, seed: int) -> str:
        """Return the text from which a player's random generators are seeded.

        Changing this would change the result of every seeded match.
        """
        return f"{self.side}|{with_settings(self.name, self.settings)}|{seed}"


class Factory:
    """Makes the players of one entrant. Call it with a seed.

    A built-in player is returned as it is. An external one is wrapped in a proxy,
    which runs each of its methods in the player's own context.
    """

    def __init__(
        self, recipe: Recipe, clock: Clock = NO_CLOCK, afresh: bool = False
    ) -> None:
        self._recipe = recipe
        self._clock = clock
        if afresh:
            self._loaded = recipe.source.load(recipe.side, clock)
        else:
            self._loaded = load(recipe.side, recipe.source, clock)
        self._class = self._loaded.named(recipe.side, recipe.name)
        self._arguments = self._loaded.run(self._bind)

    def _bind(self) -> dict[str, Any]:
        if self._loaded.prototype is None:
            arguments = parameters.bind(self._class, self._recipe.settings)
        else:
            arguments = vars(self._loaded.prototype)
        for value in parameters.with_defaults(self._class, arguments).values():
            if isinstance(value, Path):
                sys.audit(PATH_EVENT, value)
        return arguments

    def __call__(self, seed: int) -> Any:
        """Return a new player.

        Raises:
            PluginError: If its constructor fails.
        """
        stream = self._recipe.stream(seed)
        with charged_to(self._recipe.side, self._clock):
            if self._loaded.context is None:
                return self._construct(stream)
            context = self._loaded.context.branch(stream)
            player = context.run(self._construct, stream)
            return proxy_for(player, context, self)

    def in_one_room(
        self, seed: int, search: Callable[[Callable[[], Any]], Result]
    ) -> Result:
        """Run a search that copies a player many times, and return its result.

        Switching contexts for each copy is slow, so the whole search first runs in one
        context. The copies then share the global random generators. If the player
        turns out to use those, the search is repeated with a context for each copy.

        Args:
            seed: The seed of the players.
            search: Is called with a function that makes a new player.
        """
        if self._loaded.context is not None:
            stream = self._recipe.stream(seed)
            context = self._loaded.context.branch(stream)

            def make_player() -> Player:
                with charged_to(self._recipe.side, self._clock):
                    return self._construct(stream)

            try:
                result = context.run(search, make_player)
                if not context.used_generators():
                    return result
            except (InputError, PluginError):
                if not context.used_generators():
                    raise
        return search(lambda: self(seed))

    def _construct(self, stream: str) -> Player:
        if self._loaded.prototype is not None:
            player = copy.deepcopy(self._loaded.prototype)
            player._reseed(stream)
            return player
        # The stream is set before __init__ runs, since that may already use self.rng.
        player = self._class.__new__(self._class)
        player._reseed(stream)
        player.__init__(**self._arguments)  # type: ignore[misc]
        return player

    def restore(self, stream: str, pickled: bytes, generators: dict[str, Any]) -> Any:
        """Rebuild a pickled proxy. The player's class exists only in its context."""
        assert self._loaded.context is not None
        context = self._loaded.context.branch(stream, generators)
        return proxy_for(context.run(pickle.loads, pickled), context, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Factory, (self._recipe,)

    def __deepcopy__(self, memo: object) -> Self:
        return self
