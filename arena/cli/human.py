"""`arena play human`: a person at the keyboard is the algorithm."""

import os
import re
import sys
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from rich.text import Text

from ..display.numbers import in_units
from ..display.text import one_line, short_name
from ..game.board import Node
from ..game.engine import Game
from ..game.errors import InputError, brief, suggestion
from ..game.instance import Request, Scale
from ..game.limits import whole
from ..game.moves import Action, Move, Serve, Wait
from ..game.players import Adversary, Algorithm
from ..game.record import Limits, Match
from ..game.views import View
from ..matches.referee import MatchId, referee
from ..matches.scoring import score_match
from ..replays import words
from ..workers.discovery import discover
from ..workers.play import MAX_SEED, play_and_score
from ..workers.worker import Worker
from .screen import Screen, columns, plain

HUMAN = "human"

_MAX_REQUESTS_SHOWN = 15
_LONG_NAME_WIDTH = 60
_MIN_NAME_WIDTH = 8
_FIGURES_WIDTH = 48
"""The columns that the table of requests needs besides its two names."""

# The digits are limited, so that a pasted line cannot make a huge number.
_REQUEST_NUMBER = re.compile(r"#?([0-9]{1,18})")
_TIME = re.compile(r"[0-9]{1,18}(\.[0-9]{1,18})?")

_HINT = "Enter a request's number, m NODE or w [TIME]; ? lists them all."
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
        self.nodes_seen = 0
        self.has_quit = False

    def act(self, view: View) -> Action:
        if not self.has_quit:
            self._show_turn(view)
        while not self.has_quit:
            try:
                action = self._interpret(self._read_entry(), view)
            except InputError as error:
                self.screen.show(plain(error, "red"))
                continue
            if action is not None:
                return action
        return Wait()

    def _read_entry(self) -> str:
        """Prompt for one line. The end of the input counts as "q"."""
        self.screen.out.print("> ", end="")
        line = sys.stdin.buffer.readline() if sys.stdin else b""
        entry = line.decode(sys.stdin.encoding, "replace").strip() if line else "q"
        echoed_by_terminal = line and sys.stdin.isatty()
        if not echoed_by_terminal:
            self.screen.show(one_line(entry, _LONG_NAME_WIDTH))
        return entry

    def _interpret(self, entry: str, view: View) -> Action | None:
        """Return the action that an entry asks for, or answer it and return None."""
        if number := _REQUEST_NUMBER.fullmatch(entry):
            return Serve(_pending_request(int(number[1]), view))
        word, _, argument = entry.partition(" ")
        match word.lower(), argument.strip():
            case "m" | "move", name if name:
                node = _node_named(name, view)
                if node == view.position:
                    raise InputError("You are there already.")
                return Move(node)
            case "w" | "wait", "":
                return Wait()
            case "w" | "wait", time:
                return Wait(self._parse_future_time(time, view))
            case "d" | "distances", "":
                self._show_distances(view.position, view)
            case "d" | "distances", name:
                self._show_distances(_node_named(name, view), view)
            case "a" | "all", "":
                self._show_requests(view, len(view.pending))
            case "q" | "quit", "":
                self.has_quit = True
            case "" | "?" | "h" | "help", "":
                self._show_table(_HELP, header=False)
            case _:
                raise InputError(_HINT)
        return None

    def _parse_future_time(self, text: str, view: View) -> int:
        """Return a time in the file's units as ticks, and at most the time limit."""
        if not _TIME.fullmatch(text):
            raise InputError(f"{brief(text)} is not a time.")
        ticks = min(round(Fraction(text) * self.scale.time), view.time_limit)
        if ticks <= view.time < view.time_limit:
            now = self._time(view.time)
            raise InputError(f"It is already {now}; give a later time.")
        return ticks

    def _show_turn(self, view: View) -> None:
        time_limit = self._time(view.time_limit)
        first_turn = self.nodes_seen == 0
        if first_turn:
            self.screen.show(
                f"Earn all that you can by T = {time_limit}. Segments last "
                f"X = {self._time(view.segment)}, and no trip can be interrupted."
            )
            self._show_table(_HELP, header=False)
        earned = in_units(view.revenue, self.scale.revenue)
        heading = (
            f"Time {self._time(view.time)} of {time_limit}, "
            f"at {short_name(view.position)}, earned {earned}"
        )
        self.screen.show("", plain(heading, "bold"))
        new_nodes = view.nodes[self.nodes_seen :]
        if new_nodes and not first_turn:
            self.screen.show(f"New nodes: {words.name_list(new_nodes)}", indent=2)
        self.nodes_seen = len(view.nodes)
        self._show_requests(view, _MAX_REQUESTS_SHOWN)

    def _show_requests(self, view: View, count: int) -> None:
        """List the richest pending requests. Those that would end late come last."""
        if not view.pending:
            self.screen.show("Nothing is pending.", indent=2)
            return
        requests = sorted(
            view.pending, key=lambda each: (_ends_late(each, view), -each.revenue)
        )
        rows = [["#", "from", "to", "pays", "approach", "ride", "ends at", ""]]
        rows += [self._request_row(request, view) for request in requests[:count]]
        self._show_table(rows, right=(0, 3, 4, 5, 6))
        hidden = len(requests) - count
        if hidden > 0:
            self.screen.show(f"and {hidden:,} more; a lists them all", indent=2)

    def _request_row(self, request: Request, view: View) -> list[str]:
        name_width = max(_MIN_NAME_WIDTH, (self.screen.width - _FIGURES_WIDTH) // 2)
        return [
            str(request.id),
            one_line(request.source, name_width),
            one_line(request.destination, name_width),
            in_units(request.revenue, self.scale.revenue),
            self._time(view.distance(view.position, request.source)),
            self._time(view.distance(request.source, request.destination)),
            self._time(view.time + view.duration(request)),
            "late" if _ends_late(request, view) else "",
        ]

    def _show_distances(self, start: Node, view: View) -> None:
        nearest_first = sorted(view.nodes, key=lambda node: view.distance(start, node))
        rows = [
            [self._time(view.distance(start, node)), one_line(node, _LONG_NAME_WIDTH)]
            for node in nearest_first
        ]
        self._show_table(rows, right=(0,), header=False)

    def _show_table(
        self, rows: list[list[str]], right: Sequence[int] = (), header: bool = True
    ) -> None:
        self.screen.lines([Text("  ") + line for line in columns(rows, right, header)])

    def _time(self, ticks: int) -> str:
        return in_units(ticks, self.scale.time)


def _ends_late(request: Request, view: View) -> bool:
    return view.time + view.duration(request) > view.time_limit


def _pending_request(number: int, view: View) -> Request:
    for request in view.pending:
        if request.id == number:
            return request
    raise InputError(f"#{number} is not a pending request.")


def _node_named(name: str, view: View) -> Node:
    """Find a node by its exact name, or else by the name as shown, in any case."""
    for node in view.nodes:
        if str(node) == name:
            return node
    for node in view.nodes:
        if one_line(node, _LONG_NAME_WIDTH).casefold() == name.casefold():
            return node
    raise InputError(f"There is no node {brief(name)}{suggestion(name, view.nodes)}")


def play_by_hand(
    adversary: str, seed: int, plugins: Sequence[Path], limits: Limits, debug: bool
) -> tuple[Match, Match] | None:
    """Let a person play, and then SBP against the same adversary and seed.

    The person's match is played in this process, which has the terminal, and neither
    side is timed.

    Returns:
        The person's match and SBP's. None if the user has a plugin or a file of their
        own called `human`, which then plays instead.
    """
    whole(seed, "seed", 0, MAX_SEED)
    with Worker(limits) as worker:
        catalog = discover(plugins, worker)
        name_is_taken = any(
            plugin.kind == "algorithm" and plugin.name == HUMAN
            for plugin in catalog.plugins
        )
        if name_is_taken or os.path.isfile(HUMAN):
            return None
        opponent = catalog.one("adversary", adversary)

        def make_adversary() -> Adversary:
            return opponent.factory()(seed)  # type: ignore[no-any-return]

        def make_human() -> Human:
            # A view counts in ticks. Only a game knows the units of an instance file.
            return Human(Game(make_adversary()).instance().scale)

        match_id = MatchId(HUMAN, opponent.label, seed)
        match = referee(match_id, make_human, make_adversary, debug=debug)

        screen = Screen(sys.stderr)
        screen.show("")
        with screen.activity("solving for the optimum, and letting SBP play"):
            sbp = catalog.one("algorithm", "sbp")
            return score_match(match), play_and_score(worker, sbp, opponent, seed)
