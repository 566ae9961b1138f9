"""An arena for online algorithms for the Revenue Online Dial-a-Ride Problem."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .env.registration import register_with_gymnasium as _register

if TYPE_CHECKING:
    from .env.demonstration import demonstrate as demonstrate
    from .formats.importers.convert import import_trips as import_trips
    from .formats.instance_file import load_instance as load_instance
    from .formats.instance_file import save_instance as save_instance
    from .formats.record_file import load_match as load_match
    from .formats.record_file import save_match as save_match
    from .game.board import Board as Board
    from .game.board import Node as Node
    from .game.engine import Game as Game
    from .game.errors import InputError as InputError
    from .game.errors import PluginError as PluginError
    from .game.instance import Instance as Instance
    from .game.instance import Request as Request
    from .game.moves import Action as Action
    from .game.moves import AddNodes as AddNodes
    from .game.moves import Move as Move
    from .game.moves import Reaction as Reaction
    from .game.moves import Release as Release
    from .game.moves import Retire as Retire
    from .game.moves import Serve as Serve
    from .game.moves import Wait as Wait
    from .game.moves import WakeAt as WakeAt
    from .game.players import Adversary as Adversary
    from .game.players import Algorithm as Algorithm
    from .game.views import AdversaryView as AdversaryView
    from .game.views import View as View
    from .hunting.hunt import hunt as hunt
    from .paper.best_response import best_response as best_response
    from .paper.reduction import to_bipartite as to_bipartite
    from .paper.verify import verify as verify
    from .policies.adapter import as_algorithm as as_algorithm
    from .registry.hooks import hookimpl as hookimpl
    from .registry.templates import new_plugin as new_plugin
    from .reports.plot import plot_match as plot_match
    from .solver.solve import solve as solve
    from .tournaments.results import load_results as load_results
    from .tournaments.tournament import tournament as tournament
    from .training.train import train as train
    from .workers.contract import check as check
    from .workers.play import play as play
    from .workers.roster import list_plugins as list_plugins

__version__ = "0.1.0"

# Names load on first use, so that `arena --help` pays for none of them.
_EXPORTS = {
    "paper.best_response": "best_response",
    "hunting.hunt": "hunt",
    "paper.reduction": "to_bipartite",
    "paper.verify": "verify",
    "env.demonstration": "demonstrate",
    "policies.adapter": "as_algorithm",
    "training.train": "train",
    "formats.importers.convert": "import_trips",
    "formats.instance_file": "load_instance save_instance",
    "formats.record_file": "load_match save_match",
    "game.board": "Board Node",
    "game.engine": "Game",
    "game.errors": "InputError PluginError",
    "game.instance": "Instance Request",
    "game.moves": "Action AddNodes Move Reaction Release Retire Serve Wait WakeAt",
    "game.players": "Adversary Algorithm",
    "game.views": "AdversaryView View",
    "workers.contract": "check",
    "workers.play": "play",
    "reports.plot": "plot_match",
    "tournaments.results": "load_results",
    "workers.roster": "list_plugins",
    "tournaments.tournament": "tournament",
    "registry.hooks": "hookimpl",
    "registry.templates": "new_plugin",
    "solver.solve": "solve",
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'arena' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"arena.{_MODULES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__


_register()
