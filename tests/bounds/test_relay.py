"""The adversary `relay`, its stored tables, and the search that derives them."""

import json
import operator
import random
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from arena_plugins.adversaries._relay_table import load_table
from arena_plugins.adversaries.relay import Relay
from helpers import ROOT, run, run_json, write

from arena import Game, InputError, Move, Serve, Wait, derive_relay, play, solve
from arena.bounds.best_response import explore
from arena.bounds.line_game import LineGame
from arena.bounds.merging import all_actions

FOLDER = ROOT / "plugins" / "adversaries"
BOUND = Fraction("2.12")
# T - 2X for the default adversary, from which the manual counts time.
ZERO = 60
SEGMENTS = sorted(
    int(path.stem.removeprefix("relay-")) for path in FOLDER.glob("relay-*.json")
)


def stored(segment=12):
    return json.loads((FOLDER / f"relay-{segment}.json").read_text())


@pytest.mark.slow
def test_all_play_is_held_above_the_bound():
    report = run_json("verify", "--only", "relay")
    (claim,) = report["beyond_the_paper"]
    assert report["claims"] == []
    assert report["holds"]
    assert claim["holds"]
    measured = claim["cases"][0]["measured"].partition(" ")[0]
    assert Fraction(measured) > BOUND
    (page,) = (ROOT / "docs").rglob("lower-bound.md")
    assert measured in page.read_text(encoding="utf-8")


def wait_until(game, time):
    while game.time < ZERO + time:
        game.step(Wait(ZERO + time))


@pytest.mark.parametrize(
    ("time", "choice", "last_revenue", "alg", "opt_early"),
    [
        (-11, "go to F", 833, 1098, 2379),
        (-11, "wait", 288, 841, 1834),
        (-10, "serve on E", 288, 736, 1834),
        (-9, "serve on E", 0, 705, 1546),
    ],
)
def test_the_manuals_worked_case(time, choice, last_revenue, alg, opt_early):
    game = Game(Relay())
    wait_until(game, -35)
    game.step(Move("A21"))
    wait_until(game, -23)
    game.step(Move("E27"))
    wait_until(game, time)
    (first_on_e,) = [ride for ride in game.view().pending if ride.source == "E27"]
    actions = {
        "go to F": Move("F39"),
        "wait": Wait(ZERO - 1),
        "serve on E": Serve(first_on_e),
    }
    game.step(actions[choice])
    assert game.revenue + solve(game.view()).upper == alg
    assert solve(game.instance(), deadline=ZERO).upper == opt_early
    assert opt_early == 448 + 257 + 841 + last_revenue


def finishes_under_the_rules(table, line):
    """Return the revenues that the rules set, and the earnings, for each finish."""
    game = LineGame(table.segment, line.rides, line.free)
    revenues = {(): ()}
    for server, path in game.tree:
        so_far = revenues[path[:-1]]
        revenues[path] = (*so_far, line.next_revenue(so_far, server))
    return [(revenues[path], earned) for path, earned in game.finishes]


def abandoned_revenues(table):
    """Return the most that the opening line can hold when each line takes over."""
    opening = table.lines[0]
    offers = {revenues for revenues, _ in finishes_under_the_rules(table, opening)}
    abandoned = {0: 0}
    for set_off in range(opening.rides[0][0], opening.free):
        released = sum(release <= set_off for release, _ in opening.rides)
        on_a_copy = max(sum(revenues[:released]) for revenues in offers)
        abandoned[table.restart_for(set_off)] = opening.copies * on_a_copy
    return abandoned


@pytest.mark.parametrize("segment", SEGMENTS)
def test_a_stored_table_meets_every_constraint_exactly(segment):
    table = load_table(segment)
    ratio = Fraction(stored(segment)["ratio"])
    abandoned = abandoned_revenues(table)
    assert list(abandoned) == list(range(len(table.lines)))
    for number, line in enumerate(table.lines):
        last_copy_reached = line.free + (line.copies - 1) * segment
        assert last_copy_reached >= line.rides[-1][0]
        for revenues, earned in finishes_under_the_rules(table, line):
            alg = abandoned[number] + sum(map(operator.mul, revenues, earned))
            assert sum(revenues) > ratio * alg


def spoil_a_revenue(table):
    rule = table["lines"][1]["rules"][-1]
    rule["revenue"] = 2 * rule["revenue"] + 5000


def remove_the_restart(table):
    opening = table["lines"][0]
    table["lines"] = [opening | {"free": opening["rides"][0][0]}]


def keep_one_copy(table):
    table["lines"][1]["copies"] = 1


@pytest.mark.slow
@pytest.mark.parametrize("spoil", [spoil_a_revenue, remove_the_restart, keep_one_copy])
def test_the_check_finds_play_that_beats_a_spoilt_table(spoil):
    table = stored()
    spoil(table)
    create = partial(Relay, table=write("spoilt.json", table))
    best = explore("", create, enough=1 / BOUND)
    assert best.objective == "ALG/OPT_early"
    assert best.ratio >= 1 / BOUND
    assert best.match.status == "ok"
    assert best.match.competitive_ratio.upper == 1 / best.ratio


def small_table():
    def line(rides, free, copies, revenues):
        rules = [
            {"after": revenues[:number], "server": None, "revenue": revenue}
            for number, revenue in enumerate(revenues)
        ]
        return {"rides": rides, "free": free, "copies": copies, "rules": rules}

    opening = line([[-6, -3], [-3, -2], [-1, 0]], -5, 3, [2, 3, 4])
    restart = line([[-5, -2], [-1, 0]], -3, 2, [30, 20])
    return {"format": 1, "segment": 3, "lines": [opening, restart]}


def test_both_searches_prove_the_same_weak_bound_for_a_poor_table():
    create = partial(Relay, table=write("small.json", small_table()))
    merged = explore("", create)
    plain = explore("", create, plain=True)
    assert 0 < merged.lower_bound < BOUND
    assert merged.lower_bound == plain.lower_bound
    assert merged.positions < plain.positions


@pytest.mark.parametrize("segment", SEGMENTS)
@pytest.mark.parametrize("extra_segments", [0, 3])
def test_random_play_stays_above_the_ratio_at_any_length(segment, extra_segments):
    ratio = Fraction(stored(segment)["ratio"])
    segments = load_table(segment).min_segments + extra_segments
    for seed in range(15):
        rng = random.Random(seed)
        wait_weight = seed % 5 * segment + 1
        game = Game(Relay(segments, segment))
        while not game.over:
            wait, *trips = all_actions(game)
            serves = [trip for trip in trips if isinstance(trip, Serve)]
            game.step(rng.choice([wait] * wait_weight + trips[:3] + serves[:9]))
        opt_early = solve(game.instance(), deadline=game.board.early_limit)
        assert opt_early.lower > ratio * game.revenue


@pytest.mark.slow
def test_a_derived_table_passes_the_check():
    options = "--segment", 5, "--rides", 4, "--ratio", 1.5, "--out", "t.json"
    shown = run("derive-relay", *options).stdout
    assert "arena best-response relay:table=t.json" in shown
    best = explore("", partial(Relay, table=Path("t.json")))
    assert best.lower_bound > Fraction(3, 2)


def test_a_ratio_out_of_reach_writes_no_table():
    assert derive_relay("t.json", segment=6, ratio=3, tries=2) is None
    assert not Path("t.json").exists()


@pytest.mark.parametrize("ratio", ["x", "1/0", 0.5, "2.12345", "1e999999999", None])
def test_a_bad_ratio_is_refused(ratio):
    with pytest.raises(InputError, match="ratio must be"):
        derive_relay(ratio=ratio)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ("segments=6", "at least 7"),
        ("segment=13", "must be 12 or 24"),
        ("segment=12,table=t.json", "not both"),
        ("table=none.json", "No such file"),
        ("table=t.json", "not a table.*'segment' is missing"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    write("t.json", {"format": 1})
    with pytest.raises(InputError, match=message):
        play("sbp", f"relay:{parameters}")
