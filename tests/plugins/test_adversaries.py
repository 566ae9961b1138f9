from fractions import Fraction

import pytest

from arena import InputError, best_response, play
from arena.workers.opponents import Sleeper, Wanderer

GREEDY = ["richest", "nearest", "best-rate"]


@pytest.mark.parametrize("uniform", ["false", "true"])
@pytest.mark.parametrize("segments", [2, 4, 5])
def test_sbp_gets_a_tenth_against_lemma1(uniform, segments):
    match = play("sbp", f"lemma1:uniform={uniform},segments={segments}")
    assert match.alg_over_opt == (Fraction(1, 10), Fraction(1, 10))
    assert match.competitive_ratio is None


@pytest.mark.parametrize(
    ("name", "alg", "early"), [("theorem1", 101, 200), ("theorem1:uniform=true", 4, 6)]
)
def test_sbp_attains_theorem1(name, alg, early):
    match = play("sbp", name)
    assert (match.alg, match.opt_early) == (alg, (early, early))


@pytest.mark.parametrize(
    ("f", "h", "sbp", "early", "opt", "uniform_sbp", "uniform_early"),
    [
        (4, 20, 1002, 3001, 5002, 2, 4),
        (6, 20, 2003, 8002, 10003, 3, 9),
        (10, 20, 4005, 18004, 20005, 5, 19),
        (12, 50, 5006, 23005, 25006, 6, 24),
    ],
)
def test_theorem2_table(f, h, sbp, early, opt, uniform_sbp, uniform_early):
    match = play("sbp", f"theorem2:segments={f},h={h}")
    assert (match.alg, match.opt_early, match.opt) == (sbp, (early, early), (opt, opt))
    match = play("sbp", f"theorem2:segments={f},h={h},uniform=true")
    assert (match.alg, match.opt_early) == (uniform_sbp, (uniform_early, uniform_early))


@pytest.mark.slow
@pytest.mark.parametrize(("f", "sbp", "early"), [(20, 9010, 43009), (40, 19020, 93019)])
def test_theorem2_at_large_sizes(f, sbp, early):
    match = play("sbp", f"theorem2:segments={f}")
    assert (match.alg, match.opt_early) == (sbp, (early, early))


@pytest.mark.parametrize(
    ("name", "ratio"),
    [
        ("lemma1:k=1,segment=1", Fraction(1)),
        ("lemma1:k=7,segment=4,uniform=true", Fraction(1, 7)),
        ("lemma1:k=3,segments=3", Fraction(1, 3)),
        ("theorem1:segment=3,big=2", Fraction(3, 4)),
        ("theorem1:segment=4", Fraction(101, 200)),
        ("theorem1:uniform=true,k=1", Fraction(1)),
        ("theorem1:uniform=true,k=2,segment=14", Fraction(3, 4)),
    ],
)
def test_no_play_beats_the_paper_at_the_edges_of_the_ranges(name, ratio):
    best = best_response(name)
    assert (best.ratio, best.complete) == (ratio, True)


@pytest.mark.parametrize("name", ["theorem1", "theorem1:uniform=true"])
def test_theorem1_answers_wanderers_and_sleepers(name):
    assert play(Sleeper, name).opt_early == (2, 2)
    for seed in range(40):
        match = play(Wanderer, name, seed=seed)
        assert match.status == "ok"
        assert match.alg <= Fraction(2, 3) * match.opt_early.lower


@pytest.mark.parametrize(
    "name",
    [
        "lemma1:segments=1",
        "lemma1:k=0",
        "lemma1:uniform=true,k=20",
        "theorem1:segment=2",
        "theorem1:uniform=true,segment=18",
        "theorem1:uniform=true,segment=22",
        "theorem1:k=3",
        "theorem2:segments=5",
        "theorem2:segments=2",
        "theorem2:h=1",
        "random:nodes=1",
        "random:requests=100001",
        "bipartite:least=101",
        "ambush:segments=2",
    ],
)
def test_parameters_out_of_range_are_refused(name):
    with pytest.raises(InputError, match=name.partition(":")[0]):
        play("sbp", name)


@pytest.mark.parametrize("name", GREEDY)
def test_decoy_takes_each_greedy_baseline_past_five(name):
    assert play(name, "decoy").competitive_ratio.lower > 5


@pytest.mark.parametrize("name", [*GREEDY, "replan"])
def test_ambush_breaks_replan_too(name):
    assert play(name, "ambush").competitive_ratio.lower == 100


@pytest.mark.parametrize("name", ["sbp", "sbp-plus"])
@pytest.mark.parametrize(
    "trap", ["decoy", "ambush", "decoy:segments=5", "ambush:segments=7"]
)
def test_the_guarantee_holds_against_the_traps(name, trap):
    match = play(name, trap)
    assert match.opt_early.upper <= 5 * match.alg


def test_random_follows_its_parameters():
    adversary = "random:requests=9,nodes=4,segments=3,uniform=true"
    instance = play("richest", adversary).instance
    assert len(instance.requests) == 9
    assert len(instance.board.nodes) == 4
    assert instance.board.segments == 3
    for request in instance.requests:
        assert request.revenue == 1
        assert request.source != request.destination
        assert request.release < 200


def test_bipartite_keeps_its_sides_and_its_least_weight():
    instance = play("richest", "bipartite:least=60").instance
    assert {(r.source[0], r.destination[0]) for r in instance.requests} == {("s", "d")}
    for a, b, weight in instance.board.edges:
        assert 60 <= weight <= 100
        assert a[0] != b[0]


def test_the_stream_depends_on_the_adversary_and_seed_alone():
    def instance(algorithm, adversary, seed):
        return play(algorithm, f"random:{adversary}", seed=seed).instance

    same = instance("sbp", "requests=8", 3)
    assert same == instance("random", "nodes=30, requests=8", 3)
    assert same != instance("sbp", "requests=8", 4)
