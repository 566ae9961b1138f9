"""The network of `arena train`, and the files that hold it."""

import json
import zipfile
from pathlib import Path

import pytest
import torch
from helpers import ROOT

from arena import InputError, as_algorithm, play
from arena.policies import rates
from arena.policies.layout import GAME_FEATURES, WAIT_ACTIONS
from arena.policies.network import RequestScorer
from arena.policies.policy_file import policy_encoding, read_scorer

RATES_POLICY = ROOT / "tests" / "stored" / "policy-1.zip"
ROUTES_POLICY = ROOT / "tests" / "stored" / "policy-2.zip"


def test_the_order_of_slots_does_not_matter():
    torch.manual_seed(0)
    game, rides = torch.rand(GAME_FEATURES), torch.rand(4, rates.SLOT_FEATURES)
    rides[:, 0] = 1  # every slot is filled
    order = [2, 0, 3, 1]
    observations = [torch.cat([game, each.flatten()]) for each in (rides, rides[order])]
    logits, values = RequestScorer(slots=4)(torch.stack(observations))
    original, shuffled = logits[:, WAIT_ACTIONS:].reshape(2, 2, 4)
    torch.testing.assert_close(original[:, order], shuffled)
    torch.testing.assert_close(values[0], values[1])


@pytest.mark.parametrize("path", [RATES_POLICY, ROUTES_POLICY], ids=["rates", "routes"])
def test_a_file_plays_as_its_torch_network_does(path):
    encoding = policy_encoding(path.read_bytes())
    scorer = read_scorer(path.read_bytes(), encoding)

    def policy(observation, mask):
        batch = torch.from_numpy(observation[None]), torch.from_numpy(mask[None])
        return scorer.choose(*batch)

    in_torch = as_algorithm(policy, encoding=encoding.spec)
    for adversary in ("random:requests=20", "bipartite", "theorem1", "theorem2"):
        assert play(path, adversary).trips == play(in_torch, adversary).trips


def metadata(**changes):
    with zipfile.ZipFile(RATES_POLICY) as file:
        return json.dumps(json.loads(file.read("arena.json")) | changes)


@pytest.mark.parametrize(
    ("member", "content", "message"),
    [
        ("arena.json", None, "not a policy from `arena train`"),
        ("arena.json", metadata(encoding=99), "encoding 99"),
        ("arena.json", metadata(format=99), "newer"),
        ("policy.pth", b"junk", "weights are damaged"),
    ],
    ids=["no metadata", "new encoding", "new format", "bad weights"],
)
def test_a_policy_that_cannot_be_played_gets_a_clear_error(member, content, message):
    with zipfile.ZipFile(RATES_POLICY) as good, zipfile.ZipFile("bad.zip", "w") as bad:
        for name in good.namelist():
            if name != member:
                bad.writestr(name, good.read(name))
            elif content is not None:
                bad.writestr(name, content)
    with pytest.raises(InputError, match=message):
        play("bad.zip", "lemma1")


def test_a_truncated_policy_is_bad_input():
    Path("cut.zip").write_bytes(RATES_POLICY.read_bytes()[:5000])
    with pytest.raises(InputError, match="damaged"):
        play("cut.zip", "lemma1")
