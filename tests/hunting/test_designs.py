"""Designs stay legal under mutation, and their bounds on OPT_early are true."""

import random

from hypothesis import given, settings
from hypothesis import strategies as st
from reference import optimum

from arena.game.clock import NO_CLOCK
from arena.hunting.options import HuntOptions
from arena.hunting.road import RoadDesign
from arena.hunting.road_mutations import mutate_road
from arena.hunting.trials import play_fixed
from arena.registry.catalog import Catalog

OPTIONS = st.builds(
    HuntOptions,
    segments=st.integers(3, 7),
    requests=st.integers(1, 9),
    uniform=st.booleans(),
    bipartite=st.booleans(),
    zero_length=st.booleans(),
)


@settings(max_examples=25)
@given(options=OPTIONS, seed=st.integers(0, 999))
def test_a_mutated_road_stays_in_its_space_and_its_revenue_can_be_earned(options, seed):
    entrant = Catalog().one("algorithm", "nearest")
    design, trips, stream = RoadDesign(options.space), (), random.Random(seed)
    for _ in range(40):
        design = mutate_road(design, trips, stream)
        assert design.graph().is_in_space()
        instance = design.instance()
        distance = instance.board.distance
        lengths = [distance(r.source, r.destination) for r in instance.requests]
        assert lengths == [ride.length for ride in design.rides + design.baits]
        trips = play_fixed(entrant, instance, 0, NO_CLOCK).trips
    assert optimum(instance, instance.board.early_limit) >= design.road_revenue
