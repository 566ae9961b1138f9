"""Testing whether a ratio appears to be unbounded."""

import math
from fractions import Fraction

from ..game.clock import Clock
from ..game.errors import PluginError
from ..game.record import Ratio
from ..registry.entrants import Entrant
from ..workers.worker import Worker
from .trials import Trial, TrialSettings, run_trial


def grows_with_revenue(
    worker: Worker, entrant: Entrant, best: Trial, settings: TrialSettings
) -> bool:
    """Return whether raising the larger revenues raises the ratio in proportion."""
    if not 0 < best.ratio < math.inf:
        return False
    try:
        return bool(worker.call(_try_higher_revenues, entrant, best, settings))
    except PluginError:
        return False


def _try_higher_revenues(
    entrant: Entrant, best: Trial, settings: TrialSettings, clock: Clock
) -> bool:
    def ratio_after_raising(threshold: int, factor: int) -> Ratio:
        design = best.design.with_rides(
            ride._replace(revenue=ride.revenue * factor)
            if ride.revenue >= threshold
            else ride
            for ride in best.design.rides
        )
        trial = run_trial(entrant, design, settings, clock)
        return Fraction(0) if trial.fault else trial.ratio

    revenues = sorted({ride.revenue for ride in best.design.rides})
    return any(
        ratio_after_raising(threshold, 10) >= 3 * best.ratio
        and ratio_after_raising(threshold, 100) >= 30 * best.ratio
        for threshold in revenues[1:]
    )
