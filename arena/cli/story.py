"""Tell one match in the terminal: its moves, the optimum, what was missed, scores."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ..display.numbers import in_units
from ..display.text import one_line, short_name
from ..game.instance import Instance, Pickup, Request
from ..game.record import Advice, Match
from ..replays import words
from ..replays.missed import explain_missed
from ..replays.routes import Leg, Route, algorithm_route, optimal_route
from .events import RELEASED, Event, show_events
from .screen import Screen, columns, plain
from .story_distances import show_distances
from .story_guarantees import show_guarantees
from .story_timeline import show_timeline

_MAX_OVERRULINGS = 10


def tell(
    screen: Screen,
    match: Match,
    timeline: bool = False,
    early: bool = True,
    fold: bool = True,
    beside: Match | None = None,
) -> None:
    """Print the story of a match, ending with its scores.

    Args:
        screen: Where to print.
        match: The match.
        timeline: Also draw both routes as strips of characters.
        early: Compare with OPT_early's route, unless it is empty, and not with OPT's.
        fold: Shorten long and repeated stretches.
        beside: Another match, whose scores are shown next to this one's.
    """
    screen.show(plain(words.title(match), "bold"))
    if match.fault:
        screen.show("", plain(f"{words.failure(match)}:", "bold red"))
        screen.show(match.fault.message, indent=2)
        screen.lines([plain(line) for line in match.fault.frames])
        screen.show("")
    if match.instance and match.opt and match.opt_early:
        screen.show(words.outline(match.instance), "")
        if match.instance.requests:
            _show_game(screen, match, match.instance, timeline, early, fold)
    for note in words.notes(match):
        screen.show(plain(note, "yellow"), "")
    _show_scores(screen, match, beside)


def _show_game(
    screen: Screen,
    match: Match,
    instance: Instance,
    timeline: bool,
    early: bool,
    fold: bool,
) -> None:
    algorithm, optimum = algorithm_route(match), optimal_route(match, early)
    show_distances(screen, instance)
    if timeline:
        show_timeline(screen, instance, algorithm, optimum)

    # The sort is stable, so within a tick the adversary comes first, as in the game.
    events = list(_adversary_events(match, instance))
    events += [_leg_event(leg, instance) for leg in algorithm.legs]
    events.sort(key=lambda event: event.time)
    folded = show_events(screen, events, instance, fold)
    if match.advice:
        folded |= _show_advice(screen, match.advice, instance, fold)

    folded |= _show_optimum(screen, instance, optimum, fold)
    _show_missed(screen, instance, algorithm, optimum)
    if folded:
        screen.show("", plain("With --all, play and replay fold nothing.", "dim"))
    if not match.fault:
        show_guarantees(screen, match, instance)
    screen.show("")


def _adversary_events(match: Match, instance: Instance) -> Iterator[Event]:
    for time, added in groupby(match.added, key=lambda node_and_time: node_and_time[1]):
        nodes = [node for node, _ in added]
        verb = "new nodes" if len(nodes) > 1 else "new node"
        yield Event(time, verb, words.name_list(nodes), "dim", repeat_key=time)
    for request in instance.requests:
        ticks = instance.board.distance(request.source, request.destination)
        length = in_units(ticks, instance.scale.time)
        text = f"{words.ride(request, instance)}, length {length}"
        yield Event(request.release, RELEASED, text, "dim", _repeat_key(request))


def _leg_event(leg: Leg, instance: Instance) -> Event:
    time_limit, request = instance.board.time_limit, leg.request
    place = short_name(leg.destination)
    end = in_units(leg.end, instance.scale.time)
    if leg.kind == "failed":
        verb, style = "fails", "red"
        text = "and does nothing more"
    elif leg.kind == "wait":
        verb, style = "waits", "yellow"
        text = f"at {place} until {words.end_of_wait(leg, instance)}"
    elif leg.kind == "ride" and request:
        verb, style = "serves", "green"
        text = f"{words.ride(request, instance)}, ends at {end}"
        if leg.end > time_limit:
            style = "red"
            text += ", too late"
    else:
        verb, style = "moves", "yellow"
        if request and leg.kind == "approach":
            place += f" for #{request.id}"
        elif request:
            place += f", the source of #{request.id}"
        text = f"empty to {place}, arrives at {end}"
        if leg.turns_from:
            verb, style = "turns", "magenta"
            text = f"away from #{leg.turns_from.id}, and drives {text}"
    revenue = request.revenue if request else None
    repeat_key = (leg.origin, leg.destination, leg.end - leg.start, revenue, style)
    return Event(leg.start, verb, text, style, repeat_key)


def _repeat_key(request: Request) -> tuple[object, ...]:
    return request.source, request.destination, request.revenue


def _show_optimum(
    screen: Screen, instance: Instance, optimum: Route, fold: bool
) -> bool:
    """Print the optimum's rides, and return whether any were folded."""
    heading = "The optimum" if optimum.score.proved else "The best route found"
    if optimum.name == "OPT_early":
        heading += " by T - 2X"
    screen.show("", plain(heading, "bold"))
    schedule = [Pickup(request, leg.start) for request, leg in optimum.served.items()]
    return show_schedule(screen, instance, schedule, fold)


def show_schedule(
    screen: Screen, instance: Instance, schedule: Sequence[Pickup], fold: bool = True
) -> bool:
    """Print a schedule's rides, and return whether any were folded."""
    events = []
    for request, start in schedule:
        length = instance.board.distance(request.source, request.destination)
        end = in_units(start + length, instance.scale.time)
        text = f"{words.ride(request, instance)}, ends at {end}"
        events.append(Event(start, "picks up", text, "blue", _repeat_key(request)))
    return show_events(screen, events, instance, fold)


def _show_missed(
    screen: Screen, instance: Instance, algorithm: Route, optimum: Route
) -> None:
    missed = explain_missed(algorithm, optimum, instance)
    if missed:
        screen.show("", plain("The richest of these that the algorithm missed", "bold"))
    for ride in missed:
        screen.show(ride.description, indent=2)
        screen.show(ride.explanation, indent=4)


def _show_advice(
    screen: Screen, advice: Advice, instance: Instance, fold: bool
) -> bool:
    """Print how often and why advice was overruled. Return whether any was folded."""
    screen.show("", plain(words.advice_summary(advice), "bold"))
    shown = advice.overrulings[:_MAX_OVERRULINGS] if fold else advice.overrulings
    for overruling in shown:
        place = words.overruling_place(overruling, instance)
        screen.show(f"{place}: {one_line(overruling.objection)}", indent=2)
    if shown and advice.overruled > len(shown):
        more = advice.overruled - len(shown)
        screen.show(plain(f"and {more:,} more", "dim"), indent=2)
    return len(shown) < len(advice.overrulings)


def _show_scores(screen: Screen, match: Match, beside: Match | None) -> None:
    scores = words.scores(match)
    if not scores:
        return
    rows = [
        [plain(score.name), plain(score.figure, "bold"), plain(score.meaning, "dim")]
        for score in scores
    ]
    other_scores = words.scores(beside) if beside else []
    if beside and other_scores:
        if beside.instance != match.instance:
            note = f"The adversary answered {beside.algorithm} with other requests."
            screen.show(note, "")
        for row, other in zip(rows, other_scores, strict=True):
            row.insert(2, plain(other.figure))
        header = ["", match.algorithm, beside.algorithm, ""]
        rows.insert(0, [plain(name) for name in header])
    if max(line.cell_len for line in columns(rows)) > screen.width:
        rows = [row[:-1] for row in rows]  # Leave out the meanings.
    screen.lines(columns(rows, header=bool(other_scores)))
