"""What a hunt may try, and for how long."""

from dataclasses import dataclass

from ..game.errors import InputError
from ..game.limits import check_seconds, whole
from ..workers.play import MAX_SEED
from .sketch import Family


@dataclass(frozen=True)
class HuntOptions:
    """A class of instances and a budget. The defaults are those of a tournament."""

    segments: int = 6
    evaluations: int | None = 8000
    seconds: float | None = 180
    """With `evaluations`, a cap that is not meant to be reached."""
    seed: int = 0
    uniform: bool = False
    bipartite: bool = False
    requests: int | None = None
    """The most requests; by default 2f + 2."""
    revenue: int = 1000
    """The largest revenue."""
    zero_length: bool = False
    """Allow rides that end where they start."""

    def __post_init__(self) -> None:
        # `whole` also turns NumPy's integers, which `random` refuses as seeds, into Python's.
        checked = vars(self)
        checked["segments"] = whole(
            self.segments, "segments (OPT_early needs time before T - 2X)", 3, 100
        )
        checked["seed"] = whole(self.seed, "seed", 0, MAX_SEED)
        if not self.uniform:
            checked["revenue"] = whole(self.revenue, "revenue", 1, 10**9)
        if self.requests is not None:
            checked["requests"] = whole(self.requests, "requests", 1, 250)
        if self.evaluations is not None:
            checked["evaluations"] = whole(self.evaluations, "evaluations", 1)
        elif self.seconds is None:
            raise InputError("a hunt needs a budget: give evaluations or seconds")
        check_seconds(self.seconds)

    @property
    def family(self) -> Family:
        return Family(
            self.segments,
            max(40, 8 * self.segments),
            self.requests or 2 * self.segments + 2,
            1 if self.uniform else self.revenue,
            self.bipartite,
            zero_length=self.zero_length,
        )
