"""Which of SBP's guarantees apply to a match, and whether the match meets them."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..game.instance import Instance, ends
from ..game.record import Bounds, Match


@dataclass(frozen=True)
class Guarantee:
    """The inequality `optimum <= factor * alg + added`, with one match's figures."""

    name: str
    optimum_name: str
    optimum: Bounds
    factor: int
    added: int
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


def guarantees(match: Match) -> list[Guarantee]:
    """Those of Theorems 3, 4, 6 and 7 that apply to the instance of a scored match."""
    instance, opt, early, alg = match.instance, match.opt, match.opt_early, match.alg
    if instance is None or opt is None or early is None or instance.board.segments < 2:
        return []
    # Theorems 4 and 6 count rides, so their added terms are multiplied by the revenue.
    revenue = _uniform_revenue(instance)
    factor = _bipartite_factor(instance)

    found = [Guarantee("theorem3", "OPT_early", early, 5, 0, alg)]
    if revenue:
        added = 2 * math.ceil(instance.board.segments / 2) * revenue
        found.append(Guarantee("theorem4", "OPT_early", early, 4, added, alg))
    if factor and revenue:
        found.append(Guarantee("theorem6", "OPT", opt, factor, factor * revenue, alg))
    if factor:
        found.append(Guarantee("theorem7", "OPT_early", early, factor, 0, alg))
    return found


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
