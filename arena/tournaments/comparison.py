"""Do two algorithms really differ in mean ALG/OPT? They met the same seeds, so the test pairs."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from .outcomes import Outcome
from .standings import margin, seed_means, shares

_RISK = 0.05


@dataclass(frozen=True)
class Comparison:
    """The first's mean ALG/OPT less the second's, over the matches that count for both.

    With fewer than two seeds nothing can be said, and the last three figures are None.
    """

    first: str
    second: str
    seeds: int
    difference: float | None
    exact: bool
    """Every optimum was proved. If not, both sides' ALG/OPT are lower bounds."""
    interval: tuple[float, float] | None
    """Such intervals hold for all pairs of the field at once, with 95% confidence."""
    p: float | None
    """Of Student's paired test, for this pair alone."""
    p_adjusted: float | None
    """Bonferroni's: `p` times the number of pairs in the field."""

    @property
    def differ(self) -> bool:
        return self.p_adjusted is not None and self.p_adjusted < _RISK


def compare(
    names: tuple[str, str],
    first: Sequence[Outcome],
    second: Sequence[Outcome],
    pairs: int,
) -> Comparison:
    ours, theirs = shares(first), shares(second)
    draws = seed_means(
        {game: ours[game] - theirs[game] for game in ours if game in theirs}
    )
    mean = statistics.fmean(draws) if draws else None
    exact = all(
        s.exact for m in (*first, *second) if not m.finding and (s := m.alg_over_opt)
    )
    half = margin(draws, _RISK / pairs)
    if mean is None or half is None:
        return Comparison(*names, len(draws), mean, exact, None, None, None)
    from scipy.special import stdtr

    error = statistics.stdev(draws) / math.sqrt(len(draws))
    p = (
        2 * float(stdtr(len(draws) - 1, -abs(mean) / error))
        if error
        else float(mean == 0)
    )
    interval = mean - half, mean + half
    return Comparison(*names, len(draws), mean, exact, interval, p, min(1.0, p * pairs))
