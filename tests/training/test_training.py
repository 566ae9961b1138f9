import json
import math
import re
import shlex
import shutil
import signal
from collections import Counter
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import pytest
import torch
from helpers import ROOT, on_line, run
from sb3_contrib import MaskablePPO
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from arena import Adversary, InputError, play, save_instance, train
from arena.cli.app import app
from arena.env.environment import RoldarpEnv
from arena.formats.instance_file import instance_from_json
from arena.policies.encoding import Encoding
from arena.policies.policy_file import read_metadata, read_scorer, with_metadata
from arena.training import evaluator as evaluator_module
from arena.training.evaluator import Evaluator, Performance
from arena.training.hyperparameters import Hyperparameters
from arena.training.learner import Learner
from arena.training.run_files import RunOptions

pytestmark = pytest.mark.slow

STORED = ROOT / "tests" / "stored"
POLICY = STORED / "policy-1.zip"  # trained against theorem1
SHORT_ROLLOUTS = {"n_envs": 4, "n_steps": 8}  # 32 steps each


@pytest.fixture(autouse=True)
def short_evaluations(monkeypatch):
    """Evaluation would otherwise take most of the time of these short runs."""
    monkeypatch.setattr(evaluator_module, "_EPISODES", 10)
    monkeypatch.setattr(evaluator_module, "_SOLVED_EPISODES", 2)


@pytest.fixture
def run_here(capfd):
    """Run `arena train` once, in this process, which has already imported torch."""

    def run_train(command):
        status = app(["train", *command.split()], standalone_mode=False)
        printed = capfd.readouterr()
        assert not status, printed.err
        return printed

    return run_train


def quick_train(adversaries="lemma1", **options):
    defaults = {"out": "p.zip", "steps": 0, "hyperparameters": SHORT_ROLLOUTS}
    return train(adversaries, **defaults | options)


def stored_metadata():
    return read_metadata(Path("p.zip").read_bytes())


def test_a_short_run_learns_resumes_and_plays_other_adversaries(run_here):
    small, states = "random:requests=20,segments=5", []
    first = train(
        small, out="p.zip", steps=8000, progress=lambda s, _: states.append(s)
    )
    assert first.steps == first.planned_steps
    second = json.loads(run_here(f"-d {small} --steps 16000 --out p.zip --json").out)
    assert second["resumed_from"] == first.steps
    assert second["steps"] > first.steps
    untrained = states[0].best[0].mean_revenue
    assert second["best"][0]["mean_revenue"] > 2 * untrained

    for adversary in ("decoy", "theorem1"):
        assert play("p.zip", adversary).status == "ok"

    def revenue_on_other_boards(algorithm):
        other = "random:nodes=9,requests=25,segment=7"
        return sum(play(algorithm, other, seed=seed).alg for seed in range(3))

    assert revenue_on_other_boards("p.zip") > revenue_on_other_boards("sbp")


def test_the_command_explains_its_figures_and_writes_logs():
    command = (
        "train -d lemma1 -d random:requests=3 --weight 3 --weight 1 --steps 50 "
        "--set n_envs=4,n_steps=8 --set learning-rate=0.01 --out p.zip --log-dir logs"
    )
    done = run(*command.split())
    assert "--steps 50 is rounded up to 64" in done.stderr
    assert re.search(r"step +revenue +ALG/OPT +adversary\n +0 ", done.stderr)
    logs = EventAccumulator("logs").Reload()
    assert [event.step for event in logs.Scalars("revenue/lemma1")] == [0, 32, 64]
    assert logs.Scalars("train/learning_rate")[0].value == pytest.approx(0.0102)
    assert logs.Scalars("rollout/ep_rew_mean")


def test_the_summary_says_what_was_measured_and_shows_commands_that_work(run_here):
    shutil.copy(POLICY, "start.zip")
    mix = "-d lemma1 -d random:requests=3"
    summary = run_here(f"{mix} --from start.zip --steps 0 --out p.zip").out
    assert re.search(r"lemma1: .*the one game that it trained on", summary)
    assert re.search(r"random:requests=3: .* on 10 unseen seeds", summary)
    last_command = shlex.split(summary.splitlines()[-1])
    assert last_command[:4] == ["arena", "tournament", "-a", "guard:adviser=p.zip"]
    assert play(last_command[3], "theorem1").advice is not None


def test_a_run_that_has_no_time_to_learn_says_so(run_here):
    summary = run_here("-d lemma1 --seconds 0.001 --out p.zip").out
    assert "Nothing was learned: the time ran out" in summary
    assert "p.zip holds an untrained network" in summary
    assert "arena tournament" not in summary


def test_a_run_that_does_not_improve_says_so(run_here):
    command = (
        "-d lemma1 --steps 16 --set n_envs=2,n_steps=8,learning_rate=0 --out p.zip"
    )
    printed = run_here(f"{command} --json")
    assert "Nothing was learned: no checkpoint beat" in printed.err
    assert json.loads(printed.out)["learned"] is False


def test_a_run_that_had_already_finished_says_so(run_here):
    quick_train(steps=32)
    assert "already at step 32" in run_here("-d lemma1 --steps 32 --out p.zip").out


class SlowCity(Adversary):
    """Each game that it sets up takes a tenth of a second on the test's clock."""

    now = 0.0

    def setup(self):
        SlowCity.now += 0.1
        release = self.rng.randrange(10)
        return on_line(("o", "a", release, 1), ("a", "b", release, 5))


@pytest.mark.parametrize("seconds", [10, 30])
def test_evaluations_and_rollouts_count_in_the_time_limit(monkeypatch, seconds):
    """A whole evaluation would take 20 seconds, and a rollout up to 3."""
    clock = SimpleNamespace(monotonic=lambda: SlowCity.now)
    for module in ("time_limit", "loop", "learner"):
        monkeypatch.setattr(f"arena.training.{module}.time", clock)
    monkeypatch.setattr(evaluator_module, "_EPISODES", 200)
    began = SlowCity.now
    result = quick_train(SlowCity, steps=None, seconds=seconds)
    assert 0.6 * seconds < SlowCity.now - began <= seconds
    assert result.steps > 0
    assert result.steps % 32 == 0
    assert result.latest[0].episodes < 200


@pytest.mark.parametrize(("variable", "expected"), [(None, 1), ("2", 2)])
def test_torch_has_one_thread_unless_the_user_chose(monkeypatch, variable, expected):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    if variable is not None:
        monkeypatch.setenv("OMP_NUM_THREADS", variable)
    before, during = torch.get_num_threads(), []
    torch.set_num_threads(2)
    quick_train(progress=lambda *_: during.append(torch.get_num_threads()))
    after = torch.get_num_threads()
    torch.set_num_threads(before)
    assert during == [expected]
    assert after == 2


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("p.zip", {"start_from": "p.zip"}),
        ("p.checkpoint.zip", {"start_from": "p.checkpoint.zip"}),
        ("game.json", {"adversaries": "game.json", "out": "game.json"}),
        ("mine.py", {"adversaries": "mine.py:k=2", "out": "mine.py"}),
        ("mine.py", {"plugins": ["mine.py"], "out": "mine.py"}),
    ],
)
def test_no_output_replaces_an_input(source, options):
    shutil.copy(POLICY, source)
    with pytest.raises(InputError, match="would overwrite the input"):
        quick_train(**options)
    assert Path(source).read_bytes() == POLICY.read_bytes()


def test_hyperparameters_reach_the_model_and_last_until_changed():
    tuning = SHORT_ROLLOUTS | {"gamma": 0.5, "clip_range": 0.1, "batch_size": 16}
    quick_train(steps=1, hyperparameters=tuning)
    resumed = quick_train(steps=33, hyperparameters={"gamma": 0.75, "n_envs": 2})
    assert resumed.steps == 32 + 16
    model = MaskablePPO.load("p.checkpoint.zip")
    assert model.gamma == 0.75
    assert model.clip_range(1) == 0.1
    assert model.batch_size == 16


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hyperparameters": {"learning_rat": 1}}, "did you mean 'learning_rate'"),
        ({"hyperparameters": {"gamma": "nan"}}, "gamma must be from 0 to 1"),
        ({"hyperparameters": {"n_epochs": 1.5}}, "a whole number"),
        ({"hyperparameters": {"n_envs": 1024, "n_steps": 1024}}, "at most 262,144"),
        ({"weights": [1, 2]}, "one weight for each"),
        ({"encoding": "raw"}, "'rates' or 'routes'"),
        ({"start_from": "missing.zip"}, "missing.zip: no such file"),
        ({"start_from": POLICY, "encoding": "routes"}, "has the encoding rates"),
        ({"log_dir": "p.zip"}, "a folder of another name"),
        ({"log_dir": POLICY}, "policy-1.zip: "),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(options, message):
    with pytest.raises(InputError, match=message):
        quick_train(**options)
    assert list(Path().iterdir()) == []


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install .*\[rl\]"):
        quick_train()


def test_weights_divide_the_games_and_the_choice_of_the_best():
    names, weights = ["lemma1", "theorem1", "ambush"], [0.75, 0.25, 0]
    evaluator = Evaluator([RoldarpEnv(name) for name in names], weights)
    options = RunOptions(False, "rates", 32, names, weights, "revenue", seed=0)
    learner = Learner(evaluator, options, Hyperparameters(n_envs=8))
    assert Counter(learner.model.env.get_attr("label")) == {"lemma1": 6, "theorem1": 2}

    performance = evaluator.evaluate(read_scorer(POLICY.read_bytes(), Encoding()))
    first, second, _ = (each.mean_revenue for each in performance.evaluations)
    units = evaluator.revenue_units
    expected = 0.75 * first / units[0] + 0.25 * second / units[1]
    assert performance.merit == pytest.approx(expected)


def test_the_best_policy_is_chosen_by_both_revenue_and_ratio():
    best_first = [(0.91, 4), (0.9, 4), (0.9, 5), (0.91, 10), (0.5, 3)]
    best_first += [(0.9, math.inf), (0.8, math.inf)]
    policies = [Performance((), ([revenue],), ratio) for revenue, ratio in best_first]
    for better, worse in pairwise(policies):
        assert better.beats(worse)
        assert not worse.beats(better)


def test_policies_are_compared_only_on_the_seeds_that_both_played():
    cut_short = Performance((), ([5, 5],))
    complete = Performance((), ([6, 6, 0, 0],))
    assert complete.beats(cut_short)
    assert not cut_short.beats(complete)


def test_a_run_starts_from_another_policy_with_other_adversaries_and_slots():
    adversary = "theorem1:big=7"
    result = quick_train(adversary, slots=4, start_from=POLICY)
    assert result.best[0].mean_revenue == play(POLICY, adversary).alg == 8
    for same_start in (POLICY, None):
        assert (
            quick_train(adversary, slots=4, start_from=same_start).best == result.best
        )
    shutil.copy("p.zip", "other.zip")
    with pytest.raises(InputError, match="did not start from that policy"):
        quick_train(adversary, slots=4, start_from="other.zip")


def edit_the_adversary():
    save_instance(on_line(("o", "a", 0, 5), ("a", "b", 20, 1000)), "game.json")


def edit_the_stored_score():
    metadata = stored_metadata() | {"merit": 99.0}
    metadata["evaluation"][0]["mean_revenue"] = 1e6
    Path("p.zip").write_bytes(with_metadata(Path("p.zip").read_bytes(), metadata))


@pytest.mark.parametrize("edit", [edit_the_adversary, edit_the_stored_score])
def test_a_resumed_run_trusts_no_stored_score(edit):
    save_instance(on_line(("o", "a", 0, 1000)), "game.json")
    assert quick_train("game.json", start_from=POLICY).best[0].mean_revenue == 1000
    edit()
    true_revenue = play("p.zip", "game.json").alg
    assert quick_train("game.json").best[0].mean_revenue == true_revenue
    assert stored_metadata()["evaluation"][0]["mean_revenue"] == true_revenue


def test_hunts_feed_the_training_and_their_ratio_is_that_of_a_real_match():
    tuning = SHORT_ROLLOUTS | {"hunt_evaluations": 40}
    first = quick_train(steps=32, hunt=True, hyperparameters=tuning)
    assert first.findings == 2
    resumed = quick_train(steps=32, hunt=True)
    assert resumed.findings == 3
    findings = [instance_from_json(each) for each in stored_metadata()["findings"]]
    ratios = [play("p.zip", each).competitive_ratio.lower for each in findings]
    assert resumed.best_ratio == float(max(ratios))
    assert stored_metadata()["encoding"] == 2
    with pytest.raises(InputError, match="trained with hunt True"):
        quick_train()


def test_ctrl_c_keeps_the_best_policy_of_a_mix():
    def press_ctrl_c(state, done):
        if state.steps:
            signal.raise_signal(signal.SIGINT)

    result = quick_train(["theorem1", "lemma1"], steps=None, progress=press_ctrl_c)
    assert result.interrupted
    assert result.steps == 32
    assert len(result.best) == 2
    assert play("p.zip", "theorem1").alg == result.best[0].mean_revenue
    assert Path("p.checkpoint.zip").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"notes", "not a policy"), (POLICY.read_bytes(), "trained with")],
    ids=["text", "another run"],
)
def test_a_file_that_is_not_of_this_run_is_not_replaced(content, message):
    Path("p.zip").write_bytes(content)
    with pytest.raises(InputError, match=message):
        quick_train("random")
    assert Path("p.zip").read_bytes() == content


def test_a_policy_without_its_trainers_state_cannot_be_resumed():
    shutil.copy(POLICY, "p.zip")
    with pytest.raises(InputError, match="cannot be resumed"):
        quick_train("theorem1")


def test_a_released_checkpoint_loads_in_the_library_and_resumes():
    """It names its class `arena.env.learner.ScorerPolicy`."""
    shutil.copy(STORED / "checkpoint-0.2.zip", "p.zip")
    assert type(MaskablePPO.load("p.zip").policy).__name__ == "ScorerPolicy"
    assert train("lemma1", out="p.zip", slots=2, steps=16).steps == 16
