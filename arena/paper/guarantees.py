"""SBP's guarantees (Theorems 3, 4, 6 and 7): which apply to a match, and whether it met them."""

from dataclasses import dataclass

from ..game.instance import Instance, ends
from ..game.record import Bounds, Match


@dataclass(frozen=True)
class Guarantee:
    """`optimum <= factor * ALG + added`, with one match's figures."""

    name: str
    optimum_name: str
    optimum: Bounds
    factor: int
    added: int
    alg: int

    @property
    def allowed(self) -> int:
        return self.factor * self.alg + self.added

    @property
    def met(self) -> bool | None:
        """None when the optimum's interval leaves it open."""
        if self.optimum.upper <= self.allowed:
            return True
        return False if self.optimum.lower > self.allowed else None


def guarantees(match: Match) -> list[Guarantee]:
    """What the paper promises for SBP on this match's instance, applied to this match's ALG."""
    instance, opt, early, alg = match.instance, match.opt, match.opt_early, match.alg
    if instance is None or opt is None or early is None or instance.board.segments < 2:
        return []
    revenues = {request.revenue for request in instance.requests}
    common = revenues.pop() if len(revenues) == 1 else None
    found = [Guarantee("theorem3", "OPT_early", early, 5, 0, alg)]
    if common:
        windows = (instance.board.segments + 1) // 2
        found.append(
            Guarantee("theorem4", "OPT_early", early, 4, 2 * windows * common, alg)
        )
    if factor := _bipartite_factor(instance):
        if common:
            found.append(
                Guarantee("theorem6", "OPT", opt, factor, factor * common, alg)
            )
        found.append(Guarantee("theorem7", "OPT_early", early, factor, 0, alg))
    return found


def _bipartite_factor(instance: Instance) -> int | None:
    """The ceiling of 1/k, if no source is also the origin or a destination."""
    board = instance.board
    stops, sources = ends(board, instance.requests)
    if not sources or set(stops) & set(sources):
        return None
    rows = board._distances[[board.index(stop) for stop in stops]]
    least = int(rows[:, [board.index(source) for source in sources]].min())
    return -(-board.segment // least)
