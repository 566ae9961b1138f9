import json
from pathlib import Path

import pytest
from helpers import EXAMPLE, ROOT, write
from hypothesis import given
from reference import instances

from arena import (
    InputError,
    load_instance,
    load_match,
    load_results,
    play,
    save_instance,
    save_match,
    solve,
)
from arena.workers.check import Wanderer

STORED = ROOT / "tests" / "stored"


def load(**changes):
    data = {
        key: value for key, value in (EXAMPLE | changes).items() if value is not ...
    }
    return load_instance(write("case.json", data))


def ride(**changes):
    return {"requests": [EXAMPLE["requests"][0] | changes]}


@given(instances)
def test_an_instance_survives_a_round_trip(instance):
    save_instance(instance, "case.json")
    assert load_instance("case.json") == instance


@pytest.mark.parametrize(
    "adversary", ["theorem1:uniform=true", "random:requests=9", "ambush"]
)
@pytest.mark.parametrize("seed", range(3))
def test_a_match_survives_a_round_trip(adversary, seed):
    match = play(Wanderer, adversary, seed=seed)
    save_match(match, "match.json")
    assert load_match("match.json") == match
    assert load_instance("match.json") == match.instance


def test_decimals_are_scaled_exactly():
    # In floats, 0.1 + 0.2 is above 0.3, and the ride would not fit.
    edges = [["depot", "clinic", 0.1], ["clinic", "mall", 0.2]]
    instance = load(
        time_limit=0.3, segments=1, edges=edges, **ride(release=0, revenue=7.65)
    )
    assert (instance.scale, solve(instance).lower) == ((10, 20), 153)
    save_instance(instance, "again.json")
    assert load_instance("again.json") == instance


def test_a_limit_that_f_does_not_divide_is_scaled():
    instance = load(time_limit=70, segments=6)
    assert (
        instance.scale.time,
        instance.board.segment,
        instance.requests[0].release,
    ) == (
        3,
        35,
        27,
    )


def test_segments_are_inferred_as_the_largest_that_meet_the_bound():
    assert load(segments=..., time_limit=76).board.segments == 6
    assert load(segments=..., time_limit=77).board.segments == 7
    assert load(segments=..., time_limit=5).board.segments == 1
    assert load(segments=..., requests=[]).board.segments == 66


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"segmnets": 3}, "unknown key 'segmnets'; did you mean 'segments'"),
        ({"origin": ...}, "'origin' is missing"),
        ({"origin": "dpot"}, "origin: unknown node 'dpot'; did you mean 'depot'"),
        ({"format": 2, "new": 1}, "format 2 is newer"),
        ({"segments": 7}, "takes 11, but a segment lasts 9.4.*would do is 6"),
        ({"segments": 2.5}, "whole number"),
        ({"segments": 0}, "above 0"),
        ({"time_limit": float("inf")}, "finite"),
        ({"time_limit": 1e300}, "over the limit"),
        ({"time_limit": True}, "must be a number"),
        ({"edges": [["depot", "clinic", 4], ["mall", "x", 1]]}, "not connected"),
        (
            {"edges": [["depot", "clinic", 0]]},
            r"edges\[0\]: the weight must be above 0",
        ),
        ({"edges": [["depot", "clinic"]]}, r"edges\[0\]: an edge is"),
        ({"edges": [["depot", None, 1]]}, "string or an integer"),
        ({"edges": {}}, "must be a list"),
        ({"edges": [[n, n + 1, 1] for n in range(5001)]}, "at most 5,000"),
        ({"requests": [1] * 100_001}, "at most 100,000"),
        (
            ride(source="clinik"),
            r"requests\[0\]: unknown source 'clinik'; did you mean",
        ),
        (ride(release=-1), r"requests\[0\]: release must be 0 or more"),
        (ride(release=1e-20), "round them"),
        (ride(revenue=float("nan")), "finite"),
        (ride(revenue="1,5"), "must be a number"),
        (ride(revenu=1), "did you mean 'revenue'"),
    ],
)
def test_a_bad_instance_is_refused_with_place_and_cause(changes, words):
    with pytest.raises(InputError, match=rf"case\.json: .*{words}"):
        load(**changes)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b'{\n"a": }', "line 2, column 6"),
        (b"[]", "expected an object"),
        (b'{"a": 1, "a": 2}', "twice"),
        (b"[" * 100_000, "too deep"),
        (b"1" * 5000, "too long"),
        (b"\x81\x8d", "save it as UTF-8"),
    ],
    ids=range(7),
)
def test_a_malformed_file_is_refused(content, words):
    Path("case.json").write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_instance("case.json")


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_files_as_they_are_saved_and_typed(encoding, ending):
    clean = json.dumps(EXAMPLE, indent=1).replace("mall", "café")
    typed = (
        clean.replace('"origin"', '" Origin"')
        .replace(": 12", ': "$12.00"')
        .replace("66", '"66"')
    )
    Path("typed.json").write_bytes(typed.replace("\n", ending).encode(encoding))
    assert load_instance("typed.json") == load_instance(write("clean.json", clean))


@pytest.mark.parametrize(
    "damage",
    [
        {"alg": 102},
        {"opt": {"lower": 301, "upper": 301}},
        {"trips": [{}]},
        {"opt": 3},
        {"format": 9},
    ],
)
def test_a_damaged_record_is_refused(damage):
    save_match(play("sbp", "theorem1"), "match.json")
    write("match.json", json.loads(Path("match.json").read_text()) | damage)
    with pytest.raises(InputError, match=r"damaged|newer"):
        load_match("match.json")


def test_files_of_format_1_still_open():
    assert solve(load_instance(STORED / "instance-1.json")).lower == 35
    assert load_match(STORED / "match-1.json").alg == 101
    results = load_results(STORED / "results-1.sqlite")
    assert [line.algorithm for line in results.standings] == ["sbp", "richest"]
    match = play(STORED / "policy-1.zip", "theorem1")
    assert (match.alg, match.opt_early) == (101, (200, 200))
