"""Who an entrant is, as plain data that can be shown and stored."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any

from ..game.record import ALL_BOARDS


@dataclass(frozen=True)
class Origin:
    """Where an entrant came from.

    Attributes:
        description: "built-in", "Python", the name of a package, or a path as the user
            gave it.
        path: The absolute path of its file. Empty if it has no file.
        file: Its file as it is shown: relative to `folder` if there is one, and
            otherwise as the user gave it.
        folder: The absolute path of the folder of submissions that it is part of.
        digests: The SHA-256 of each of its own files, by absolute path.
    """

    description: str
    path: str = ""
    file: str = ""
    folder: str = ""
    digests: dict[str, str] = field(default_factory=dict, hash=False)


BUILT_IN = Origin("built-in")
PYTHON = Origin("Python")


@dataclass(frozen=True)
class Identity:
    """All that results say about an entrant. It holds none of the entrant's code.

    Attributes:
        name: The plugin's name.
        parameters: The value of each parameter as text, defaults included, in the
            constructor's order.
        origin: Where it came from.
        fingerprint: A hash of its code and data.
        changed: The parameters whose values are not their defaults.
        alias: The name that the user gave it, which the label shows instead of `name`.
        hide_parameters: Whether the label leaves out the changed parameters.
        qualifier: Text, such as its file, that tells it from another of the same label.
        spec: How to name it to `arena play`. Empty if it exists only in Python.
        summary: The first line of its class's docstring.
        problem: Why it cannot play. Empty if it can.
        proved_ratio: The competitive ratio that its class declares.
        proved_on: The boards on which that ratio is proved.
    """

    name: str
    parameters: dict[str, str] = field(default_factory=dict, hash=False)
    origin: Origin = PYTHON
    fingerprint: str = ""
    changed: tuple[str, ...] = ()
    alias: str = ""
    hide_parameters: bool = False
    qualifier: str = ""
    spec: str = ""
    problem: str = ""
    proved_ratio: Fraction | None = None
    proved_on: str = ALL_BOARDS
    summary: str = ""

    @property
    def label(self) -> str:
        """What screens and results call the entrant."""
        return label(self)

    @property
    def settings(self) -> str:
        """The changed parameters as a user writes them, such as `k=3,uniform=true`."""
        return ",".join(f"{name}={self.parameters[name]}" for name in self.changed)

    def to_json(self) -> dict[str, Any]:
        """Return the identity as JSON data."""
        ratio = None if self.proved_ratio is None else str(self.proved_ratio)
        return asdict(self) | {"changed": list(self.changed), "proved_ratio": ratio}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Identity":
        """Rebuild an identity from what `to_json` returned."""
        fields = dict(data)
        fields["origin"] = Origin(**data["origin"])
        fields["changed"] = tuple(data["changed"])
        if data["proved_ratio"] is not None:
            fields["proved_ratio"] = Fraction(data["proved_ratio"])
        return cls(**fields)


def with_settings(name: str, settings: str) -> str:
    """Join a name and its settings, as in `theorem1:k=3`."""
    return f"{name}:{settings}" if settings else name


def label(
    identity: Identity,
    also_show: Collection[str] = (),
    without: Collection[str] = (),
) -> str:
    """Return the text that stands for an entrant, such as `mine:k=2 (ann.py)`.

    A label is only for showing. Read the identity's fields instead of parsing it.

    Args:
        identity: The entrant to label.
        also_show: Parameters to show even if they have their default values.
        without: Parameters to leave out.
    """
    changed = () if identity.hide_parameters else identity.changed
    settings = ",".join(
        f"{name}={value}"
        for name, value in identity.parameters.items()
        if (name in changed or name in also_show) and name not in without
    )
    text = with_settings(identity.alias or identity.name, settings)
    return f"{text} ({identity.qualifier})" if identity.qualifier else text


def varies(identities: Iterable[Identity], parameter: str) -> bool:
    """Return whether a parameter has more than one value among the identities."""
    return len({each.parameters.get(parameter) for each in identities}) > 1


def full_labels(identities: Iterable[Identity]) -> dict[str, str]:
    """Map each label to a longer one that shows every parameter that is swept.

    A label leaves out default values, which would hide one value of a sweep.
    """
    sweeps = defaultdict(list)
    for each in identities:
        sweeps[each.alias or each.name, each.qualifier, each.origin.path].append(each)
    labels = {}
    for members in sweeps.values():
        for each in members:
            swept = [name for name in each.parameters if varies(members, name)]
            labels[each.label] = label(each, also_show=swept)
    return labels
