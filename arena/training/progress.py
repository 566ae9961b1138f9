"""What `train` reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Evaluation:
    """The policy's play against one adversary, on seeds that it never trains on."""

    adversary: str
    mean_revenue: float
    mean_alg_over_opt: float
    """Over the first few of those seeds. It is only a lower bound unless `exact`."""
    exact: bool
    unseen: bool = True
    """False if the adversary plays every seed alike, so that training met the same game."""


@dataclass(frozen=True)
class Training:
    """How far a run has come. `best` describes the policy in `out`."""

    out: str
    steps: int
    best_steps: int
    best: tuple[Evaluation, ...]
    latest: tuple[Evaluation, ...]
    resumed_from: int = 0
    interrupted: bool = False
    planned_steps: int | None = None
    """`steps` rounded up to whole rollouts; None when only `seconds` ends the run."""
    best_ratio: float | None = None
    """With hunts, the best policy's highest OPT_early/ALG on their findings: a lower bound."""
    latest_ratio: float | None = None
    findings: int = 0
