"""What is kept of a match: its scores, and all that a replay needs."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from .board import Node
from .errors import Fault
from .instance import Instance, Pickup
from .moves import Trip

Ratio = Fraction | float
"""Exact. The only float is infinity."""


class Bounds(NamedTuple):
    """An optimum, as far as it was proved."""

    lower: int
    upper: int

    @property
    def proved(self) -> bool:
        return self.lower == self.upper


class Interval(NamedTuple):
    """A ratio. Its ends are equal when the optimum behind it was proved."""

    lower: Ratio
    upper: Ratio

    @property
    def exact(self) -> bool:
        return self.lower == self.upper


@dataclass(frozen=True, slots=True)
class Score:
    """One match's figures. The optima are None when the game could not be played out."""

    algorithm: str
    adversary: str
    seed: int
    alg: int
    opt: Bounds | None
    opt_early: Bounds | None
    fault: Fault | None
    caveat: str

    @property
    def status(self) -> str:
        """`ok`, `illegal`, `error`, `timeout` or `crash`."""
        return self.fault.status if self.fault else "ok"

    @property
    def forfeited(self) -> bool:
        """Did the algorithm lose by failing?"""
        return self.fault is not None and self.fault.side == "algorithm"

    @property
    def alg_over_opt(self) -> Interval | None:
        """ALG/OPT, between 0 and 1. None when the adversary failed."""
        if self.forfeited:
            return Interval(Fraction(0), Fraction(0))
        if self.fault or self.opt is None:
            return None
        return Interval(
            *(Fraction(self.alg, opt) if opt else Fraction(1) for opt in self.opt[::-1])
        )

    @property
    def competitive_ratio(self) -> Interval | None:
        """OPT_early/ALG. None when OPT_early is 0 or the adversary failed."""
        if self.forfeited:
            return Interval(math.inf, math.inf)
        if self.fault or self.opt_early is None or self.opt_early.upper == 0:
            return None
        if self.alg == 0:
            return Interval(math.inf if self.opt_early.lower else Fraction(0), math.inf)
        return Interval(*(Fraction(early, self.alg) for early in self.opt_early))


@dataclass(frozen=True, slots=True)
class Match(Score):
    """A score with the whole story: the game as it turned out, and both routes."""

    instance: Instance | None = field(default=None, repr=False)
    trips: tuple[Trip, ...] = field(default=(), repr=False)
    added: tuple[tuple[Node, int], ...] = field(default=(), repr=False)
    """Each node that joined the board during the game, and when."""
    opt_schedule: tuple[Pickup, ...] = field(default=(), repr=False)
    opt_early_schedule: tuple[Pickup, ...] = field(default=(), repr=False)
    randomised: bool = field(default=False, repr=False, compare=False)
    """The algorithm drew random numbers. A saved record does not keep this."""

    @property
    def schedule(self) -> tuple[Pickup, ...]:
        """The rides that make up ALG. An algorithm that failed is credited with none."""
        if self.instance is None or self.forfeited:
            return ()
        board = self.instance.board
        return tuple(
            Pickup(trip.request, trip.arrival(board))
            for trip in self.trips
            if trip.request is not None and trip.end <= board.time_limit
        )

    def _repr_html_(self) -> str:
        """A notebook shows a match in the replay player."""
        from ..replays.page import notebook_frame

        return notebook_frame(self)
