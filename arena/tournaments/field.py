"""Who enters a tournament, and under which labels."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..formats.files import about
from ..game.errors import Side
from ..hunting import options
from ..hunting.options import HuntOptions
from ..registry import parameters
from ..registry.catalog import Catalog, Spec, listed
from ..registry.entrants import Entrant
from ..registry.sources import Source
from ..registry.specs import split_label, split_settings, sweep
from .outcomes import grouped

HUNT = Source("built-in", "hunt", "built-in")
"""A hunt enters on the adversaries' side, but is no plugin: its findings play in its place."""


@dataclass(frozen=True)
class Entry:
    """An entrant as results describe it, with none of its code."""

    label: str
    words: tuple[str, ...] = ()
    name: str = ""
    parameters: dict[str, str] = field(default_factory=dict)
    file: str = ""
    path: str = ""
    """Where the file lay, in full."""
    folder: str = ""
    """The folder of submissions that it came from."""
    digests: dict[str, str] = field(default_factory=dict)
    """Its own file and its helpers, each with the hash of what it held."""
    problem: str = ""
    """Why it cannot play at all."""
    proved_ratio: str = ""
    hunt: bool = False

    @classmethod
    def of(cls, entrant: Entrant) -> "Entry":
        source = entrant.source
        on_disk = source.form in ("file", "instance", "policy")
        return cls(
            entrant.label,
            entrant.words,
            entrant.name,
            dict(entrant.values),
            (entrant.place or source.origin) if on_disk else "",
            source.location if on_disk else "",
            entrant.folder,
            {
                str(Path(source.location).parent / name): hashlib.sha256(
                    content
                ).hexdigest()
                for name, content in (source.files if on_disk else ())
            },
            entrant.fault.message if entrant.fault else "",
            str(entrant.proved_ratio or ""),
            source == HUNT,
        )


def varies(siblings: Iterable[Entry], parameter: str) -> bool:
    return len({each.parameters.get(parameter) for each in siblings}) > 1


def in_full(entries: Iterable[Entry]) -> dict[str, str]:
    """How to show each label. A label omits defaults, which in a sweep would hide one value."""
    sweeps = grouped(entries, lambda entry: (entry.label.partition(":")[0], entry.path))
    shown = {}
    for (stem, _), members in sweeps.items():
        varied = [name for name in members[0].parameters if varies(members, name)]
        for entry in members:
            omitted = [
                f"{name}={entry.parameters[name]}"
                for name in varied
                if name in entry.parameters
                and not re.search(f"[:,]{name}=", entry.label)
            ]
            joint = ":" if entry.label == stem else ","
            shown[entry.label] = entry.label + (
                joint + ",".join(omitted) if omitted else ""
            )
    return shown


def labelled(specs: Any) -> list[tuple[str, Spec]]:
    """Each spec with the label that the user gave it, if any."""
    if isinstance(specs, Mapping):
        return [(str(label), spec) for label, spec in specs.items()]
    return [
        split_label(spec) if isinstance(spec, str) else ("", spec)
        for spec in listed(specs)
    ]


def entrants(
    catalog: Catalog, kind: Side, specs: list[tuple[str, Spec]]
) -> list[Entrant]:
    """One side of the field. With no spec, everyone that was found enters, and a hunt."""
    found = (
        []
        if specs
        else catalog.everyone(kind) + (_hunts("") if kind == "adversary" else [])
    )
    for label, spec in specs:
        group = _resolve(catalog, kind, spec)
        for each in group:
            title = (
                label
                if len(group) == 1
                else label + each.identity.removeprefix(each.name)
            )
            found.append(replace(each, title=title) if label else each)
    unique = {(e.label, e.identity, e.source.location, e.fingerprint): e for e in found}
    return _told_apart(catalog, list(unique.values()))


def terms_of(hunt: Entrant) -> HuntOptions:
    return HuntOptions(**parameters.bind(HuntOptions, hunt.settings))


def _resolve(catalog: Catalog, kind: Side, spec: Spec) -> list[Entrant]:
    if kind == "adversary" and isinstance(spec, str):
        name, settings = split_settings(spec)
        if name == "hunt@built-in" or (
            name == "hunt" and not catalog.named(kind, name)
        ):
            return _hunts(settings)
    return catalog.resolve(kind, spec)


def _hunts(settings: str) -> list[Entrant]:
    code = b"".join(
        file.read_bytes() for file in sorted(Path(options.__file__).parent.glob("*.py"))
    )
    fingerprint, hunts = hashlib.sha256(code).hexdigest(), []
    with about("hunt"):
        for each in sweep(settings, parameters.describe(HuntOptions)):
            given = vars(HuntOptions(**parameters.bind(HuntOptions, each)))
            values = tuple(
                (name, parameters.written(value)) for name, value in given.items()
            )
            written = parameters.canonical(HuntOptions, given)
            hunts.append(
                Entrant("adversary", "hunt", HUNT, written, fingerprint, values=values)
            )
    return hunts


def _told_apart(catalog: Catalog, side: list[Entrant]) -> list[Entrant]:
    """Entrants of one label get their file after it, but for the one that its bare name means."""
    plain = [each.label for each in side]
    for attempt in range(3):
        counts = Counter(each.label for each in side)
        for number, each in enumerate(side):
            if counts[each.label] > 1 and (
                attempt or not _owns_its_name(catalog, each)
            ):
                origin = each.source.origin
                mark = (each.place or os.path.basename(origin), origin, number + 1)[
                    attempt
                ]
                side[number] = replace(each, title=f"{plain[number]} ({mark})")
    return side


def _owns_its_name(catalog: Catalog, entrant: Entrant) -> bool:
    return [each.source for each in catalog.named(entrant.kind, entrant.name)] == [
        entrant.source
    ]
