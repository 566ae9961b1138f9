"""Programs written against an earlier release keep working. `surface.py` recorded what it had."""

import json

from helpers import ROOT
from surface import scores, surface

from arena import tournament

RELEASED = json.loads((ROOT / "tests" / "stored" / "surface-0.1.json").read_text())


def test_every_name_argument_and_flag_is_still_there():
    now = surface()
    for name, arguments in RELEASED["arguments"].items():
        positional = [each for each in arguments if not each[1]]
        assert now["arguments"][name][: len(positional)] == positional, name
        assert {each[0] for each in arguments} <= {each[0] for each in now["arguments"][name]}, name
    for part in ("members", "flags"):
        for name, words in RELEASED[part].items():
            assert set(words) <= set(now[part][name]), name


def test_seeded_matches_and_the_keys_of_standings_are_the_same():
    algorithms, adversaries = ({row.split()[side] for row in RELEASED["scores"]} for side in (0, 1))
    results = tournament(algorithms, adversaries, seeds=2)
    assert scores(results) == RELEASED["scores"]
    assert set(RELEASED["standing"]) <= set(results.standings_json()[0])
