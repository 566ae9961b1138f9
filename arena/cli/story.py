"""One match on the screen: move by move, or as a timeline beside the optimum's."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.text import Text

from ..game.instance import Instance, Pickup, Request
from ..game.moves import Trip
from ..game.record import Match
from ..paper.guarantees import guarantees
from ..reports.figures import bounds_text, counted, in_units, interval_text
from ..reports.plot import trips_of
from .screen import Screen, columns, one_line, plain

_MOST_EVENTS = 300
_MOST_RELEASES_A_TICK = 12


def tell(screen: Screen, match: Match, timeline: bool = False, early: bool = False) -> None:
    """With `early`, the route shown is that of OPT_early, unless it is empty."""
    title = f"{one_line(match.algorithm)} against {one_line(match.adversary)}, seed {match.seed}"
    screen.show(plain(title, "bold"))
    if instance := match.instance:
        screen.show(outline(instance), "")
        if timeline:
            _timeline(screen, match, instance)
        _listing(screen, instance, list(_events(match, instance)))
        early = early and bool(match.opt_early_schedule)
        bounds = match.opt_early if early else match.opt
        heading = "The optimum" if bounds and bounds.proved else "The best route found"
        screen.show("", plain(heading + " by T - 2X" * early, "bold"))
        show_schedule(screen, instance, match.opt_early_schedule if early else match.opt_schedule)
        screen.show("")
        _scores(screen, match, instance)
    if match.caveat:
        screen.show(plain(f"Note: {match.caveat}.", "yellow"))
    if fault := match.fault:
        unit = instance.scale.time if instance else 1
        when = "" if fault.time is None else f" at time {in_units(fault.time, unit)}"
        screen.show("", plain(f"The {fault.side} failed{when} ({fault.status}):", "bold red"))
        screen.show(fault.message, indent=2)
        if fault.traceback:
            screen.lines([plain(line) for line in fault.traceback.splitlines()])
        if fault.side == "adversary":
            screen.show("The match does not count against the algorithm.")


def outline(instance: Instance) -> str:
    board, unit = instance.board, instance.scale.time
    return (
        f"T = {in_units(board.time_limit, unit)} in {counted(board.segments, 'segment')} of "
        f"X = {in_units(board.segment, unit)}; {counted(len(board.nodes), 'node')}, "
        f"{counted(len(instance.requests), 'request')}; origin {one_line(board.origin, 30)}"
    )


def show_schedule(screen: Screen, instance: Instance, schedule: Sequence[Pickup]) -> None:
    board, events = instance.board, []
    for request, start in schedule:
        end = start + board.distance(request.source, request.destination)
        text = f"{_ride(request, instance)}, ends at {in_units(end, instance.scale.time)}"
        events.append((start, "picks up", text, "blue"))
    _listing(screen, instance, events)


Event = tuple[int, str, str, str]


def _ride(request: Request, instance: Instance) -> str:
    source, destination = (one_line(node, 30) for node in request[:2])
    pay = in_units(request.revenue, instance.scale.revenue)
    return f"#{request.id} {source} -> {destination}, pays {pay}"


def _events(match: Match, instance: Instance) -> Iterator[Event]:
    board, unit = instance.board, instance.scale.time
    events: list[Event] = []
    for time, group in groupby(instance.requests, key=lambda request: request.release):
        requests = list(group)
        for request in requests[:_MOST_RELEASES_A_TICK]:
            length = in_units(board.distance(request.source, request.destination), unit)
            events.append((time, "released", f"{_ride(request, instance)}, length {length}", "dim"))
        if (more := len(requests) - _MOST_RELEASES_A_TICK) > 0:
            events.append((time, "released", f"and {more:,} more", "dim"))
    free = 0
    for trip in match.trips:
        if trip.start > free:
            events.append((free, "waits", f"until {in_units(trip.start, unit)}", "yellow"))
        end, free = in_units(trip.end, unit), trip.end
        if trip.request is None:
            text = f"to {one_line(trip.destination, 30)}, arrives at {end}"
            events.append((trip.start, "moves", text, "yellow"))
        else:
            late = ", too late" if trip.end > board.time_limit else ""
            text = f"{_ride(trip.request, instance)}, ends at {end}{late}"
            events.append((trip.start, "serves", text, "red" if late else "green"))
    if free < board.time_limit and not match.fault:
        events.append((free, "waits", "until the end", "yellow"))
    yield from sorted(events, key=lambda event: event[0])


def _listing(screen: Screen, instance: Instance, events: list[Event]) -> None:
    if not events:
        screen.show("nothing", indent=2)
        return
    shown = events[:_MOST_EVENTS]
    times = [in_units(event[0], instance.scale.time) for event in shown]
    width = max(4, *map(len, times))
    for time, (_, verb, text, style) in zip(times, shown, strict=True):
        head = Text.assemble(f"{time:>{width}}  ", (f"{verb:8}  ", style))
        for line in plain(text).wrap(screen.out, max(20, screen.width - len(head))):
            line.rstrip()
            screen.lines([head + line])
            head = Text(" " * len(head))
    if len(events) > len(shown):
        screen.show(f"... and {len(events) - len(shown):,} more; --json has them all", indent=2)


def _scores(screen: Screen, match: Match, instance: Instance) -> None:
    assert match.opt is not None and match.opt_early is not None
    unit = instance.scale.revenue
    early = in_units(max(0, instance.board.early_limit), instance.scale.time)
    rows = [
        ("ALG", in_units(match.alg, unit), "what the algorithm earned"),
        ("OPT", bounds_text(match.opt, unit), "the most that can be earned by T"),
        ("OPT_early", bounds_text(match.opt_early, unit), f"the same by T - 2X = {early}"),
        ("ALG/OPT", interval_text(match.alg_over_opt), "1 is best"),
        (
            "competitive ratio",
            interval_text(match.competitive_ratio),
            "OPT_early/ALG; lower is better",
        ),
    ]
    table = [[plain(name), plain(figure, "bold"), plain(why, "dim")] for name, figure, why in rows]
    screen.lines(columns(table, header=False))
    if not (match.opt.proved and match.opt_early.proved):
        screen.show("[a, b]: not proved within the solver's budget; the true value lies between.")
    if promised := guarantees(match):
        screen.show("", plain("SBP's guarantees that apply to this instance", "bold"))
    for each in promised:
        added = f" + {in_units(each.added, unit)}" if each.added else ""
        verdict = {True: ("met", "green"), False: ("NOT met", "red"), None: ("undecided", "yellow")}
        claim = f"Theorem {each.name[-1]}: {each.optimum_name} <= {each.factor} x ALG{added}"
        limit = f" = {in_units(each.allowed, unit)}: "
        screen.show(Text.assemble(claim, limit, verdict[each.met]), indent=2)


def _timeline(screen: Screen, match: Match, instance: Instance) -> None:
    board, width = instance.board, max(20, screen.width - 11)

    def column(time: int) -> int:
        return min(width - 1, time * width // board.time_limit)

    def strip(trips: Sequence[Trip]) -> str:
        cells = ["."] * width
        for trip in trips:
            pickup = trip.arrival(board)
            for cell in range(column(trip.start), column(pickup) + (pickup >= board.time_limit)):
                cells[cell] = "-" if cells[cell] == "." else cells[cell]
            if trip.request and pickup <= board.time_limit:
                last = column(trip.end) + (trip.end >= board.time_limit)
                cells[column(pickup) : last] = "=" * (last - column(pickup))
                cells[column(pickup)] = "#"
        return "".join(cells)

    borders, releases = [" "] * width, [" "] * width
    for segment in range(board.segments) if board.segments <= width // 2 else [0]:
        borders[column(segment * board.segment)] = "|"
    for request in instance.requests:
        releases[column(request.release)] = "v"
    strips = {
        "segments": ("".join(borders), "dim"),
        "releases": ("".join(releases), "dim"),
        "algorithm": (strip(match.trips), "green"),
        "optimum": (strip(trips_of(match.opt_schedule, board)), "blue"),
    }
    screen.lines([Text.assemble(f"{name:10}", (s.rstrip(), c)) for name, (s, c) in strips.items()])
    screen.show(plain("# pick-up   = riding   - driving empty   . waiting", "dim"), "", indent=10)
