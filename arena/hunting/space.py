"""The limits within which instances are generated."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InstanceSpace:
    """A set of instances that share one clock and one kind of board.

    Attributes:
        segments: `f`, the number of segments.
        segment: `X`, the ticks in a segment.
        max_requests: The most requests in an instance.
        max_revenue: The largest revenue of a request.
        bipartite: Whether sources lie on one side of the board, and the origin and
            all destinations on the other.
        min_edge: The length of the shortest edge that is allowed.
        zero_length: Whether a ride may end where it starts.
        wide: Whether two nodes may be more than a segment apart, where the distance
            bound allows that. Bipartite boards are wide in any case.
    """

    segments: int
    segment: int
    max_requests: int
    max_revenue: int
    bipartite: bool = False
    min_edge: int = 1
    zero_length: bool = True
    wide: bool = False

    @property
    def time_limit(self) -> int:
        """`T`."""
        return self.segments * self.segment

    @property
    def early_limit(self) -> int:
        """`T - 2X`, the time limit of OPT_early."""
        return self.time_limit - 2 * self.segment

    @property
    def min_length(self) -> int:
        """The length of the shortest ride that is allowed."""
        return 0 if self.zero_length and not self.bipartite else self.min_edge

    @property
    def min_gap(self) -> int:
        """The shortest trip from one ride to the next, or from the origin to one."""
        return self.min_edge if self.bipartite else 0

    @property
    def large_ratio(self) -> int:
        """A ratio so large that finding a larger one would tell nothing new."""
        return max(100, self.max_revenue)
