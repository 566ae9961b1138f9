"""Hunting algorithms that fail, hang, keep state or use chance."""

import math
import shlex
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import algorithm_file, run
from reference import optimum

from arena import play
from arena.game.clock import NO_CLOCK
from arena.game.record import Limits
from arena.hunting import search, verification
from arena.hunting.hunt import hunt_on_worker
from arena.hunting.options import HuntOptions
from arena.hunting.trials import play_fixed
from arena.registry.catalog import Catalog
from arena.workers.discovery import discover
from arena.workers.worker import Worker


@pytest.mark.parametrize(
    ("status", "statement"),
    [("error", "1 / 0"), ("illegal", "return 5"), ("crash", "os._exit(1)")],
)
def test_a_failure_is_a_finding_too(run_hunt, status, statement):
    path = algorithm_file("fragile", f"if len(view.pending) == 2: {statement}")
    finding = run_hunt(path)
    assert finding.status == status
    assert finding.match.status == status
    assert finding.ratio == math.inf
    assert len(finding.instance.requests) == 2
    assert finding.evaluations < 250


RARE_FAILURE = "if view.time == 0 and self.rng.random() < 1 / 200: 1 / 0"


def test_a_rare_failure_keeps_its_seed(run_hunt):
    path = algorithm_file("rare", RARE_FAILURE)
    finding = run_hunt(path)
    (seed,) = finding.replay_seeds
    assert finding.status == "error"
    assert finding.match.seed == seed
    assert play(path, finding.instance, seed=seed).status == "error"
    assert play(path, finding.instance, seed=0).status == "ok"


@pytest.mark.slow
def test_the_command_that_is_shown_replays_a_rare_failure():
    path = algorithm_file("rare", RARE_FAILURE)
    shown = run("hunt", path, "--workers", 1, status=1).stdout
    _, *words = shlex.split(shown.splitlines()[-1])
    assert "ZeroDivisionError" in run(*words, status=1).stdout


def test_a_failure_that_never_repeats_is_kept(run_hunt):
    fail_twice_ever = (
        "if not os.path.exists('twice'):\n"
        "    open('twice' if os.path.exists('once') else 'once', 'w').close()\n"
        "    1 / 0\n"
    )
    # The first failure might be an effect of the search's short cuts, so it is
    # replayed. This one fails in that replay too, and then never again.
    finding = run_hunt(algorithm_file("flaky", fail_twice_ever), evaluations=50)
    assert finding.status == "error"
    assert "ZeroDivisionError" in finding.match.fault.message


@pytest.mark.slow
def test_touching_the_generator_does_not_change_the_ratio(run_hunt, monkeypatch):
    monkeypatch.setattr(verification, "FRESH_SEEDS", range(20))
    options = {"evaluations": 100, "uniform": True, "requests": 3, "segments": 4}
    touching = run_hunt(algorithm_file("touching", "self.rng.random()"), **options)
    plain = run_hunt(algorithm_file("plain"), **options)
    assert touching.ratio == plain.ratio


@pytest.mark.slow
def test_a_hang_is_given_its_full_time_only_once(monkeypatch):
    monkeypatch.setattr(search, "_SHORT_TIMEOUT", 0.5)
    hang = "time.sleep(1.5); open('waited', 'a').write('.'); time.sleep(99)"
    path = algorithm_file("stuck", f"if len(view.pending) == 2: {hang}")
    with Worker(Limits(4)) as worker:
        entrant = discover([], worker).one("algorithm", path)
        finding = hunt_on_worker(worker, entrant, HuntOptions())
    assert finding.status == "timeout"
    assert "4 s" in finding.match.fault.message
    assert Path("waited").read_text() == "."


def test_an_algorithm_that_is_only_slow_is_not_taken_for_a_hung_one(
    run_hunt, monkeypatch
):
    monkeypatch.setattr(search, "_SHORT_TIMEOUT", 1e-9)
    finding = run_hunt("nearest", evaluations=400)
    assert finding.status == "ok"
    assert finding.grows_with_revenue


def test_state_left_in_a_module_does_not_mislead_the_search(run_hunt):
    idle_after_one_match = (
        "if view.time == 0: starts.append(1)\nif len(starts) > 1: return Wait()"
    )
    path = algorithm_file("leaky", idle_after_one_match, top="starts = []")
    leaky = run_hunt(path, evaluations=320)
    tidy = run_hunt(algorithm_file("tidy"), evaluations=320)
    assert leaky.instance == tidy.instance
    assert leaky.ratio == tidy.ratio
    assert leaky.ratio > 100
    assert not leaky.randomised


def test_a_randomised_algorithm_is_measured_again_on_fresh_seeds(run_hunt):
    finding = run_hunt("random", evaluations=200, uniform=True, segments=4, requests=8)
    entrant, instance = Catalog().one("algorithm", "random"), finding.instance
    earned = sum(
        play_fixed(entrant, instance, seed, NO_CLOCK).alg
        for seed in finding.replay_seeds
    )
    opt_early = optimum(instance, instance.board.early_limit)
    assert finding.seeds == 200
    assert finding.ratio == Fraction(opt_early * 200, earned)


@pytest.mark.slow
def test_a_generator_that_ignores_the_seed_is_noticed(run_hunt, monkeypatch):
    monkeypatch.setattr(verification, "FRESH_SEEDS", range(100))
    idle_in_half_the_matches = (
        "self.idle = vars(self).get('idle', os.urandom(1)[0] % 2)\n"
        "if self.idle: return Wait()"
    )
    path = algorithm_file("coin", idle_in_half_the_matches)
    finding = run_hunt(path, evaluations=16, requests=1)
    assert finding.seeds == 100
    assert 1.4 < finding.ratio < 3.4
