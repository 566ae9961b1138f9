"""Learning, hunting and keeping the best. Importing this needs the extra "rl"."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..formats.files import about
from ..hunting.hunt import HuntOptions, find
from ..policies.network import RequestScorer
from ..policies.policy_file import read_scorer
from ..workers.discovery import discover
from ..workers.worker import Limits, Worker
from .hyperparameters import Hyperparameters
from .judge import Judge, Verdict
from .learner import Learner
from .progress import Training
from .run_files import RunFiles, Snapshot


class Candidate(NamedTuple):
    snapshot: Snapshot
    scorer: RequestScorer
    verdict: Verdict


class Trainer:
    """Every figure that it compares or reports was measured in this run."""

    def __init__(self, files: RunFiles, judge: Judge) -> None:
        self.files, self.judge = files, judge
        self.tuning = Hyperparameters(**files.hyperparameters)
        self.state = Training(str(files.out), 0, 0, (), ())
        self._hunts = files.settings["hunt"]
        findings = files.findings if self._hunts else None
        self._worker = Worker(Limits())
        seed, by_ratio = files.settings["seed"], files.settings["reward"] == "ratio"
        with about(files.out):
            saved = files.latest and files.latest.archive
            self.learner = Learner(judge, findings, self.tuning, seed, by_ratio, saved)
            self._best = files.best and self._candidate(files.best)

    def close(self) -> None:
        self._worker.close()
        self.learner.close()

    def checkpoint(self, may_hunt: bool = True) -> None:
        """Judge the model and save it. With hunts, one that had none cannot become the best."""
        latest = self._candidate(Snapshot(self.learner.archive(), self.learner.steps))
        if self._hunts and may_hunt:
            self._hunt(latest)
        latest = self._on_findings(latest)
        # An older policy may do worse on a new finding than on any that its own hunt made.
        best = self._on_findings(self._best) if self._best else latest
        if latest.verdict.merit > best.verdict.merit and (may_hunt or not self._hunts):
            best = latest
        self._best = best
        self._write(self.files.checkpoint, latest)
        self._write(self.files.out, best)
        self._log(latest.verdict)
        self.state = replace(
            self.state,
            best_steps=best.snapshot.steps,
            best=best.verdict.evaluations,
            latest=latest.verdict.evaluations,
            best_ratio=best.verdict.ratio,
            latest_ratio=latest.verdict.ratio,
            findings=len(self.files.findings),
        )

    def _candidate(self, snapshot: Snapshot) -> Candidate:
        scorer = read_scorer(snapshot.archive, self.judge.encoding)
        return Candidate(snapshot, scorer, self.judge.verdict(scorer))

    def _on_findings(self, candidate: Candidate) -> Candidate:
        ratio = self.judge.worst_ratio(candidate.scorer, self.files.findings)
        return candidate._replace(verdict=candidate.verdict._replace(ratio=ratio))

    def _hunt(self, candidate: Candidate) -> None:
        stream = np.random.default_rng(
            [self.files.settings["seed"], len(self.files.findings)]
        )
        seed = int(
            stream.integers(2**32, 2**62)
        )  # far from those that a person would check with
        terms = HuntOptions(
            self.tuning.hunt_segments, self.tuning.hunt_evaluations, None, seed
        )
        algorithm = self.judge.algorithm(candidate.scorer)
        entrant = discover((), self._worker).one("algorithm", algorithm)
        finding = find(self._worker, entrant, terms)
        if finding.match.instance and finding.ratio:
            self.files.findings.append(finding.match.instance)

    def _write(self, path: Path, candidate: Candidate) -> None:
        verdict = candidate.verdict
        figures = {
            "merit": verdict.merit,
            "evaluation": list(map(vars, verdict.evaluations)),
        }
        self.files.write(path, candidate.snapshot, figures)

    def _log(self, verdict: Verdict) -> None:
        figures = {}
        for each in verdict.evaluations:
            figures[f"revenue/{each.adversary}"] = each.mean_revenue
            figures[f"alg_over_opt/{each.adversary}"] = each.mean_alg_over_opt
        if verdict.ratio and math.isfinite(verdict.ratio):
            figures["hunt/ratio"] = verdict.ratio
        self.learner.log(figures)
