"""`arena play human`: a person is the algorithm."""

import os
import re
import sys
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from rich.text import Text

from ..display.numbers import in_units
from ..game.board import Node
from ..game.engine import Game
from ..game.errors import InputError, brief, suggestion
from ..game.instance import Request, Scale
from ..game.limits import whole
from ..game.moves import Action, Move, Serve, Wait
from ..game.players import Algorithm
from ..game.record import Match
from ..game.views import View
from ..matches.referee import referee, scored
from ..replays import words
from ..replays.words import printable
from ..workers.discovery import discover
from ..workers.play import MAX_SEED, play_and_score
from ..workers.worker import Limits, Worker
from .screen import Screen, columns, plain

NAME = "human"
_MOST_ROWS = 15
_HELP = [
    ["NUMBER", "serve that request: drive to its source, then carry it"],
    ["m NODE", "move there, empty"],
    ["w [TIME]", "wait for the next release, but no longer than until TIME"],
    ["d [NODE]", "list the distances from a node, or from here"],
    ["a", "list all pending requests"],
    ["q", "wait out the game; so does the end of input"],
]


class Human(Algorithm):
    """Shows each turn on standard error, and reads the answer from standard input."""

    def __init__(self, scale: Scale) -> None:
        self.screen = Screen(sys.stderr)
        self.scale = scale
        self.known: tuple[Node, ...] = ()
        self.gone = False

    def act(self, view: View) -> Action:
        if not self.gone:
            self._show_turn(view)
        while not self.gone:
            try:
                if action := self._obey(self._ask(), view):
                    return action
            except InputError as error:
                self.screen.show(plain(error, "red"))
        return Wait()

    def _ask(self) -> str:
        self.screen.out.print("> ", end="")
        line = sys.stdin.buffer.readline() if sys.stdin else b""
        entry = line.decode(sys.stdin.encoding, "replace").strip() if line else "q"
        if not (line and sys.stdin.isatty()):
            self.screen.show(printable(entry, 60))  # nothing has echoed it
        return entry

    def _obey(self, entry: str, view: View) -> Action | None:
        """The action that an entry asks for, or None if it was a question."""
        if number := re.fullmatch(r"#?([0-9]{1,18})", entry):
            return Serve(_pending(int(number[1]), view))
        word, _, rest = entry.partition(" ")
        match word.lower(), rest.strip():
            case "m" | "move", name if name:
                if (node := _node(name, view)) == view.position:
                    raise InputError("You are there already.")
                return Move(node)
            case "w" | "wait", time:
                return Wait(self._until(time, view) if time else None)
            case "d" | "distances", name:
                self._show_distances(_node(name, view) if name else view.position, view)
            case "a" | "all", "":
                self._show_requests(view, len(view.pending))
            case "q" | "quit", "":
                self.gone = True
            case "" | "?" | "h" | "help", "":
                self._table(_HELP, header=False)
            case _:
                raise InputError(
                    "Enter a request's number, m NODE or w [TIME]; ? lists them all."
                )
        return None

    def _until(self, text: str, view: View) -> int:
        if not re.fullmatch(r"[0-9]{1,18}(\.[0-9]{1,18})?", text):
            raise InputError(f"{brief(text)} is not a time.")
        until = min(round(Fraction(text) * self.scale.time), view.time_limit)
        if until <= view.time < view.time_limit:
            raise InputError(
                f"It is already {self._time(view.time)}; give a later time."
            )
        return until

    def _show_turn(self, view: View) -> None:
        show, time = self.screen.show, self._time
        if not self.known:
            show(
                f"Earn all that you can by T = {time(view.time_limit)}. Segments last "
                f"X = {time(view.segment)}, and no trip can be interrupted."
            )
            self._table(_HELP, header=False)
        earned = in_units(view.revenue, self.scale.revenue)
        clock = f"Time {time(view.time)} of {time(view.time_limit)}"
        show(
            "",
            plain(f"{clock}, at {printable(view.position)}, earned {earned}", "bold"),
        )
        if self.known and (new := view.nodes[len(self.known) :]):
            show(f"New nodes: {words.some_of(new)}", indent=2)
        self.known = view.nodes
        self._show_requests(view, _MOST_ROWS)

    def _show_requests(self, view: View, most: int) -> None:
        if not view.pending:
            self.screen.show("Nothing is pending.", indent=2)
            return
        left = view.time_limit - view.time
        best = sorted(
            view.pending, key=lambda ride: (view.duration(ride) > left, -ride.revenue)
        )
        room = max(8, (self.screen.width - 48) // 2)
        rows = [["#", "from", "to", "pays", "approach", "ride", "ends at", ""]]
        for ride in best[:most]:
            approach, takes = (
                view.distance(view.position, ride.source),
                view.duration(ride),
            )
            ends = (printable(node, room) for node in ride[:2])
            times = map(self._time, (approach, takes - approach, view.time + takes))
            pay = in_units(ride.revenue, self.scale.revenue)
            rows.append([str(ride.id), *ends, pay, *times, "late" * (takes > left)])
        self._table(rows, right=(0, 3, 4, 5, 6))
        if len(best) > most:
            self.screen.show(
                f"and {len(best) - most:,} more; a lists them all", indent=2
            )

    def _show_distances(self, start: Node, view: View) -> None:
        nearest = sorted(view.nodes, key=lambda node: view.distance(start, node))
        rows = [
            [self._time(view.distance(start, node)), printable(node, 60)]
            for node in nearest
        ]
        self._table(rows, right=(0,), header=False)

    def _table(
        self, rows: list[list[str]], right: Sequence[int] = (), header: bool = True
    ) -> None:
        self.screen.lines([Text("  ") + line for line in columns(rows, right, header)])

    def _time(self, ticks: int) -> str:
        return in_units(ticks, self.scale.time)


def _pending(number: int, view: View) -> Request:
    for request in view.pending:
        if request.id == number:
            return request
    raise InputError(f"#{number} is not a pending request.")


def _node(name: str, view: View) -> Node:
    exact = [node for node in view.nodes if str(node) == name]
    alike = [
        node for node in view.nodes if printable(node, 60).casefold() == name.casefold()
    ]
    if not (exact or alike):
        raise InputError(
            f"There is no node {brief(name)}{suggestion(name, view.nodes)}"
        )
    return (exact or alike)[0]


def play(
    adversary: str, seed: int, plugins: Sequence[Path], limits: Limits, debug: bool
) -> tuple[Match, Match] | None:
    """A person's match, and SBP's with the same seed. None if the user has a `human` of their own.

    The person's match is played in this process, which has the terminal, and nobody is timed.
    """
    whole(seed, "seed", 0, MAX_SEED)
    with Worker(limits) as worker:
        catalog = discover(plugins, worker)
        taken = any(
            (plugin.kind, plugin.name) == ("algorithm", NAME)
            for plugin in catalog.plugins
        )
        if taken or os.path.isfile(NAME):
            return None
        rival = catalog.one("adversary", adversary)

        def seated() -> Human:
            # A view counts in ticks; only a game knows the units of the adversary's file.
            return Human(Game(rival.factory()(seed)).instance().scale)

        match = referee(
            (NAME, rival.label, seed),
            seated,
            lambda: rival.factory()(seed),
            debug=debug,
        )
        screen = Screen(sys.stderr)
        screen.show("")
        with screen.activity("solving for the optimum, and letting SBP play"):
            sbp = play_and_score(worker, catalog.one("algorithm", "sbp"), rival, seed)
            return scored(match), sbp
