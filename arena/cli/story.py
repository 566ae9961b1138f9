"""One match on the screen: move by move, then the optimum, what was missed and the scores."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby

from rich.text import Text

from ..display.numbers import in_units
from ..game.instance import Instance, Pickup
from ..game.record import Match
from ..paper.guarantees import guarantees
from ..replays import words
from ..replays.routes import Leg, Route, optimum, played
from ..replays.words import outline, printable
from .events import Event, show_events
from .screen import Screen, columns, plain

__all__ = ["outline", "show_schedule", "tell"]

_MOST_IN_A_TABLE, _MOST_PAIRS = 12, 30


def tell(
    screen: Screen,
    match: Match,
    timeline: bool = False,
    early: bool = True,
    fold: bool = True,
    beside: Match | None = None,
) -> None:
    """Tell a match, and end with its scores, next to those of `beside`.

    The route shown is OPT_early's, unless that is empty or `early` is false.
    """
    screen.show(plain(words.title(match), "bold"))
    if fault := match.fault:
        screen.show("", plain(f"{words.failure(match)}:", "bold red"))
        screen.show(fault.message, indent=2)
        screen.lines([plain(line) for line in fault.frames])
        screen.show("")
    if match.instance and match.opt and match.opt_early:
        _account(screen, match, match.instance, timeline, early, fold)
    for note in words.notes(match):
        screen.show(plain(note, "yellow"), "")
    _scores(screen, match, beside)


def _scores(screen: Screen, match: Match, beside: Match | None) -> None:
    rows = [
        [plain(name), plain(figure, "bold"), plain(meaning, "dim")]
        for name, figure, meaning in words.scores(match)
    ]
    if not rows:
        return
    if beside and (theirs := words.scores(beside)):
        if beside.instance != match.instance:
            screen.show(
                f"The adversary answered {beside.algorithm} with other requests.", ""
            )
        for row, (_, figure, _) in zip(rows, theirs, strict=True):
            row.insert(2, plain(figure))
        rows.insert(
            0, [plain(name) for name in ("", match.algorithm, beside.algorithm, "")]
        )
    headed = len(rows[0]) > 3
    if max(line.cell_len for line in columns(rows)) > screen.width:
        rows = [row[:-1] for row in rows]
    screen.lines(columns(rows, header=headed))


def _account(
    screen: Screen,
    match: Match,
    instance: Instance,
    timeline: bool,
    early: bool,
    fold: bool,
) -> None:
    ours, best = played(match), optimum(match, early)
    screen.show(outline(instance), "")
    if not instance.requests:
        return
    _distances(screen, instance)
    if timeline:
        _timeline(screen, instance, ours, best)
    events = [*_news(match, instance), *(_deed(leg, instance) for leg in ours.legs)]
    folded = show_events(
        screen, sorted(events, key=lambda event: event.time), instance, fold
    )

    heading = "The optimum" if best.score.proved else "The best route found"
    screen.show("", plain(heading + " by T - 2X" * (best.name == "OPT_early"), "bold"))
    schedule = [Pickup(request, leg.start) for request, leg in best.paid.items()]
    folded |= show_schedule(screen, instance, schedule, fold)

    if misses := words.misses(ours, best, instance):
        screen.show("", plain("The richest of these that the algorithm missed", "bold"))
    for _, what, why in misses:
        screen.show(what, indent=2)
        screen.show(plain(why, "dim"), indent=4)
    if folded:
        screen.show("", plain("With --all, play and replay fold nothing.", "dim"))
    if not match.fault:
        _guarantees(screen, match, instance)
    screen.show("")


def show_schedule(
    screen: Screen, instance: Instance, schedule: Sequence[Pickup], fold: bool = True
) -> bool:
    """List a schedule, and say whether any of it was folded."""
    events = []
    for request, start in schedule:
        end = start + instance.board.distance(request.source, request.destination)
        text = f"{words.ride(request, instance)}, ends at {in_units(end, instance.scale.time)}"
        events.append(
            Event(start, "picks up", text, "blue", (request[:2], request.revenue))
        )
    return show_events(screen, events, instance, fold)


def _news(match: Match, instance: Instance) -> Iterator[Event]:
    for time, group in groupby(match.added, key=lambda added: added[1]):
        nodes = [node for node, _ in group]
        verb = "new nodes" if len(nodes) > 1 else "new node"
        yield Event(time, verb, words.some_of(nodes), "dim", time)
    for request in instance.requests:
        length = in_units(instance.board.distance(*request[:2]), instance.scale.time)
        text = f"{words.ride(request, instance)}, length {length}"
        yield Event(
            request.release, "released", text, "dim", (request[:2], request.revenue)
        )


def _deed(leg: Leg, instance: Instance) -> Event:
    limit, request = instance.board.time_limit, leg.request
    place, end = printable(leg.destination), in_units(leg.end, instance.scale.time)
    if leg.kind == "failed":
        verb, text, style = "fails", "and does nothing more", "red"
    elif leg.kind == "wait":
        until = "the end" if leg.end == limit else end
        verb, text, style = "waits", f"at {place} until {until}", "yellow"
    elif leg.kind == "ride" and request:
        late = leg.end > limit
        text = f"{words.ride(request, instance)}, ends at {end}" + ", too late" * late
        verb, style = "serves", "red" if late else "green"
    else:
        purpose = f" for #{request.id}" if request else ""
        verb, text, style = (
            "moves",
            f"empty to {place}{purpose}, arrives at {end}",
            "yellow",
        )
    shape = (
        leg.origin,
        leg.destination,
        leg.end - leg.start,
        request and request.revenue,
        style,
    )
    return Event(leg.start, verb, text, style, shape)


def _distances(screen: Screen, instance: Instance) -> None:
    """A small board as a table; as a list if one distance is the rule, or no table fits."""
    board = instance.board
    if not 1 < len(board.nodes) <= 100:
        return
    names = {node: printable(node) for node in board.nodes}
    lengths = {
        (a, b): in_units(board.distance(a, b), instance.scale.time)
        for a in names
        for b in names
    }
    pairs = list(combinations(names, 2))
    usual, count = Counter(lengths[pair] for pair in pairs).most_common(1)[0]
    ruled = count > max(2, len(pairs) / 2)
    rows = [[name, *(lengths[a, b] for b in names)] for a, name in names.items()]
    table = columns([["", *names.values()], *rows], range(1, len(names) + 1))
    listed = [
        f"{names[a]} to {names[b]}: {lengths[a, b]} "
        for a, b in pairs
        if not ruled or lengths[a, b] != usual
    ]
    if (
        not ruled
        and len(names) <= _MOST_IN_A_TABLE
        and table[0].cell_len + 2 <= screen.width
    ):
        lines = [Text("  ") + line for line in table]
    elif len(listed) <= _MOST_PAIRS:
        listed += [f"{'all others' if listed else 'all'}: {usual}"] * ruled
        across = max(
            1, screen.width // (max(plain(each).cell_len for each in listed) + 3)
        )
        listed += [""] * (-len(listed) % across)
        grid = [["", *listed[at : at + across]] for at in range(0, len(listed), across)]
        lines = columns(grid, header=False)
    else:
        return
    screen.lines([plain("Distances", "bold"), *lines, Text()])


def _guarantees(screen: Screen, match: Match, instance: Instance) -> None:
    unit = instance.scale.revenue
    if promised := guarantees(match):
        screen.show("", plain("SBP's guarantees that apply to this instance", "bold"))
    for each in promised:
        added = f" + {in_units(each.added, unit)}" if each.added else ""
        verdict = {
            True: ("met", "green"),
            False: ("NOT met", "red"),
            None: ("undecided", "yellow"),
        }
        claim = f"Theorem {each.name[-1]}: {each.optimum_name} <= {each.factor} x ALG{added}"
        limit = f" = {in_units(each.allowed, unit)}: "
        screen.show(Text.assemble(claim, limit, verdict[each.met]), indent=2)


def _timeline(screen: Screen, instance: Instance, ours: Route, best: Route) -> None:
    board, width = instance.board, max(20, screen.width - 11)

    def column(time: int) -> int:
        return min(width, time * width // board.time_limit)

    def strip(route: Route) -> str:
        cells = [" "] * width
        for leg in route.legs:
            mark = {"wait": ".", "ride": "=", "failed": "x"}.get(leg.kind, "-")
            start, end = column(leg.start), column(leg.end)
            cells[start:end] = mark * (end - start)
        for leg in route.legs:
            if leg.kind == "ride" and leg.start <= board.time_limit:
                cells[min(width - 1, column(leg.start))] = "#"
        return "".join(cells)

    borders, releases = [" "] * width, [" "] * width
    for segment in range(board.segments) if board.segments <= width // 2 else [0]:
        borders[column(segment * board.segment)] = "|"
    for request in instance.requests:
        releases[min(width - 1, column(request.release))] = "v"
    strips = {
        "segments": ("".join(borders), "dim"),
        "releases": ("".join(releases), "dim"),
        "algorithm": (strip(ours), "green"),
        "optimum": (strip(best), "blue"),
    }
    screen.lines(
        [
            Text.assemble(f"{name:10}", (s.rstrip(), c))
            for name, (s, c) in strips.items()
        ]
    )
    screen.show(
        plain("# pick-up   = riding   - driving empty   . waiting", "dim"),
        "",
        indent=10,
    )
