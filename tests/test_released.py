"""Programs written against a release keep working. `surface.py` recorded each one."""

import json

import pytest
import surface
from helpers import ROOT

from arena import tournament

RELEASES = {
    path.stem: json.loads(path.read_text())
    for path in sorted((ROOT / "tests" / "stored").glob("surface-*.json"))
}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


def lost(part, now):
    """The words that a release had in this part of its surface, and that are gone."""
    return [
        (version, name, word)
        for version, release in RELEASES.items()
        for name, words in release.get(part, {}).items()
        for word in words
        if word not in now[name]
    ]


@each_release
def test_every_argument_keeps_its_name_and_position(release):
    now = surface.surface()["arguments"]
    for name, arguments in release["arguments"].items():
        positional = [each for each in arguments if not each[1]]
        assert now[name][: len(positional)] == positional, name
        assert {each[0] for each in arguments} <= {each[0] for each in now[name]}, name


@pytest.mark.parametrize("part", ["members", "flags"])
def test_every_member_and_flag_is_still_there(part):
    assert lost(part, surface.surface()[part]) == []


@pytest.mark.slow
def test_returned_objects_keep_their_attributes():
    assert lost("attributes", surface.attributes()) == []


@pytest.mark.slow
def test_json_output_keeps_its_keys():
    assert lost("json", surface.json_keys()) == []


@pytest.fixture(scope="module")
def results():
    """The seeded matches of all releases, played now."""
    rows = [row.split() for each in RELEASES.values() for row in each["scores"]]
    return tournament({row[0] for row in rows}, {row[1] for row in rows}, seeds=2)


@pytest.mark.slow
@each_release
def test_seeded_matches_are_the_same(release, results):
    pairs = {tuple(row.split()[:2]) for row in release["scores"]}
    now = [row for row in surface.scores(results) if tuple(row.split()[:2]) in pairs]
    assert now == release["scores"]


@pytest.mark.slow
@each_release
def test_the_standings_keep_their_keys(release, results):
    assert set(release["standing"]) <= set(results.standings_json()[0])
