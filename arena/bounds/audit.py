"""Tests what a search assumes of an adversary. A test can find a fault, but not rule one out."""

import random
from collections.abc import Callable
from typing import Any

from ..game.engine import Game
from ..game.errors import InputError
from ..game.instance import Instance
from ..game.moves import Action, Wait
from .merging import UpToCopies, actions

Play = tuple[Any, Action] | None
"""The actions that led to a position, as a linked list."""

_GAMES, _STEPS = 20, 200


class Audit:
    def __init__(self, label: str, start: Callable[[], Game]) -> None:
        self.label, self.start = label, start

    def probe(self) -> None:
        """It must be a function of its seed, its attributes and what it sees."""
        chooser = random.Random(0)
        for _ in range(_GAMES):
            game = self.start()
            play: Play = None
            for _ in range(_STEPS):
                if not game.over:
                    play = play, chooser.choice(list(actions(game)))
                    game.step(play[1])
            game.forfeit()
            self.replay(play, game.instance())

    def probe_copies(self, merger: UpToCopies) -> None:
        """Two servers that do the same on different copies must get the same answers."""
        chooser = random.Random(0)
        for _ in range(5 * _GAMES):
            one, other = self.start(), self.start()
            patience = (
                chooser.random() ** 0.25
            )  # or few games would reach the later moves
            for _ in range(_STEPS):
                if one.over or not one.reacting:
                    break
                if chooser.random() < patience:
                    one.step(wait := Wait(one.time + 1))
                    other.step(wait)
                else:
                    label, alike = chooser.choice(list(merger.grouped(one).items()))
                    one.step(chooser.choice(alike))
                    other.step(chooser.choice(merger.grouped(other)[label]))
                if merger.key(one) != merger.key(other):
                    raise InputError(
                        f"{self.label} sets treats_copies_alike, but at time {one.time} it told "
                        "two copies apart, in its answers or in its attributes; use --plain"
                    )

    def replay(self, play: Play, expected: Instance) -> Game:
        """Play again, against a new adversary, which must answer as before."""
        steps = []
        while play:
            play, action = play
            steps.append(action)
        game = self.start()
        for action in reversed(steps):
            if game.over or (action != Wait() and action not in actions(game)):
                break
            game.step(action)
        else:
            game.forfeit()
            if game.instance() == expected:
                return game
        raise InputError(
            f"{self.label} does not repeat from its seed, so it cannot be searched; "
            "draw random numbers from self.rng and keep all memory on self"
        )

    def copy(self, game: Game) -> Game:
        try:
            return game.copy()
        except Exception as error:
            raise InputError(
                f"{self.label} cannot be copied in mid-game: {error}"
            ) from None
