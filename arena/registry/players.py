"""Makes a new player for each match. An outside one is reached only through its room."""

import copy
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, Self, TypeVar

from ..game.board import Board
from ..game.errors import Fault, InputError, PluginError, Side
from ..game.instance import Instance
from ..game.limits import MAX_REQUESTS
from ..game.moves import Action, Reaction
from ..game.players import NO_CLOCK, Adversary, Algorithm, Clock, Player
from ..game.views import AdversaryView, View
from . import parameters
from .context import PluginContext
from .sources import Loaded, Source, load

Result = TypeVar("Result")
PATH_EVENT = "arena.path"
"""An audit event: a result depends on the file or folder that a parameter names."""
_PREPARED: dict[tuple[Side, Source], Loaded] = {}


@contextmanager
def charged(side: Side, clock: Clock) -> Iterator[None]:
    """Charge a plugin for the time, and blame it for what is raised."""
    clock.charge(side)
    try:
        yield
    except (Exception, SystemExit) as error:
        raise PluginError(Fault.caught(side, error)) from error
    clock.charge(None)


def prepare(side: Side, source: Source, clock: Clock) -> None:
    """Load a source for all the processes that will be forked from this one."""
    _PREPARED[side, source] = loaded(side, source, clock)


def loaded(side: Side, source: Source, clock: Clock, afresh: bool = False) -> Loaded:
    """Run a source, unless that was done before this process was forked."""
    if (side, source) in _PREPARED and not afresh:
        return _PREPARED[side, source]
    if source.form in ("instance", "policy"):
        return load(
            source, clock
        )  # reading these is the arena's work: a bad one is bad input
    with charged(side, clock):
        return load(source, clock)


class Factory:
    """Loads a plugin once, and makes a new player from each seed."""

    def __init__(
        self,
        side: Side,
        name: str,
        source: Source,
        settings: str,
        clock: Clock = NO_CLOCK,
        afresh: bool = False,
    ) -> None:
        self._recipe = side, name, source, settings
        self._side, self._clock = side, clock
        # The other side, the order of play and a tournament's labels have no part in a stream.
        self._stream = f"{side}|{name}{':' * bool(settings)}{settings}|"
        self._loaded = found = loaded(side, source, clock, afresh)
        self._class = found.named(side, name)
        self._arguments = (
            {} if found.prototype else found.run(parameters.bind, self._class, settings)
        )
        for value in found.run(
            parameters.with_defaults, self._class, self._given()
        ).values():
            if isinstance(value, Path):
                sys.audit(PATH_EVENT, value)

    def _given(self) -> dict[str, Any]:
        return (
            vars(self._loaded.prototype) if self._loaded.prototype else self._arguments
        )

    def __call__(self, seed: int) -> Any:
        stream = f"{self._stream}{seed}"
        with charged(self._side, self._clock):
            return self._housed(stream, self._create, stream)

    def in_one_room(
        self, seed: int, search: Callable[[Callable[[], Any]], Result]
    ) -> Result:
        """Call `search` with a maker of players, whose many copies then need not change rooms.

        A player that turns out to use a global generator is searched again, a room for each copy.
        """
        if self._loaded.room is not None:
            stream = f"{self._stream}{seed}"
            room = self._loaded.room.branch(stream)

            def create() -> Player:
                with charged(self._side, self._clock):
                    return self._create(stream)

            try:
                result = room.run(search, create)
                if not room.drawn():
                    return result
            except (InputError, PluginError):
                if not room.drawn():
                    raise
        return search(lambda: self(seed))

    def _create(self, stream: str) -> Player:
        prototype = self._loaded.prototype
        made = (
            copy.deepcopy(prototype) if prototype else self._class.__new__(self._class)
        )
        vars(made).pop("rng", None)
        vars(made)["_stream"] = stream
        if not prototype:
            made.__init__(**self._arguments)  # type: ignore[misc]
        return made

    def _housed(
        self, stream: str, create: Callable[[Any], Player], argument: object
    ) -> Any:
        if self._loaded.room is None:
            return create(argument)
        room = self._loaded.room.branch(stream)
        player = room.run(create, argument)
        if not isinstance(player, Adversary):
            return _OutsideAlgorithm(player, room, self)
        adaptive = getattr(player.react, "__func__", None) is not Adversary.react
        return (_OutsideAdaptive if adaptive else _OutsideOblivious)(player, room, self)

    def _revive(self, stream: str, content: bytes, generators: dict[str, Any]) -> Any:
        revived = self._housed(stream, pickle.loads, content)
        revived._room.generators.update(generators)
        return revived

    def __reduce__(self) -> tuple[Any, ...]:
        return Factory, self._recipe

    def __deepcopy__(self, memo: object) -> Self:
        return self


class _Outside(Player):
    def __init__(self, player: Any, room: PluginContext, factory: Factory) -> None:
        self._player, self._room, self._factory = player, room, factory

    def _drew(self) -> bool:
        return self._player._drew() or bool(self._room.drawn())

    def _memory(self) -> object:
        return self._room.run(_pickled, self._player._memory()), self._room.drawn()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        player = self._room.run(copy.deepcopy, self._player, memo)
        return type(self)(player, self._room.branch(), self._factory)

    def __reduce__(self) -> tuple[Any, ...]:
        room = self._room
        state = room.stream, room.run(_pickled, self._player), room.drawn()
        return Factory._revive, (self._factory, *state)


class _OutsideAlgorithm(_Outside, Algorithm):
    def act(self, view: View) -> Action:
        try:
            action: Action = self._room.run(self._player.act, view)
        finally:
            self.caveat = self._player.caveat
        return action


class _OutsideOblivious(_Outside, Adversary):
    def setup(self) -> Board | Instance:
        opening: Board | Instance = self._room.run(self._player.setup)
        return opening


class _OutsideAdaptive(_OutsideOblivious):
    def react(self, view: AdversaryView) -> Iterable[Reaction]:
        return self._room.run(self._reactions, view)

    def _reactions(self, view: AdversaryView) -> list[Reaction]:
        """A generator is the plugin's code too. One that never ends is cut past the limit."""
        answer = self._player.react(view)
        if isinstance(answer, Reaction):
            return [answer]
        return list(islice(answer or (), 4 * MAX_REQUESTS))


def _pickled(value: object) -> bytes:
    try:
        return pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        import cloudpickle

        return bytes(cloudpickle.dumps(value))
