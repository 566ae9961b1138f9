"""The clauses that `check` tests, and the report that it returns."""

from dataclasses import dataclass
from typing import NamedTuple

from ..game.errors import Side


class Clause(NamedTuple):
    """What a plugin must do, and advice for one that does not."""

    meaning: str
    remedy: str


_LEGAL_REMEDIES: dict[Side, str] = {
    "algorithm": "Return Serve(a request from view.pending), Move(another node) or "
    "Wait(a later time). Wait() is always legal.",
    "adversary": "Add nodes before using them, keep known distances as they are, and "
    "keep every source within one segment of the origin and of every destination.",
}


def clauses(kind: Side) -> dict[str, Clause]:
    """Return the clauses for a kind of plugin, by name, in the order of a report."""
    every_clause = {
        "loads": Clause(
            "imports, and can be made",
            "Importing the file and calling the constructor must both work.",
        ),
        "legal": Clause("keeps to the rules", _LEGAL_REMEDIES[kind]),
        "runs": Clause(
            "neither raises nor crashes",
            "Follow the traceback, or use `arena play --debug`. Mind empty lists, "
            "rides of length 0 and nodes named by integers.",
        ),
        "ends": Clause(
            "finishes each match in time",
            "Bound every loop, and wait until a time rather than tick by tick. If it "
            "is only slow, raise --timeout.",
        ),
        "releases": Clause(
            "releases at least one request",
            "Return an Instance from setup, or yield Release from react. After time 0, "
            "react runs only when the server starts a trip, or at a time that you "
            "asked for with WakeAt.",
        ),
        "repeats": Clause(
            "plays the same from the same seed",
            "Draw random numbers from self.rng, or seed your own generator from it. Do "
            "not read the clock, and sort a set before looping over it.",
        ),
        "forgets": Clause(
            "carries no state between matches",
            "Keep state on self, set in __init__, and not in globals, class attributes "
            "or default arguments.",
        ),
    }
    if kind == "algorithm":
        del every_clause["releases"]
    return every_clause


@dataclass(frozen=True)
class Check:
    """The result of testing one clause on one plugin.

    Attributes:
        plugin: The plugin's label.
        name: The clause: "loads", "legal", "runs", "ends", "releases", "repeats" or
            "forgets".
        meaning: What the clause asks for.
        passed: `None` if an earlier failure kept it from being tested.
        problem: What went wrong, and in which match.
        remedy: How to mend it.
        traceback: The plugin's part of the traceback, if there is one.
    """

    plugin: str
    name: str
    meaning: str
    passed: bool | None
    problem: str = ""
    remedy: str = ""
    traceback: str = ""


@dataclass(frozen=True, repr=False)
class Report:
    """What `check` found. It is true if every check passed.

    Attributes:
        checks: One for each clause and each plugin.
    """

    checks: tuple[Check, ...]

    def __bool__(self) -> bool:
        return all(each.passed for each in self.checks)

    def __repr__(self) -> str:
        lines = [
            f"{each.plugin} fails {each.name}: {each.problem}. {each.remedy}"
            for each in self.checks
            if each.passed is False
        ]
        return "\n".join(lines) or "<all checks passed>"
