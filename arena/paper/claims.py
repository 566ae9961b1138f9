"""The verdict on a claim, and the plan that produces it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..game.record import Match
from ..workers.worker import Worker

Job = Callable[[Worker], Any]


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
    """

    name: str
    statement: str
    evidence: str
    cases: tuple[Case, ...]
    match: Match | None = field(default=None, repr=False)

    @property
    def holds(self) -> bool:
        """Whether every case agrees with the claim."""
        return all(case.holds for case in self.cases)


@dataclass(frozen=True)
class Plan:
    """How to check a claim: `conclude` gets the results of the `jobs`, in order."""

    jobs: Sequence[Job]
    conclude: Callable[[list[Any]], Claim]


def worker_job(function: Callable[..., Any], *arguments: Any) -> Job:
    """A job that runs `function(*arguments, clock)` in a worker's process."""
    return lambda worker: worker.call(function, *arguments)
