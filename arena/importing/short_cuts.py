"""Finds a name that stands for many places, by its trips being short cuts.

Going through a real place, however central, is never much quicker than going direct.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_NEIGHBOURS = 60
_LEAST_SAVING = 300  # seconds
_LEAST_SHARE = 0.25
"""A false place is a short cut for at least this share of its neighbours' pairs."""


@dataclass(frozen=True)
class ShortCut:
    """The worst short cut through a false place.

    Attributes:
        hub: The false place.
        a: One end of the short cut.
        b: The other end.
        through: The seconds from `a` to `b` through the hub.
        direct: The seconds that direct trips take.
        evidence: How many short cuts the hub has, times their share of the pairs.
    """

    hub: int
    a: int
    b: int
    through: float
    direct: float
    evidence: float


def find_short_cuts(
    graph: Any, well_seen: Any, straight: NDArray[np.float64], kept: Collection[int]
) -> list[ShortCut]:
    """One short cut for each false place.

    Args:
        graph: The seconds between places, as a symmetric CSR array.
        well_seen: The same, for only the pairs with enough trips to be trusted.
        straight: For each entry of `graph.data`, the seconds that the coordinates
            suggest, or NaN.
        kept: Places that the user vouches for.
    """
    search = _Search(graph, well_seen, straight)
    hubs = (hub for hub in range(graph.shape[0]) if hub not in kept)
    suspects = [cut for hub in hubs if (cut := search.worst_short_cut(hub))]
    # The worst goes first, since its trips may be what makes another look false.
    suspects.sort(key=lambda cut: cut.evidence, reverse=True)
    confirmed = []
    for suspect in suspects:
        if cut := search.worst_short_cut(suspect.hub):
            confirmed.append(cut)
            search.is_trusted[cut.hub] = False
    return confirmed


class _Search:
    def __init__(self, graph: Any, well_seen: Any, straight: NDArray[np.float64]):
        self._graph = graph
        self._straight = straight
        self._size = graph.shape[0]
        self.is_trusted = np.diff(well_seen.indptr) > 0
        # Sorted keys look many pairs up far faster than indexing a sparse array does.
        entries = well_seen.tocoo()
        keys = entries.row.astype(np.int64) * self._size + entries.col
        order = keys.argsort()
        self._keys = keys[order]
        self._seconds = entries.data[order]

    def worst_short_cut(self, hub: int) -> ShortCut | None:
        """None unless there is enough evidence that the hub is false."""
        entries = np.arange(self._graph.indptr[hub], self._graph.indptr[hub + 1])
        neighbours = self._graph.indices[entries]
        entries = entries[self.is_trusted[neighbours] & (neighbours != hub)]
        if len(entries) < 2:
            return None
        entries = entries[:: math.ceil(len(entries) / _MOST_NEIGHBOURS)]
        neighbours = self._graph.indices[entries].astype(np.int64)
        legs = self._graph.data[entries]

        i, j = np.triu_indices(len(neighbours), 1)
        direct = self._direct_seconds(neighbours[i], neighbours[j])
        known = np.isfinite(direct)
        i, j, direct = i[known], j[known], direct[known]
        through = legs[i] + legs[j]
        # Where coordinates bear out both legs, it is the direct trips that are slow.
        is_borne_out = self._straight[entries] <= 2 * legs
        is_cut = (2 * through < direct) & (direct - through > _LEAST_SAVING)
        is_cut &= ~(is_borne_out[i] & is_borne_out[j])
        if not is_cut.any() or is_cut.mean() < _LEAST_SHARE:
            return None

        worst = int(np.where(is_cut, direct / through, 0).argmax())
        is_glaring = 3 * through[worst] <= direct[worst] and len(is_cut) <= 3
        if is_cut.sum() == 1 and not is_glaring:
            return None  # One slow pair is too little to go by.
        return ShortCut(
            hub=hub,
            a=int(neighbours[i[worst]]),
            b=int(neighbours[j[worst]]),
            through=through[worst],
            direct=direct[worst],
            evidence=float(is_cut.sum() * is_cut.mean()),
        )

    def _direct_seconds(
        self, a: NDArray[np.int64], b: NDArray[np.int64]
    ) -> NDArray[np.float64]:
        """The time of each pair that is well seen, and NaN for the others."""
        wanted = a * self._size + b
        found = np.minimum(self._keys.searchsorted(wanted), len(self._keys) - 1)
        return np.where(self._keys[found] == wanted, self._seconds[found], np.nan)
