"""Algorithms on which to measure the hunt."""

from itertools import permutations

from arena import Action, Algorithm, Move, Request, Serve, View, Wait, solve

Route = list[Request]


def plan(view: View, segments: int, **options: bool) -> Route:
    deadline = min(view.time + segments * view.segment, view.time_limit)
    return list(solve(view, deadline=deadline, **options).route)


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
