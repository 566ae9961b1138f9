"""The best route and the least upper bound so far, which all methods share."""

from .compiled import Integers, within_budget
from .problem import Problem, knapsack_bound, route_revenue


class Incumbent:
    """What is known about one problem.

    Only routes that earn more than `floor` are wanted. The floor is 0, except when the
    caller already has a route and asks whether the same revenue can be had sooner.

    Attributes:
        route: The best route so far. Of equally good routes, it is the first found.
        lower: Its revenue.
        upper: The least upper bound so far.
    """

    def __init__(
        self, problem: Problem, route: Integers, floor: int, meter: Integers
    ) -> None:
        self.route = route
        self.lower = route_revenue(problem, route)
        self.upper = knapsack_bound(problem)
        self._problem = problem
        self._floor = floor
        self._meter = meter

    @property
    def to_beat(self) -> int:
        """The revenue that a route must exceed to be of interest."""
        return max(self.lower, self._floor)

    @property
    def finished(self) -> bool:
        """Whether no such route exists, or the budget has ended."""
        return self.upper <= self.to_beat or not within_budget(self._meter)

    def offer(self, route: Integers) -> None:
        """Keep the route if it is the best so far."""
        revenue = route_revenue(self._problem, route)
        if revenue > self.lower:
            self.route = route
            self.lower = revenue

    def limit(self, upper: int) -> None:
        """Keep the upper bound if it is the least so far."""
        self.upper = min(self.upper, upper)
