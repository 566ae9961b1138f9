"""Loads an entrant's source once, and makes a new player from each seed."""

import copy
import os
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from ..formats.files import current_folder
from ..game.clock import NO_CLOCK, Clock
from ..game.errors import InputError, PluginError, Side
from ..game.players import Algorithm, Player
from . import parameters, recording
from .blame import charged_to
from .classes import name_of
from .identity import with_settings
from .proxies import proxy_for
from .sources import Loaded, Source

if TYPE_CHECKING:
    from .entrants import Entrant

Result = TypeVar("Result")

_preloaded: dict[tuple[Side, Source], Loaded] = {}


def preload(side: Side, source: Source, clock: Clock) -> None:
    """Load a source for all the processes that will be forked from this one."""
    _preloaded[side, source] = load(side, source, clock)


def load(side: Side, source: Source, clock: Clock) -> Loaded:
    """Return a source as it was preloaded, or else load it now."""
    return _preloaded.get((side, source)) or source.load(side, clock)


def seed_text(side: Side, name: str, settings: str, seed: int) -> str:
    """Return the text from which all of a player's random generators are seeded.

    Changing this would change the result of every seeded match.
    """
    return f"{side}|{with_settings(name, settings)}|{seed}"


class Factory:
    """Makes the players of one entrant. Call it with a seed.

    A built-in player is returned as it is. An external one is wrapped in a proxy,
    which runs each of its methods in the player's own context.

    Args:
        entrant: The entrant.
        clock: The clock to charge for loading it, and for making players.
        afresh: Run its modules again even if this process has them loaded.
        side: The side to charge and to blame. For an adviser that is the advised side.
    """

    def __init__(
        self,
        entrant: "Entrant",
        clock: Clock = NO_CLOCK,
        afresh: bool = False,
        side: Side | None = None,
    ) -> None:
        self._entrant = entrant
        self._side = side or entrant.kind
        self._clock = clock
        if afresh:
            self._loaded = entrant.source.load(self._side, clock)
        else:
            self._loaded = load(self._side, entrant.source, clock)
        self._class = self._loaded.named(entrant.kind, entrant.name)
        self._advisers = {
            name: Factory(adviser, clock, afresh, self._side)
            for name, adviser in entrant.advisers
        }
        self._arguments = self._loaded.run(self._bind)

    def _bind(self) -> dict[str, Any]:
        """Return the constructor's arguments, other than the advisers."""
        if self._loaded.prototype is None:
            identity = self._entrant.identity
            settings = ",".join(
                f"{name}={identity.parameters[name]}"
                for name in identity.changed
                if name.partition(".")[0] not in self._advisers
            )
            arguments = parameters.bind(self._class, settings, self._advisers)
            for name, value in arguments.items():
                arguments[name] = _as_the_user_meant(value, self._entrant.named_from)
        else:
            arguments = vars(self._loaded.prototype)
        for value in parameters.with_defaults(self._class, arguments).values():
            if isinstance(value, Path):
                # It may be read by compiled code or by another program, unseen.
                recording.depends_on(value)
        return arguments

    def __call__(self, seed: int) -> Any:
        """Return a new player.

        Raises:
            PluginError: If its constructor fails.
        """
        advisers = {name: factory(seed) for name, factory in self._advisers.items()}
        with charged_to(self._side, self._clock):
            if self._loaded.context is None:
                return self._construct(seed, advisers, {})
            context = self._loaded.context.branch(self._seed_text(seed))
            memo = self._loaded.generators.deepcopy_memo()
            generator_caveat = self._loaded.generators.watch(memo)
            player = context.run(self._construct, seed, advisers, memo)
            return proxy_for(player, context, self, generator_caveat)

    @property
    def caveat(self) -> str:
        """A footnote for the results of all its players."""
        return self._loaded.caveat

    def run_search(
        self, seed: int, search: Callable[[Callable[[], Any]], Result]
    ) -> Result:
        """Run a search that copies a player many times, and return its result.

        Switching contexts for each copy is slow, so the whole search first runs in one
        context. That is wrong if the player uses a global random generator, since all
        the copies then share it. In that case the search is run again the slow way.

        Args:
            seed: The seed of the players.
            search: Is called with a function that makes a new player.
        """

        def the_slow_way() -> Result:
            return search(lambda: self(seed))

        def make_bare_player() -> Player:
            with charged_to(self._side, self._clock):
                return self._construct(
                    seed, {}, self._loaded.generators.deepcopy_memo()
                )

        if self._loaded.context is None or self._advisers:
            return the_slow_way()
        context = self._loaded.context.branch(self._seed_text(seed))
        try:
            result = context.run(search, make_bare_player)
        except (InputError, PluginError):
            if context.used_generators():
                return the_slow_way()
            raise
        return the_slow_way() if context.used_generators() else result

    def _seed_text(self, seed: int) -> str:
        identity = self._entrant.identity
        return seed_text(self._entrant.kind, identity.name, identity.settings, seed)

    def _construct(
        self, seed: int, advisers: dict[str, Player], memo: dict[int, Any]
    ) -> Player:
        if self._loaded.prototype is not None:
            player = copy.deepcopy(self._loaded.prototype, memo)
            player._reseed(self._seed_text(seed))
            if any(isinstance(each, Algorithm) for each in vars(player).values()):
                _adopt_advisers(player, seed)
            return player
        # It is seeded before __init__ runs, since that may already use self.rng.
        player = self._class.__new__(self._class)
        player._reseed(self._seed_text(seed))
        if advisers:
            vars(player)["_advisers"] = tuple(advisers.values())
        player.__init__(**self._arguments, **advisers)  # type: ignore[misc]
        return player

    def restore(
        self, seed_text: str, pickled: bytes, generators: dict[str, Any]
    ) -> Any:
        """Rebuild a pickled proxy. The player's class exists only in its context."""
        assert self._loaded.context is not None
        context = self._loaded.context.branch(seed_text, generators)
        return proxy_for(context.run(pickle.loads, pickled), context, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Factory, (self._entrant,)

    def __deepcopy__(self, memo: object) -> Self:
        return self


def _adopt_advisers(player: Player, seed: int) -> None:
    """Seed the algorithms that a ready-made player was given as arguments."""
    arguments = parameters.with_defaults(type(player), vars(player))
    advisers = [each for each in arguments.values() if isinstance(each, Algorithm)]
    for adviser in advisers:
        cls = type(adviser)
        settings = parameters.canonical(cls, vars(adviser))
        adviser._reseed(seed_text("algorithm", name_of(cls), settings, seed))
        _adopt_advisers(adviser, seed)
    if advisers:
        vars(player)["_advisers"] = tuple(advisers)


def _as_the_user_meant(value: Any, named_from: str) -> Any:
    """Make a relative path in the settings mean what it did in the user's folder.

    The plugin runs in its own folder, and a worker on a cluster in yet another.
    """
    if not isinstance(value, Path | str) or named_from in ("", current_folder()):
        return value
    users_path = os.path.join(named_from, value)
    if isinstance(value, str):
        has_a_name = any(character.isalnum() for character in value)
        looks_like_a_path = has_a_name and ("." in value or os.sep in value)
        return users_path if looks_like_a_path and os.path.exists(users_path) else value
    # In `class/:weights=w.json`, each submission has a file of its own.
    is_only_beside_it = not os.path.exists(users_path) and os.path.exists(value)
    return value if is_only_beside_it else Path(users_path)
