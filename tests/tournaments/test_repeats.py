"""Which cases a randomised algorithm plays again, and how often."""

from tournaments.made_up import score

from arena.game.record import GameShape
from arena.tournaments.ratios import cases_worst_first
from arena.tournaments.repeats import ROUNDS, cases_to_repeat, runs_of


def repeated(earnings, same_instance=False):
    """Play all rounds. `earnings[seed]` maps an algorithm seed to the revenue."""

    def play(seed, own=None):
        alg = earnings[seed](seed if own is None else own)
        shape = GameShape(8, 4, 1, "" if same_instance else str(seed))
        return score("a", alg, 100, 100, seed, algorithm_seed=own, shape=shape)

    matches = {play(seed) for seed in range(len(earnings))}
    for this_round in ROUNDS:
        for case in cases_to_repeat(list(matches), this_round, own_findings=()):
            pairings = runs_of(case, None, None, this_round.runs)
            matches |= {play(each.seed, each.algorithm_seed) for each in pairings}
    return cases_worst_first(matches)


def unlucky_at_first(own):
    return 1 if own < 8 else 100


def steady(own):
    return 25


def test_seeds_that_were_only_unlucky_do_not_hide_the_worst_one():
    worst, *_ = repeated([unlucky_at_first, unlucky_at_first, steady, lambda own: 50])
    assert worst.matches[0].seed == 2
    assert worst.ratio == (4, 4)
    assert worst.runs == 100


def test_a_seed_that_looks_better_than_a_measured_one_is_not_measured():
    assert [case.runs for case in repeated([steady, lambda own: 50])] == [100, 8]


def test_an_adversary_that_ignores_its_seed_is_measured_once():
    cases = repeated([unlucky_at_first] * 5, same_instance=True)
    assert [case.runs for case in cases] == [100, 8, 8, 8, 8]


def test_only_the_worst_of_many_seeds_are_played_again():
    cases = repeated([lambda own, seed=seed: 90 - seed for seed in range(50)])
    assert cases[0].matches[0].seed == 49
    assert sum(case.runs > 1 for case in cases) == 20
