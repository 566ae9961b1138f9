"""Finds a place that is really many, by its trips being short cuts between distant places.

Going through a real place, however central, is never much quicker than going direct.
"""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

_MOST_NEIGHBOURS = 60
_LEAST_SAVING = 300  # seconds
_LEAST_SHARE = 0.25


class ShortCut(NamedTuple):
    hub: int
    a: int
    b: int
    through: float
    direct: float


def find_short_cuts(
    graph: Any,
    well_seen: Any,
    straight: Callable[[Any, Any], Any],
    kept: Collection[int],
) -> list[ShortCut]:
    """The false places, each with its worst short cut.

    The graphs are symmetric, in seconds. `straight` gives times from coordinates, or NaN.
    """
    size = graph.shape[0]
    known = well_seen.tocoo()
    keys = known.row.astype(np.int64) * size + known.col
    order = keys.argsort()
    keys, times = keys[order], known.data[order]
    witness = np.diff(well_seen.indptr) > 0

    def judge(hub: int) -> tuple[float, ShortCut] | None:
        row = slice(graph.indptr[hub], graph.indptr[hub + 1])
        near, legs = graph.indices[row].astype(np.int64), graph.data[row]
        chosen = np.flatnonzero(witness[near] & (near != hub))
        if len(chosen) < 2:
            return None
        chosen = chosen[:: -(-len(chosen) // _MOST_NEIGHBOURS)]
        near, legs = near[chosen], legs[chosen]
        i, j = np.triu_indices(len(near), 1)
        pairs = near[i] * size + near[j]
        at = np.minimum(keys.searchsorted(pairs), len(keys) - 1)
        seen = keys[at] == pairs
        i, j, direct = i[seen], j[seen], times[at[seen]]
        through = legs[i] + legs[j]
        # Where coordinates bear out both legs, it is the direct trips that dawdle.
        believed = straight(hub, near) <= 2 * legs
        cut = (
            (2 * through < direct)
            & (direct - through > _LEAST_SAVING)
            & ~(believed[i] & believed[j])
        )
        if not cut.any() or cut.mean() < _LEAST_SHARE:
            return None
        worst = int(np.where(cut, direct / through, 0).argmax())
        if cut.sum() == 1 and (3 * through[worst] > direct[worst] or len(cut) > 3):
            return None  # one slow pair is too little to go by
        ends = int(near[i[worst]]), int(near[j[worst]])
        return float(cut.sum() * cut.mean()), ShortCut(
            hub, *ends, through[worst], direct[worst]
        )

    suspects = {
        hub: found for hub in range(size) if hub not in kept and (found := judge(hub))
    }
    cuts = []
    # The worst goes first, since its trips may be what makes another look false.
    for hub in sorted(suspects, key=suspects.__getitem__, reverse=True):
        if found := judge(hub):
            cuts.append(found[1])
            witness[hub] = False
    return cuts
