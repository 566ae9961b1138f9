"""The record of a played match: its scores, and everything that a replay needs."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from .board import Node
from .errors import Fault, InputError, Side
from .instance import Instance, Pickup, instance_key
from .moves import Trip

ALL_BOARDS = "all boards"
NOT_WIDE_BOARDS = "boards that are not wide"
"""The two hypotheses under which an algorithm can declare a proved ratio."""

Ratio = Fraction | float
"""An exact ratio. The only float that it can be is infinity."""


class Bounds(NamedTuple):
    """What is known of an optimum.

    Attributes:
        lower: The revenue of the best schedule that was found.
        upper: A revenue that no schedule exceeds.
    """

    lower: int
    upper: int

    @property
    def proved(self) -> bool:
        """Whether the optimum is known exactly."""
        return self.lower == self.upper


class Interval(NamedTuple):
    """What is known of a ratio.

    Attributes:
        lower: The least that the ratio can be.
        upper: The most that it can be. The two are equal if the optimum was proved.
    """

    lower: Ratio
    upper: Ratio

    @property
    def exact(self) -> bool:
        """Whether the ratio is known exactly."""
        return self.lower == self.upper


@dataclass(frozen=True)
class Limits:
    """The time and memory that each side may use in one match.

    Attributes:
        seconds: The time that a side's own code may take.
        megabytes: The memory that it may use.
    """

    seconds: float = 60
    megabytes: int = 2000

    def __post_init__(self) -> None:
        if not (self.seconds > 0 and self.megabytes > 0):
            raise InputError("the limits on time and memory must be above 0")

    def overtime(self, side: Side) -> Fault:
        """Return the fault of a side that has run out of time."""
        return Fault(side, "timeout", f"used more than its {self.seconds:g} s")


class GameShape(NamedTuple):
    """A summary of an instance, kept when the instance itself is not.

    Attributes:
        time_limit: `T`, in ticks.
        segments: `f`.
        requests: How many requests were released.
        instance: A digest that is the same for equal instances.
        wide: Whether the final board was wide.
    """

    time_limit: int
    segments: int
    requests: int
    instance: str
    wide: bool = False

    @classmethod
    def of(cls, instance: Instance) -> "GameShape":
        """Summarise an instance."""
        return cls(
            time_limit=instance.board.time_limit,
            segments=instance.board.segments,
            requests=len(instance.requests),
            instance=instance_key(instance),
            wide=instance.board.wide,
        )


@dataclass(frozen=True)
class Overruling:
    """A decision at which a guard did not follow its adviser.

    Attributes:
        time: When the decision was made.
        node: Where the server stood.
        objection: A sentence that says what was overruled, and why.
    """

    time: int
    node: Node
    objection: str


@dataclass(frozen=True)
class Advice:
    """What became of the advice that a guard was given during a match.

    Attributes:
        asked: At how many decisions the guard asked its adviser.
        overruled: At how many of those it did something else.
        overrulings: Those decisions, in order. They are dropped with the moves.
    """

    asked: int
    overruled: int
    overrulings: tuple[Overruling, ...] = field(default=(), repr=False, hash=False)


@dataclass(frozen=True, slots=True)
class Match:
    """One game between an algorithm and an adversary, with its scores.

    The instance and the moves are optional. A game that could not be played to its
    end has none, and a tournament drops them from its matches to save memory.

    Attributes:
        algorithm: The algorithm's label.
        adversary: The adversary's label.
        seed: The seed that the match was played with.
        alg: ALG, the revenue that the algorithm earned. It is 0 after a failure.
        opt: OPT, the most that a server knowing everything could earn by `T`.
            None if the game was not played to its end.
        opt_early: OPT_early, the same by `T - 2X`.
        fault: Which side failed and how, or None if neither did.
        caveat: What either side says a reader should know about the result.
        instance: The final board, with every request that was released.
        trips: The trips that the algorithm's server made, in order.
        added: Each node that joined the board during the game, with the time.
        opt_schedule: A schedule that earns `opt.lower`.
        opt_early_schedule: A schedule that earns `opt_early.lower` by `T - 2X`.
        randomised: Whether the algorithm drew random numbers.
        algorithm_seed: The seed of the algorithm's random numbers, if it was not
            `seed`. Otherwise None.
        advice: If the algorithm was a guard with an adviser, how often it overruled
            the advice, where and why. Otherwise None.
        proved_ratio: The competitive ratio that the algorithm declares, if any.
        proved_on: The boards on which that ratio is proved: "all boards" or "boards
            that are not wide".
        finding: In a tournament's match against a hunt, the name of the instance that
            was played. Otherwise empty.
        shape: In a tournament, a summary of the instance. Otherwise None.
        limits: In a tournament, the limits that applied. Otherwise None.
    """

    algorithm: str
    adversary: str
    seed: int
    alg: int = 0
    opt: Bounds | None = None
    opt_early: Bounds | None = None
    fault: Fault | None = None
    caveat: str = ""

    # These can be large, so they count for equality but are not hashed or printed.
    instance: Instance | None = field(default=None, repr=False, hash=False)
    trips: tuple[Trip, ...] = field(default=(), repr=False, hash=False)
    added: tuple[tuple[Node, int], ...] = field(default=(), repr=False, hash=False)
    opt_schedule: tuple[Pickup, ...] = field(default=(), repr=False, hash=False)
    opt_early_schedule: tuple[Pickup, ...] = field(default=(), repr=False, hash=False)

    randomised: bool = field(default=False, repr=False, compare=False)
    algorithm_seed: int | None = field(default=None, repr=False)
    advice: Advice | None = field(default=None, repr=False)
    proved_ratio: Fraction | None = field(default=None, repr=False, compare=False)
    proved_on: str = field(default=ALL_BOARDS, repr=False, compare=False)
    finding: str = field(default="", repr=False)
    shape: GameShape | None = field(default=None, repr=False, compare=False)
    limits: Limits | None = field(default=None, repr=False, compare=False)

    @property
    def status(self) -> str:
        """How the match ended: `ok`, `illegal`, `error`, `timeout` or `crash`."""
        return self.fault.status if self.fault else "ok"

    @property
    def forfeited(self) -> bool:
        """Whether the algorithm lost by failing."""
        return self.fault is not None and self.fault.side == "algorithm"

    @property
    def alg_over_opt(self) -> Interval | None:
        """ALG/OPT, between 0 and 1. None if the adversary failed."""
        if self.forfeited:
            return Interval(Fraction(0), Fraction(0))
        if self.fault or self.opt is None:
            return None
        return Interval(
            lower=_share(self.alg, self.opt.upper),
            upper=_share(self.alg, self.opt.lower),
        )

    @property
    def competitive_ratio(self) -> Interval | None:
        """OPT_early/ALG. None if OPT_early is 0 or the adversary failed."""
        if self.forfeited:
            return Interval(math.inf, math.inf)
        if self.fault or self.opt_early is None or self.opt_early.upper == 0:
            return None
        if self.alg == 0:
            lower = math.inf if self.opt_early.lower > 0 else Fraction(0)
            return Interval(lower, math.inf)
        return Interval(
            lower=Fraction(self.opt_early.lower, self.alg),
            upper=Fraction(self.opt_early.upper, self.alg),
        )

    @property
    def schedule(self) -> tuple[Pickup, ...]:
        """The rides that make up ALG. An algorithm that failed has none."""
        if self.instance is None or self.forfeited:
            return ()
        board = self.instance.board
        return tuple(
            Pickup(trip.request, trip.arrival(board))
            for trip in self.trips
            if trip.request is not None and trip.end <= board.time_limit
        )

    def without_moves(self) -> "Match":
        """Return a small copy, with `shape` in place of the instance and the moves."""
        shape = self.shape
        if shape is None and self.instance is not None:
            shape = GameShape.of(self.instance)
        return replace(
            self,
            instance=None,
            trips=(),
            added=(),
            opt_schedule=(),
            opt_early_schedule=(),
            advice=replace(self.advice, overrulings=()) if self.advice else None,
            shape=shape,
        )

    def _repr_html_(self) -> str | None:
        """Show the match in a notebook, in the replay player."""
        if self.instance is None and self.shape is not None:
            return None  # The moves were dropped, so the notebook prints the scores.
        from ..replays.page import notebook_frame

        return notebook_frame(self)


def _share(earned: int, optimum: int) -> Fraction:
    """Return `earned / optimum`, which the rules define as 1 when the optimum is 0."""
    return Fraction(earned, optimum) if optimum else Fraction(1)
