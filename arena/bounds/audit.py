"""Test what the search for a best response assumes of an adversary.

These tests use random play. They can find a fault, but cannot rule one out.
"""

import random
from collections.abc import Callable
from typing import NamedTuple

from ..game.engine import Game
from ..game.errors import InputError
from ..game.instance import Instance
from ..game.moves import Action, Wait
from .merging import CopyMerger, all_actions

_REPLAYED_GAMES = 20
_PAIRED_GAMES = 100
_MAX_STEPS = 200


class History(NamedTuple):
    """The actions that led to a position, as a linked list that positions can share.

    The empty history is None.
    """

    earlier: "History | None"
    action: Action


def _in_order(history: History | None) -> list[Action]:
    actions = []
    while history is not None:
        actions.append(history.action)
        history = history.earlier
    return actions[::-1]


class Audit:
    """The tests for one adversary. Each raises `InputError` if the adversary fails it.

    Args:
        label: The adversary's label, for messages.
        new_game: Returns a game against a new adversary with the same seed.
    """

    def __init__(self, label: str, new_game: Callable[[], Game]) -> None:
        self._label = label
        self._new_game = new_game

    def check_repeatable(self) -> None:
        """Check that the same play always gets the same answers."""
        rng = random.Random(0)
        for _ in range(_REPLAYED_GAMES):
            game = self._new_game()
            history = None
            for _ in range(_MAX_STEPS):
                if game.over:
                    break
                action = rng.choice(list(all_actions(game)))
                history = History(history, action)
                game.step(action)
            game.forfeit()
            self.replay(history, game.instance())

    def check_copies_alike(self, merger: CopyMerger) -> None:
        """Check that the same play on different copies gets the same answers."""
        rng = random.Random(0)
        for _ in range(_PAIRED_GAMES):
            game, twin = self._new_game(), self._new_game()
            # Mostly near 1. Otherwise few games would reach the adversary's late moves.
            wait_chance = rng.random() ** 0.25
            for _ in range(_MAX_STEPS):
                if game.over or not game.reacting:
                    break
                if rng.random() < wait_chance:
                    wait = Wait(game.time + 1)
                    game.step(wait)
                    twin.step(wait)
                else:
                    groups = merger.equivalent_actions(game)
                    group = rng.choice(list(groups))
                    game.step(rng.choice(groups[group]))
                    twin.step(rng.choice(merger.equivalent_actions(twin)[group]))
                if merger.key(game) != merger.key(twin):
                    raise InputError(
                        f"{self._label} sets treats_copies_alike, but at time "
                        f"{game.time} it told two copies apart, in its answers or in "
                        "its attributes; use --plain"
                    )

    def replay(self, history: History | None, expected: Instance) -> Game:
        """Play the history against a new adversary, and return the finished game.

        The game must end with the instance `expected`.
        """
        game = self._new_game()
        if _play_all(game, _in_order(history)) and game.instance() == expected:
            return game
        raise InputError(
            f"{self._label} does not repeat from its seed, so it cannot be searched; "
            "draw random numbers from self.rng and keep all memory on self"
        )

    def copy(self, game: Game) -> Game:
        """Return a copy of the game, with its own copy of the adversary."""
        try:
            return game.copy()
        except Exception as error:
            raise InputError(
                f"{self._label} cannot be copied in mid-game: {error}"
            ) from None


def _play_all(game: Game, actions: list[Action]) -> bool:
    """Take the actions and end the game. Return False if one of them is impossible."""
    for action in actions:
        if game.over or (action != Wait() and action not in all_actions(game)):
            return False
        game.step(action)
    game.forfeit()
    return True
