"""Turn what the user named into the field: algorithms, adversaries and hunts."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import hunting
from ..formats.files import about
from ..game.errors import Side
from ..hunting.options import HuntOptions
from ..registry import parameters
from ..registry.catalog import Catalog, Spec, listed
from ..registry.entrants import Entrant, identity_of
from ..registry.identity import Identity
from ..registry.labels import with_alias, with_unique_labels
from ..registry.specs import split_label, split_settings, sweep

AliasedSpecs = list[tuple[str, Spec]]
"""Each spec with the label that the user gave it, or else with an empty one."""


@dataclass(frozen=True)
class Hunt:
    """A search for each algorithm's worst case. It plays no match itself.

    Users name it with `-d`, and its findings fill a column of the scoreboard, so it
    has an identity, and its label must differ from those of the adversaries.
    """

    identity: Identity
    options: HuntOptions
    kind: Side = "adversary"


@dataclass(frozen=True)
class Field:
    """Everyone who enters a tournament.

    Attributes:
        algorithms: The rows of the scoreboard.
        columns: Its columns: the adversaries and hunts, in the order given.
        broken: A message for each plugin that would have entered, had it loaded.
    """

    algorithms: list[Entrant]
    columns: list[Entrant | Hunt]
    broken: tuple[str, ...]

    @property
    def adversaries(self) -> list[Entrant]:
        return [column for column in self.columns if isinstance(column, Entrant)]

    @property
    def hunts(self) -> list[Hunt]:
        return [column for column in self.columns if isinstance(column, Hunt)]


def resolve_field(
    catalog: Catalog, algorithm_specs: AliasedSpecs, adversary_specs: AliasedSpecs
) -> Field:
    """Resolve the arguments of `tournament`. On an empty side, everyone enters."""
    all_named = algorithm_specs and adversary_specs
    broken = () if all_named else tuple(map(str, catalog.broken))

    rows = [] if algorithm_specs else catalog.everyone("algorithm")
    for alias, spec in algorithm_specs:
        rows += with_alias(catalog.resolve("algorithm", spec), alias)
    rows = with_unique_labels(catalog, rows)

    columns: list[Entrant | Hunt] = []
    if not adversary_specs:
        columns += [*catalog.everyone("adversary"), *_hunts("")]
    for alias, spec in adversary_specs:
        columns += with_alias(_resolve_columns(catalog, spec), alias)
    return Field(rows, with_unique_labels(catalog, columns), broken)


def specs_with_aliases(specs: Any) -> AliasedSpecs:
    """Read one side of a tournament: a spec, a list of them, or a mapping."""
    if isinstance(specs, Mapping):
        return [(str(alias), spec) for alias, spec in specs.items()]
    return [
        split_label(spec) if isinstance(spec, str) else ("", spec)
        for spec in listed(specs)
    ]


def _resolve_columns(catalog: Catalog, spec: Spec) -> list[Entrant | Hunt]:
    if isinstance(spec, str):
        name, settings = split_settings(spec)
        # A user's adversary that is called "hunt" keeps its name.
        name_is_free = not catalog.named("adversary", "hunt")
        if name == "hunt@built-in" or (name == "hunt" and name_is_free):
            return [*_hunts(settings)]
    return [*catalog.resolve("adversary", spec)]


def _hunts(settings: str) -> list[Hunt]:
    """Return a hunt for each combination of settings in a sweep."""
    fingerprint = _search_fingerprint()
    hunts = []
    with about("hunt"):
        for combination in sweep(settings, parameters.describe(HuntOptions)):
            options = HuntOptions(**parameters.bind(HuntOptions, combination))
            identity = identity_of(HuntOptions, vars(options), "hunt", fingerprint)
            hunts.append(Hunt(identity, options))
    return hunts


def _search_fingerprint() -> str:
    """Hash the search's code, so that findings are not reused after it changes."""
    digest = hashlib.sha256()
    for file in sorted(Path(hunting.__file__).parent.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()
