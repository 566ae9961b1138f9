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
from .time_limit import TimeLimit

# Far from the seeds that a user would give to check the policy with a fresh hunt.
_HUNT_SEEDS = (2**32, 2**62)
# Shares of a checkpoint's time that is left. The rest is for what follows: after an
# evaluation, any hunt and the saving; after a hunt's search, the check of its finding.
_EVALUATION_SHARE = 0.7
_EVALUATION_SHARE_WITH_HUNT = 0.3
_HUNT_SHARE = 0.5
_MIN_HUNT_SECONDS = 1


@dataclass(frozen=True)
class _Candidate:
    """A policy that may be the best: as a zip, as a network, and how it plays."""

    snapshot: Snapshot
    scorer: RequestScorer
    performance: Performance
    hunted: bool = False


class Trainer:
    """Holds the learner of a run, and makes its checkpoints.

    Attributes:
        learner: The model that is being trained.
        hunts: Whether checkpoints include a hunt.
        state: The state of the run at the last checkpoint.
    """

    def __init__(self, files: RunFiles, evaluator: Evaluator) -> None:
        self._files = files
        self._evaluator = evaluator
        self._tuning = Hyperparameters(**files.hyperparameters)
        self._worker = Worker(Limits())
        self._best: _Candidate | None = None
        self.hunts = files.options.hunt
        self.state = Training(str(files.out), steps=0, best_steps=0, best=(), latest=())
        saved = files.latest.archive if files.latest else None
        with about(files.out):
            self.learner = Learner(
                evaluator, files.options, self._tuning, files.findings, saved
            )

    def close(self) -> None:
        self._worker.close()
        self.learner.close()

    def checkpoint(self, limit: TimeLimit, may_hunt: bool) -> None:
        """Evaluate the model, and save it and the best policy so far.

        Args:
            limit: The evaluation and the hunt are cut short so as to end by then.
            may_hunt: False skips the hunt of a run that has hunts.
        """
        share = _EVALUATION_SHARE_WITH_HUNT if self.hunts else _EVALUATION_SHARE
        evaluation_limit = limit.share(share)
        if self._best is None and self._files.best is not None:
            with about(self._files.out):
                stored = self._evaluated(self._files.best, evaluation_limit.share(0.5))
            self._best = replace(stored, hunted=bool(self._files.findings))
        snapshot = Snapshot(self.learner.archive(), self.learner.steps)
        latest = self._evaluated(snapshot, evaluation_limit)

        hunt_limit = limit.share(_HUNT_SHARE)
        if self.hunts and may_hunt and hunt_limit.left >= _MIN_HUNT_SECONDS:
            self._hunt(latest, hunt_limit)
            latest = replace(latest, hunted=True)
        latest = self._with_worst_ratio(latest)
        # The older policy may do worse on a new finding than on those that it has met.
        best = self._with_worst_ratio(self._best) if self._best else latest
        if self._replaces(latest, best):
            best = latest
        self._best = best

        self._save(self._files.checkpoint, latest)
        self._save(self._files.out, best)
        self._log(latest.performance)
        self._update_state(latest, best)

    def _replaces(self, latest: _Candidate, best: _Candidate) -> bool:
        # The ratio of a policy that was not hunted looks too good beside that of one
        # that was.
        if best.hunted and not latest.hunted and not self._is_untrained(best.snapshot):
            return False
        return latest.performance.beats(best.performance)

    def _is_untrained(self, snapshot: Snapshot) -> bool:
        from_scratch = self._files.options.start_digest is None
        return from_scratch and snapshot.steps == 0

    def _update_state(self, latest: _Candidate, best: _Candidate) -> None:
        findings = self._files.findings
        self.state = replace(
            self.state,
            steps=latest.snapshot.steps,
            best_steps=best.snapshot.steps,
            best=best.performance.evaluations,
            latest=latest.performance.evaluations,
            best_ratio=best.performance.worst_ratio,
            latest_ratio=latest.performance.worst_ratio,
            findings=len(findings),
            finding_segments=tuple(sorted({each.board.segments for each in findings})),
            learned=best.snapshot.steps > self.state.resumed_from,
            untrained=self._is_untrained(best.snapshot),
        )

    def _evaluated(self, snapshot: Snapshot, limit: TimeLimit) -> _Candidate:
        scorer = read_scorer(snapshot.archive, self._evaluator.encoding)
        # An untrained network often waits one tick at a time, which makes its games far
        # slower than a trained one's, and a few are enough to show how poor it is.
        briefly = self._is_untrained(snapshot)
        performance = self._evaluator.evaluate(scorer, limit, briefly)
        return _Candidate(snapshot, scorer, performance)

    def _with_worst_ratio(self, candidate: _Candidate) -> _Candidate:
        ratio = self._evaluator.worst_ratio(candidate.scorer, self._files.findings)
        performance = replace(candidate.performance, worst_ratio=ratio)
        return replace(candidate, performance=performance)

    def _hunt(self, candidate: _Candidate, limit: TimeLimit) -> None:
        """Search for the policy's worst case, and add it to the findings."""
        findings = self._files.findings
        rng = np.random.default_rng([self._files.options.seed, len(findings)])
        options = HuntOptions(
            segments=self._tuning.hunt_segments,
            evaluations=self._tuning.hunt_evaluations,
            seconds=None if limit.unlimited else max(limit.left, _MIN_HUNT_SECONDS),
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
