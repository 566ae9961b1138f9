"""The engine, which applies the rules for matches, the environment and all searches."""

import bisect
import heapq
from collections.abc import Callable
from itertools import islice
from operator import attrgetter
from typing import NamedTuple, NoReturn

from .board import Board, Node
from .clock import NO_CLOCK, Clock
from .copying import copy_adversary
from .errors import Fault, InputError, PluginError, Side, brief
from .instance import (
    Instance,
    Request,
    check_distance_bound,
    check_total_revenue,
    checked_request,
    with_id,
)
from .legality import move_trip, serve_trip, wait_end
from .limits import MAX_REQUESTS, whole
from .moves import (
    Action,
    AddNodes,
    Move,
    Reaction,
    Release,
    Retire,
    Serve,
    Trip,
    Wait,
    WakeAt,
)
from .players import Adversary
from .views import AdversaryView, RequestSnapshot, View

_MAX_REACTIONS_PER_TICK = 3 * MAX_REQUESTS
# Up to this many pending requests are quicker to copy into a view than to list lazily.
_MAX_PENDING_TO_COPY = 100
# The attributes of a game that change in place, and that a copy therefore cannot share.
_MUTABLE_ATTRIBUTES = (
    "released",
    "trips",
    "added",
    "_pending",
    "_served",
    "_fixed",
    "_wake_times",
    "_stops",
    "_sources",
)
_request_id = attrgetter("id")
_release_time = attrgetter("release")


class State(NamedTuple):
    """A game at the algorithm's turn, in a form that can be hashed.

    Attributes:
        instance: The board and the requests released so far.
        position: The node at which the server stands.
        pending: The ids of the pending requests.
        unreported: Rides of length 0 on this tick, which the adversary has yet to see.
        wakes: The ticks at which the adversary is due to be called.
    """

    instance: tuple[Board, tuple[Request, ...]]
    position: Node
    pending: tuple[int, ...]
    unreported: tuple[Trip, ...]
    wakes: frozenset[int]


class Game:
    """A game in progress against one adversary.

    Until it is `over`, a game rests at a moment when the algorithm has to act: read
    `view()`, and pass an action to `step()`. Time jumps from event to event, so the
    cost of a game does not depend on its number of ticks.

    Args:
        adversary: A new adversary object. The game calls its `setup` at once.
        clock: Is told when the adversary's code runs, so that it can be timed.
        on_trip: Is called with each trip as it begins, and with the board.

    Attributes:
        adversary: The adversary.
        board: The board, with the nodes that have been added so far.
        time: The present tick.
        position: The node at which the server last stood.
        revenue: What the server has earned so far.
        over: Whether the game has ended.
        released: Every request released so far. A request's `id` is its index here.
        trips: Every trip that the server has begun.
        added: For each node that the adversary added, the tick at which it did.
        reacting: Whether the adversary may still answer the server. If not, the rest
            of the instance is fixed.

    Raises:
        PluginError: If the adversary raises an exception or breaks a rule.
    """

    def __init__(
        self,
        adversary: Adversary,
        clock: Clock = NO_CLOCK,
        on_trip: Callable[[Trip, Board], None] | None = None,
    ) -> None:
        self.adversary = adversary
        self.time = 0
        self._clock = clock
        self._on_trip = on_trip
        opening = self._call_setup()
        self._set_board(opening.board)
        self.position: Node = self.board.origin
        self.revenue = 0
        self.over = False
        self.released: list[Request] = []
        self.trips: list[Trip] = []
        self.added: dict[Node, int] = {}
        self._scale = opening.scale
        self._pending: dict[int, Request] = {}
        self._current_trip: Trip | None = None
        # The requests from `setup` that are still unreleased. The next one is last.
        self._fixed = sorted(opening.requests, key=_release_time)[::-1]

        # The rest is kept up only for an adaptive adversary: one that defines `react`.
        react = getattr(adversary.react, "__func__", None)
        self._adaptive = react is not Adversary.react
        self.reacting = self._adaptive
        self._wake_times = [0] if self._adaptive else []  # a heap
        self._reported_trips = 0
        self._served: list[Request] = []
        self._released_revenue = 0
        # Ordered sets of the nodes to which the distance bound applies.
        self._stops: dict[Node, None] = {self.board.origin: None}
        self._sources: dict[Node, None] = {}

        self._run_until(0)

    def view(self) -> View:
        """Return what the algorithm sees now."""
        # Filling in the fields directly is three times as fast as the constructor.
        view = View.__new__(View)
        fields = view.__dict__
        fields["board"] = self._board_for_algorithm
        fields["time"] = self.time
        fields["position"] = self.position
        fields["revenue"] = self.revenue
        if len(self._pending) <= _MAX_PENDING_TO_COPY:
            fields["pending"] = tuple(self._pending.values())
        else:
            fields["_snapshot"] = self._snapshot()
        return view

    def step(self, action: Action) -> None:
        """Carry out an action, and play on to the algorithm's next turn or to the end.

        Args:
            action: A `Serve`, `Move` or `Wait`.

        Raises:
            PluginError: If the action is illegal, which leaves the game as it was; or
                if the adversary fails. The error's `fault` names the side.
            RuntimeError: If the game is over.
        """
        if self.over:
            raise RuntimeError("the game is over")
        board, now, here = self.board, self.time, self.position
        limit = board.time_limit
        trip = None
        try:
            if isinstance(action, Serve):
                trip = serve_trip(action, board, now, here, self._pending)
            elif isinstance(action, Wait):
                until = wait_end(action, now, limit)
            elif isinstance(action, Move):
                trip = move_trip(action, board, now, here)
            else:
                raise InputError(
                    f"{brief(action)} is not an action; return Serve, Move or Wait"
                )
        # Besides InputError, this catches what comparing an action's odd values raises.
        except (ValueError, TypeError) as error:
            self._raise_illegal("algorithm", str(error))

        if trip is None:
            self._run_until(until, stop_at_release=True)
        else:
            self._start(trip)
            self._run_until(trip.end if trip.end < limit else limit)
        if self.time == limit:
            # At T the game goes on only while the server serves rides of length 0.
            waited_at_limit = trip is None and now == limit
            self.over = waited_at_limit or not self._can_serve_instantly()

    def forfeit(self) -> None:
        """End the algorithm's play. The adversary plays on until the time limit."""
        self._run_until(self.board.time_limit)
        self.over = True

    def instance(self) -> Instance:
        """Return the board as it stands, with every request released so far."""
        return Instance(self.board, self.released, self._scale)

    def copy(self) -> "Game":
        """Return an independent game in the same state, with its own adversary."""
        game = Game.__new__(type(self))
        attributes = vars(self).copy()
        for name in _MUTABLE_ATTRIBUTES:
            attributes[name] = attributes[name].copy()
        game.__dict__ = attributes
        if self.reacting:
            game.adversary = copy_adversary(self.adversary)
        return game

    def state(self) -> State:
        """Return what decides the rest of the game, but for time and the adversary."""
        unreported = self.trips[self._reported_trips :] if self.reacting else ()
        return State(
            (self.board, tuple(self.released)),
            self.position,
            tuple(self._pending),
            tuple(unreported),
            frozenset(self._wake_times),
        )

    # The passage of time

    def _start(self, trip: Trip) -> None:
        if trip.request is not None:
            del self._pending[trip.request.id]
        self._current_trip = trip
        self.trips.append(trip)
        if self._on_trip is not None:
            self._on_trip(trip, self.board)
        if self.reacting:
            heapq.heappush(self._wake_times, self.time + 1)

    def _run_until(self, stop: int, stop_at_release: bool = False) -> None:
        """Play each tick up to `stop` on which something happens.

        Within a tick the server arrives, then the fixed requests are released, and then
        the adversary reacts.
        """
        fixed, wake_times, released = self._fixed, self._wake_times, self.released
        # Unless someone could answer a release, it can wait for the next tick played.
        play_release_ticks = stop_at_release or self._adaptive
        while True:
            now = stop
            if play_release_ticks and fixed and fixed[-1].release < now:
                now = fixed[-1].release
            if wake_times and wake_times[0] < now:
                now = wake_times[0]
            self.time = now

            trip = self._current_trip
            if trip is not None and trip.end <= now:
                self._finish(trip)

            released_before = len(released)
            while fixed and fixed[-1].release <= now:
                request = fixed.pop()
                # Ids follow the order of release, so they reveal nothing of the future.
                if request.id != len(released):
                    request = with_id(request, len(released))
                self._release(request)

            if wake_times and wake_times[0] == now:
                while wake_times and wake_times[0] == now:
                    heapq.heappop(wake_times)
                self._adversary_turn()

            if now == stop or (stop_at_release and len(released) > released_before):
                return

    def _finish(self, trip: Trip) -> None:
        self.position = trip.destination
        self._current_trip = None
        if trip.request is not None:
            self.revenue += trip.request.revenue
            if self.reacting:
                bisect.insort(self._served, trip.request, key=_request_id)

    def _can_serve_instantly(self) -> bool:
        """Is the server idle, with a ride of length 0 pending where it stands?"""
        if self._current_trip is not None:
            return False
        for source, destination, _, _, _ in self._pending.values():
            if source == destination == self.position:
                return True
        return False

    # The adversary's side

    def _call_setup(self) -> Instance:
        self._clock.charge("adversary")
        try:
            opening = self.adversary.setup()
        except (Exception, SystemExit) as error:
            raise PluginError(Fault.caught("adversary", error, 0)) from error
        self._clock.charge(None)
        if isinstance(opening, Board):
            return Instance(opening)
        if not isinstance(opening, Instance):
            message = f"setup returned {brief(opening)}, not a Board or an Instance"
            self._raise_illegal("adversary", message)
        return opening

    def _adversary_turn(self) -> None:
        reactions = self._call_react()
        try:
            what = "the number of reactions on one tick"
            whole(len(reactions), what, 0, _MAX_REACTIONS_PER_TICK)
            for reaction in reactions:
                self._apply(reaction)
        except InputError as error:
            self._raise_illegal("adversary", str(error))
        if not self.reacting:
            self._wake_times.clear()

    def _call_react(self) -> list[Reaction]:
        view = AdversaryView.__new__(AdversaryView)
        vars(view).update(
            board=self._board_for_adversary,
            time=self.time,
            position=self.position,
            revenue=self.revenue,
            trip=self._current_trip,
            started=tuple(self.trips[self._reported_trips :]),
            _snapshot=self._snapshot(),
        )
        self._reported_trips = len(self.trips)
        self._clock.charge("adversary")
        try:
            answer = self.adversary.react(view)
            if isinstance(answer, Reaction):
                answer = (answer,)
            # Reading one past the limit is enough to refuse an endless generator.
            reactions = list(islice(answer or (), _MAX_REACTIONS_PER_TICK + 1))
        except (Exception, SystemExit) as error:
            raise PluginError(Fault.caught("adversary", error, self.time)) from error
        self._clock.charge(None)
        return reactions

    def _apply(self, reaction: Reaction) -> None:
        if isinstance(reaction, Release):
            number = len(self.released)
            source, destination = reaction.source, reaction.destination
            request = Request(source, destination, self.time, reaction.revenue, number)
            self._release(checked_request(self.board, request, number))
        elif isinstance(reaction, AddNodes):
            known = len(self.board.nodes)
            self._set_board(self._grown(reaction))
            self.added.update(dict.fromkeys(self.board.nodes[known:], self.time))
        elif isinstance(reaction, WakeAt):
            time = whole(reaction.time, "WakeAt's time", self.time + 1)
            heapq.heappush(self._wake_times, time)
        elif isinstance(reaction, Retire):
            self.reacting = False
        else:
            raise InputError(
                f"{brief(reaction)} is not AddNodes, Release, WakeAt or Retire"
            )

    def _grown(self, reaction: AddNodes) -> Board:
        """Return the board with the new nodes. A search overrides this to cache it."""
        return self.board.grown(reaction.nodes, reaction.edges)

    def _set_board(self, board: Board) -> None:
        self.board = board
        self._board_for_algorithm = board.lent()
        self._board_for_adversary = board.lent()

    def _release(self, request: Request) -> None:
        # `Instance` checked the fixed requests against each other, but not against
        # those that an adaptive adversary releases later.
        if self._adaptive:
            try:
                self._check_against_released(request)
            except InputError as error:
                self._raise_illegal("adversary", str(error))
        self.released.append(request)
        self._pending[request.id] = request

    def _check_against_released(self, request: Request) -> None:
        """Check the limits of size and the distance bound with one more request."""
        whole(request.id + 1, "the number of requests", 0, MAX_REQUESTS)
        self._released_revenue += request.revenue
        check_total_revenue(self._released_revenue)
        if request.source in self._sources and request.destination in self._stops:
            return
        self._sources[request.source] = None
        self._stops[request.destination] = None
        board = self.board
        if board.wide:
            check_distance_bound(board, list(self._stops), [request.source])
            check_distance_bound(board, [request.destination], list(self._sources))

    def _snapshot(self) -> RequestSnapshot:
        return RequestSnapshot(self.released, self.trips, self._pending, self._served)

    def _raise_illegal(self, side: Side, message: str) -> NoReturn:
        raise PluginError(Fault(side, "illegal", message, time=self.time)) from None
