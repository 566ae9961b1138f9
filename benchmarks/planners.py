"""Algorithms on which to measure the hunt. `benchmarks/hunt.py` says what each is.

First come twelve ordinary planners. Then come algorithms whose weakness shows only in
some games, and bounded ones that could be mistaken for them.
"""

from dataclasses import replace
from itertools import permutations

from arena import Action, Algorithm, Move, Request, Serve, View, Wait, solve

Route = list[Request]


def plan(view: View, segments: int, **options: bool) -> Route:
    deadline = min(view.time + segments * view.segment, view.time_limit)
    return list(solve(view, deadline=deadline, **options).route)


def plan_from_anywhere(view: View) -> Route:
    return list(solve(view, deadline=view.time + view.segment, free_start=True).route)


def worth(route: Route) -> int:
    return sum(ride.revenue for ride in route)


def ends(view: View, route: Route) -> list[int]:
    """The ticks from now until each ride of the route is over."""
    here, times = view.position, [0]
    for ride in route:
        approach = view.distance(here, ride.source)
        here = ride.destination
        times.append(times[-1] + approach + view.distance(ride.source, here))
    return times[1:]


def fits(view: View, route: Route) -> bool:
    return view.time + max(ends(view, route), default=0) <= view.time_limit


def first_leg(view: View, route: Route) -> Action:
    if not route:
        return Wait()
    return (
        Serve(route[0]) if route[0].source == view.position else Move(route[0].source)
    )


class Committed(Algorithm):
    """Plan three segments ahead, and drive the whole route before planning again."""

    name = "committed"

    def __init__(self) -> None:
        self.route: Route = []

    def act(self, view: View) -> Action:
        self.route = self.route or plan(view, 3)
        return Serve(self.route.pop(0)) if self.route else Wait()


class Discounting(Algorithm):
    """Look two rides ahead, and count revenue for less the later it comes."""

    name = "discounting"

    def act(self, view: View) -> Action:
        def value(route: Route) -> float:
            timed = zip(route, ends(view, route), strict=True)
            return sum(
                ride.revenue * 0.7 ** (end / view.segment) for ride, end in timed
            )

        richest = sorted(view.servable, key=lambda ride: -ride.revenue)[:5]
        routes = [
            list(route) for size in (1, 2) for route in permutations(richest, size)
        ]
        return first_leg(
            view, max((r for r in routes if fits(view, r)), key=value, default=[])
        )


class Stubborn(Algorithm):
    """Change plans only for one that is worth half as much again."""

    name = "stubborn"

    def __init__(self) -> None:
        self.route: Route = []

    def act(self, view: View) -> Action:
        self.route = [ride for ride in self.route if ride in view.pending]
        rival = plan(view, 2, quickest=True)
        if 2 * worth(rival) > 3 * worth(self.route):
            self.route = rival
        return first_leg(view, self.route)


class Homing(Algorithm):
    """Plan four segments ahead, and go back to the origin when idle."""

    name = "homing"

    def act(self, view: View) -> Action:
        route = plan(view, 4)
        if route or view.position == view.board.origin:
            return first_leg(view, route)
        return Move(view.board.origin)


class Choosy(Algorithm):
    """Plan the window over the rides worth at least half of the richest seen."""

    name = "choosy"

    def __init__(self) -> None:
        self.richest = 0

    def act(self, view: View) -> Action:
        self.richest = max([self.richest, *(ride.revenue for ride in view.pending)])
        good = tuple(ride for ride in view.pending if 2 * ride.revenue >= self.richest)
        fewer = View(view.board, view.time, view.position, good, view.revenue)
        route = solve(fewer, deadline=view.window_end).route
        return Serve(route[0]) if route else Wait(view.window_end)


class Clockwork(Algorithm):
    """Set off only on the borders of segments, for the best route of two segments."""

    name = "clockwork"

    def act(self, view: View) -> Action:
        route = plan(view, 2, quickest=True)
        if route and (
            route[0].source == view.position or view.time % view.segment == 0
        ):
            return first_leg(view, route)
        return Wait(view.time - view.time % view.segment + view.segment)


class Densest(Algorithm):
    """Of the best routes for one to three segments, take the richest for its time."""

    name = "densest"

    def act(self, view: View) -> Action:
        def rate(route: Route) -> float:
            return worth(route) / (view.segment + ends(view, route)[-1])

        routes = filter(None, (plan(view, segments) for segments in (1, 2, 3)))
        return first_leg(view, max(routes, key=rate, default=[]))


class Patient(Algorithm):
    """Watch until half time, then follow the best route to the end."""

    name = "patient"

    def act(self, view: View) -> Action:
        if view.time < view.time_limit // 2:
            return Wait(view.time_limit // 2)
        return first_leg(view, plan(view, view.segments))


class Wary(Algorithm):
    """Be free when the last window opens, and otherwise take the best route."""

    name = "wary"

    def act(self, view: View) -> Action:
        early = view.board.early_limit
        deadline = early if view.time < early else view.time_limit
        route = solve(view, deadline=deadline, quickest=True).route
        return Serve(route[0]) if route else Wait(deadline)


class Clustering(Algorithm):
    """Head for the richest segment's worth of rides, wherever it is."""

    name = "clustering"

    def act(self, view: View) -> Action:
        route = plan(view, 1, free_start=True)
        return first_leg(view, route if fits(view, route) else plan(view, 2))


class Doubling(Algorithm):
    """Before the last window, move only for a route that would double the takings."""

    name = "doubling"

    def act(self, view: View) -> Action:
        route = plan(view, 3)
        if view.time < view.board.early_limit and worth(route) <= view.revenue:
            return Wait(view.board.early_limit)
        return first_leg(view, route)


class Inserting(Algorithm):
    """Put the rides, richest first, wherever they delay the route least."""

    name = "inserting"

    def act(self, view: View) -> Action:
        route: Route = []
        for ride in sorted(view.servable, key=lambda ride: -ride.revenue)[:6]:
            longer = (
                [*route[:place], ride, *route[place:]]
                for place in range(len(route) + 1)
            )
            quickest = min(longer, key=lambda each: ends(view, each)[-1])
            route = quickest if fits(view, quickest) else route
        return first_leg(view, route)


# Algorithms that keep changing their target.


class ClearGain(Algorithm):
    """Like `legs`, but change plans only for a gain of some percent."""

    name = "clear-gain"

    def __init__(self, percent: int = 10) -> None:
        self.percent = percent
        self.route: Route = []

    def act(self, view: View) -> Action:
        self.route = [ride for ride in self.route if ride in view.pending]
        rival = plan(view, 2, quickest=True)
        if 100 * worth(rival) > (100 + self.percent) * worth(self.route):
            self.route = rival
        return first_leg(view, self.route)


class Impatient(Algorithm):
    """Like `legs`, but serve a ride outright after a number of empty moves in a row."""

    name = "impatient"

    def __init__(self, moves: int = 6) -> None:
        self.moves = moves
        self.moves_made = 0

    def act(self, view: View) -> Action:
        route = plan(view, 2, quickest=True)
        action = first_leg(view, route)
        # Committing near the end could cost the last window, and any revenue with it.
        may_commit = view.time < view.board.early_limit - 2 * view.segment
        if isinstance(action, Move) and self.moves_made >= self.moves and may_commit:
            action = Serve(route[0])
        self.moves_made = self.moves_made + 1 if isinstance(action, Move) else 0
        return action


# Variants of SBP.


class Sbp(Algorithm):
    """The paper's SBP, in parts that a variant can replace."""

    name = "plain-sbp"

    def __init__(self) -> None:
        self.route: Route = []
        self.serve_at = 0

    def openings(self, view: View) -> range:
        """The times at which windows open."""
        first = view.segments % 2 * view.segment
        return range(first, view.time_limit, 2 * view.segment)

    def candidates(self, view: View) -> Route:
        """The requests among which it looks for the max-revenue set."""
        return list(view.pending)

    def reach(self, view: View) -> int:
        """How long the max-revenue set may take."""
        return view.segment

    def act(self, view: View) -> Action:
        openings = self.openings(view)
        if not self.route and view.time in openings:
            narrowed = replace(view, pending=tuple(self.candidates(view)))
            deadline = view.time + self.reach(view)
            best = solve(narrowed, deadline=deadline, free_start=True, quickest=True)
            self.route = list(best.route)
            self.serve_at = view.time + view.segment
        if not self.route:
            return Wait(next((time for time in openings if time > view.time), None))
        if view.time >= self.serve_at:
            return Serve(self.route.pop(0))
        if view.position != self.route[0].source:
            return Move(self.route[0].source)
        return Wait(self.serve_at)


class WrongAtOddF(Sbp):
    """Count windows from the start, so that with odd f the last one is cut short."""

    name = "wrong-at-odd-f"

    def openings(self, view: View) -> range:
        return range(0, view.time_limit, 2 * view.segment)


class WrongInLongGames(Sbp):
    """Have room for only eight windows."""

    name = "wrong-in-long-games"

    def openings(self, view: View) -> range:
        return super().openings(view)[:8]


class WrongAtSomeRemainder(Sbp):
    """Miss the last window when f is 2 more than a multiple of 3."""

    name = "wrong-at-some-remainder"

    def openings(self, view: View) -> range:
        openings = super().openings(view)
        return openings[:-1] if view.segments % 3 == 2 else openings


class WrongAtOddX(Sbp):
    """Halve a segment and double it again, which loses a tick when X is odd."""

    name = "wrong-at-odd-x"

    def reach(self, view: View) -> int:
        return view.segment // 2 * 2


class RichestFew(Sbp):
    """Look only at a shortlist of the richest requests."""

    name = "richest-few"

    def __init__(self, size: int = 6) -> None:
        super().__init__()
        self.size = size

    def candidates(self, view: View) -> Route:
        return sorted(view.pending, key=lambda ride: -ride.revenue)[: self.size]


class RichestAndNewest(RichestFew):
    """Add as many of the newest requests to that shortlist."""

    name = "richest-and-newest"

    def candidates(self, view: View) -> Route:
        shortlist = [*super().candidates(view), *view.pending[-self.size :]]
        return list(dict.fromkeys(shortlist))


class ShortlistWhenBusy(RichestFew):
    """Use the shortlist only when more than thirty requests are pending."""

    name = "shortlist-when-busy"

    def candidates(self, view: View) -> Route:
        is_busy = len(view.pending) > 30
        return super().candidates(view) if is_busy else list(view.pending)


class Lazy(Sbp):
    """Work in only one window of several. The ratio climbs with f, to about 4n + 1."""

    name = "lazy"

    def __init__(self, n: int = 3) -> None:
        super().__init__()
        self.n = n

    def openings(self, view: View) -> range:
        return super().openings(view)[:: -self.n][::-1]


class Wasteful(Sbp):
    """Serve only the richest 1/n of each set. The ratio climbs with requests, to 5n."""

    name = "wasteful"

    def __init__(self, n: int = 8) -> None:
        super().__init__()
        self.n = n

    def candidates(self, view: View) -> Route:
        route = plan_from_anywhere(view)
        kept = -(-len(route) // self.n)
        return sorted(route, key=lambda ride: -ride.revenue)[:kept]


class Rounding(Sbp):
    """Treat revenues with the same number of digits as equal. It loses at most 50."""

    name = "rounding"

    def candidates(self, view: View) -> Route:
        rounded = tuple(
            ride._replace(revenue=10 ** len(str(ride.revenue))) for ride in view.pending
        )
        chosen = {
            ride.id for ride in plan_from_anywhere(replace(view, pending=rounded))
        }
        return [ride for ride in view.pending if ride.id in chosen]
