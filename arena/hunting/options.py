"""What a hunt may try, and for how long."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..game.errors import InputError, brief
from ..game.limits import check_seconds, whole
from ..workers.play import MAX_SEED

MIN_SEGMENTS = 3
MAX_SEGMENTS = 100
MAX_TICKS = 10**9
MAX_REQUESTS = 250
MAX_REVENUE = 10**9


@dataclass(frozen=True)
class HuntOptions:
    """The instances that a hunt may try, and its budget.

    The defaults are those of a tournament. `arena.hunt` documents each option. The
    search varies `segments`, `ticks` and `requests` if they are None.

    `effort` is the budget if `evaluations` is None. It is in estimated seconds, which
    are counted and not measured, so that the result repeats although an instance can
    take a hundred times as long as another. `seconds` is then only a safeguard.
    """

    segments: int | None = None
    evaluations: int | None = None
    seconds: float | None = 180
    seed: int = 0
    uniform: bool = False
    bipartite: bool = False
    requests: int | None = None
    revenue: int = 1000
    zero_length: bool = False
    ticks: int | None = None
    least_weight: Fraction | None = None
    effort: float | None = 12

    def __post_init__(self) -> None:
        if self.segments is not None:
            reason = " (OPT_early needs time before T - 2X)"
            self._check_whole("segments", MIN_SEGMENTS, MAX_SEGMENTS, reason)
        if self.ticks is not None:
            self._check_whole("ticks", 1, MAX_TICKS)
        if self.requests is not None:
            self._check_whole("requests", 1, MAX_REQUESTS)
        if not self.uniform:
            self._check_whole("revenue", 1, MAX_REVENUE)
        if self.least_weight is not None:
            object.__setattr__(self, "least_weight", parse_weight(self.least_weight))
            if not self.bipartite:
                raise InputError("a least weight applies only to bipartite boards")

        self._check_whole("seed", 0, MAX_SEED)
        if self.evaluations is not None:
            self._check_whole("evaluations", 1, 10**15)
        elif self.seconds is None and self.effort is None:
            raise InputError("a hunt needs a budget: evaluations, seconds or effort")
        if self.effort is not None and not 0 < self.effort < math.inf:
            raise InputError(f"effort must be a number above 0, not {self.effort}")
        check_seconds(self.seconds)

    @property
    def repeats(self) -> bool:
        """Whether the budget is counted, so that the seed decides the result."""
        return self.evaluations is not None or self.effort is not None

    def _check_whole(self, name: str, least: int, most: int, reason: str = "") -> None:
        value = whole(getattr(self, name), name + reason, least, most)
        # Keep the plain int, since `random` refuses NumPy's integers as seeds.
        object.__setattr__(self, name, value)


def parse_weight(value: Fraction | float | str) -> Fraction:
    """Read a least weight such as `"1/3"` or `0.25`.

    Raises:
        InputError: It is not a simple fraction above 0 and at most 1.
    """
    text = str(value)
    try:
        # An exponent such as 1e999999999 would take minutes to expand.
        weight = None if "e" in text.lower() else Fraction(text)
    except (ValueError, ZeroDivisionError):
        weight = None
    if weight is None or not 0 < weight <= 1 or weight.denominator > 10_000:
        raise InputError(
            "the least weight must be a fraction of a segment from 1/10000 to 1, such "
            f"as 1/3 or 0.25, not {brief(text)}"
        )
    return weight
