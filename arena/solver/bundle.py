"""Minimise the relaxation's bound with a proximal bundle method.

The variables are the *gains*: what each use of a ride earns a relaxed route. The rest
of a ride's revenue is its price, which is counted once. The bound, as a function of the
gains, is convex, and each relaxed route gives a plane that lies below it (a *cut*). The
next gains to try minimise the highest cut, plus a penalty for leaving the best so far.

Many rides between one pair of places form a *class*. A later release may only raise
the gain within a class. That loses nothing, and it lets one route inform the gains of
the whole class, which otherwise would have to be levelled one ride at a time.

All this is in floats, and only chooses the gains. The sums are written as loops because
NumPy and HiGHS may round differently from one machine to another.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .compiled import Floats, Integers, kernel, spend, subroutine

_MAX_CUTS = 40
_MAX_ITERATIONS = 40
_MAX_BACKTRACKS = 40


class Domain(NamedTuple):
    """The gains that are allowed.

    Attributes:
        cap: The largest gain of each ride, which is the same throughout a class.
        members: The rides of all classes, each class in order of release.
        first: Class `c` is `members[first[c] : first[c + 1]]`.
    """

    cap: Floats
    members: Integers
    first: Integers


class _Model(NamedTuple):
    """What is known of the bound, and how far to trust it.

    Cut `i` is `offsets[i] + slopes[i] @ gains`. The penalty is the squared distance
    from `centre`, divided by twice the `step`.
    """

    offsets: Floats
    slopes: Floats
    centre: Floats
    step: float
    domain: Domain


class Bundle:
    """The cuts so far, and the best gains.

    Attributes:
        centre: The best gains so far.
        value: An estimate of the bound that they give.
        promised: How much the cuts said that the last proposal would lower it.
    """

    def __init__(self, revenue: Floats, domain: Domain, gains: Floats) -> None:
        self.centre = np.empty_like(gains)
        _project(gains, domain, self.centre, np.empty((len(gains), 2)))
        self.value = math.inf
        self.promised = math.inf
        self._revenue = revenue
        self._domain = domain
        self._step = 0.2 * max(math.fsum(self.centre.tolist()) / len(gains), 0.01)
        self._routes: list[list[int]] = []
        self._offsets = np.zeros(_MAX_CUTS)
        self._slopes = np.zeros((_MAX_CUTS, len(gains)))
        self._weights = np.zeros(_MAX_CUTS)
        self._idle_steps = np.zeros(_MAX_CUTS)

    def propose(self, meter: Integers) -> Floats:
        """Return the gains to try next."""
        weights = self._weights[: len(self._routes)]
        gains, expected = _solve_model(self._model(), weights, self.value, meter)
        self.promised = self.value - expected
        self._idle_steps = np.where(self._weights > 0, 0, self._idle_steps + 1)
        return gains

    def learn(self, gains: Floats, route: list[int]) -> None:
        """Add the best route at the proposed gains, and move there if it is better."""
        self.add_cut(gains, route)
        value = _highest_cut(self._model(), gains)
        if value < self.value:
            if self.value - value > 0.3 * self.promised:
                self._step *= 1.2
            self.centre, self.value = gains, value
        elif value - self.value > self.promised:
            self._step *= 0.9

    def add_cut(self, gains: Floats, route: list[int]) -> None:
        """Add the cut of a route found at these gains, in place of the least useful."""
        row = len(self._routes)
        if row < _MAX_CUTS:
            self._routes.append(route)
        else:
            row = int(np.argmin(self._weights - self._idle_steps))
            self._routes[row] = route
        priced = gains <= self._revenue
        self._offsets[row] = math.fsum(self._revenue[priced].tolist())
        self._slopes[row] = self._uses(route) - priced
        self._weights[row] = self._idle_steps[row] = 0
        self.value = _highest_cut(self._model(), self.centre)

    def weighted_routes(self) -> Iterator[tuple[list[int], float]]:
        """Yield the routes whose mixture comes nearest to using each ride once."""
        for route, weight in zip(self._routes, self._weights.tolist(), strict=False):
            if weight > 0:
                yield route, weight

    def repair_routes(self, repair: Callable[[list[int]], list[int]]) -> None:
        """Lower the cuts of routes that the relaxation no longer allows."""
        for row, route in enumerate(self._routes):
            repaired = repair(route)
            if len(repaired) < len(route):
                self._slopes[row] += self._uses(repaired) - self._uses(route)
                self._routes[row] = repaired

    def _uses(self, route: list[int]) -> Integers:
        return np.bincount(np.array(route, np.int64), minlength=len(self._revenue))

    def _model(self) -> _Model:
        cuts = len(self._routes)
        offsets, slopes = self._offsets[:cuts], self._slopes[:cuts]
        return _Model(offsets, slopes, self.centre, self._step, self._domain)


@subroutine
def _cut_value(model: _Model, cut: int, gains: Floats) -> float:
    value = model.offsets[cut]
    for ride in range(len(gains)):
        value += model.slopes[cut, ride] * gains[ride]
    return float(value)


@kernel
def _highest_cut(model: _Model, gains: Floats) -> float:
    highest = -math.inf
    for cut in range(len(model.offsets)):
        highest = max(highest, _cut_value(model, cut, gains))
    return highest


@kernel
def _solve_model(
    model: _Model, weights: Floats, current: float, meter: Integers
) -> tuple[Floats, float]:
    """Minimise the highest cut plus the penalty, roughly, by solving the dual problem.

    The dual variables are `weights` on the cuts, which sum to 1. They are improved in
    place by accelerated projected gradient ascent, with a backtracking line search.

    Returns:
        The gains, and the weighted mean of the cuts there.
    """
    cuts, rides = model.slopes.shape
    gains, blocks = np.empty(rides), np.empty((rides, 2))
    heights, trial = np.empty(cuts), np.empty(cuts)
    _project_to_simplex(weights)
    ahead = weights.copy()
    rate = 0.1 / model.step
    for iteration in range(_MAX_ITERATIONS):
        mean, penalty = _best_gains(model, ahead, gains, blocks)
        highest = -math.inf
        for cut in range(cuts):
            heights[cut] = _cut_value(model, cut, gains)
            highest = max(highest, heights[cut])
        accurate = highest - mean < 0.1 * (current - mean)
        if not spend(meter, cuts * rides) or (accurate and iteration > 0):
            break

        rate *= 1.1
        for _ in range(_MAX_BACKTRACKS):
            for cut in range(cuts):
                trial[cut] = ahead[cut] + rate * (heights[cut] - highest)
            _project_to_simplex(trial)
            required = mean + penalty - 1e-11 * abs(mean)
            for cut in range(cuts):
                change = trial[cut] - ahead[cut]
                required += (heights[cut] - highest - change / rate / 2) * change
            trial_mean, trial_penalty = _best_gains(model, trial, gains, blocks)
            if trial_mean + trial_penalty >= required:
                break
            rate /= 2

        momentum = iteration / (iteration + 3)
        for cut in range(cuts):
            ahead[cut] = trial[cut] + momentum * (trial[cut] - weights[cut])
            weights[cut] = trial[cut]
    mean, _ = _best_gains(model, weights, gains, blocks)
    return gains, mean


@subroutine
def _best_gains(
    model: _Model, weights: Floats, gains: Floats, blocks: Floats
) -> tuple[float, float]:
    """Set the gains that minimise the weighted cuts plus the penalty. Return both."""
    for ride in range(len(gains)):
        gains[ride] = model.centre[ride]
    for cut in range(len(weights)):
        if weights[cut] != 0:
            pull = model.step * weights[cut]
            for ride in range(len(gains)):
                gains[ride] -= pull * model.slopes[cut, ride]
    _project(gains, model.domain, gains, blocks)
    mean = squares = 0.0
    for cut in range(len(weights)):
        if weights[cut] != 0:
            mean += weights[cut] * _cut_value(model, cut, gains)
    for ride in range(len(gains)):
        squares += (gains[ride] - model.centre[ride]) ** 2
    return mean, squares / model.step / 2


@subroutine
def _project(point: Floats, domain: Domain, gains: Floats, blocks: Floats) -> None:
    """Set `gains` to the allowed gains that are nearest to the point.

    Each class is made to rise by pooling adjacent violators. `blocks` is room for the
    size and the mean of each pooled run.
    """
    for ride in range(len(gains)):
        gains[ride] = point[ride]
    for each in range(len(domain.first) - 1):
        count = 0
        for entry in range(domain.first[each], domain.first[each + 1]):
            size, mean = 1.0, gains[domain.members[entry]]
            while count and blocks[count - 1, 1] > mean:
                count -= 1
                total = size * mean + blocks[count, 0] * blocks[count, 1]
                size += blocks[count, 0]
                mean = total / size
            blocks[count, 0], blocks[count, 1] = size, mean
            count += 1
        entry = domain.first[each]
        for block in range(count):
            for _ in range(int(blocks[block, 0])):
                gains[domain.members[entry]] = blocks[block, 1]
                entry += 1
    for ride in range(len(gains)):
        gains[ride] = min(max(gains[ride], 0.0), domain.cap[ride])


@subroutine
def _project_to_simplex(weights: Floats) -> None:
    """Move to the nearest weights that are at least 0 and sum to 1."""
    shift = -math.inf
    while True:
        total, count = 0.0, 0
        for weight in weights:
            if weight > shift:
                total += weight
                count += 1
        if count == 0 or not (total - 1) / count > shift:
            break
        shift = (total - 1) / count
    for cut in range(len(weights)):
        weights[cut] = max(0.0, weights[cut] - shift)
