"""What `train` reports, during a run and at its end."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Evaluation:
    """How a policy plays against one adversary, on seeds that it never trains on.

    Attributes:
        adversary: The adversary's label.
        mean_revenue: The mean revenue over those seeds.
        mean_alg_over_opt: The mean ALG/OPT over the first few of them.
        exact: Whether each OPT was proved. If not, the mean is a lower bound.
        unseen: False if the adversary ignores its seed, so that the policy was trained
            on the very game that it is evaluated on.
        episodes: How many seeds were played: 200, or fewer under a time limit and for
            an untrained network.
        solved_episodes: For how many of them OPT was found: 8, unless a time limit left
            fewer.
    """

    adversary: str
    mean_revenue: float
    mean_alg_over_opt: float
    exact: bool
    unseen: bool = True
    episodes: int = 0
    solved_episodes: int = 0


@dataclass(frozen=True)
class Training:
    """The state of a training run.

    Attributes:
        out: The file that holds the best policy.
        steps: The steps trained so far, those of earlier runs included.
        best_steps: The step at which the best policy was saved.
        best: The best policy's evaluation against each adversary.
        latest: The same for the policy at the last checkpoint.
        resumed_from: The step at which this run began.
        interrupted: Whether Ctrl-C ended the run.
        planned_steps: The steps that were asked for, rounded up to whole rollouts. It
            is None if only `seconds` ends the run.
        best_ratio: With hunts, the best policy's highest OPT_early/ALG on their
            findings. Its competitive ratio is at least this.
        latest_ratio: The same for the policy at the last checkpoint.
        findings: How many instances the hunts have found.
        finding_segments: The values of `f` among those instances.
        learned: Whether the best policy is one that this run trained. It is False if
            the run took no step, or if no checkpoint beat the earlier best.
        untrained: Whether the best policy is still the network's random start.
    """

    out: str
    steps: int
    best_steps: int
    best: tuple[Evaluation, ...]
    latest: tuple[Evaluation, ...]
    resumed_from: int = 0
    interrupted: bool = False
    planned_steps: int | None = None
    best_ratio: float | None = None
    latest_ratio: float | None = None
    findings: int = 0
    finding_segments: tuple[int, ...] = ()
    learned: bool = False
    untrained: bool = False
