"""The engine's cost as a game gets longer, and that of searching all play, in CPU seconds."""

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


def seconds(trips: int, act: Callable[[View], Action]) -> float:
    began = time.process_time()
    game = Game(Echo(trips))
    while not game.over:
        game.step(act(game.view()))
    return time.process_time() - began


def growth() -> None:
    plays: dict[str, Callable[[View], Action]] = {
        "served rides pile up": lambda view: Serve(view.pending[0]),
        "pending rides pile up": lambda view: Move(1 - view.position),
    }
    for what, act in plays.items():
        short, long = (
            min(seconds(trips, act) for _ in range(3)) for trips in (3000, 30_000)
        )
        figure = f"{long / short:.1f} times ({short:.3f} s, {long:.2f} s)"
        report(f"ten times the trips; {what}", figure, "at most 15", long <= 15 * short)


def search() -> None:
    best_response("theorem1")  # loads the solver
    began = time.process_time()
    best = best_response("relay")
    spent = time.process_time() - began
    figure = f"{spent:.1f} s, {best.positions:,} positions"
    report(f"best-response relay: {best.lower_bound}", figure, "under 30 s", spent < 30)


if __name__ == "__main__":
    run(growth, search)
