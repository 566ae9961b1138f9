"""Lends the ratio of `triple` to any other algorithm, which it calls the adviser.

The proof in docs/theory/upper-bound.md needs only three conditions:

1. The server is free at each border: every opening of a window, and T - 2X.
2. In all, it earns at least the richest sequence of each window.
3. From T - 2X on, it earns at least the richest route that it sees then.

Conditions 2 and 3 set a target for the revenue. The guard keeps a reserve, which is a
route that reaches the target in time. It takes an action only if the action ends by the
next border and leaves such a route.
"""

from collections.abc import Iterator
from dataclasses import replace

from arena import Action, Algorithm, Move, Request, Serve, View, Wait, hookimpl, solve

from ._advice import Mistake, Objection, ask, describe
from ._planner import WORK, arrival, first_leg, propose
from .triple import (
    UNPROVED,
    next_border,
    revenue_of,
    richest_sequence,
    second_look,
    window_opens,
)


class Guard(Algorithm):
    """Follow any adviser as far as a ratio of 4 allows; with none, plan ahead."""

    name = "guard"
    proved_ratio = 4
    proved_on = "boards that are not wide"

    def __init__(self, adviser: Algorithm | None = None) -> None:
        self.adviser = adviser
        # The reserve takes the server's revenue to the target by the deadline.
        self.reserve: list[Request] = []
        self.target = 0
        self.deadline = 0
        self.looked_again = False
        # The parts of the caveat, each under its subject.
        self.notes: dict[str, str] = {}

    def act(self, view: View) -> Action:
        if view.time == self.deadline and view.revenue < self.target:
            # The rides that are still owed have length 0, and belong to the old window.
            return self.follow_reserve(view)
        if window_opens(view) and view.time >= self.deadline:
            self.open_window(view)
        elif view.time >= view.board.early_limit and not self.looked_again:
            self.looked_again = True
            self.look_again(view)

        advice = self.consult(self.adviser, view) if self.adviser is not None else None
        if advice is not None:
            return advice
        try:
            return self.accept(view, propose(view))
        except Objection:
            return self.follow_reserve(view)

    def open_window(self, view: View) -> None:
        """Condition 2: raise the target by the richest sequence."""
        self.deadline = view.time + 3 * view.segment
        self.reserve, proved = richest_sequence(view)
        if not proved:
            self.note("plan", UNPROVED)
        # The sequence can be out of reach only on a wide board, where no bound holds.
        while not self.ends_in_time(view, self.reserve):
            self.reserve.pop()
        # A surplus from earlier windows counts towards the new target.
        self.target += revenue_of(self.reserve)

    def look_again(self, view: View) -> None:
        """Condition 3: aim for the richest route to T, on top of what is earned."""
        self.deadline = view.time_limit
        self.reserve, proved = second_look(view, self.reserve)
        if not proved:
            self.note("plan", UNPROVED)
        # That route pays no less than the old reserve, so the target never falls.
        self.target = view.revenue + revenue_of(self.reserve)

    def consult(self, adviser: Algorithm, view: View) -> Action | None:
        """The adviser's action if it is accepted. The match records either outcome."""
        try:
            action = self.accept(view, ask(adviser, view))
        except Objection as objection:
            self.record_advice(view, str(objection))
            # Otherwise a broken adviser would get the credit for the guard's own play.
            if isinstance(objection, Mistake) and "mistake" not in self.notes:
                self.note("mistake", f"the guard chose by itself when {objection}")
            return None
        finally:
            if adviser.caveat:
                self.note("adviser", f"its adviser says: {adviser.caveat}")
        self.record_advice(view)
        return action

    def note(self, subject: str, text: str) -> None:
        """Add a part to the match's caveat, or replace the part on that subject."""
        self.notes[subject] = text
        # A long caveat is cut short, so the most important part comes first.
        order = "plan", "mistake", "adviser"
        self.caveat = "; ".join(self.notes[key] for key in order if key in self.notes)

    def accept(self, view: View, action: Action) -> Action:
        """Commit to a legal action, or raise Objection if it is not safe."""
        if isinstance(action, Wait):
            border = next_border(view)
            action = Wait(border if action.until is None else min(action.until, border))
        after = _view_after(view, action)
        if self.crosses_border(view, after):
            raise Objection(f"{describe(action)} would run past {_border_name(view)}")
        debt = self.target - after.revenue
        for route in self.possible_reserves(after):
            if revenue_of(route) >= debt and self.ends_in_time(after, route):
                self.reserve = route
                return action
        raise Objection(f"{describe(action)} would leave no time to earn what is owed")

    def crosses_border(self, view: View, after: View) -> bool:
        """Condition 1: whether the server would be on a trip at the next border."""
        return after.time > next_border(view)

    def possible_reserves(self, view: View) -> Iterator[list[Request]]:
        """Routes that may reach the target, with those that cost no search first."""
        yield []
        yield [request for request in self.reserve if request in view.pending]
        yield list(solve(view, deadline=self.deadline, work=WORK).route)
        # A pause for the second look may make that route late, but not the next one.
        if view.time < view.board.early_limit < self.deadline:
            waited = replace(view, time=view.board.early_limit)
            yield list(solve(waited, work=WORK).route)

    def ends_in_time(self, view: View, route: list[Request]) -> bool:
        """Whether `follow_reserve` would finish the route by the deadline."""
        time, position = view.time, view.position
        for request in route:
            for node in (request.source, request.destination):
                length = view.distance(position, node)
                # The second look is the only border that lies within a window.
                time = arrival(time, length, view.board.early_limit)
                position = node
        return not route or time <= self.deadline

    def follow_reserve(self, view: View) -> Action:
        """Drive the reserve's next leg, unless that has to wait for the border."""
        leg = first_leg(view, self.reserve[0])
        if self.crosses_border(view, _view_after(view, leg)):
            return Wait(next_border(view))
        if isinstance(leg, Serve):
            self.reserve.pop(0)
        return leg


def _view_after(view: View, action: Action) -> View:
    """The game when an action ends, if nothing is released meanwhile.

    A release can only end a wait sooner, and then any route is still in time.
    """
    if isinstance(action, Wait):
        return replace(view, time=action.until or view.time)
    if isinstance(action, Move):
        time = view.time + view.distance(view.position, action.node)
        return replace(view, time=time, position=action.node)
    request = action.request
    return replace(
        view,
        time=view.time + view.duration(request),
        position=request.destination,
        pending=tuple(other for other in view.pending if other != request),
        revenue=view.revenue + request.revenue,
    )


def _border_name(view: View) -> str:
    border = next_border(view)
    if border == view.time_limit:
        return "the time limit"
    if border == view.board.early_limit:
        return "T - 2X, when the guard must be free to plan"
    return "the next window's start, when the guard must be free to plan"


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [Guard]
