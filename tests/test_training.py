import json
import signal
import warnings
import zipfile
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import torch
from helpers import ROOT, run, run_json
from sb3_contrib.common.maskable.utils import get_action_masks
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv

from arena import InputError, play, train
from arena.policies.features import OVERALL, PER_REQUEST, WAITS
from arena.policies.network import RequestScorer

POLICY = ROOT / "tests" / "stored" / "policy-1.zip"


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
    scorer, overall, rides = RequestScorer(4), torch.rand(OVERALL), torch.rand(4, PER_REQUEST)
    rides[:, 0] = 1
    order = [2, 0, 3, 1]
    both = torch.stack([torch.cat([overall, each.flatten()]) for each in (rides, rides[order])])
    (first, second), values = scorer(both)
    torch.testing.assert_close(first[WAITS:].reshape(2, 4)[:, order], second[WAITS:].reshape(2, 4))
    torch.testing.assert_close(values[0], values[1])


def test_a_short_run_learns_resumes_and_enters_a_tournament():
    untrained = train(out="untrained.zip", steps=0).best[0].mean_revenue
    first = run_json("train", "--steps", 20_000, "--out", "policy.zip")
    second = run_json("train", "--steps", 40_000, "--out", "policy.zip")
    assert second["resumed_from"] == first["steps"] < second["steps"]
    assert second["best"][0]["mean_revenue"] > untrained

    unseen = ["-d", "random:nodes=9,requests=25,segment=7", "-d", "decoy", "-d", "theorem1"]
    results = run_json("tournament", "-a", "policy.zip", "-a", "sbp", *unseen, "--seeds", 3)
    earned = {"policy": 0, "sbp": 0}
    for match in results["matches"]:
        assert match["status"] == "ok"
        earned[match["algorithm"]] += match["alg"] * match["adversary"].startswith("random")
    assert earned["policy"] > earned["sbp"]


def test_ctrl_c_keeps_the_best_policy_of_a_mix():
    def progress(state, done):
        if state.steps:
            signal.raise_signal(signal.SIGINT)

    result = train(["theorem1", "lemma1"], out="policy.zip", progress=progress)
    assert result.interrupted and 0 < result.steps < 20_000 and len(result.best) == 2
    assert play("policy.zip", "theorem1").alg == result.best[0].mean_revenue
    assert Path("policy.checkpoint.zip").exists()


def test_another_runs_file_is_not_replaced():
    for content, words in [(b"notes", "not a policy"), (POLICY.read_bytes(), "trained with")]:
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
