"""Makes a finding as small and as plain as it can be while it stays a finding."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..game.errors import PluginError
from ..game.players import Clock
from ..game.record import Ratio
from ..registry.entrants import Entrant
from ..workers.worker import Worker
from .sketch import Sketch
from .trials import Runs, Trial, fatal, trial

Steps = Callable[[Sketch], Iterator[Sketch]]

# A hang or a crash costs a new process, so each counts as many tries.
_TRIES = {"timeout": 2500, "crash": 200}


def shrink(
    worker: Worker, entrant: Entrant, best: Trial, goal: Ratio, runs: Runs, tries: int
) -> Iterator[Trial]:
    """Ever simpler trials with a ratio of at least `goal`. A failure on the way takes over."""
    if best.fault:
        runs = runs._replace(seeds=range(best.seed, best.seed + 1))
    idle = 0
    kinds = (_fewer_rides, _fewer_nodes, _shorter_clock, _plainer_numbers)
    turn = 0
    while idle < len(kinds) and tries >= _cost(best) and time.monotonic() < runs.stop_at:
        before = best.sketch
        try:
            steps = kinds[turn % len(kinds)]
            best, tries = worker.call(_simplify, entrant, best, steps, goal, runs, tries)
            turn += 1
        except PluginError as error:
            best = fatal(worker, error)
            tries -= _cost(best)
        idle = idle + 1 if best.sketch == before else 0
        yield best


def _simplify(
    entrant: Entrant, best: Trial, steps: Steps, goal: Ratio, runs: Runs, tries: int, clock: Clock
) -> tuple[Trial, int]:
    """Take any step that lowers the complexity, until none keeps the finding."""
    tried: set[Sketch] = set()
    queue = steps(best.sketch)
    while tries > 0 and (step := next(queue, None)):
        if step in tried or not step.fits() or _complexity(step) >= _complexity(best.sketch):
            continue
        tried.add(step)
        found = trial(entrant, step, runs, clock)
        tries -= _cost(found)
        if time.monotonic() >= runs.stop_at:
            break
        if found.fault or (found.ratio >= goal and not best.fault):
            best, queue = found, steps(step)
    return best, tries


def _cost(found: Trial) -> int:
    usual = 1 + len(found.earned) // 8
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
    yield from (replace(sketch, rides=part) for part in (sketch.rides[:half], sketch.rides[half:]))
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
            return halves * new // 2 + (offset if abs(offset) < 2 else round(offset * new / old))

        rides = tuple(ride._replace(release=moved(ride.release)) for ride in sketch.rides)
        shorter = Sketch(replace(sketch.family, segment=new), rides)
        for (a, b), length in sketch.edges:
            shorter = shorter.with_length(a, b, moved(length))
        yield shorter


def _plainer_numbers(sketch: Sketch) -> Iterator[Sketch]:
    segment, rides = sketch.family.segment, sketch.rides
    revenues = sorted({ride.revenue for ride in rides})
    divisor = math.gcd(*revenues) or 1
    yield replace(sketch, rides=tuple(r._replace(revenue=r.revenue // divisor) for r in rides))
    for old in revenues:
        for new in (1, *revenues, round(old, -2), round(old, -1)):
            changed = (r._replace(revenue=new) if r.revenue == old else r for r in rides)
            yield replace(sketch, rides=tuple(changed))
    for (a, b), length in sketch.edges:
        for plain in (segment, 1, segment // 2, segment // 2 + 1, length - 1):
            yield sketch.with_length(a, b, plain)
    for number, ride in enumerate(rides):
        border = ride.release - ride.release % segment
        for release in (0, 1, border, border + 1, border + segment, ride.release - 1):
            yield sketch.with_ride(number, ride._replace(release=release))
        yield sketch.with_ride(number, ride._replace(revenue=1))
