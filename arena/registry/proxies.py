"""Proxies through which the engine calls external players, each in its own context."""

import copy
import pickle
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING, Any, Self

from ..game.board import Board
from ..game.instance import Instance
from ..game.limits import MAX_REQUESTS
from ..game.moves import Action, Reaction
from ..game.players import Adversary, Algorithm, Player
from ..game.record import Advice
from ..game.views import AdversaryView, View
from .context import PluginContext

if TYPE_CHECKING:
    from .factory import Factory

# More than the engine allows on one tick, so that the engine reports the excess.
_MAX_REACTIONS = 4 * MAX_REQUESTS


def proxy_for(player: Player, context: PluginContext, factory: "Factory") -> Player:
    """Wrap an external player in the proxy for its kind."""
    if not isinstance(player, Adversary):
        return _AlgorithmProxy(player, context, factory)
    # The engine is faster with an adversary whose class does not define `react`.
    if getattr(player.react, "__func__", None) is Adversary.react:
        return _ObliviousProxy(player, context, factory)
    return _AdaptiveProxy(player, context, factory)


class _Proxy(Player):
    """A player with its context. Copying or pickling the proxy does so to both."""

    def __init__(self, player: Any, context: PluginContext, factory: "Factory") -> None:
        self._player = player
        self._context = context
        self._factory = factory

    def _drew(self) -> bool:
        return self._player._drew() or bool(self._context.used_generators())

    def _memory(self) -> object:
        state = self._context.run(_pickle, self._player._memory())
        return state, self._context.used_generators()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        player = self._context.run(copy.deepcopy, self._player, memo)
        return type(self)(player, self._context.branch(), self._factory)

    def __reduce__(self) -> tuple[Any, ...]:
        pickled = self._context.run(_pickle, self._player)
        state = self._context.stream, pickled, self._context.used_generators()
        return self._factory.restore, state


class _AlgorithmProxy(_Proxy, Algorithm):
    def act(self, view: View) -> Action:
        try:
            action: Action = self._context.run(self._player.act, view)
        finally:
            self.caveat = self._player.caveat
        return action

    def _advice(self) -> Advice | None:
        advice: Advice | None = self._player._advice()
        return advice


class _ObliviousProxy(_Proxy, Adversary):
    def setup(self) -> Board | Instance:
        opening: Board | Instance = self._context.run(self._player.setup)
        return opening


class _AdaptiveProxy(_ObliviousProxy):
    def react(self, view: AdversaryView) -> Iterable[Reaction]:
        return self._context.run(self._all_reactions, view)

    def _all_reactions(self, view: AdversaryView) -> list[Reaction]:
        # `react` may be a generator, whose body must run inside the context too.
        answer = self._player.react(view)
        if isinstance(answer, Reaction):
            return [answer]
        return list(islice(answer or (), _MAX_REACTIONS))


def _pickle(value: object) -> bytes:
    try:
        return pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        import cloudpickle  # slower, but it can pickle lambdas and local classes

        return bytes(cloudpickle.dumps(value))
