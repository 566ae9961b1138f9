"""What a hunt may try, and for how long."""

from dataclasses import dataclass

from ..game.errors import InputError
from ..game.limits import check_seconds, whole
from ..workers.play import MAX_SEED
from .space import InstanceSpace

MIN_SEGMENTS = 3
MAX_SEGMENTS = 100
MAX_REQUESTS = 250
MAX_REVENUE = 10**9


@dataclass(frozen=True)
class HuntOptions:
    """The instances that a hunt may try, and its budget.

    The defaults are those of a tournament. `arena.hunt` documents each option.
    """

    segments: int = 6
    evaluations: int | None = 8000
    seconds: float | None = 180
    seed: int = 0
    uniform: bool = False
    bipartite: bool = False
    requests: int | None = None
    revenue: int = 1000
    zero_length: bool = False

    def __post_init__(self) -> None:
        reason = " (OPT_early needs time before T - 2X)"
        self._check_whole("segments", MIN_SEGMENTS, MAX_SEGMENTS, reason)
        self._check_whole("seed", 0, MAX_SEED)
        if not self.uniform:
            self._check_whole("revenue", 1, MAX_REVENUE)
        if self.requests is not None:
            self._check_whole("requests", 1, MAX_REQUESTS)
        if self.evaluations is not None:
            self._check_whole("evaluations", 1, 10**15)
        elif self.seconds is None:
            raise InputError("a hunt needs a budget: give evaluations or seconds")
        check_seconds(self.seconds)

    def _check_whole(self, name: str, least: int, most: int, reason: str = "") -> None:
        value = whole(getattr(self, name), name + reason, least, most)
        # Keep the plain int, since `random` refuses NumPy's integers as seeds.
        object.__setattr__(self, name, value)

    @property
    def space(self) -> InstanceSpace:
        """The instances that these options allow."""
        return InstanceSpace(
            segments=self.segments,
            segment=max(40, 8 * self.segments),
            max_requests=self.requests or 2 * self.segments + 2,
            max_revenue=1 if self.uniform else self.revenue,
            bipartite=self.bipartite,
            zero_length=self.zero_length,
        )
