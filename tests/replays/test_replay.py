"""The replay page, in a real browser."""

from dataclasses import replace
from pathlib import Path

import pytest
from browser import complaints, opened, texts
from helpers import on_line
from samples import HOSTILE, Erratic, hostile_match
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from arena import Adversary, Board, Instance, play
from arena.game.players import NO_CLOCK
from arena.matches.referee import optima, scored
from arena.registry.catalog import Catalog
from arena.replays import page as replay
from arena.workers.play import play_here

CSS = "css selector"


def shown(match, *arguments, **options):
    replay.save_replay(match, "match.html")
    return opened("match.html", *arguments, **options)


def totals():
    return texts(".earned output")


def press(page, *keys):
    ActionChains(page, duration=0).send_keys(*keys).perform()
    return texts(".clock")[0]


def point_at(page, selector, number):
    ActionChains(page, duration=0).move_to_element(
        page.find_elements(CSS, selector)[number]
    ).perform()


@pytest.fixture(autouse=True)
def quiet_console():
    yield
    assert complaints() == []


def test_the_totals_end_at_the_scores_for_either_optimum():
    page = shown(play("sbp", "theorem1"))
    assert totals() == ["101", "200"] and "200/101 = 1.980" in texts("dd")
    page.find_elements(CSS, ".choices button")[1].click()
    assert totals() == ["101", "300"]
    press(page, "o")
    assert totals() == ["101", "200"]
    assert page.execute_script("return performance.getEntriesByType('resource')") == []


def test_nodes_and_requests_appear_when_they_did_and_nothing_jumps():
    page = shown(play("sbp", "theorem1"), "t=0")
    script = (
        "return [...document.querySelectorAll('.ours .node *')].map((n) => n.outerHTML)"
    )
    seen, before = {}, []
    for _ in range(12):
        nodes = page.execute_script(script)
        assert nodes[: len(before)] == before
        seen[texts(".clock")[0]], before = (
            (len(nodes), sorted(texts(".ours .revenue"))),
            nodes,
        )
        press(page, Keys.RIGHT)
    assert seen["t = 0"] == (1, []) and seen["t = 10"] == (5, ["1", "1"])
    assert seen["t = 21"] == (9, ["1", "1", "100", "100"])
    assert seen["t = 50"] == (11, ["1", "100", "100", "✓ 1", "✓ 100"])


def test_the_keys_the_scrubber_and_a_missed_ride_set_the_time():
    page = shown(play("sbp", "theorem1"))
    assert press(page, Keys.LEFT, Keys.LEFT) == "t = 40" and totals() == ["1", "200"]
    assert press(page, Keys.HOME, Keys.LEFT) == "t = 0" and totals() == ["0", "0"]
    ActionChains(page).key_down(Keys.SHIFT).send_keys(Keys.RIGHT * 2).key_up(
        Keys.SHIFT
    ).perform()
    assert texts(".clock") == ["t = 20"]
    page.find_element(CSS, "input[type=range]").click()
    assert texts(".clock") == ["t = 25"] and "T \N{MINUS SIGN} 2X" in texts(
        ".timeline text"
    )
    assert press(page, Keys.RIGHT) == "t = 29"
    page.find_element(CSS, ".missed button").click()
    assert texts(".clock") == ["t = 11"] and texts(".ours .revenue.focus") == ["100"]


def test_play_runs_to_the_end_and_pause_stops_it():
    page = shown(play("sbp", "theorem1"), "t=48")
    press(page, " ")
    WebDriverWait(page, 60, 0.05).until(lambda _: texts(".clock") == ["t = 50"])
    press(page, " ")
    WebDriverWait(page, 60, 0.05).until(
        lambda _: texts(".clock")[0] not in ("t = 0", "t = 50")
    )
    press(page, " ")
    script = """
        const [done, cursor] = [arguments[0], document.querySelector(".future").style];
        const before = cursor.left;
        setTimeout(() => done(cursor.left === before), 150);
    """
    assert page.execute_async_script(script)


def test_hovering_gives_true_distances():
    match = play("sbp", "theorem1")
    page, board = shown(match), match.instance.board
    point_at(page, ".ours .node", board.index("e0"))
    distances = [
        str(board.distance("e0", node)) for node in board.nodes if node != "e0"
    ]
    assert sorted(texts(".ours .distance")) == sorted(distances)
    point_at(page, ".ours .ride .head", -1)
    assert "length 1, released at 29" in texts(".tip div") and not texts(".distance")


def test_hostile_names_are_text_and_figures_are_in_the_files_units():
    match = replace(
        hostile_match(), algorithm=HOSTILE[0], adversary="</title>" + HOSTILE[2]
    )
    page = shown(match)
    assert (
        page.title
        == texts("h1")[0]
        == f"{HOSTILE[0]} against </title>{HOSTILE[2]}, seed 0"
    )
    for number in (1, 2):
        point_at(page, ".ours .node", number)
        assert texts(".tip b") == [HOSTILE[number]]
    assert not page.find_elements(CSS, "img")
    assert totals() == [
        f"{score / 20:g}" for score in (match.alg, match.opt_early.lower)
    ]


def test_a_failure_is_shown_and_forfeits_the_total():
    page = shown(play(Erratic(fail_at=15), on_line(*[("o", "o", 0, 5)] * 9)))
    assert "RuntimeError: <b>gave up</b>" in texts(".failure b")[0] and totals() == [
        "0",
        "45",
    ]
    press(page, Keys.LEFT, Keys.LEFT)
    assert totals()[0] != "0"


def test_matches_with_next_to_nothing_in_them_open():
    class Broken(Adversary):
        def setup(self):
            raise RuntimeError("no board")

    shown(play("sbp", Broken))
    assert "no board" in texts(".failure")[0] and not totals() and not complaints()
    shown(play("sbp", Instance(Board(time_limit=1, segments=1, origin=0))))
    assert "released nothing" in texts(".note")[0] and totals() == ["0", "0"]


def test_a_phone_needs_no_sideways_scrolling():
    page = shown(hostile_match(), width=360, height=700)
    assert page.execute_script("return document.documentElement.scrollWidth") == 360
    first, second = (panel.rect for panel in page.find_elements(CSS, ".panel"))
    assert first["x"] == second["x"] and first["width"] > 300


def test_2000_requests_keep_the_drawing_small_and_unproved_optima_are_intervals():
    catalog = Catalog()
    sides = (
        catalog.one("algorithm", "richest"),
        catalog.one("adversary", "random:requests=2000"),
    )
    match = play_here(*sides, 0, NO_CLOCK)
    match = scored(match, optima(match.instance, work=10**6))
    shown(match)
    assert (
        totals() == [str(match.alg), str(match.opt_early.lower)]
        and len(texts(".ride")) < 400
    )
    assert "[{}, {}]".format(*match.opt_early) in texts(".best .earned small")[0]


def test_a_board_too_large_for_its_distances_says_so(monkeypatch):
    monkeypatch.setattr(replay, "MOST_MEASURED_NODES", 2)
    point_at(shown(play("sbp", on_line(("a", "b", 0, 1)))), ".ours .node", 0)
    assert "too large" in texts(".tip")[0] and not texts(".distance")


def test_a_notebook_shows_the_player_in_a_frame_that_fits_it():
    match = hostile_match()
    Path("notebook.html").write_text(
        f"<meta charset=utf-8>{match._repr_html_()}", "utf-8"
    )
    page = opened("notebook.html")
    page.switch_to.frame(0)
    assert totals()[0] == f"{match.alg / 20:g}"
    fits = "return Math.abs(innerHeight - document.body.offsetHeight) < 5"
    WebDriverWait(page, 60, 0.05).until(lambda _: page.execute_script(fits))


def test_a_player_mounts_in_another_page_and_can_be_replaced():
    games = [on_line(("a", "b", 0, revenue)) for revenue in (7, 8)]
    data = replay.embedded(
        [replay.replay_data(play("nearest", game)) for game in games], "all"
    )
    content = f"<meta charset=utf-8><h1>Mine</h1><div id=a hidden></div>{data}{replay.player_assets()}"
    Path("host.html").write_text(content, "utf-8")
    page = opened("host.html")
    page.execute_script("""
        const host = document.getElementById("a");
        for (const match of JSON.parse(document.getElementById("all").textContent)) {
            ArenaReplay.mount(host, match);
        }
        host.hidden = false;
    """)
    WebDriverWait(page, 60, 0.05).until(lambda _: totals() == ["8", "8"])
    assert page.find_element(CSS, "h1").value_of_css_property("font-size") == "32px"
    assert press(page, Keys.HOME) == "t = 20"
