import json
from pathlib import Path

import pytest
from helpers import EXAMPLE, write
from hypothesis import given
from reference import instances

from arena import (
    InputError,
    load_instance,
    save_instance,
    solve,
)


def load(without=None, **changes):
    """Load the example instance with some keys changed, or one left out."""
    data = EXAMPLE | changes
    data.pop(without, None)
    return load_instance(write("case.json", data))


def ride(**changes):
    """The change that leaves the example with one request, altered so."""
    return {"requests": [EXAMPLE["requests"][0] | changes]}


@given(instances)
def test_an_instance_survives_a_round_trip(instance):
    save_instance(instance, "case.json")
    assert load_instance("case.json") == instance


def test_decimals_are_scaled_exactly():
    # In floats, 0.1 + 0.2 is above 0.3, and the ride would not fit.
    edges = [["depot", "clinic", 0.1], ["clinic", "mall", 0.2]]
    instance = load(
        time_limit=0.3, segments=1, edges=edges, **ride(release=0, revenue=7.65)
    )
    assert instance.scale == (10, 20)
    assert solve(instance).lower == 153
    save_instance(instance, "again.json")
    assert load_instance("again.json") == instance


def test_a_limit_that_f_does_not_divide_is_scaled():
    instance = load(time_limit=70, segments=6)
    assert instance.scale.time == 3
    assert instance.board.segment == 35
    assert instance.requests[0].release == 27


def test_segments_are_inferred_as_the_largest_that_meet_the_bound():
    assert load(without="segments", time_limit=76).board.segments == 6
    assert load(without="segments", time_limit=77).board.segments == 7
    assert load(without="segments", time_limit=5).board.segments == 1
    assert load(without="segments", requests=[]).board.segments == 66


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"segmnets": 3}, "unknown key 'segmnets'; did you mean 'segments'"),
        ({"without": "origin"}, "'origin' is missing"),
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
def test_a_bad_instance_is_refused_with_place_and_cause(changes, message):
    with pytest.raises(InputError, match=rf"case\.json: .*{message}"):
        load(**changes)


@pytest.mark.parametrize(
    ("content", "message"),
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
def test_a_malformed_file_is_refused(content, message):
    Path("case.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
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
