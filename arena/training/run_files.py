"""The two files of a run: the best policy, and a checkpoint with the latest."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from ..formats.files import about, read_bytes, write_whole
from ..formats.instance_file import instance_from_json, instance_to_json
from ..game.errors import InputError
from ..game.instance import Instance
from ..game.limits import whole
from ..policies.encoding import VERSIONS, EncodingName
from ..policies.policy_file import encoding_from_metadata, read_metadata, with_metadata
from .hyperparameters import checked_hyperparameters

# What a file of release 0.1 means by lacking these keys.
_DEFAULT_METADATA = {"weights": None, "hunt": False}


@dataclass(frozen=True)
class RunOptions:
    """What identifies a run. It can be resumed only with the same options.

    Attributes:
        hunt: Whether the policy is hunted and trained on the findings.
        encoding: The name of the encoding.
        slots: How many requests the policy sees.
        adversaries: The adversaries' labels.
        weights: Their weights, or None if those are equal.
        reward: `"revenue"` or `"ratio"`.
        seed: The seed of the network and of the games.
        start_digest: The SHA-256 of the policy that the run started from, if any.
    """

    hunt: bool
    encoding: EncodingName
    slots: int
    adversaries: list[str]
    weights: list[float] | None
    reward: str
    seed: int
    start_digest: str | None = None


@dataclass(frozen=True)
class Snapshot:
    """A model as a Stable-Baselines3 zip, and the steps that it was trained for."""

    archive: bytes
    steps: int


def checkpoint_path(out: Path) -> Path:
    """Return the file for the latest policy of the run whose best is in `out`."""
    return out.with_name(f"{out.stem}.checkpoint.zip")


class RunFiles:
    """Reads what an earlier run left, and writes the files of this one.

    Attributes:
        out: The file of the best policy.
        checkpoint: The file of the latest policy.
        options: The run's options.
        hyperparameters: Those that the user has set, in this run or an earlier one.
        findings: The instances that the hunts have found.
        best: The earlier run's best policy, or None for a new run.
        latest: Its latest policy, or None for a new run.

    Raises:
        InputError: If either file exists and belongs to another run.
    """

    def __init__(self, out: Path, options: RunOptions) -> None:
        self.out = out
        self.checkpoint = checkpoint_path(out)
        self.options = options
        self.hyperparameters: dict[str, Any] = {}
        self.findings: list[Instance] = []
        self.best = self._read(self.out)
        self.latest = self._read(self.checkpoint) or self.best

    def write(self, path: Path, snapshot: Snapshot, figures: dict[str, Any]) -> None:
        """Save a model with the run's metadata. The figures are only for the record."""
        metadata = asdict(self.options) | figures
        start_digest = metadata.pop("start_digest")
        if start_digest is not None:
            metadata["from"] = start_digest
        metadata["encoding"] = VERSIONS[self.options.encoding]
        metadata["steps"] = snapshot.steps
        metadata["hyperparameters"] = self.hyperparameters
        metadata["findings"] = [instance_to_json(each) for each in self.findings]
        write_whole(path, with_metadata(snapshot.archive, metadata))

    def _read(self, path: Path) -> Snapshot | None:
        if not path.exists():
            return None
        archive = read_bytes(path)
        with about(path):
            metadata = read_metadata(archive)
            if metadata is None:
                raise InputError(
                    "this model was saved outside `arena train`, so it cannot be "
                    "resumed; name it with --from, and give another --out"
                )
            self._check_same_options(metadata)
            self._check_same_start(metadata.get("from"))
            tuned = metadata.get("hyperparameters", {})
            self.hyperparameters = checked_hyperparameters(tuned)
            findings = metadata.get("findings", ())
            self.findings = [instance_from_json(each) for each in findings]
            return Snapshot(archive, whole(metadata.get("steps"), "steps"))

    def _check_same_options(self, metadata: dict[str, Any]) -> None:
        stored = _DEFAULT_METADATA | metadata
        stored["encoding"] = encoding_from_metadata(metadata).spec
        for key, value in asdict(self.options).items():
            if key != "start_digest" and stored.get(key) != value:
                raise InputError(
                    f"this policy was trained with {key} {stored.get(key)}, "
                    f"not {value}; give the same to resume it, or name it with --from "
                    "and give another --out"
                )

    def _check_same_start(self, stored_digest: str | None) -> None:
        if self.options.start_digest is None:
            # A run can be resumed without naming again the policy that it started from.
            self.options = replace(self.options, start_digest=stored_digest)
        elif self.options.start_digest != stored_digest:
            raise InputError(
                "it did not start from that policy; leave out --from to resume it, "
                "or give another --out"
            )
