"""The verdict says only what the results show."""

from fractions import Fraction

import pytest
from tournaments.made_up import FAILURE, results_of, score

from arena import Finding
from arena.registry.identity import PYTHON
from arena.reports.verdict import verdict

HUNTED = [Finding(algorithm="a", instance=None)]


def earning(earned, adversary):
    """Matches in which each algorithm earns these percentages, seed by seed."""
    return [
        score(name, alg, 100, 100, seed, adversary)
        for name, row in earned.items()
        for seed, alg in enumerate(row)
    ]


def with_ratios(**ratios):
    return [score(name, 1000, 9000, ratio) for name, ratio in ratios.items()]


def test_the_best_guarantee_comes_first_and_names_its_hypothesis():
    results = results_of(
        with_ratios(lucky=2000, safe=3900, paper=4400),
        proved={"safe": Fraction(4), "paper": Fraction(5)},
        proved_on="boards that are not wide",
    )
    expected = "Best guarantee: safe, with a proved 4 on boards that are not wide."
    assert verdict(results)[0] == expected


def test_a_users_ratio_is_called_declared():
    results = results_of(with_ratios(a=2000), proved={"a": Fraction(3)}, origin=PYTHON)
    assert "a declared 3" in verdict(results)[0]


def test_an_algorithm_that_failed_or_was_refuted_has_no_guarantee():
    matches = [*with_ratios(refuted=3001), score("fails", 0, 1, 1, fault=FAILURE)]
    sentences = verdict(results_of(matches, proved_ratio=Fraction(3)))
    assert sentences[0].startswith("Best guarantee: none")
    assert "fails" not in sentences[1]


def test_ratios_that_nearly_tie_are_a_tie():
    results = results_of(with_ratios(a=3998, b=4000, c=4400), findings=HUNTED)
    assert "a and b tie, at 3.998 to 4.000" in verdict(results)[1]


def test_a_ratio_found_without_a_proof_is_called_a_floor():
    results = results_of(with_ratios(a=3000, b=4000), findings=HUNTED)
    assert verdict(results)[1].endswith("a, at 3.000; the true one may be higher.")


def test_a_ratio_found_without_a_hunt_says_so():
    assert "no hunt" in verdict(results_of(with_ratios(a=3000)))[1]


def test_one_trap_does_not_decide_who_earns_most():
    matches = [
        *earning({"wary": [80, 70, 75], "greedy": [90, 81, 85]}, "random"),
        *earning({"wary": [100] * 3, "greedy": [1] * 3}, "ambush"),
    ]
    assert verdict(results_of(matches))[2] == (
        "Earns most on random: greedy, with 0.853 of the optimum over 3 seeds."
    )


def test_without_ordinary_traffic_the_verdict_says_what_the_mean_is_over():
    earned = {"a": [9, 9], "b": [1, 1]}
    matches = earning(earned, "ambush") + earning(earned, "decoy")
    assert verdict(results_of(matches))[2].startswith(
        "Earns most over both adversaries"
    )


@pytest.mark.parametrize(
    ("earned", "conclusion"),
    [
        ({"a": [90, 70], "b": [75, 80]}, "2 seeds cannot tell a from b."),
        ({"a": [99], "b": [15]}, "a, at 0.990, but one seed allows no test."),
        ({"a": [9, 8], "b": [9, 8]}, "a and b equally, with 0.085 of the optimum."),
        # It is clearly ahead of the second, but not of the erratic third.
        (
            {"a": [80, 81, 82], "b": [79, 80, 81], "c": [99, 20, 99]},
            "3 seeds cannot tell a from c.",
        ),
    ],
)
def test_a_leader_is_named_only_if_the_paired_test_supports_one(earned, conclusion):
    assert verdict(results_of(earning(earned, "random")))[2].endswith(conclusion)
