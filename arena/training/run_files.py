"""The two files of a run: the best policy, and the latest."""

from pathlib import Path
from typing import Any, NamedTuple

from ..formats.files import about, read_bytes, write_whole
from ..formats.instance_file import instance_from_json, instance_to_json
from ..game.errors import InputError
from ..game.instance import Instance
from ..game.limits import whole
from ..policies.encoding import VERSIONS
from ..policies.policy_file import read_settings, stored_encoding, with_settings
from .hyperparameters import checked

_IF_ABSENT = {"weights": None, "hunt": False}


class Snapshot(NamedTuple):
    """A model as Stable-Baselines3 saves it."""

    archive: bytes
    steps: int


class RunFiles:
    """Reads what an earlier run left, but none of its scores: an adversary may have changed.

    Files of another run are refused, not replaced.
    """

    def __init__(self, out: Path, settings: dict[str, Any]) -> None:
        self.out, self.checkpoint = out, out.with_name(f"{out.stem}.checkpoint.zip")
        self.settings = settings
        self.hyperparameters: dict[str, Any] = {}
        self.findings: list[Instance] = []
        self.best = self._read(self.out)
        self.latest = self._read(self.checkpoint) or self.best

    def _read(self, path: Path) -> Snapshot | None:
        if not path.exists():
            return None
        content = read_bytes(path)
        with about(path):
            stored = read_settings(content)
            if stored is None:
                raise InputError(
                    "this model was saved outside `arena train`, so it cannot be resumed; "
                    "name it with --from, and give another --out"
                )
            self._compare(
                _IF_ABSENT | stored | {"encoding": stored_encoding(stored).form}
            )
            self.hyperparameters = checked(stored.get("hyperparameters", {}))
            self.findings = [
                instance_from_json(each) for each in stored.get("findings", ())
            ]
            return Snapshot(content, whole(stored.get("steps"), "steps"))

    def _compare(self, stored: dict[str, Any]) -> None:
        if "from" in stored:
            self.settings.setdefault("from", stored["from"])
        for key, value in self.settings.items():
            if stored.get(key) != value:
                raise InputError(
                    "it did not start from that policy; leave out --from to resume it, "
                    "or give another --out"
                    if key == "from"
                    else f"this policy was trained with {key} {stored.get(key)}, not {value}; "
                    "give the same to resume it, or name it with --from and give another --out"
                )

    def write(self, path: Path, snapshot: Snapshot, figures: dict[str, Any]) -> None:
        stored = self.settings | figures | {"steps": snapshot.steps}
        stored["encoding"] = VERSIONS[self.settings["encoding"]]
        stored["hyperparameters"] = self.hyperparameters
        stored["findings"] = [instance_to_json(each) for each in self.findings]
        write_whole(path, with_settings(snapshot.archive, stored))
