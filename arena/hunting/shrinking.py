"""Makes a finding as small and as plain as it can be while it stays a finding."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..game.errors import PluginError
from ..game.players import Clock
from ..game.record import Ratio
from ..registry.entrants import Entrant
from ..workers.worker import Worker
from .sketch import Sketch
from .trials import Runs, Trial, fatal, trial

# A hang or a crash costs a new process, so each counts as many tries.
_TRIES = {"timeout": 2500, "crash": 50}
_SECONDS_A_CALL = 1


def shrink(
    worker: Worker, entrant: Entrant, best: Trial, goal: Ratio, runs: Runs, tries: int
) -> Iterator[Trial]:
    """Ever simpler trials with a ratio of at least `goal`. A failure on the way takes over."""
    state = _Shrinking(best, goal, runs, tries)
    while not state.finished and time.monotonic() < runs.stop_at:
        try:
            state = worker.call(_go_on, entrant, state)
        except PluginError as error:
            failure = fatal(worker, error, state.best.sketch)
            tries -= _cost(failure)
            state = _Shrinking(failure, goal, runs, tries)
        yield state.best


@dataclass
class _Shrinking:
    """Each kind of step takes its turn, until none has a step that keeps the finding."""

    best: Trial
    goal: Ratio
    runs: Runs
    tries: int
    turn: int = 0
    last_useful_turn: int = -1
    tried: set[Sketch] = field(default_factory=set)

    @property
    def finished(self) -> bool:
        return self.turn > self.last_useful_turn + len(_KINDS) or self.tries < _cost(
            self.best
        )

    def steps(self) -> Iterator[Sketch]:
        sketch = self.best.sketch
        limit = _complexity(sketch)
        for step in _KINDS[self.turn % len(_KINDS)](sketch):
            if step not in self.tried and step.fits() and _complexity(step) < limit:
                yield step

    def judge(self, found: Trial) -> None:
        self.tried.add(found.sketch)
        self.tries -= _cost(found)
        if found.fault or (found.ratio >= self.goal and not self.best.fault):
            self.best, self.last_useful_turn = found, self.turn
            self.tried.clear()


def _go_on(entrant: Entrant, state: _Shrinking, clock: Clock) -> _Shrinking:
    """Pauses now and then, so that Ctrl-C is noticed. The result does not depend on where."""
    pause_at = time.monotonic() + _SECONDS_A_CALL
    while not state.finished and time.monotonic() < pause_at:
        best, runs = state.best, state.runs
        if best.fault:
            runs = runs._replace(seeds=range(best.seed, best.seed + 1))
        for step in state.steps():
            found = trial(entrant, step, runs, clock)
            if time.monotonic() >= runs.stop_at:
                return state  # it may have played too few seeds to be trusted
            state.judge(found)
            if state.best is not best or state.finished or time.monotonic() >= pause_at:
                break
        else:
            state.turn += 1
    return state


def _cost(found: Trial) -> int:
    usual = 1 + len(found.earned) // 4
    return _TRIES.get(found.fault.status, usual) if found.fault else usual


def _complexity(sketch: Sketch) -> tuple[int, ...]:
    segment = sketch.family.segment
    return (
        len(sketch.rides),
        len(sketch.nodes),
        segment,
        len(sketch.edges),
        len({ride.revenue for ride in sketch.rides}),
        sum(len(str(ride.revenue).rstrip("0")) for ride in sketch.rides),
        sum(ride.revenue for ride in sketch.rides),
        sum(ride.release % segment for ride in sketch.rides),
        sum(ride.release for ride in sketch.rides),
        sum(length for _, length in sketch.edges),
    )


def _fewer_rides(sketch: Sketch) -> Iterator[Sketch]:
    half = len(sketch.rides) // 2
    yield from (
        replace(sketch, rides=part)
        for part in (sketch.rides[:half], sketch.rides[half:])
    )
    yield from (sketch.with_ride(number, None) for number in range(len(sketch.rides)))


def _fewer_nodes(sketch: Sketch) -> Iterator[Sketch]:
    for gone in sketch.nodes[1:]:
        for kept in sketch.nodes:
            name = {node: node for node in sketch.nodes} | {gone: kept}
            rides = tuple(
                r._replace(source=name[r.source], destination=name[r.destination])
                for r in sketch.rides
            )
            merged = Sketch(sketch.family, rides)
            for (a, b), length in sketch.edges:
                if a in name and b in name:
                    merged = merged.with_length(name[a], name[b], length)
            yield merged


def _shorter_clock(sketch: Sketch) -> Iterator[Sketch]:
    """Shorten the segment, keeping each time as near a border or a half as it was."""
    old = sketch.family.segment
    for new in (4, 6, 10, 20):
        if new >= old or sketch.family.least > 1:
            continue

        def moved(time: int, new: int = new) -> int:
            halves = round(2 * time / old)
            offset = time - halves * old // 2
            return halves * new // 2 + (
                offset if abs(offset) < 2 else round(offset * new / old)
            )

        rides = tuple(
            ride._replace(release=moved(ride.release)) for ride in sketch.rides
        )
        shorter = Sketch(replace(sketch.family, segment=new), rides)
        for (a, b), length in sketch.edges:
            shorter = shorter.with_length(a, b, moved(length))
        yield shorter


def _plainer_numbers(sketch: Sketch) -> Iterator[Sketch]:
    segment, rides = sketch.family.segment, sketch.rides
    revenues = sorted({ride.revenue for ride in rides})
    divisor = math.gcd(*revenues) or 1
    yield replace(
        sketch, rides=tuple(r._replace(revenue=r.revenue // divisor) for r in rides)
    )
    for old in revenues:
        for new in (1, *revenues, round(old, -2), round(old, -1)):
            changed = (
                r._replace(revenue=new) if r.revenue == old else r for r in rides
            )
            yield replace(sketch, rides=tuple(changed))
    for (a, b), length in sketch.edges:
        for plain in (segment, 1, segment // 2, segment // 2 + 1, length - 1):
            yield sketch.with_length(a, b, plain)
    for number, ride in enumerate(rides):
        border = ride.release - ride.release % segment
        for release in (0, 1, border, border + 1, border + segment, ride.release - 1):
            yield sketch.with_ride(number, ride._replace(release=release))
        yield sketch.with_ride(number, ride._replace(revenue=1))


_KINDS = _fewer_rides, _fewer_nodes, _shorter_clock, _plainer_numbers
