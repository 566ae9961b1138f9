"""The adversaries of an environment, and the choice of one for each episode."""

import math
import numbers
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ..formats.files import FilePath
from ..game.errors import InputError, brief
from ..game.players import Adversary
from ..registry.catalog import AdversarySpec, Catalog
from ..registry.entrants import Entrant


@dataclass(frozen=True)
class LoadedAdversary:
    """An adversary's label, and a function that makes it anew from a seed."""

    label: str
    create: Callable[[int], Adversary]


class AdversaryMix:
    """Loads adversaries once, and picks one for each seed.

    Args:
        specs: The adversaries. A file or folder may stand for several.
        weights: How often to pick each of `specs`. With None, seeds take them in turn.
        plugins: More files or folders in which to find names.
    """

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
        self.members = [_load(entrant) for group in groups for entrant in group]
        self._by_name = {member.label: member for member in self.members}
        self._weights: list[float] | None = None
        if weights is not None:
            self._weights = []
            shares = normalised_weights(weights, len(groups))
            for group, share in zip(groups, shares, strict=True):
                # A file with several adversaries divides its weight among them.
                self._weights += [share / len(group)] * len(group)

    def pick(self, seed: int) -> LoadedAdversary:
        """Return the adversary of the episode that has this seed."""
        if self._weights is None:
            return self.members[seed % len(self.members)]
        return random.Random(f"mix|{seed}").choices(self.members, self._weights)[0]

    def find(self, spec: AdversarySpec) -> LoadedAdversary:
        """Return any adversary, in the mix or not. A name or a file is loaded once."""
        if not isinstance(spec, str):
            return _load(self._catalog.one("adversary", spec))
        if spec not in self._by_name:
            self._by_name[spec] = _load(self._catalog.one("adversary", spec))
        return self._by_name[spec]


def normalised_weights(weights: Sequence[float], adversaries: int) -> list[float]:
    """Check that each adversary has a weight, and scale them to add up to 1."""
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


def _load(entrant: Entrant) -> LoadedAdversary:
    return LoadedAdversary(entrant.label, entrant.factory())
