"""Small random changes to an instance, for callers that run a search of their own."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..game.instance import Instance
from ..game.moves import Trip
from ..solver.solve import solve
from . import line_mutations
from .lines import Line
from .mutations import Mutator, Route
from .options import HuntOptions
from .sketch import Ride, Sketch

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
    _design: Line | Sketch
    _route: Route = ()

    @classmethod
    def empty(cls, segments: int) -> "VariableInstance":
        """Return an instance with no requests and the given number of segments."""
        return cls._from_design(Line(HuntOptions(segments).family))

    @classmethod
    def from_instance(cls, instance: Instance) -> "VariableInstance":
        """Wrap an instance that a hunt found."""
        return cls._from_design(_sketch(instance))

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
                if isinstance(design, Line):
                    design = line_mutations.mutate(design, trips, stream)
                else:
                    design, route = Mutator(stream).mutate(design, route), ()
            changed = self._from_design(design)
            if changed.optimum:
                return changed

    @classmethod
    def _from_design(cls, design: Line | Sketch) -> "VariableInstance":
        if isinstance(design, Line):
            return cls(design.sketch().instance(), design.total, design)
        instance = design.instance()
        best = solve(instance, deadline=instance.board.early_limit, work=_SOLVER_WORK)
        route = [(request.id, start) for request, start in best.schedule]
        return cls(instance, best.lower, design, route)


def _sketch(instance: Instance) -> Sketch:
    """A hunt's instance back in the form that its moves work on."""
    board = instance.board
    rides = tuple(
        Ride(
            board.index(ride.source),
            board.index(ride.destination),
            ride.release,
            ride.revenue,
        )
        for ride in instance.requests
    )
    short = np.argwhere(np.triu(board._distances < board.segment, 1)).tolist()
    # An edge that a path could replace would undo any move that lengthens that path.
    edges = tuple(
        ((a, b), board._distances.item(a, b))
        for a, b in short
        if np.count_nonzero(
            board._distances[a] + board._distances[b] == board._distances[a, b]
        )
        == 2
    )
    return Sketch(
        replace(HuntOptions(board.segments).family, segment=board.segment), rides, edges
    )
