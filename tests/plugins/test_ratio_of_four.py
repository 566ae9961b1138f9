"""`triple` and `guard`, against brute force, bad advisers and hunts."""

import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from arena_plugins.algorithms import guard, triple
from arena_plugins.algorithms.guard import Guard
from arena_plugins.algorithms.legs import Legs
from arena_plugins.algorithms.richest import Richest
from arena_plugins.algorithms.sbp import SegmentedBestPath
from arena_plugins.algorithms.triple import Triple
from helpers import on_line
from hypothesis import given
from hypothesis import strategies as st
from reference import best_route, distances, optimum

from arena import (
    Algorithm,
    Board,
    Instance,
    Move,
    Request,
    Serve,
    Wait,
    guarded,
    play,
    solve,
    tournament,
)
from arena.hunting.hunt import hunt_on_worker
from arena.hunting.options import HuntOptions
from arena.hunting.trials import Oblivious
from arena.matches.referee import MatchId, referee
from arena.registry.catalog import Catalog


class Idle(Algorithm):
    def act(self, view):
        return Wait()


class Raising(Algorithm):
    def act(self, view):
        raise SystemExit("no") if view.time % 2 else KeyError("no")


class Worst(Algorithm):
    """Takes the poorest ride, and of those the longest."""

    def act(self, view):
        if not view.pending:
            return Wait(view.time + 1)
        return Serve(min(view.pending, key=lambda r: (r.revenue, -view.duration(r))))


class Stale(Algorithm):
    """Insists for ever on the first request that it saw."""

    first = None

    def act(self, view):
        self.first = self.first or next(iter(view.pending), None)
        return Serve(self.first) if self.first else Wait()


class Erratic(Algorithm):
    """Mixes legal actions with every kind of illegal one."""

    def act(self, view):
        legal = [*map(Move, view.nodes), *map(Serve, view.pending), Wait(view.time + 1)]
        odd = [
            None,
            Move("nowhere"),
            Move([]),
            Wait(view.time),
            Wait(1.5),
            Wait(10**30),
        ]
        odd += [Serve(None), Serve(np.zeros(5)), Wait(np.int64(view.time + 2))]
        draw = random.Random(f"{view.time} {view.position} {len(view.pending)}")
        return draw.choice(3 * legal + odd)


BAD_ADVISERS = [Idle, Raising, Worst, Stale, Erratic, SegmentedBestPath, Legs]
PLAYERS = {
    "triple": Triple,
    "guard": Guard,
    **{kind.__name__: lambda kind=kind: Guard(kind()) for kind in BAD_ADVISERS},
}
each_player = pytest.mark.parametrize("create", PLAYERS.values(), ids=PLAYERS)


def small_game(seed, segments, wide=False):
    """Few nodes, many rides of length 0, and releases on and around the borders."""
    draw = random.Random(seed)
    segment, nodes = draw.randint(1, 5), range(draw.randint(2, 5))
    # On the wide boards, odd nodes are sources, and no edge joins two of them.
    pairs = [(a, b) for a, b in combinations(nodes, 2) if not wide or (a + b) % 2]
    edges = [
        (a, b, draw.choice([1, segment, draw.randint(1, segment)])) for a, b in pairs
    ]
    board = Board(
        time_limit=segments * segment, segments=segments, origin=0, edges=edges
    )
    requests = []
    for _ in range(draw.randint(1, 7)):
        source = draw.choice(nodes[1::2] if wide else nodes)
        destination = draw.choice(nodes[::2] if wide else [source, *nodes])
        border = draw.randint(0, segments) * segment
        release = max(0, border + draw.choice([-1, 0, 0, 1]))
        revenue = draw.choice([0, 1, 1, 10, 11, 1000])
        requests.append(Request(source, destination, release, revenue))
    return Instance(board, requests)


def played(create, instance):
    match = referee(MatchId(), create, lambda: Oblivious(instance))
    assert match.fault is None
    return match


def openings(board):
    window = 3 * board.segment
    return range(board.time_limit % window, board.time_limit, window)


def revenue(trips):
    return sum(trip.request.revenue for trip in trips if trip.request)


def state_at(match, time, owed=0):
    """The trips before a border, and the requests pending there.

    Rides of length 0 on the border come before it while less than `owed` is earned.
    """
    before = [trip for trip in match.trips if trip.start < time]
    for trip in match.trips[len(before) :]:
        if trip.end == time and revenue(before) < owed:
            before.append(trip)
    taken = {trip.request for trip in before}
    released = [each for each in match.instance.requests if each.release <= time]
    return before, [each for each in released if each not in taken]


def check_the_proof(match):
    """Check each fact that the proof uses, and then its conclusion, by brute force."""
    board, far = match.instance.board, distances(match.instance)
    for border in [*openings(board), board.early_limit]:
        assert not any(trip.start < border < trip.end for trip in match.trips)

    sequences = 0
    for opening in openings(board):
        before, pending = state_at(match, opening, owed=sequences)
        assert revenue(before) >= sequences
        deadline = opening + 2 * board.segment
        sequences += best_route(far, pending, None, opening, deadline)[0]
    assert match.alg >= sequences

    before, pending = state_at(match, board.early_limit)
    position = before[-1].destination if before else board.origin
    last, _ = best_route(far, pending, position, board.early_limit, board.time_limit)
    assert match.alg >= revenue(before) + last

    early = optimum(match.instance, board.early_limit)
    assert early <= revenue(before) + last + 3 * sequences
    assert early <= 4 * match.alg


@each_player
def test_every_step_of_the_proof_holds_for_every_f_up_to_12(create):
    for segments in range(2, 13):
        for seed in range(40):
            check_the_proof(played(create, small_game(100 * seed + segments, segments)))


@given(st.integers(0, 10**9), st.integers(2, 12), st.sampled_from(list(PLAYERS)))
def test_every_step_of_the_proof_holds_on_any_small_game(seed, segments, player):
    check_the_proof(played(PLAYERS[player], small_game(seed, segments)))


@each_player
def test_play_is_legal_and_ends_by_the_limit_outside_the_hypothesis(create):
    for seed in range(120):
        match = played(create, small_game(seed, 1 + seed % 9, wide=True))
        assert all(trip.end <= match.instance.board.time_limit for trip in match.trips)


def test_triple_earns_no_more_than_the_proofs_algorithm():
    for seed in range(300):
        match = played(Triple, small_game(seed, 2 + seed % 11))
        board = match.instance.board
        for trip in match.trips:
            if trip.request and trip.start < board.early_limit:
                # It serves only in the last two segments of a window.
                opened = max(each for each in openings(board) if each < trip.start)
                assert trip.start >= opened + board.segment
                assert trip.request.release <= opened


def tight_case(big):
    nodes = [0, 1, 5, 6, 10, 11, 15, 16]
    edges = [(a, b, min(4, b - a)) for a, b in combinations(nodes, 2)]
    rides = [(1, 5, big + 1), (6, 10, big), (11, 15, big), (15, 16, big)]
    requests = [Request(a, b, a, pay) for a, b, pay in rides]
    return Instance(Board(time_limit=24, segments=6, origin=0, edges=edges), requests)


@pytest.mark.parametrize("big", [100, 10**6])
def test_the_ratio_of_triple_comes_as_near_to_4_as_one_likes(big):
    ratio = play("triple", tight_case(big)).competitive_ratio
    assert ratio == (Fraction(4 * big + 1, big + 1),) * 2


def test_a_wide_board_breaks_the_bound():
    edges = [("o", "s", 3), ("o", "u", 3), ("u", "v", 2), ("v", "s", 3)]
    board = Board(time_limit=12, segments=4, origin="o", edges=edges)
    instance = Instance(board, [Request("s", "o", 3, 1), Request("u", "v", 4, 1000)])
    assert board.wide
    assert play("triple", instance).competitive_ratio.lower == 1000


LATE_RIDE = on_line(("o", "a", 6, 9))
"""One ride, released just after the last window has opened."""
SHUTTLE = Instance(
    Board(time_limit=12, segments=12, origin=0, edges=[(0, 1, 1)]),
    [Request(time % 2, 1 - time % 2, time, 1) for time in range(10)],
)


class NoBorders(Guard):
    def crosses_border(self, view, after):
        return False


class NoWindows(Guard):
    def open_window(self, view):
        self.deadline = view.time + 3 * view.segment


class NoSecondLook(Guard):
    def look_again(self, view):
        pass


@pytest.mark.parametrize(
    ("weakened", "adviser", "adversary"),
    [
        (NoBorders, Richest, "ambush"),
        (NoWindows, Idle, SHUTTLE),
        (NoSecondLook, Idle, LATE_RIDE),
    ],
)
def test_dropping_any_one_condition_breaks_the_bound(weakened, adviser, adversary):
    broken = play(weakened(adviser()), adversary)
    assert broken.status == "ok"
    assert broken.competitive_ratio.lower > 4
    assert play(guarded(adviser), broken.instance).competitive_ratio.upper <= 4


def test_triple_without_its_second_look_earns_nothing_from_a_late_ride(monkeypatch):
    assert played(Triple, LATE_RIDE).alg == 9
    monkeypatch.setattr(triple, "second_look", lambda view, plan: (plan, True))
    assert played(Triple, LATE_RIDE).alg == 0


def test_safe_advice_is_taken_as_it_is():
    instance = on_line(("o", "a", 0, 1), ("a", "b", 11, 2))
    match = play("guard:adviser=richest", instance)
    assert match.trips == play("richest", instance).trips
    assert not match.advice.overrulings


@pytest.mark.parametrize(
    ("adviser", "adversary", "reason"),
    [
        (
            Richest,
            "ambush",
            "serving #0 would run past T - 2X, when the guard must be free to plan",
        ),
        (Idle, LATE_RIDE, "waiting would leave no time to earn what is owed"),
        (Raising, LATE_RIDE, "the adviser raised KeyError: 'no'"),
        (Stale, SHUTTLE, "the advice was illegal: the request is not pending"),
    ],
)
def test_the_match_says_why_advice_was_overruled(adviser, adversary, reason):
    match = play(guarded(adviser), adversary)
    assert match.advice.overrulings[0].objection == reason


@pytest.mark.parametrize("create", [Triple, Guard])
def test_a_plan_that_was_not_proved_best_is_noted(create, monkeypatch):
    instance = play("richest", "random").instance
    assert played(create, instance).caveat == ""
    monkeypatch.setattr(triple, "solve", lambda *a, **k: solve(*a, **k, work=5))
    assert played(create, instance).caveat == guard.UNPROVED


def test_an_advisers_mistake_is_noted_on_the_result():
    caveat = play(guarded(Raising), LATE_RIDE).caveat
    assert caveat == "the guard chose by itself when the adviser raised KeyError: 'no'"


def test_advice_that_is_only_unsafe_leaves_no_note():
    assert play(guarded(Idle), LATE_RIDE).caveat == ""


def test_an_advisers_caveat_reaches_the_match():
    assert (
        "its adviser says"
        in play("guard:adviser=replan,adviser.work=1", "random").caveat
    )


@pytest.mark.slow
@pytest.mark.parametrize("adviser", [None, Idle, Raising, Worst, Stale, Legs])
def test_no_hunt_takes_the_guard_past_4(adviser, worker):
    algorithm = guarded(adviser) if adviser else "guard"
    entrant = Catalog().one("algorithm", algorithm)
    options = HuntOptions(evaluations=400, zero_length=True)
    finding = hunt_on_worker(worker, entrant, options)
    assert 2 < finding.ratio <= 4


@pytest.mark.slow
def test_the_guard_costs_little_on_random_input():
    cells = tournament(["guard", "triple"], "random", seeds=6, workers=1).cells
    assert cells["guard", "random"].mean > 0.84
    assert cells["triple", "random"].mean > 0.6
