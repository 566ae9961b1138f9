import json
import random
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from arena_plugins.adversaries._relay_table import load
from arena_plugins.adversaries.relay import Relay
from helpers import ROOT, run, run_json, write

from arena import (
    AddNodes,
    Adversary,
    Board,
    Game,
    InputError,
    Move,
    Release,
    Retire,
    Serve,
    Wait,
    WakeAt,
    play,
    solve,
)
from arena.bounds.best_response import explore
from arena.bounds.derive import derive_relay
from arena.bounds.line_game import Line
from arena.bounds.merging import actions

FOLDER = ROOT / "plugins" / "adversaries"
BOUND = Fraction("2.12")
SEGMENTS = sorted(
    int(path.stem.removeprefix("relay-")) for path in FOLDER.glob("relay-*.json")
)


def stored(segment=12):
    return json.loads((FOLDER / f"relay-{segment}.json").read_text())


def test_all_play_is_held_above_the_bound():
    report = run_json("verify", "--only", "relay")
    (claim,) = report["beyond_the_paper"]
    assert report["claims"] == [] and report["holds"] and claim["holds"]
    measured = claim["cases"][0]["measured"].partition(" ")[0]
    assert Fraction(measured) > BOUND
    assert measured in (ROOT / "docs" / "lower-bound.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("when", "action", "last", "alg", "early"),
    [
        (-11, Move("F39"), 833, 1098, 2379),
        (-11, Wait(59), 288, 841, 1834),
        (-10, Serve, 288, 736, 1834),
        (-9, Serve, 0, 705, 1546),
    ],
)
def test_the_case_that_the_manual_works_by_hand(when, action, last, alg, early):
    game = Game(Relay())
    for time, step in [(-35, Move("A21")), (-23, Move("E27")), (when, action)]:
        while game.time < 60 + time:
            game.step(Wait(60 + time))
        game.step(Serve(game.view().pending[4]) if step is Serve else step)
    assert game.revenue + solve(game.view()).upper == alg
    assert solve(game.instance(), deadline=60).upper == early == 448 + 257 + 841 + last


def plays(table, line):
    """The revenues that the stored rules give along each path of the line's tree."""
    game = Line(table.segment, line.rides, line.free)
    revenues = {(): ()}
    for server, path in game.tree:
        so_far = revenues[path[:-1]]
        revenues[path] = (*so_far, line.revenue(so_far, server))
    return [(revenues[path], earned) for path, earned in game.endings]


@pytest.mark.parametrize("segment", SEGMENTS)
def test_a_stored_table_meets_every_constraint_exactly(segment):
    table, ratio = load(segment), Fraction(stored(segment)["ratio"])
    opening = table.lines[0]
    offers = {revenues for revenues, _ in plays(table, opening)}
    spare = {0: 0}
    for set_off in range(opening.rides[0][0], opening.free):
        out = sum(release <= set_off for release, _ in opening.rides)
        spare[table.restart(set_off)] = opening.copies * max(
            sum(each[:out]) for each in offers
        )
    assert list(spare) == list(range(len(table.lines)))
    for number, line in enumerate(table.lines):
        assert line.free + (line.copies - 1) * segment >= line.rides[-1][0]
        for revenues, earned in plays(table, line):
            alg = spare[number] + sum(
                a * b for a, b in zip(revenues, earned, strict=True)
            )
            assert sum(revenues) > ratio * alg


def spoil_a_revenue(table):
    rule = table["lines"][1]["rules"][-1]
    rule["revenue"] = 2 * rule["revenue"] + 5000


def remove_the_restart(table):
    opening = table["lines"][0]
    table["lines"] = [opening | {"free": opening["rides"][0][0]}]


def keep_one_copy(table):
    table["lines"][1]["copies"] = 1


@pytest.mark.parametrize("spoil", [spoil_a_revenue, remove_the_restart, keep_one_copy])
def test_the_check_fails_on_a_spoilt_table(spoil):
    table = stored()
    spoil(table)
    best = explore(
        "", partial(Relay, table=write("spoilt.json", table)), enough=1 / BOUND
    )
    assert best.match.status == "ok" and best.match.competitive_ratio.upper <= BOUND
    assert best.lower_bound is None or best.lower_bound <= BOUND


@pytest.mark.parametrize("segment", SEGMENTS)
@pytest.mark.parametrize("more", [0, 3])
def test_random_play_stays_above_the_ratio_at_any_length(segment, more):
    for seed in range(15):
        draw = random.Random(seed)
        game = Game(Relay(load(segment).least_segments + more, segment))
        while not game.over:
            wait, *trips = actions(game)
            rides = trips[len(game.board.nodes) - 1 :]
            game.step(
                draw.choice([wait] * (seed % 5 * segment + 1) + trips[:3] + rides[:9])
            )
        early = solve(game.instance(), deadline=game.board.early_limit)
        assert early.lower > Fraction(stored(segment)["ratio"]) * game.revenue


class Copies(Adversary):
    """Treats copies alike, but its revenues depend on all else that the server does."""

    treats_copies_alike = True

    def __init__(self, salt=0):
        self.history = (salt,)

    def setup(self):
        return Board(time_limit=10, segments=5, origin="o")

    def react(self, view):
        self.history += tuple((t.start, t.end, t.heading[1:]) for t in view.started)
        draw = random.Random(str((self.history, view.time, view.revenue)))
        if view.time == 0:
            yield AddNodes(
                [c + n for c in "abc" for n in "12"],
                [(c + "1", c + "2", 1) for c in "abc"],
            )
        if view.time in (0, 3, 4):
            taken, revenue = self.taken(view), draw.randint(1, 9)
            source, destination = draw.choice(["12", "21", "11"])
            yield from (
                Release(c + source, c + destination, revenue)
                for c in "abc"
                if c != taken
            )
            yield Retire() if view.time == 4 else WakeAt(max(3, view.time + 1))

    def taken(self, view):
        return (view.trip.heading if view.trip else view.position)[0]


@pytest.mark.parametrize("salt", range(8))
def test_counting_copies_as_one_agrees_with_the_plain_search(salt):
    merged, plain = (
        explore("", partial(Copies, salt), plain=plain) for plain in (False, True)
    )
    assert (merged.copies_merged, plain.copies_merged) == (True, False)
    assert (
        merged.complete
        and merged.ratio == plain.ratio
        and merged.positions < plain.positions
    )


def test_the_plain_search_agrees_on_a_small_relay():
    lines = [
        {
            "rides": [[-6, -3], [-3, -2], [-1, 0]],
            "free": -5,
            "copies": 3,
            "pays": [2, 3, 4],
        },
        {"rides": [[-5, -2], [-1, 0]], "free": -3, "copies": 2, "pays": [30, 20]},
    ]
    for line in lines:
        pays = line.pop("pays")
        line["rules"] = [
            {"after": pays[:n], "server": None, "revenue": pay}
            for n, pay in enumerate(pays)
        ]
    create = partial(
        Relay, table=write("small.json", {"format": 1, "segment": 3, "lines": lines})
    )
    merged, plain = explore("", create), explore("", create, plain=True)
    assert (
        merged.lower_bound == plain.lower_bound > 0
        and merged.positions < plain.positions
    )


class Partial(Copies):
    def taken(self, view):
        return "b" if super().taken(view) == "c" else super().taken(view)


def test_a_false_promise_to_treat_copies_alike_is_refused():
    with pytest.raises(InputError, match=r"told two copies apart.*--plain"):
        explore("", Partial)


class Escapable(Copies):
    def react(self, view):
        if view.time == 0:
            yield from (AddNodes(["a"]), WakeAt(1))
        elif not view.started:
            yield from (Release("a", "o"), Release("o", "a"))
        if view.time:
            yield Retire()


def test_no_bound_is_claimed_if_an_algorithm_can_leave_the_ratio_undefined():
    best = explore("", Escapable)
    assert (best.complete, best.objective, best.lower_bound) == (
        True,
        "ALG/OPT_early",
        None,
    )


def test_a_derived_table_passes_the_check():
    shown = run(
        "derive-relay", "--segment", 5, "--rides", 4, "--ratio", 1.5, "--out", "t.json"
    )
    assert "arena best-response relay:table=t.json" in shown.stdout
    assert explore("", partial(Relay, table=Path("t.json"))).lower_bound > Fraction(
        3, 2
    )


def test_a_ratio_out_of_reach_writes_no_table():
    assert derive_relay("t.json", segment=6, ratio=3, tries=2) is None
    assert not Path("t.json").exists()


@pytest.mark.parametrize("ratio", ["x", "1/0", 0.5, "2.12345", "1e999999999", None])
def test_a_bad_ratio_is_refused(ratio):
    with pytest.raises(InputError, match="ratio must be"):
        derive_relay(ratio=ratio)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("segments=6", "at least 7"),
        ("segment=13", "must be 12 or 24"),
        ("segment=12,table=t.json", "not both"),
        ("table=none.json", "No such file"),
        ("table=t.json", "not a table.*'segment' is missing"),
    ],
)
def test_bad_parameters_are_refused(settings, words):
    write("t.json", {"format": 1})
    with pytest.raises(InputError, match=words):
        play("sbp", f"relay:{settings}")
