"""The adversaries of an environment, and the choice of one for each episode."""

import math
import numbers
import random
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..formats.files import FilePath
from ..game.errors import InputError, brief
from ..game.players import Adversary
from ..registry.catalog import AdversarySpec, Catalog
from ..registry.entrants import Entrant


class Member(NamedTuple):
    label: str
    create: Callable[[int], Adversary]


class Mix:
    def __init__(
        self,
        specs: Sequence[AdversarySpec],
        weights: Sequence[float] | None,
        plugins: Iterable[FilePath],
    ) -> None:
        self._catalog = Catalog(plugins)
        groups = [self._catalog.resolve("adversary", spec) for spec in specs]
        if not groups:
            raise InputError("the list of adversaries is empty")
        self.members = [_loaded(entrant) for group in groups for entrant in group]
        self._known = {member.label: member for member in self.members}
        self._weights = None
        if weights is not None:
            # A file with several adversaries divides its weight among them.
            pairs = zip(groups, shares(weights, len(groups)), strict=True)
            self._weights = [
                share / len(group) for group, share in pairs for _ in group
            ]

    def drawn(self, seed: int) -> Member:
        if self._weights is None:
            return self.members[seed % len(self.members)]
        return random.Random(f"mix|{seed}").choices(self.members, self._weights)[0]

    def named(self, spec: AdversarySpec) -> Member:
        """A member by its label, or any other adversary."""
        if not isinstance(spec, str):
            return _loaded(self._catalog.one("adversary", spec))
        if spec not in self._known:
            self._known[spec] = _loaded(self._catalog.one("adversary", spec))
        return self._known[spec]


def shares(weights: Sequence[float], adversaries: int) -> list[float]:
    """Weights as shares of 1."""
    given = list(weights) if isinstance(weights, Iterable) else [weights]
    if len(given) != adversaries:
        raise InputError(
            f"give one weight for each adversary: {adversaries}, not {len(given)}"
        )
    usable = all(isinstance(weight, numbers.Real) and weight >= 0 for weight in given)
    if not (usable and 0 < sum(given) < math.inf):
        raise InputError(
            f"weights must be finite, at least 0 and not all 0, not {brief(given)}"
        )
    return [weight / sum(given) for weight in given]


def _loaded(entrant: Entrant) -> Member:
    return Member(entrant.label, entrant.factory())
