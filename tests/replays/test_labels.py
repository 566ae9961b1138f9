"""The maps' labels, measured in a real browser at every event of a match."""

import random
from itertools import combinations
from string import ascii_uppercase

import pytest
from browser import complaints, opened
from samples import built_in_match, finding_match

from arena import Board, Instance, Request, play, save_replay

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("width", [1280, 360])]

MEASURE_EVERY_EVENT = """
    const rectangle = (element) => {
        const { left, top, right, bottom } = element.getBoundingClientRect();
        return { left, top, right, bottom };
    };
    const measure = (map) => {
        const all = (selector) => [...map.querySelectorAll(selector)];
        const labels = all(".revenue rect, .name, .set-off");
        // The stroke of a node is invisible, so only its fill counts.
        const nodes = all(".node > :first-child");
        for (const node of nodes) node.style.stroke = "none";
        return {
            map: rectangle(map),
            labels: labels.map(rectangle),
            nodes: nodes.map(rectangle),
            arrows: all(".ride").length,
            chips: all(".revenue").length,
        };
    };
    const clock = document.querySelector(".clock");
    const frames = [];
    let time;
    do {
        time = clock.textContent;
        frames.push(...[...document.querySelectorAll(".map")].map(measure));
        document.querySelector(".next").click();
    } while (clock.textContent !== time);
    return frames;
"""


def frames_of(match, width):
    """Return what both maps hold at each event."""
    save_replay(match, "match.html")
    frames = opened("match.html", "t=0", width).execute_script(MEASURE_EVERY_EVENT)
    assert complaints() == []
    return frames


def overlap(a, b):
    across = a["left"] < b["right"] and b["left"] < a["right"]
    return across and a["top"] < b["bottom"] and b["top"] < a["bottom"]


def inside(a, b):
    across = b["left"] <= a["left"] and a["right"] <= b["right"]
    return across and b["top"] <= a["top"] and a["bottom"] <= b["bottom"]


def assert_nothing_is_covered(frames):
    assert frames[-1]["labels"]
    for frame in frames:
        for first, second in combinations(frame["labels"] + frame["nodes"], 2):
            assert not overlap(first, second)
        for label in frame["labels"]:
            assert inside(label, frame["map"])


def tangled_match(seed):
    """Fourteen random requests among eight nodes, which is worse than most findings."""
    rng = random.Random(seed)
    nodes = ascii_uppercase[:8]
    edges = [(a, b, rng.choice([1, 11, 20, 20])) for a, b in combinations(nodes, 2)]
    board = Board(time_limit=120, segments=6, origin="A", edges=edges)
    requests = [
        Request(*rng.choices(nodes, k=2), rng.randrange(80), rng.choice([1, 999, 1000]))
        for _ in range(14)
    ]
    return play("legs", Instance(board, requests))


@pytest.mark.parametrize("name", ["legs", "sbp", "sbp-plus"])
def test_a_finding_has_every_label_and_none_covers_anything(name, width):
    frames = frames_of(finding_match(name), width)
    assert_nothing_is_covered(frames)
    for frame in frames:
        assert frame["chips"] >= frame["arrows"]


@pytest.mark.parametrize("seed", range(2))
def test_no_label_covers_anything_on_a_tangled_board(seed, width):
    assert_nothing_is_covered(frames_of(tangled_match(seed), width))


@pytest.mark.parametrize("adversary", ["relay", "random:requests=15"])
def test_no_label_covers_anything_where_names_stand_beside_nodes(adversary, width):
    assert_nothing_is_covered(frames_of(built_in_match("sbp", adversary), width))


def test_a_finding_fills_its_panel(width):
    frame = frames_of(finding_match("sbp"), width)[-1]
    for start, end in [("left", "right"), ("top", "bottom")]:
        first = min(node[start] for node in frame["nodes"])
        last = max(node[end] for node in frame["nodes"])
        assert last - first > 0.7 * (frame["map"][end] - frame["map"][start])
