"""Small random changes to an instance, for callers that run a search of their own."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..game.instance import Instance
from ..game.moves import Trip
from ..solver.solve import solve
from .graph import GraphDesign, graph_of
from .graph_mutations import RouteStep, mutate_graph, route_of
from .road import RoadDesign
from .road_mutations import mutate_road
from .space import InstanceSpace

_MUTATION_COUNTS = (1, 1, 1, 2, 2, 4, 8)
"""One of these is drawn as the number of mutations in a change."""
_SOLVER_WORK = 3_000_000


@dataclass(frozen=True)
class VariableInstance:
    """An instance to which the hunt's mutations can be applied.

    Attributes:
        instance: The instance.
        optimum: Its OPT_early, or a lower bound on that.
    """

    instance: Instance
    optimum: int
    _design: RoadDesign | GraphDesign
    _route: Sequence[RouteStep] = ()

    @classmethod
    def empty(cls, segments: int) -> "VariableInstance":
        """Return an instance with no requests and the given number of segments."""
        return cls._from_design(RoadDesign(_small_space(segments)))

    @classmethod
    def from_instance(cls, instance: Instance) -> "VariableInstance":
        """Wrap an instance that a hunt found."""
        board = instance.board
        space = _small_space(board.segments)
        revenues = [request.revenue for request in instance.requests]
        space = replace(
            space,
            segment=board.segment,
            max_requests=max(space.max_requests, len(revenues)),
            max_revenue=max([space.max_revenue, *revenues]),
        )
        return cls._from_design(graph_of(instance, space))

    def varied(
        self, trips: Sequence[Trip], stream: random.Random
    ) -> "VariableInstance":
        """Return a similar instance whose OPT_early is above 0.

        Args:
            trips: How the algorithm drove on this instance. It may be empty.
            stream: The source of all random choices.
        """
        while True:
            design, route = self._design, self._route
            for _ in range(stream.choice(_MUTATION_COUNTS)):
                if isinstance(design, RoadDesign):
                    design = mutate_road(design, trips, stream)
                else:
                    design = mutate_graph(design, route, stream)
                    route = ()  # it does not fit the changed design
            changed = self._from_design(design)
            if changed.optimum:
                return changed

    @classmethod
    def _from_design(cls, design: RoadDesign | GraphDesign) -> "VariableInstance":
        if isinstance(design, RoadDesign):
            return cls(design.instance(), design.road_revenue, design)
        instance = design.instance()
        best = solve(instance, deadline=instance.board.early_limit, work=_SOLVER_WORK)
        route = route_of(design, best.schedule)
        return cls(instance, best.lower, design, route)


def _small_space(segments: int) -> InstanceSpace:
    """Return a space with just enough requests and ticks for the paper's cases."""
    return InstanceSpace(
        segments=segments,
        segment=max(40, 8 * segments),
        max_requests=2 * segments + 2,
        max_revenue=1000,
        zero_length=False,
    )
