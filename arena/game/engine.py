"""The engine behind matches, the environment and all searches."""

import bisect
import copy
import heapq
from itertools import islice
from operator import attrgetter
from typing import NamedTuple, NoReturn

from .board import Board, Node
from .errors import Fault, InputError, PluginError, Side, brief
from .instance import (
    Instance,
    Request,
    check_distance_bound,
    check_total_revenue,
    checked_request,
)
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
from .players import NO_CLOCK, Adversary, Clock
from .views import AdversaryView, Ledger, View

_MOST_REACTIONS = 3 * MAX_REQUESTS
_SHORT = 100
"""So many pending requests are quicker to copy into a view than to defer."""
_ID = attrgetter("id")
_CONTAINERS = (
    *("released", "trips", "added", "_pending", "_served"),
    *("_fixed", "_wakes", "_stops", "_sources"),
)
_IMMUTABLE = frozenset([int, bool, str, float, type(None)])
_COPYING = attrgetter("__new__", "__reduce_ex__", "__reduce__", "__getstate__")


class State(NamedTuple):
    """A game at the algorithm's turn, in a form that can be hashed."""

    instance: tuple[Board, tuple[Request, ...]]
    position: Node
    pending: tuple[int, ...]
    """The ids of the pending requests."""
    unreported: tuple[Trip, ...]
    """Rides of length 0 on this tick, of which the adversary has yet to be told."""
    wakes: frozenset[int]


class Game:
    """A game in progress. Until it is `over`, it rests where the algorithm has to act.

    The clock jumps from event to event. A broken rule raises `PluginError` naming the side; an
    illegal action leaves the game as it was.
    """

    def __init__(self, adversary: Adversary, clock: Clock = NO_CLOCK) -> None:
        self.adversary = adversary
        self.time = 0
        self._clock = clock
        opening = self._opening()
        self._lay(opening.board)
        self.position: Node = self.board.origin
        self.revenue = 0
        self.over = False
        self.released: list[Request] = []
        self.trips: list[Trip] = []
        self.added: dict[Node, int] = {}
        """When each node that was not on the first board appeared."""
        self._scale = opening.scale
        self._pending: dict[int, Request] = {}
        self._served: list[Request] = []
        self._offered = 0
        self._trip: Trip | None = None
        self._reported = 0
        """How many of the trips the adversary has been told of."""
        # Latest first, so that the next release is popped from the end.
        self._fixed = sorted(opening.requests, key=attrgetter("release"))[::-1]
        self._adaptive = (
            getattr(adversary.react, "__func__", None) is not Adversary.react
        )
        self.reacting = self._adaptive
        """May the adversary still answer the server? If not, the rest of the instance is fixed."""
        self._wakes = [0] if self._adaptive else []
        self._stops: dict[Node, None] = {self.board.origin: None}
        self._sources: dict[Node, None] = {}
        self._run_until(0)

    def view(self) -> View:
        """What the algorithm sees now."""
        view = View.__new__(
            View
        )  # a frozen dataclass's constructor takes three times as long
        values = view.__dict__
        values["board"], values["time"] = self._algorithms_board, self.time
        values["position"], values["revenue"] = self.position, self.revenue
        if len(self._pending) <= _SHORT:
            values["pending"] = tuple(self._pending.values())
        else:
            values["_ledger"] = self._ledger()
        return view

    def instance(self) -> Instance:
        """The board as it stands, with every request released so far."""
        return Instance(self.board, self.released, self._scale)

    def step(self, action: Action) -> None:
        """Carry out an action and run on to the algorithm's next turn, or to the end."""
        if self.over:
            raise RuntimeError("the game is over")
        try:
            plan = self._interpret(action)
        except (
            ValueError,
            TypeError,
        ) as error:  # comparing an action's odd values can raise
            self._foul("algorithm", str(error))
        limit = self.board.time_limit
        last_call = self.time == limit
        if isinstance(plan, Trip):
            self._start(plan)
            self._run_until(min(plan.end, limit))
        else:
            self._run_until(plan, or_release=True)
        if self.time == limit:
            passed = last_call and not isinstance(plan, Trip)
            self.over = (
                passed or self._trip is not None or not self._instant_ride_here()
            )

    def forfeit(self) -> None:
        """The algorithm acts no more; the adversary plays on until the time limit."""
        self._run_until(self.board.time_limit)
        self.over = True

    def copy(self) -> "Game":
        """An independent game in the same state, the adversary's memory included."""
        twin = Game.__new__(type(self))
        state = twin.__dict__ = vars(self).copy()
        for name in _CONTAINERS:
            state[name] = state[name].copy()
        if self.reacting:
            twin.adversary = _duplicate(self.adversary)
        return twin

    def state(self) -> State:
        """With the time and the adversary's memory, this decides the rest of the game."""
        return State(
            (self.board, tuple(self.released)),
            self.position,
            tuple(self._pending),
            tuple(self.trips[self._reported :]) if self.reacting else (),
            frozenset(self._wakes),
        )

    def _ledger(self) -> Ledger:
        return Ledger(self.released, self.trips, self._pending, self._served)

    def _lay(self, board: Board) -> None:
        self.board = board
        self._algorithms_board, self._adversarys_board = board.lent(), board.lent()

    def _interpret(self, action: Action) -> Trip | int:
        """The trip that a legal action starts, or the time at which its wait ends."""
        board, now, here = self.board, self.time, self.position
        if isinstance(action, Serve):
            asked = action.request
            known = isinstance(asked, Request) and type(asked.id) is int
            request = self._pending.get(asked.id) if known else None
            if request is None or request != asked:
                raise InputError(f"Serve: {brief(asked)} is not a pending request")
            source, destination = request.source, request.destination
            end = (
                now + board.distance(here, source) + board.distance(source, destination)
            )
            return Trip(now, end, here, destination, request)
        if isinstance(action, Wait):
            if action.until is None:
                return board.time_limit
            until = action.until
            if type(until) is not int:
                until = whole(until, "Wait: until", -(2**63), 2**63)
            if until <= now < board.time_limit:
                raise InputError(
                    f"Wait(until={until}) takes no time: it is already {now}"
                )
            return max(now, min(until, board.time_limit))
        if isinstance(action, Move):
            if action.node not in board or isinstance(action.node, bool):
                raise InputError(f"Move: unknown node {brief(action.node)}")
            node = board.nodes[board.index(action.node)]
            if node == here:
                raise InputError(
                    f"Move({node!r}) takes no time: the server is already there"
                )
            return Trip(now, now + board.distance(here, node), here, node)
        raise InputError(
            f"{brief(action)} is not an action; return Serve, Move or Wait"
        )

    def _start(self, trip: Trip) -> None:
        if trip.request is not None:
            del self._pending[trip.request.id]
        self._trip = trip
        self.trips.append(trip)
        self._clock.log(trip, self.board)
        if self.reacting:
            heapq.heappush(self._wakes, self.time + 1)

    def _run_until(self, stop: int, or_release: bool = False) -> None:
        """Play each tick up to `stop` on which something happens: arrival, then releases."""
        fixed, wakes = self._fixed, self._wakes
        while True:
            now = stop
            # A release needs a tick of its own only if someone could answer it there.
            if (or_release or self._adaptive) and fixed and fixed[-1].release < now:
                now = fixed[-1].release
            if wakes and wakes[0] < now:
                now = wakes[0]
            self.time = now
            trip = self._trip
            if trip is not None and trip.end <= now:
                self.position, self._trip = trip.destination, None
                if trip.request is not None:
                    self.revenue += trip.request.revenue
                    if self.reacting:
                        bisect.insort(self._served, trip.request, key=_ID)
            before = len(self.released)
            while fixed and fixed[-1].release <= now:
                request = fixed.pop()
                # Ids follow the order of release, so that they reveal nothing of the future.
                if request.id != len(self.released):
                    request = Request(*request[:4], len(self.released))
                self._publish(request)
            if wakes and wakes[0] == now:
                while wakes and wakes[0] == now:
                    heapq.heappop(wakes)
                self._call_adversary()
            if now == stop or (or_release and len(self.released) > before):
                return

    def _instant_ride_here(self) -> bool:
        here = self.position
        return any(
            ride.source == here == ride.destination for ride in self._pending.values()
        )

    def _opening(self) -> Instance:
        self._clock.charge("adversary")
        try:
            opening = self.adversary.setup()
        except (Exception, SystemExit) as error:
            raise PluginError(Fault.caught("adversary", error, 0)) from error
        self._clock.charge(None)
        if isinstance(opening, Board):
            return Instance(opening)
        if not isinstance(opening, Instance):
            self._foul(
                "adversary",
                f"setup returned {brief(opening)}, not a Board or an Instance",
            )
        return opening

    def _call_adversary(self) -> None:
        view = AdversaryView.__new__(AdversaryView)
        vars(view).update(
            board=self._adversarys_board,
            time=self.time,
            position=self.position,
            revenue=self.revenue,
            trip=self._trip,
            started=tuple(self.trips[self._reported :]),
            _ledger=self._ledger(),
        )
        self._reported = len(self.trips)
        self._clock.charge("adversary")
        try:
            answer = self.adversary.react(view)
            if isinstance(answer, Reaction):
                answer = (answer,)
            reactions = list(islice(answer or (), _MOST_REACTIONS + 1))
        except (Exception, SystemExit) as error:
            raise PluginError(Fault.caught("adversary", error, self.time)) from error
        self._clock.charge(None)
        try:
            whole(
                len(reactions),
                "the number of reactions on one tick",
                0,
                _MOST_REACTIONS,
            )
            for reaction in reactions:
                self._apply(reaction)
        except InputError as error:
            self._foul("adversary", str(error))
        if not self.reacting:
            self._wakes.clear()

    def _apply(self, reaction: Reaction) -> None:
        if isinstance(reaction, Release):
            ends, number = (reaction.source, reaction.destination), len(self.released)
            request = Request(*ends, self.time, reaction.revenue, number)
            self._publish(checked_request(self.board, request, number))
        elif isinstance(reaction, AddNodes):
            known = len(self.board.nodes)
            self._lay(self._grown(reaction))
            self.added.update(dict.fromkeys(self.board.nodes[known:], self.time))
        elif isinstance(reaction, WakeAt):
            heapq.heappush(
                self._wakes, whole(reaction.time, "WakeAt's time", self.time + 1)
            )
        elif isinstance(reaction, Retire):
            self.reacting = False
        else:
            raise InputError(
                f"{brief(reaction)} is not AddNodes, Release, WakeAt or Retire"
            )

    def _grown(self, reaction: AddNodes) -> Board:
        return self.board.grown(reaction.nodes, reaction.edges)

    def _publish(self, request: Request) -> None:
        # Fixed requests were checked among themselves, but not against an adversary's later ones.
        if self._adaptive:
            try:
                self._admit(request)
            except InputError as error:
                self._foul("adversary", str(error))
        self.released.append(request)
        self._pending[request.id] = request

    def _admit(self, request: Request) -> None:
        board = self.board
        whole(request.id + 1, "the number of requests", 0, MAX_REQUESTS)
        self._offered += request.revenue
        check_total_revenue(self._offered)
        if request.source in self._sources and request.destination in self._stops:
            return
        self._sources[request.source] = self._stops[request.destination] = None
        if board.segments > 1 and board.diameter > board.segment:
            check_distance_bound(board, list(self._stops), [request.source])
            check_distance_bound(board, [request.destination], list(self._sources))

    def _foul(self, side: Side, message: str) -> NoReturn:
        raise PluginError(Fault(side, "illegal", message, time=self.time)) from None


def _duplicate(adversary: Adversary) -> Adversary:
    """A deep copy, by a short cut unless the adversary's class has its own way to be copied."""
    kind, memory = type(adversary), object.__getstate__(adversary)
    special = hasattr(kind, "__deepcopy__") or hasattr(kind, "__setstate__")
    if type(memory) is not dict or special or _COPYING(kind) != _COPYING(object):
        return copy.deepcopy(adversary)
    twin = object.__new__(kind)
    copied: dict[int, object] = {id(adversary): twin}
    for name, value in memory.items():
        vars(twin)[name] = (
            value if type(value) in _IMMUTABLE else copy.deepcopy(value, copied)
        )
    return twin
