"""Set the revenues of one of `relay`'s lines by linear programming.

Each node of the line's tree has a variable, the revenue of the next ride. Each finish
has a constraint: the revenues on its path total more than `ratio` times what the server
earned. The server is also granted `spare`, the most that it can earn on a line that the
adversary has abandoned.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..game.errors import InputError
from .line_game import Counts, LineGame, ServerState, undominated

Revenues = tuple[int, ...]

_MAX_ATTEMPTS = 200
_MAX_BRANCHES = 100


class Rule(NamedTuple):
    """What the next ride pays in some situations.

    Attributes:
        after: The revenues of the line's rides so far.
        server: The rule applies to any server that this one dominates. With None, it
            applies to every server.
        revenue: What the next ride pays.
    """

    after: Revenues
    server: ServerState | None
    revenue: int


def margin(line: LineGame, ratio: Fraction) -> float:
    """Return the most slack, up to 1, that all constraints can have at once.

    The first ride pays 1. The line can beat the ratio if the margin is above 0.
    """
    solved = _maximise_margin(line, ratio)
    if not solved.success:
        return -math.inf
    # Rounded, so that lines of equal worth tie on every machine.
    return round(-float(solved.fun), 6)


def _maximise_margin(line: LineGame, ratio: Fraction) -> Any:
    """Solve the linear program whose variables are the revenues and then the margin."""
    from scipy.optimize import linprog
    from scipy.sparse import hstack

    surplus = _surplus_matrix(line, ratio) / ratio.denominator
    rows, nodes = surplus.shape
    return linprog(
        [0] * nodes + [-1],
        A_ub=hstack([-surplus, np.ones((rows, 1))]),
        b_ub=np.zeros(rows),
        bounds=[(1, 1), *[(0, None)] * (nodes - 1), (None, 1)],
    )


def _surplus_matrix(line: LineGame, ratio: Fraction) -> Any:
    """Return OPT_early - ratio * ALG for each finish, times the ratio's denominator."""
    from scipy.sparse import csr_array

    paths = np.array([finish.path for finish in line.finishes])
    earned = np.array([finish.earned for finish in line.finishes], dtype=float)
    values = ratio.denominator - ratio.numerator * earned
    row_starts = np.arange(len(paths) + 1) * len(line.rides)
    shape = len(paths), len(line.tree)
    return csr_array((values.ravel(), paths.ravel(), row_starts), shape=shape)


def _beats_ratio(
    revenues: Revenues, earned: Counts, ratio: Fraction, spare: int
) -> bool:
    """Check one constraint in exact arithmetic."""
    on_line = zip(earned, revenues, strict=True)
    alg = spare + sum(count * revenue for count, revenue in on_line)
    return sum(revenues) * ratio.denominator > alg * ratio.numerator


def whole_revenues(line: LineGame, ratio: Fraction, spare: int) -> list[int]:
    """Return a whole revenue for each node, with the first about as small as it can be.

    Raises:
        InputError: If none are found.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    least_surplus = spare * ratio.numerator + 1
    constraints = LinearConstraint(_surplus_matrix(line, ratio), least_surplus)
    *fractional_revenues, best_margin = _maximise_margin(line, ratio).x
    later_nodes = len(line.tree) - 1
    least_first = math.floor(spare * ratio / best_margin)
    for attempt in range(1, _MAX_ATTEMPTS):
        # Small revenues are tried one by one. Large ones rise in growing steps, because
        # the program is slow to solve right at its limit.
        first = least_first + attempt + attempt**2 * least_first // 100
        most = math.ceil(1.1 * first * max(fractional_revenues))
        solved = milp(
            np.ones(len(line.tree)),
            integrality=1,
            bounds=Bounds([first] + [0] * later_nodes, [first] + [most] * later_nodes),
            constraints=constraints,
            options={"node_limit": _MAX_BRANCHES, "mip_rel_gap": 0.5},
        )
        if solved.x is None:
            continue
        revenues = [round(value) for value in solved.x]
        if all(
            _beats_ratio(tuple(revenues[node] for node in path), earned, ratio, spare)
            for path, earned in line.finishes
        ):
            return revenues
    raise InputError(
        f"the line {line.rides} reaches the ratio too narrowly for whole revenues; "
        "ask for a slightly lower one"
    )


def as_rules(
    line: LineGame, revenues: Sequence[int], ratio: Fraction, spare: int
) -> list[Rule]:
    """Turn a revenue for each node into a list of rules. The first that applies counts.

    To keep the list short, a node reuses an earlier node's revenue if that will do.
    """
    children: dict[int, list[int]] = defaultdict(list)
    for tree_node in line.tree[1:]:
        parent, node = tree_node.path[-2:]
        children[parent].append(node)
    earnings_at: dict[int, list[Counts]] = defaultdict(list)
    for path, earned in line.finishes:
        earnings_at[path[-1]].append(earned)
    # For the revenues so far: each next revenue, and the servers that are offered it.
    chosen: dict[Revenues, dict[int, list[ServerState]]] = {}

    def reusable_revenue(node: int, after: Revenues) -> int | None:
        for revenue in chosen.get(after, ()):
            then = (*after, revenue)
            wins_here = all(
                _beats_ratio(then, earned, ratio, spare) for earned in earnings_at[node]
            )
            if wins_here and all(
                reusable_revenue(child, then) is not None for child in children[node]
            ):
                return revenue
        return None

    def choose(node: int, after: Revenues) -> None:
        revenue = reusable_revenue(node, after)
        if revenue is None:
            revenue = revenues[node]
        offered = chosen.setdefault(after, {}).setdefault(revenue, [])
        offered.append(line.tree[node].server)
        for child in sorted(children[node], key=lambda child: -revenues[child]):
            choose(child, (*after, revenue))

    choose(0, ())
    rules = []
    for after, servers in sorted(chosen.items()):
        # The revenue that most servers are offered becomes the rule for any server.
        *rarer, commonest = sorted(servers, key=lambda revenue: len(servers[revenue]))
        for revenue in rarer:
            for server in undominated(servers[revenue]):
                rules.append(Rule(after, server, revenue))
        rules.append(Rule(after, None, commonest))
    return rules
