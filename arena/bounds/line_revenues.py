"""The linear program that sets the revenues of one of `relay`'s lines, and its solution as rules.

Each node of the line's tree has a variable: the revenue of the next ride. Each ending has a
constraint: the revenues on its path total more than `ratio` times what the server earned on it.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array, hstack

from ..game.errors import InputError
from .line_game import Counts, Line, Server, uncovered

Revenues = tuple[int, ...]

_ATTEMPTS, _BRANCHES = 200, 100


class Rule(NamedTuple):
    """After these revenues, and against a server that `server` covers, the next ride pays this."""

    after: Revenues
    server: Server | None
    """None stands for any server."""
    revenue: int


def margin(line: Line, ratio: Fraction) -> float:
    """The most to spare in every constraint, up to 1, when the first ride pays 1."""
    solved = _widest(line, ratio)
    # Rounded, so that shapes of equal worth tie on every machine.
    return round(-float(solved.fun), 6) if solved.success else -np.inf


def _widest(line: Line, ratio: Fraction) -> Any:
    surplus = _surplus(line, ratio) / ratio.denominator
    rows, nodes = surplus.shape
    return linprog(
        [0] * nodes + [-1],
        A_ub=hstack([-surplus, np.ones((rows, 1))]),
        b_ub=np.zeros(rows),
        bounds=[(1, 1), *[(0, None)] * (nodes - 1), (None, 1)],
    )


def holds(revenues: Revenues, earned: Counts, ratio: Fraction, spare: int) -> bool:
    """One constraint, exactly. The server is also granted `spare`, from the line given up."""
    alg = spare + sum(
        count * revenue for count, revenue in zip(earned, revenues, strict=True)
    )
    return sum(revenues) * ratio.denominator > alg * ratio.numerator


def whole_revenues(line: Line, ratio: Fraction, spare: int) -> list[int]:
    """A whole revenue for each node of the tree, with the first as small as HiGHS can make it."""
    constraints = LinearConstraint(_surplus(line, ratio), spare * ratio.numerator + 1)
    *fractional, widest = _widest(line, ratio).x
    later = len(line.tree) - 1
    least = math.floor(spare * ratio / widest)
    for attempt in range(1, _ATTEMPTS):
        # Small revenues are tried one by one. Large ones are slow to solve right at the limit.
        first = least + attempt + attempt**2 * least // 100
        most = math.ceil(1.1 * first * max(fractional))
        solved = milp(
            np.ones(later + 1),
            integrality=1,
            bounds=Bounds([first] + [0] * later, [first] + [most] * later),
            constraints=constraints,
            options={"node_limit": _BRANCHES, "mip_rel_gap": 0.5},
        )
        revenues = [] if solved.x is None else [round(value) for value in solved.x]
        if revenues and all(
            holds(tuple(revenues[node] for node in path), earned, ratio, spare)
            for path, earned in line.endings
        ):
            return revenues
    raise InputError(
        f"the line {line.rides} reaches the ratio too narrowly for whole revenues; "
        "ask for a slightly lower one"
    )


def _surplus(line: Line, ratio: Fraction) -> Any:
    """A row for each ending: OPT_early - ratio * ALG, times the ratio's denominator."""
    paths, earned = (np.array(column) for column in zip(*line.endings, strict=True))
    starts = np.arange(len(paths) + 1) * len(line.rides)
    values = ratio.denominator - ratio.numerator * earned.astype(float)
    return csr_array(
        (values.ravel(), paths.ravel(), starts), shape=(len(paths), len(line.tree))
    )


def rules(
    line: Line, revenues: Sequence[int], ratio: Fraction, spare: int
) -> list[Rule]:
    """The solution as a short list of rules, of which the first that applies is to be followed.

    A node uses revenues that are on the list already wherever they will do.
    """
    children: dict[int, list[int]] = defaultdict(list)
    for _, (*_, parent, node) in line.tree[1:]:
        children[parent].append(node)
    endings: dict[int, list[Counts]] = defaultdict(list)
    for path, earned in line.endings:
        endings[path[-1]].append(earned)
    chosen: dict[Revenues, dict[int, list[Server]]] = {}

    def reusable(node: int, after: Revenues) -> int | None:
        for revenue in chosen.get(after, ()):
            then = (*after, revenue)
            if all(
                holds(then, earned, ratio, spare) for earned in endings[node]
            ) and all(reusable(child, then) is not None for child in children[node]):
                return revenue
        return None

    def choose(node: int, after: Revenues) -> None:
        revenue = reusable(node, after)
        revenue = revenues[node] if revenue is None else revenue
        chosen.setdefault(after, {}).setdefault(revenue, []).append(
            line.tree[node].server
        )
        for child in sorted(children[node], key=lambda child: -revenues[child]):
            choose(child, (*after, revenue))

    choose(0, ())
    found = []
    for after, options in sorted(chosen.items()):
        *special, usual = sorted(options, key=lambda revenue: len(options[revenue]))
        for revenue in special:
            found += [
                Rule(after, server, revenue) for server in uncovered(options[revenue])
            ]
        found.append(Rule(after, None, usual))
    return found
