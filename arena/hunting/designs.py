"""The kinds of design, and what can be done with any of them."""

from dataclasses import dataclass

from ..game.instance import Instance
from .graph import GraphDesign
from .motif import MotifDesign
from .road import RoadDesign
from .space import InstanceSpace


@dataclass(frozen=True)
class GivenDesign:
    """The instance that the user starts from, played exactly as it was given.

    Its graph has other names for the nodes, which an algorithm might notice.
    """

    original: Instance
    editable: GraphDesign

    @property
    def space(self) -> InstanceSpace:
        return self.editable.space

    def graph(self) -> GraphDesign:
        """Return a graph design with the same rides and distances."""
        return self.editable

    def instance(self) -> Instance:
        """Return the user's instance."""
        return self.original


Design = GraphDesign | RoadDesign | MotifDesign | GivenDesign
"""Each has a `space`, a `graph()` and an `instance()`."""
