import json
import math
import re
import signal
import warnings
import zipfile
from collections import Counter
from pathlib import Path
from statistics import median

import gymnasium
import numpy as np
import pytest
import torch
from helpers import ROOT, on_line, run, run_json
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.utils import get_action_masks
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from arena import (
    Board,
    InputError,
    Instance,
    Request,
    as_algorithm,
    play,
    save_instance,
    solve,
    train,
)
from arena.env.environment import RoldarpEnv
from arena.formats.instance_file import instance_from_json
from arena.policies.encoding import Encoding
from arena.policies.features import OVERALL, PER_REQUEST, WAITS
from arena.policies.network import RequestScorer
from arena.policies.policy_file import (
    policy_encoding,
    read_scorer,
    read_settings,
    with_settings,
)
from arena.training.hard_cases import HardGames
from arena.training.hyperparameters import Hyperparameters
from arena.training.judge import Judge, Verdict
from arena.training.learner import Learner

POLICY = ROOT / "tests" / "stored" / "policy-1.zip"
HUNTED = POLICY.with_name("policy-2.zip")
QUICK = {"n_envs": 4, "n_steps": 8}


def test_sb3s_checker_passes_without_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make("arena:ROLDARP-v0"))


@pytest.mark.parametrize("kind", [DummyVecEnv, SubprocVecEnv])
def test_sb3s_vector_environments(kind):
    envs = make_vec_env("arena:ROLDARP-v0", 2, seed=0, vec_env_cls=kind)
    envs.reset()
    total = 0
    for _ in range(80):
        actions = np.where(get_action_masks(envs)[:, WAITS], WAITS, 0)
        total += envs.step(actions)[1].sum()
    envs.close()
    assert total > 0


def test_the_order_of_slots_does_not_matter():
    torch.manual_seed(0)
    scorer, overall, rides = (
        RequestScorer(4),
        torch.rand(OVERALL),
        torch.rand(4, PER_REQUEST),
    )
    rides[:, 0] = 1
    order = [2, 0, 3, 1]
    both = torch.stack(
        [torch.cat([overall, each.flatten()]) for each in (rides, rides[order])]
    )
    (first, second), values = scorer(both)
    torch.testing.assert_close(
        first[WAITS:].reshape(2, 4)[:, order], second[WAITS:].reshape(2, 4)
    )
    torch.testing.assert_close(values[0], values[1])


def test_a_short_run_learns_resumes_and_enters_a_tournament():
    small, untrained = "random:requests=20,segments=5", []
    first = train(
        small, out="policy.zip", steps=8000, progress=lambda s, _: untrained.append(s)
    )
    second = run_json("train", "-d", small, "--steps", 16_000, "--out", "policy.zip")
    assert (
        second["resumed_from"] == first.steps == first.planned_steps < second["steps"]
    )
    assert second["best"][0]["mean_revenue"] > 2 * untrained[0].best[0].mean_revenue

    unseen = ["random:nodes=9,requests=25,segment=7", "decoy", "theorem1"]
    results = run_json(
        "tournament",
        "-a",
        "policy.zip",
        "-a",
        "sbp",
        *(f"-d{name}" for name in unseen),
        "--seeds",
        3,
    )
    earned = {"policy": 0, "sbp": 0}
    for match in results["matches"]:
        assert match["status"] == "ok"
        earned[match["algorithm"]] += match["alg"] * match["adversary"].startswith(
            "random"
        )
    assert earned["policy"] > earned["sbp"]


def test_the_command_explains_its_figures_and_writes_logs():
    mix = "-d", "lemma1", "-d", "random:requests=3", "--weight", 3, "--weight", 1
    tuning = "--set", "n_envs=4,n_steps=8", "--set", "learning-rate=0.01"
    done = run(
        "train", *mix, *tuning, "--steps", 50, "--out", "p.zip", "--log-dir", "logs"
    )
    assert "--steps 50 is rounded up to 64" in done.stderr
    assert re.search(r"step +revenue +ALG/OPT +adversary\n +0 ", done.stderr)
    fixed, drawn = done.stdout.splitlines()[1:3]
    assert "lemma1" in fixed and "unseen" not in fixed and "unseen" in drawn
    logs = EventAccumulator("logs").Reload()
    assert [event.step for event in logs.Scalars("revenue/lemma1")] == [0, 32, 64]
    assert logs.Scalars("train/learning_rate")[0].value == pytest.approx(0.0102)
    assert logs.Scalars("rollout/ep_rew_mean")


def test_hyperparameters_reach_the_model_and_last_until_changed():
    tuning = QUICK | {"gamma": 0.5, "clip_range": 0.1, "batch_size": 16}
    train("lemma1", out="p.zip", steps=1, hyperparameters=tuning)
    resumed = train(
        "lemma1", out="p.zip", steps=33, hyperparameters={"gamma": 0.75, "n_envs": 2}
    )
    model = MaskablePPO.load("p.checkpoint.zip")
    assert (model.gamma, model.clip_range(1), model.batch_size) == (0.75, 0.1, 16)
    assert resumed.steps == 32 + 16


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"hyperparameters": {"learning_rat": 1}}, "did you mean 'learning_rate'"),
        ({"hyperparameters": {"gamma": "nan"}}, "gamma must be from 0 to 1"),
        ({"hyperparameters": {"n_epochs": 1.5}}, "a whole number"),
        ({"hyperparameters": {"n_envs": 1024, "n_steps": 1024}}, "at most 262,144"),
        ({"weights": [1, 2]}, "one weight for each"),
        ({"encoding": "raw"}, "'rates' or 'routes'"),
        ({"start_from": "missing.zip"}, "missing.zip: no such file"),
        ({"start_from": POLICY, "encoding": "routes"}, "has the encoding rates"),
        ({"log_dir": POLICY}, "policy-1.zip: "),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(options, words):
    with pytest.raises(InputError, match=words):
        train("lemma1", out="p.zip", **{"steps": 0, "hyperparameters": QUICK} | options)
    assert not list(Path().iterdir())


def test_weights_divide_the_games_and_the_choice_of_the_best():
    judge = Judge(
        [RoldarpEnv(name) for name in ("lemma1", "theorem1", "ambush")], [0.75, 0.25, 0]
    )
    learner = Learner(judge, None, Hyperparameters(n_envs=8), 0, False, None)
    games = Counter(learner.model.env.get_attr("adversaries"))
    assert games == {("lemma1",): 6, ("theorem1",): 2}
    verdict = judge.verdict(read_scorer(POLICY.read_bytes(), Encoding()))
    first, second, _ = (each.mean_revenue for each in verdict.evaluations)
    assert verdict.merit == pytest.approx(
        0.75 * first / judge.units[0] + 0.25 * second / judge.units[1]
    )


def test_a_run_starts_from_another_policy_with_other_adversaries_and_slots():
    options = {"out": "p.zip", "slots": 4, "steps": 0, "hyperparameters": QUICK}
    result = train("theorem1:big=7", start_from=POLICY, **options)
    assert result.best[0].mean_revenue == play(POLICY, "theorem1:big=7").alg == 8
    for same in (POLICY, None):
        assert train("theorem1:big=7", start_from=same, **options).best == result.best
    Path("other.zip").write_bytes(Path("p.zip").read_bytes())
    with pytest.raises(InputError, match="did not start from that policy"):
        train("theorem1:big=7", start_from="other.zip", **options)


@pytest.mark.parametrize("change", ["adversary", "stored score"])
def test_a_resumed_run_trusts_no_stored_score(change):
    def offer(*rides):
        save_instance(on_line(*rides), "game.json")

    offer(("o", "a", 0, 1000))
    options = {"out": "p.zip", "hyperparameters": QUICK}
    assert (
        train("game.json", start_from=POLICY, steps=0, **options).best[0].mean_revenue
        == 1000
    )
    if change == "adversary":
        offer(("o", "a", 0, 5), ("a", "b", 20, 1000))
    else:
        content = Path("p.zip").read_bytes()
        stored = read_settings(content) | {"merit": 99.0}
        stored["evaluation"][0]["mean_revenue"] = 1e6
        Path("p.zip").write_bytes(with_settings(content, stored))
    fresh = play("p.zip", "game.json").alg
    assert train("game.json", steps=0, **options).best[0].mean_revenue == fresh
    assert (
        read_settings(Path("p.zip").read_bytes())["evaluation"][0]["mean_revenue"]
        == fresh
    )


def test_hunts_feed_the_training_and_their_ratio_is_a_real_matchs():
    options = {
        "out": "p.zip",
        "hunt": True,
        "hyperparameters": QUICK | {"hunt_evaluations": 40},
    }
    first = train("lemma1", steps=32, **options)
    second = train("lemma1", steps=32, **options)
    assert (first.findings, second.findings) == (2, 3)
    stored = read_settings(Path("p.zip").read_bytes())
    ratios = [
        play("p.zip", instance_from_json(each)).competitive_ratio
        for each in stored["findings"]
    ]
    assert second.best_ratio == float(max(ratio.lower for ratio in ratios))
    assert stored["encoding"] == 2
    with pytest.raises(InputError, match="trained with hunt True"):
        train("lemma1", out="p.zip")


def test_the_best_policy_is_best_on_both_counts():
    def merit(revenue, ratio):
        return Verdict((), revenue, ratio).merit

    assert (
        merit(0.91, 4)
        > merit(0.90, 4)
        > merit(0.90, 5)
        > merit(0.91, 10)
        > merit(0.5, 3)
    )
    assert merit(0.9, math.inf) > merit(0.8, math.inf)


def greedy_episode(env, seed):
    """The sum of the rewards of serving the first slot, and the true OPT_early/ALG."""
    env.reset(seed=seed)
    total, over = 0, False
    while not over:
        _, reward, over, _, _ = env.step(WAITS if env.encoding.mask[WAITS] else 0)
        total += reward
    instance = env.case.instance
    early = solve(instance, deadline=instance.board.early_limit).lower
    return total, early / (env.encoding.view.revenue or 1e-9)


@pytest.mark.parametrize("from_findings", [True, False])
def test_hard_games_vary_and_grow_harder(from_findings):
    findings = read_settings(HUNTED.read_bytes())["findings"][-1:] * from_findings
    findings = list(map(instance_from_json, findings))
    env, played, ratios = HardGames(findings, 6, Encoding(32, "routes")), [], []
    for seed in range(50 if from_findings else 200):
        ratios.append(greedy_episode(env, seed)[1])
        played.append(env.case.instance)
    assert len(set(played)) > 40 and median(ratios[-20:]) > max(3, ratios[0])
    assert played[: len(findings)] == findings


def test_hard_games_reward_a_lower_ratio_and_charge_for_a_ride_that_invites_an_ambush():
    def reward(*rides):
        weights = 48 - 48 * np.eye(5, dtype=int)
        board = Board.from_matrix(weights, time_limit=288, segments=6)
        finding = Instance(board, [Request(*ride) for ride in rides])
        return greedy_episode(HardGames([finding], 6, Encoding()), 0)[0]

    # Both rides take two segments. The second ends after T - 2X, though it began before.
    assert reward((1, 2, 96, 1)) - reward((1, 2, 97, 1)) > 1
    missed = [reward((1, 2, 97, 1), (0, 3, 98, pay)) for pay in (2, 6, 20)]
    assert missed == sorted(set(missed), reverse=True)


@pytest.mark.parametrize("path", [POLICY, HUNTED], ids=["rates", "routes"])
def test_a_file_plays_as_its_torch_network_does(path):
    content = path.read_bytes()
    encoding = policy_encoding(content)
    scorer = read_scorer(content, encoding)

    def by_torch(observation, mask):
        return scorer.choose(
            torch.from_numpy(observation)[None], torch.from_numpy(mask)[None]
        )

    twin = as_algorithm(by_torch, encoding=encoding.form)
    for adversary in ("random:requests=20", "bipartite", "theorem1", "theorem2"):
        assert play(path, adversary).trips == play(twin, adversary).trips


def test_ctrl_c_keeps_the_best_policy_of_a_mix():
    def progress(state, done):
        if state.steps:
            signal.raise_signal(signal.SIGINT)

    result = train(
        ["theorem1", "lemma1"],
        out="policy.zip",
        progress=progress,
        hyperparameters=QUICK,
    )
    assert result.interrupted and result.steps == 32 and len(result.best) == 2
    assert play("policy.zip", "theorem1").alg == result.best[0].mean_revenue
    assert Path("policy.checkpoint.zip").exists()


def test_another_runs_file_is_not_replaced():
    for content, words in [
        (b"notes", "not a policy"),
        (POLICY.read_bytes(), "trained with"),
    ]:
        Path("policy.zip").write_bytes(content)
        with pytest.raises(InputError, match=words):
            train("random", out="policy.zip", steps=1)
        assert Path("policy.zip").read_bytes() == content


def test_a_policy_without_its_trainers_state_plays_but_cannot_be_resumed():
    Path("policy.zip").write_bytes(POLICY.read_bytes())
    with pytest.raises(InputError, match="cannot be resumed"):
        train("theorem1", out="policy.zip", steps=1)


@pytest.mark.parametrize(
    ("member", "change", "words"),
    [
        ("arena.json", None, "not a policy from `arena train`"),
        ("arena.json", {"encoding": 99}, "encoding 99"),
        ("arena.json", {"format": 99}, "newer"),
        ("policy.pth", b"junk", "weights are damaged"),
    ],
)
def test_a_mismatched_policy_gets_a_clear_error(member, change, words):
    with zipfile.ZipFile(POLICY) as good, zipfile.ZipFile("bad.zip", "w") as bad:
        for name in good.namelist():
            content = good.read(name) if name != member else change
            if isinstance(content, dict):
                content = json.dumps(json.loads(good.read(name)) | change)
            if content is not None:
                bad.writestr(name, content)
    with pytest.raises(InputError, match=words):
        play("bad.zip", "lemma1")


def test_a_cut_policy_is_bad_input():
    Path("cut.zip").write_bytes(POLICY.read_bytes()[:5000])
    assert "damaged" in run("play", "cut.zip", "lemma1", status=2).stderr


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install .*\[rl\]"):
        train(out="policy.zip")
