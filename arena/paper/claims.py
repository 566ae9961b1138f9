"""The verdict on a claim, and the plan that produces it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..game.record import Match
from ..workers.worker import Worker

Job = Callable[[Worker], Any]

SEEDS = 1600
"""How many seeded instances of one class a check tries."""
DEEP_FACTOR = 10
_SEEDS_IN_A_JOB = 100


@dataclass(frozen=True)
class Case:
    """One line of evidence for a claim.

    Attributes:
        case: The parameters or the instances that were tried.
        paper: What the claim predicts for them.
        measured: What the arena measured.
        holds: Whether the two agree.
    """

    case: str
    paper: str
    measured: str
    holds: bool


@dataclass(frozen=True)
class Claim:
    """The verdict on one claim.

    Attributes:
        name: The claim's name, such as `"theorem3"`.
        statement: What it says.
        evidence: How it was checked.
        cases: The lines of evidence.
        match: The match that breaks the claim, or the tightest one for an upper bound.
        conclusive: Whether a check that passes proves the claim at the sizes tried.
            Trying many instances does not.
    """

    name: str
    statement: str
    evidence: str
    cases: tuple[Case, ...]
    match: Match | None = field(default=None, repr=False)
    conclusive: bool = True

    @property
    def holds(self) -> bool:
        """Whether no case contradicts the claim."""
        return all(case.holds for case in self.cases)

    @property
    def verdict(self) -> str:
        """`holds`, `no counterexample found` or `fails`."""
        if not self.holds:
            return "fails"
        return "holds" if self.conclusive else "no counterexample found"


@dataclass(frozen=True)
class Plan:
    """How to check claims: `conclude` gets the results of the `jobs`, in order."""

    jobs: Sequence[Job]
    conclude: Callable[[list[Any]], list[Claim]]


def worker_job(function: Callable[..., Any], *arguments: Any) -> Job:
    """A job that runs `function(*arguments, clock)` in a worker's process."""
    return lambda worker: worker.call(function, *arguments)


def seeds_by_job(deep: bool) -> list[range]:
    """The seeds of the instances to try, in batches that keep all workers busy."""
    starts = range(0, SEEDS * DEEP_FACTOR if deep else SEEDS, _SEEDS_IN_A_JOB)
    return [range(start, start + _SEEDS_IN_A_JOB) for start in starts]
