"""Which games a search plays: the values of `f`, `X` and the number of requests."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction

from .designs import Design
from .findings import Cause
from .options import MAX_REQUESTS, MIN_SEGMENTS, HuntOptions
from .space import InstanceSpace

LONGEST_VARIED = 24
"""The largest `f` of a finding, unless the user fixes a larger one."""
LONGEST_CHEAP = 10
"""Up to this `f` matches are quick. Longer games mostly get designs carried to them."""

_USUAL_TICKS = (120, 120, 120, 60, 99)
"""Large enough that "a tick more" costs the optimum next to nothing."""
_UNUSUAL_TICKS = (1, 2, 3, 4, 5, 7, 10, 13, 24, 1001)
"""For the survey, which looks for mistakes in rounding and for fixed constants."""


@dataclass(frozen=True)
class Games:
    """The games that a hunt's options leave open.

    Attributes:
        options: The user's options.
        wide: Whether boards may be wide, because the user's starting instance is.
        given_segments: The `f` of that instance, or 0 if there is none.
        given_requests: The number of its requests.
        shorter_games: Whether to search short games too when the user has fixed a long
            one. What is found there counts only once it is carried to the fixed `f`.
    """

    options: HuntOptions
    wide: bool = False
    given_segments: int = 0
    given_requests: int = 0
    shorter_games: bool = True

    @property
    def longest(self) -> int:
        """The `f` to which findings are carried."""
        return self.options.segments or max(LONGEST_VARIED, self.given_segments)

    @property
    def all_segments(self) -> range:
        """The values of `f` that a finding may have."""
        return range(self.options.segments or MIN_SEGMENTS, self.longest + 1)

    @property
    def max_revenue(self) -> int:
        return 1 if self.options.uniform else self.options.revenue

    @property
    def max_requests(self) -> int:
        """The most requests in a finding. By default, about three to a segment."""
        if self.options.requests:
            return self.options.requests
        usual = min(MAX_REQUESTS, 3 * max(self.longest, LONGEST_VARIED))
        return max(usual, self.given_requests)

    @property
    def may_split_rides(self) -> bool:
        """Whether the clock may be made finer, so that a ride can be cut into many."""
        return not (self.options.ticks or self.options.least_weight)

    def may_grow(self, cause: Cause) -> bool:
        """Return whether the options leave this size of the game open."""
        options = self.options
        if cause == "revenue":
            return not options.uniform
        if cause == "requests":
            return options.requests is None and self.may_split_rides
        return options.segments is None

    def search_segments(self, wanted: int) -> int:
        """Return the `f` at which to run a chain that would like to run at `wanted`."""
        fixed = self.options.segments
        if fixed is None:
            return wanted
        return wanted if fixed > LONGEST_CHEAP and self.shorter_games else fixed

    def random_ticks(self, stream: random.Random, *, unusual: bool = False) -> int:
        """Return a length of segment: the user's, or else a random one."""
        if self.options.ticks:
            return self.options.ticks
        ticks = stream.choice(_UNUSUAL_TICKS if unusual else _USUAL_TICKS)
        # A motif may overrun its period by some ticks, which add up in a long game.
        if not unusual:
            ticks *= math.ceil(self.longest / LONGEST_VARIED)
        # Make the least weight a whole number of ticks.
        denominator = (self.options.least_weight or Fraction(1)).denominator
        return math.ceil(ticks / denominator) * denominator

    def space(
        self, segments: int, ticks: int, max_requests: int | None = None
    ) -> InstanceSpace:
        """Return the instances of one game, perhaps with fewer requests than usual."""
        options = self.options
        return InstanceSpace(
            segments=segments,
            segment=ticks,
            max_requests=min(self.max_requests, max_requests or self.max_requests),
            max_revenue=self.max_revenue,
            bipartite=options.bipartite,
            min_edge=max(1, math.ceil((options.least_weight or 0) * ticks)),
            zero_length=options.zero_length,
            wide=self.wide,
        )

    def obeys_options(self, design: Design) -> bool:
        """Return whether a design keeps to all that the user has fixed."""
        options, space, rides = self.options, design.space, design.graph().rides
        return (
            options.segments in (None, space.segments)
            and options.ticks in (None, space.segment)
            and space.min_edge >= (options.least_weight or 0) * space.segment
            and len(rides) <= (options.requests or math.inf)
            and all(ride.revenue <= self.max_revenue for ride in rides)
        )
