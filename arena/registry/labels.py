"""Gives the entrants on one side of a tournament labels that differ."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from ..game.errors import Side
from .catalog import Catalog
from .identity import Identity


class HasIdentity(Protocol):
    """A dataclass that stands on one side of a tournament, such as an `Entrant`."""

    @property
    def kind(self) -> Side: ...

    @property
    def identity(self) -> Identity: ...


Member = TypeVar("Member", bound=HasIdentity)


def with_alias(entrants: Sequence[Member], alias: str) -> list[Member]:
    """Give the user's label, if there is one, to the entrants that one spec stands for.

    Several entrants, as in a sweep, keep their parameters after the label.
    """
    if not alias:
        return list(entrants)
    alone = len(entrants) == 1
    return [_changed(each, alias=alias, hide_parameters=alone) for each in entrants]


def with_unique_labels(catalog: Catalog, entrants: Iterable[Member]) -> list[Member]:
    """Drop repeated entrants, and add a qualifier to those that share a label.

    The qualifier is the file's name, or failing that its path, or failing that a
    number. The plugin that the bare name stands for keeps its plain label.
    """
    members = list({_repeat_key(each.identity): each for each in entrants}.values())
    for number in _clashing(members):
        member = members[number]
        if not _owns_its_name(catalog, member):
            members[number] = _changed(member, qualifier=_short_file(member.identity))
    for number in _clashing(members):
        description = members[number].identity.origin.description
        members[number] = _changed(members[number], qualifier=description)
    for number in _clashing(members):
        members[number] = _changed(members[number], qualifier=str(number + 1))
    return members


def _changed(member: Member, **changes: Any) -> Member:
    identity = replace(member.identity, **changes)
    return replace(member, identity=identity)  # type: ignore[type-var]


def _repeat_key(identity: Identity) -> tuple[str, ...]:
    place = identity.origin.path or identity.origin.description
    return identity.label, identity.name, identity.settings, place, identity.fingerprint


def _clashing(members: Sequence[HasIdentity]) -> list[int]:
    """Return the positions of the members whose labels are not unique."""
    labels = [each.identity.label for each in members]
    counts = Counter(labels)
    return [number for number, label in enumerate(labels) if counts[label] > 1]


def _short_file(identity: Identity) -> str:
    origin = identity.origin
    return origin.file if origin.folder else os.path.basename(origin.description)


def _owns_its_name(catalog: Catalog, member: HasIdentity) -> bool:
    plugins = catalog.named(member.kind, member.identity.name)
    origins = [plugin.source.origin for plugin in plugins]
    return origins == [member.identity.origin.description]
