"""The opponents that `check` plays a plugin against."""

from ..game.board import Board, Node
from ..game.errors import Side
from ..game.instance import Instance, Request
from ..game.moves import Action, Move, Serve, Wait
from ..game.players import Adversary, Algorithm
from ..game.views import View
from ..registry.catalog import Catalog
from ..registry.entrants import Entrant
from ..registry.identity import BUILT_IN
from ..registry.sources import BuiltInModule

_WANDERER_MATCHES = 20


class Wanderer(Algorithm):
    """Takes random legal actions, to draw an adversary off its expected path."""

    name = "wanderer"

    def act(self, view: View) -> Action:
        actions: list[Action] = [Wait(view.time + self.rng.randint(1, view.segment))]
        if others := [node for node in view.nodes if node != view.position]:
            actions.append(Move(self.rng.choice(others)))
        if view.pending:
            actions.append(Serve(self.rng.choice(view.pending)))
        return self.rng.choice(actions)


class Sleeper(Algorithm):
    """Never moves."""

    name = "sleeper"

    def act(self, view: View) -> Action:
        return Wait()


class Awkward(Adversary):
    """Releases the requests that algorithms most often forget to handle."""

    name = "awkward-rides"

    def setup(self) -> Instance:
        edges: list[tuple[Node, Node, int]] = [("a", 7, 3), ("a", "c", 1)]
        board = Board(time_limit=16, segments=4, origin="a", edges=edges)
        no_length = Request("a", "a", release=0, revenue=2)
        no_revenue = Request("a", 7, release=3, revenue=0)
        repeated = Request("a", "c", release=8, revenue=1)
        at_the_limit = [Request(node, node, 16, 1) for node in board.nodes]
        requests = [no_length, no_revenue, repeated, repeated, *at_the_limit]
        return Instance(board, requests)


_ALGORITHMS = ["richest", "sbp", "nearest", "random"]
_ADVERSARIES = [
    "random:requests=20",
    "random:requests=12,segments=5,uniform=true",
    "random:requests=6,segments=1",
    "random:requests=0",
    "bipartite:requests=12",
    "lemma1",
    "theorem1",
    "theorem1:uniform=true",
    "theorem2",
    "decoy",
    "ambush",
]


def opponents_of(kind: Side, catalog: Catalog) -> list[Entrant]:
    """Return one opponent for each match that a plugin of this kind must play."""
    this_module = BuiltInModule(__name__, BUILT_IN.description)
    if kind == "algorithm":
        built_ins = [catalog.one("adversary", spec) for spec in _ADVERSARIES]
        return built_ins + catalog.entrants_of(this_module, "adversary")
    built_ins = [catalog.one("algorithm", name) for name in _ALGORITHMS]
    wanderer, sleeper = catalog.entrants_of(this_module, "algorithm")
    return [*built_ins, sleeper] + [wanderer] * _WANDERER_MATCHES
