"""What a report calls the entrants, alone and in a list."""

from collections.abc import Sequence
from pathlib import Path

from ..display.text import one_line
from ..registry.identity import BUILT_IN, Identity, full_labels
from ..tournaments.results import Results

_MOST_LISTED = 3
_LISTED_NAME_WIDTH = 60


def is_built_in(identity: Identity) -> bool:
    # Only the description is compared, as a built-in guard has its adviser's files.
    return identity.origin.description == BUILT_IN.description


def is_trap(adversary: Identity) -> bool:
    """Whether an adversary is one of the built-ins that are designed to be hard."""
    return is_built_in(adversary) and adversary.name not in ("random", "bipartite")


def algorithm_names(results: Results) -> dict[str, str]:
    """Map each algorithm's label to its name. A submission's name has its file."""
    identities = results.entries["algorithm"]
    names = full_labels(identities.values())
    for label, identity in identities.items():
        file = identity.origin.file
        if identity.origin.folder and identity.qualifier != file:
            is_named_after_file = Path(file).stem == names[label]
            names[label] = file if is_named_after_file else f"{names[label]} ({file})"
    return names


def adversary_names(results: Results) -> dict[str, str]:
    """Map the label of each adversary and each hunt to its name."""
    return full_labels(results.entries["adversary"].values())


def all_adversaries(count: int) -> str:
    """Return "both adversaries", or "all 8 adversaries"."""
    return "both adversaries" if count == 2 else f"all {count} adversaries"


def listing(names: Sequence[str], most: int = _MOST_LISTED) -> str:
    """Join names as in "a, b and c", or if there are too many, "a, b and 5 others"."""
    parts = [one_line(name, _LISTED_NAME_WIDTH) for name in names]
    if len(parts) > most:
        parts[most - 1 :] = [f"{len(parts) - most + 1} others"]
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"
