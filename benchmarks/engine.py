"""The CPU time of the engine: in long games, and in a search over all play."""

import time
from collections.abc import Callable, Iterator

from common import report, run

from arena import (
    Action,
    Adversary,
    AdversaryView,
    Board,
    Game,
    Move,
    Reaction,
    Release,
    Serve,
    View,
    best_response,
)


class Echo(Adversary):
    """Answers each trip with one more ride."""

    def __init__(self, trips: int) -> None:
        self.trips = trips

    def setup(self) -> Board:
        return Board(time_limit=self.trips, segments=1, origin=0, edges=[(0, 1, 1)])

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        yield Release(view.position, 1 - view.position)


def serve_first(view: View) -> Action:
    return Serve(view.pending[0])


def shuttle(view: View) -> Action:
    return Move(1 - view.position)


def game_seconds(trips: int, act: Callable[[View], Action]) -> float:
    """Return the CPU seconds of a game with so many trips, as the best of three."""
    times = []
    for _ in range(3):
        began = time.process_time()
        game = Game(Echo(trips))
        while not game.over:
            game.step(act(game.view()))
        times.append(time.process_time() - began)
    return min(times)


def growth() -> None:
    """The cost of a game should be linear in its trips, however many rides pile up."""
    for pile, act in [("served", serve_first), ("pending", shuttle)]:
        short = game_seconds(3000, act)
        long = game_seconds(30_000, act)
        report(
            f"ten times the trips; {pile} rides pile up",
            f"{long / short:.1f} times ({short:.3f} s, {long:.2f} s)",
            target="at most 15",
            met=long <= 15 * short,
        )


def search() -> None:
    """A search over all play copies and steps games more than anything else does."""
    best_response("theorem1")  # loads the solver
    began = time.process_time()
    best = best_response("relay")
    spent = time.process_time() - began
    report(
        f"best-response relay: {best.lower_bound}",
        f"{spent:.1f} s, {best.positions:,} positions",
        target="under 30 s",
        met=spent < 30,
    )


if __name__ == "__main__":
    run(growth, search)
