"""Evaluate, hunt and save at each checkpoint. Importing this needs the extra "rl"."""

import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from ..formats.files import about
from ..game.record import Limits
from ..hunting.hunt import hunt_on_worker
from ..hunting.options import HuntOptions
from ..policies.network import RequestScorer
from ..policies.policy_file import read_scorer
from ..workers.discovery import discover
from ..workers.worker import Worker
from .evaluator import Evaluator, Performance
from .hyperparameters import Hyperparameters
from .learner import Learner
from .progress import Training
from .run_files import RunFiles, Snapshot

# Far from the seeds that a user would give to check the policy with a fresh hunt.
_HUNT_SEEDS = (2**32, 2**62)


@dataclass(frozen=True)
class _Candidate:
    """A policy that may be the best: as a zip, as a network, and how it plays."""

    snapshot: Snapshot
    scorer: RequestScorer
    performance: Performance


class Trainer:
    """Holds the learner of a run, and makes its checkpoints.

    Attributes:
        learner: The model that is being trained.
        state: The state of the run at the last checkpoint.
    """

    def __init__(self, files: RunFiles, evaluator: Evaluator) -> None:
        self._files = files
        self._evaluator = evaluator
        self._tuning = Hyperparameters(**files.hyperparameters)
        self._worker = Worker(Limits())
        self.state = Training(str(files.out), steps=0, best_steps=0, best=(), latest=())
        saved = files.latest.archive if files.latest else None
        with about(files.out):
            self.learner = Learner(
                evaluator, files.options, self._tuning, files.findings, saved
            )
            self._best = self._evaluated(files.best) if files.best else None

    def close(self) -> None:
        self._worker.close()
        self.learner.close()

    def checkpoint(self, may_hunt: bool = True) -> None:
        """Evaluate the model, and save it and the best policy so far.

        Args:
            may_hunt: False skips the hunt of a run that has hunts. The model then
                cannot become the best, since its ratio would look too good.
        """
        latest = self._evaluated(Snapshot(self.learner.archive(), self.learner.steps))
        run_has_hunts = self._files.options.hunt
        if run_has_hunts and may_hunt:
            self._hunt(latest)
        latest = self._with_worst_ratio(latest)
        # The older policy may do worse on a new finding than on those that it has met.
        best = self._with_worst_ratio(self._best) if self._best else latest
        comparable = may_hunt or not run_has_hunts
        if comparable and latest.performance.merit > best.performance.merit:
            best = latest
        self._best = best

        self._save(self._files.checkpoint, latest)
        self._save(self._files.out, best)
        self._log(latest.performance)
        self.state = replace(
            self.state,
            best_steps=best.snapshot.steps,
            best=best.performance.evaluations,
            latest=latest.performance.evaluations,
            best_ratio=best.performance.worst_ratio,
            latest_ratio=latest.performance.worst_ratio,
            findings=len(self._files.findings),
        )

    def _evaluated(self, snapshot: Snapshot) -> _Candidate:
        scorer = read_scorer(snapshot.archive, self._evaluator.encoding)
        return _Candidate(snapshot, scorer, self._evaluator.evaluate(scorer))

    def _with_worst_ratio(self, candidate: _Candidate) -> _Candidate:
        ratio = self._evaluator.worst_ratio(candidate.scorer, self._files.findings)
        performance = replace(candidate.performance, worst_ratio=ratio)
        return replace(candidate, performance=performance)

    def _hunt(self, candidate: _Candidate) -> None:
        """Search for the policy's worst case, and add it to the findings."""
        findings = self._files.findings
        rng = np.random.default_rng([self._files.options.seed, len(findings)])
        options = HuntOptions(
            segments=self._tuning.hunt_segments,
            evaluations=self._tuning.hunt_evaluations,
            seconds=None,
            seed=int(rng.integers(*_HUNT_SEEDS)),
        )
        algorithm = self._evaluator.algorithm(candidate.scorer)
        entrant = discover((), self._worker).one("algorithm", algorithm)
        finding = hunt_on_worker(self._worker, entrant, options)
        if finding.instance is not None and finding.ratio:
            findings.append(finding.instance)

    def _save(self, path: Path, candidate: _Candidate) -> None:
        performance = candidate.performance
        figures = {
            "merit": performance.merit,
            "evaluation": [asdict(each) for each in performance.evaluations],
        }
        self._files.write(path, candidate.snapshot, figures)

    def _log(self, performance: Performance) -> None:
        figures = {}
        for each in performance.evaluations:
            figures[f"revenue/{each.adversary}"] = each.mean_revenue
            figures[f"alg_over_opt/{each.adversary}"] = each.mean_alg_over_opt
        ratio = performance.worst_ratio
        if ratio is not None and math.isfinite(ratio):
            figures["hunt/ratio"] = ratio
        self.learner.log(figures)
