"""Designs stay legal under every change, and their bounds on OPT_early are true."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import optimum

from arena import Board, Instance, Request
from arena.game.clock import NO_CLOCK
from arena.hunting.games import Games
from arena.hunting.graph import GraphDesign, GraphRide, graph_of
from arena.hunting.graph_mutations import mutate_graph
from arena.hunting.motif import MotifDesign
from arena.hunting.motif_mutations import mutate_motif
from arena.hunting.options import HuntOptions
from arena.hunting.resizing import (
    Repetition,
    shifted_to_end,
    with_part_repeated,
    with_ride_split,
)
from arena.hunting.road import RoadDesign, RoadRide
from arena.hunting.road_mutations import mutate_road
from arena.hunting.samples import sample_instance
from arena.hunting.space import InstanceSpace
from arena.hunting.trials import TrialSettings, play_fixed, run_trial
from arena.registry.catalog import Catalog

SPACE = InstanceSpace(segments=6, segment=10, max_requests=50, max_revenue=100)
STREAMS = st.builds(random.Random, st.integers(0, 999))


@st.composite
def spaces(draw):
    bipartite = draw(st.booleans())
    weights = [None, Fraction(1, 3), Fraction(1)] if bipartite else [None]
    options = HuntOptions(
        requests=draw(st.integers(1, 8)),
        uniform=draw(st.booleans()),
        bipartite=bipartite,
        least_weight=draw(st.sampled_from(weights)),
        zero_length=draw(st.booleans()),
    )
    ticks = draw(st.sampled_from([1, 2, 7, 48]))
    return Games(options).space(draw(st.integers(3, 7)), ticks)


def opt_early(design):
    instance = design.instance()
    return optimum(instance, instance.board.early_limit)


def rides_of(instance):
    distance = instance.board.distance
    return sorted(
        (r.release, distance(r.source, r.destination), r.revenue)
        for r in instance.requests
    )


def check_in_space(design):
    space, instance = design.space, design.instance()
    assert design.graph().is_in_space()
    assert space.bipartite or not instance.board.wide
    distances = instance.board.matrix
    assert np.all(distances[distances > 0] >= space.min_edge)


def check_road(road):
    check_in_space(road)
    stated = [(r.release, r.length, r.revenue) for r in road.rides + road.baits]
    assert rides_of(road.instance()) == sorted(stated)


NEAREST = Catalog().one("algorithm", "nearest")


def trips_on(design):
    return play_fixed(NEAREST, design.instance(), 0, NO_CLOCK).trips


@settings(max_examples=25)
@given(spaces(), STREAMS)
def test_a_mutated_road_stays_in_its_space_and_can_be_driven(space, stream):
    design = RoadDesign(space)
    for _ in range(20):
        design = mutate_road(design, trips_on(design), stream)
        check_road(design)
    assert opt_early(design) >= design.road_revenue


@settings(max_examples=25)
@given(spaces(), st.integers(1, 3), STREAMS)
def test_a_mutated_motif_stays_in_its_space_and_can_be_driven(space, period, stream):
    design = MotifDesign(space, period * space.segment)
    for _ in range(20):
        design = mutate_motif(design, trips_on(design), stream)
        check_road(design.road)
    assert opt_early(design) >= design.road.road_revenue


@settings(max_examples=25)
@given(spaces(), STREAMS)
def test_a_mutated_graph_stays_in_its_space(space, stream):
    design = GraphDesign(space)
    for _ in range(20):
        design = mutate_graph(design, (), stream)
        check_in_space(design)


@settings(max_examples=25)
@given(spaces(), st.integers(1, 3), STREAMS)
def test_a_road_can_still_be_driven_when_it_is_resized(space, size, stream):
    road = RoadDesign(space)
    for _ in range(3):
        road = mutate_road(road, (), stream)
    longer = replace(space, segments=space.segments + 2 * size)
    begin = stream.randrange(space.early_limit)
    resized = [with_part_repeated(road, Repetition(begin, size, 1), longer)]
    if road.rides and road.rides[0].length and space.min_edge == 1:
        resized.append(with_ride_split(road, 0, size))
    for design in resized:
        check_road(design)
        assert opt_early(design) >= design.road_revenue


def test_a_motif_is_repeated_back_from_the_early_limit():
    motif = MotifDesign(SPACE, 15, (RoadRide(5, 10, 100),), factor=2)
    # The repetition that would pay 100 begins at T - 2X, too late for the optimum.
    expected = [(0, 10, 11), (15, 10, 24), (30, 10, 49)]
    assert rides_of(motif.instance()) == expected


def test_a_part_of_a_road_is_repeated_with_falling_revenues():
    rides = RoadRide(1, 5, 50), RoadRide(12, 4, 60), RoadRide(35, 5, 70)
    longer = replace(SPACE, segments=8)
    road = with_part_repeated(RoadDesign(SPACE, rides), Repetition(10, 1, 3), longer)
    expected = [(1, 5, 44), (12, 4, 54), (22, 4, 57), (32, 4, 60), (55, 5, 70)]
    assert rides_of(road.instance()) == expected


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_shifting_to_the_end_of_a_longer_game_never_lowers_the_optimum(seed):
    instance = sample_instance(seed, uniform=False, bipartite=False)
    board = instance.board
    space = replace(SPACE, segments=board.segments, segment=board.segment)
    graph = graph_of(instance, space)
    assert opt_early(shifted_to_end(graph, board.segments + 3)) >= opt_early(graph)


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_an_instance_keeps_its_distances_as_a_graph(seed, bipartite):
    instance = sample_instance(seed, uniform=False, bipartite=bipartite)
    board = instance.board
    space = replace(
        SPACE, segments=board.segments, segment=board.segment, wide=board.wide
    )
    assert distances_between_ends(graph_of(instance, space).instance()) == (
        distances_between_ends(instance)
    )


def test_a_wide_graph_keeps_an_edge_that_is_longer_than_a_segment():
    edges = [("o", "a", 10), ("o", "b", 10), ("a", "b", 14)]
    board = Board(time_limit=60, segments=6, origin="o", edges=edges)
    instance = Instance(board, [Request("a", "o", 0, 1), Request("b", "o", 1, 1)])
    copy = graph_of(instance, replace(SPACE, wide=True)).instance()
    assert copy.board.diameter == 14


def distances_between_ends(instance):
    board = instance.board
    ends = [board.origin]
    for request in instance.requests:
        ends += [request.source, request.destination]
    return [[board.distance(a, b) for b in ends] for a in ends]


def test_nodes_are_named_with_distinct_letters():
    rides = tuple(GraphRide(2 * n + 1, 2 * n + 2, 0, 1) for n in range(20))
    board = GraphDesign(SPACE, rides).instance().board
    assert board.origin == "o"
    assert board.nodes[1:4] == ("a", "b", "c")
    assert all(name.isalpha() for name in board.nodes)
    assert len(set(board.nodes)) == 41


def test_a_design_that_needs_too_much_of_the_solver_is_passed_over():
    stream = random.Random(0)
    design = RoadDesign(SPACE)
    while len(design.instance().requests) < 12:
        design = mutate_road(design, trips_on(design), stream)
    replan = Catalog().one("algorithm", "replan")
    ample = TrialSettings(seeds=range(1))
    scarce = replace(ample, solver_steps=1)
    assert run_trial(replan, design, ample, NO_CLOCK).earned
    assert not run_trial(replan, design, scarce, NO_CLOCK).earned
