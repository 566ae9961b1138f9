"""Proxies through which the engine calls external players, each in its own context."""

import copy
import pickle
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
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


def proxy_for(
    player: Player,
    context: PluginContext,
    factory: "Factory",
    generator_caveat: Callable[[], str] = str,
) -> Player:
    """Wrap an external player in the proxy for its kind.

    Args:
        player: The player.
        context: The context that it was made in.
        factory: The factory that made it.
        generator_caveat: Returns what a result must say about its random numbers.
    """
    proxy_class: type[_Proxy]
    if not isinstance(player, Adversary):
        proxy_class = _AlgorithmProxy
    elif getattr(player.react, "__func__", None) is Adversary.react:
        proxy_class = _AdversaryProxy
    else:
        proxy_class = _ReactingAdversaryProxy
    return proxy_class(player, context, factory, generator_caveat)


@dataclass(eq=False, repr=False)
class _Proxy(Player):
    """A player with its context. Copying or pickling the proxy does so to both."""

    _player: Any
    _context: PluginContext
    _factory: "Factory"
    _generator_caveat: Callable[[], str]

    def __getattr__(self, name: str) -> Any:
        # A plugin that is given an adviser may read the adviser's own attributes.
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._player, name)

    @property
    def caveat(self) -> str:
        own = self._player.caveat if isinstance(self._player, Algorithm) else ""
        caveats = own, self._factory.caveat, self._generator_caveat()
        return "; ".join(str(each) for each in caveats if each)

    def _drew(self) -> bool:
        return self._player._drew() or bool(self._context.used_generators())

    def _memory(self) -> object:
        state = self._context.run(_pickle, self._player._memory())
        return state, self._context.used_generators()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        player = self._context.run(copy.deepcopy, self._player, memo)
        return replace(self, _player=player, _context=self._context.branch())

    def __reduce__(self) -> tuple[Any, ...]:
        pickled = self._context.run(_pickle, self._player)
        state = self._context.seed_text, pickled, self._context.used_generators()
        return self._factory.restore, state


class _AlgorithmProxy(_Proxy, Algorithm):  # type: ignore[override]
    def act(self, view: View) -> Action:
        action: Action = self._context.run(self._player.act, view)
        return action

    def _advice(self) -> Advice | None:
        advice: Advice | None = self._player._advice()
        return advice


class _AdversaryProxy(_Proxy, Adversary):
    """Has no `react`, which tells the engine that all the requests are fixed."""

    def setup(self) -> Board | Instance:
        opening: Board | Instance = self._context.run(self._player.setup)
        return opening


class _ReactingAdversaryProxy(_AdversaryProxy):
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
