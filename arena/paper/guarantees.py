"""The upper bounds: which apply to an instance, and whether a match meets them."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..game.instance import Instance, ends
from ..game.record import Bounds, Match

RATIO_OF_FOUR = "triple"
"""The name of our own bound, after the algorithm for which it is proved."""


@dataclass(frozen=True)
class Inequality:
    """A bound as it reads on one instance: `optimum <= factor * ALG + added`."""

    name: str
    optimum_name: str
    factor: int
    added: int = 0

    def applied_to(self, match: Match) -> "Guarantee | None":
        """Fill in a match's figures. Returns None if the match was not scored."""
        optimum = match.opt if self.optimum_name == "OPT" else match.opt_early
        if optimum is None:
            return None
        return Guarantee(**vars(self), optimum=optimum, alg=match.alg)


@dataclass(frozen=True, kw_only=True)
class Guarantee(Inequality):
    """An inequality with one match's figures."""

    optimum: Bounds
    alg: int

    @property
    def allowed(self) -> int:
        """The largest optimum that meets the guarantee."""
        return self.factor * self.alg + self.added

    @property
    def met(self) -> bool | None:
        """Whether it holds. None if the optimum is not known closely enough to say."""
        if self.optimum.upper <= self.allowed:
            return True
        if self.optimum.lower > self.allowed:
            return False
        return None


def inequalities(instance: Instance) -> list[Inequality]:
    """Those of Theorems 3, 4, 6 and 7, and of our ratio of 4, that apply."""
    board = instance.board
    if board.segments < 2:
        return []
    # Theorems 4 and 6 count rides, so their added terms are multiplied by the revenue.
    revenue = _uniform_revenue(instance)
    factor = _bipartite_factor(instance)

    found = [Inequality("theorem3", "OPT_early", 5)]
    if revenue:
        added = 2 * math.ceil(board.segments / 2) * revenue
        found.append(Inequality("theorem4", "OPT_early", 4, added))
    if factor and revenue:
        found.append(Inequality("theorem6", "OPT", factor, factor * revenue))
    if factor:
        found.append(Inequality("theorem7", "OPT_early", factor))
    if not board.wide:
        found.append(Inequality(RATIO_OF_FOUR, "OPT_early", 4))
    return found


def guarantees(match: Match) -> list[Guarantee]:
    """What the paper promises for SBP on a match's instance, with the match's ALG."""
    if match.instance is None:
        return []
    applied = [each.applied_to(match) for each in inequalities(match.instance)]
    return [each for each in applied if each and each.name != RATIO_OF_FOUR]


def _uniform_revenue(instance: Instance) -> int | None:
    """The revenue of every request, or None if they differ."""
    revenues = {request.revenue for request in instance.requests}
    return revenues.pop() if len(revenues) == 1 else None


def _bipartite_factor(instance: Instance) -> int | None:
    """The ceiling of 1/k, where kX is the shortest trip to a source.

    Returns None if the instance is not bipartite: some source is also the origin or a
    destination.
    """
    board = instance.board
    stops, sources = ends(board, instance.requests)
    if not sources or set(stops) & set(sources):
        return None
    rows = [board.index(stop) for stop in stops]
    columns = [board.index(source) for source in sources]
    shortest = int(board._distances[rows][:, columns].min())
    return math.ceil(Fraction(board.segment, shortest))
