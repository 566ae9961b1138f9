"""The replay page, in a real browser."""

from dataclasses import replace
from pathlib import Path

import pytest
from browser import browser, complaints, opened, texts
from helpers import on_line
from samples import HOSTILE, Erratic, built_in_match, finding_match, hostile_match
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from arena import Adversary, Board, Instance, play, save_replay
from arena.game.clock import NO_CLOCK
from arena.matches.scoring import score_match, solve_optima
from arena.registry.catalog import Catalog
from arena.replays.page import json_script, player_assets, replay_data
from arena.workers.play import play_here

pytestmark = pytest.mark.slow


def show(match, fragment="", **window):
    save_replay(match, "match.html")
    return opened("match.html", fragment, **window)


def elements(selector):
    return browser().find_elements(By.CSS_SELECTOR, selector)


def totals():
    return texts(".earned output")


def clock():
    return texts(".clock")[0]


def press(*keys):
    ActionChains(browser(), duration=0).send_keys(*keys).perform()


def point_at(selector, index):
    element = elements(selector)[index]
    ActionChains(browser(), duration=0).move_to_element(element).perform()


def wait_until(condition):
    WebDriverWait(browser(), 60, poll_frequency=0.05).until(lambda _: condition())


@pytest.fixture(autouse=True)
def quiet_console():
    yield
    assert complaints() == []


@pytest.fixture
def theorem1():
    return built_in_match("sbp", "theorem1")


def test_the_totals_end_at_the_scores_for_either_optimum(theorem1):
    show(theorem1)
    assert totals() == ["101", "200"]
    assert "200/101 = 1.980" in texts("dd")
    elements(".choices button")[1].click()
    assert totals() == ["101", "300"]
    press("o")
    assert totals() == ["101", "200"]


def test_the_page_loads_nothing_else(theorem1):
    page = show(theorem1)
    assert page.execute_script("return performance.getEntriesByType('resource')") == []


def test_nodes_and_requests_appear_when_they_did_and_no_node_moves(theorem1):
    page = show(theorem1, "t=0")
    read_nodes = """
        const nodes = document.querySelectorAll(".algorithm .node");
        return [...nodes].map((node) => node.outerHTML);
    """
    seen, earlier_nodes = {}, []
    for _ in range(12):
        nodes = page.execute_script(read_nodes)
        assert nodes[: len(earlier_nodes)] == earlier_nodes
        seen[clock()] = len(nodes), sorted(texts(".algorithm .revenue"))
        earlier_nodes = nodes
        press(Keys.RIGHT)
    assert seen["t = 0"] == (1, [])
    assert seen["t = 10"] == (5, ["1", "1"])
    assert seen["t = 21"] == (9, ["1", "1", "100", "100"])
    assert seen["t = 50"] == (11, ["1", "100", "100", "✓ 1", "✓ 100"])


def test_the_keys_set_the_time(theorem1):
    page = show(theorem1)
    press(Keys.LEFT, Keys.LEFT)
    assert clock() == "t = 40"
    assert totals() == ["1", "200"]
    press(Keys.HOME, Keys.LEFT)
    assert clock() == "t = 0"
    assert totals() == ["0", "0"]
    holding_shift = ActionChains(page, duration=0).key_down(Keys.SHIFT)
    holding_shift.send_keys(Keys.RIGHT * 2).key_up(Keys.SHIFT).perform()
    assert clock() == "t = 20"


def test_the_timeline_sets_the_time(theorem1):
    show(theorem1)
    assert "T \N{MINUS SIGN} 2X" in texts(".timeline text")
    elements("input[type=range]")[0].click()
    assert clock() == "t = 25"
    press(Keys.RIGHT)
    assert clock() == "t = 29"


def test_a_missed_ride_leads_to_its_release(theorem1):
    show(theorem1)
    elements(".missed button")[0].click()
    assert clock() == "t = 11"
    assert texts(".algorithm .revenue.focus") == ["100"]


def test_play_runs_to_the_end_and_pause_stops_it(theorem1):
    page = show(theorem1, "t=48")
    press(" ")
    wait_until(lambda: clock() == "t = 50")
    press(" ")
    wait_until(lambda: clock() not in ("t = 0", "t = 50"))
    press(" ")
    cursor_stands_still = """
        const done = arguments[0];
        const cursor = document.querySelector(".future").style;
        const before = cursor.left;
        setTimeout(() => done(cursor.left === before), 150);
    """
    assert page.execute_async_script(cursor_stands_still)


def test_pointing_gives_true_distances(theorem1):
    board = theorem1.instance.board
    show(theorem1)
    point_at(".algorithm .node", board.index("e0"))
    expected = [str(board.distance("e0", node)) for node in board.nodes if node != "e0"]
    assert sorted(texts(".algorithm .distance")) == sorted(expected)
    point_at(".algorithm .ride .head", -1)
    assert "length 1, released at 29" in texts(".tip div")
    assert not texts(".distance")


def test_the_losers_total_is_set_against_the_optimums():
    show(finding_match("legs"))
    assert texts(".earned") == ["1998 vs OPT_early's 7978", "7978"]


def test_each_decision_and_each_change_of_target_is_marked():
    show(finding_match("legs"))
    assert len(elements(".timeline .decision")) == 7
    assert texts(".timeline .target") == ["→F", "→E", "→F", "→E"]
    # Each of the two turns is marked in the server's lane and in the request's row.
    assert len(elements(".timeline .turn")) == 4
    assert texts(".algorithm .set-off") == ["t=0", "t=20, 71", "t=51"]


def test_overruled_advice_is_listed_and_leads_to_its_time():
    match = finding_match("legs", "guard:adviser=legs")
    first, *_ = overrulings = match.advice.overrulings
    hostile = replace(first, objection=HOSTILE[0])
    advice = replace(match.advice, overrulings=(hostile, *overrulings[1:]))
    show(replace(match, advice=advice))
    assert f"{advice.overruled} of {advice.asked} " in texts(".overrulings h2")[0]
    assert len(elements(".timeline .overruled")) == advice.overruled
    entry = elements(".overrulings button")[0]
    assert entry.text == f"At time {first.time}, at {first.node} {HOSTILE[0]}"
    entry.click()
    assert clock() == f"t = {first.time}"


def test_hostile_names_are_text():
    adversary = "</title>" + HOSTILE[2]
    page = show(replace(hostile_match(), algorithm=HOSTILE[0], adversary=adversary))
    title = f"{HOSTILE[0]} against {adversary}, seed 0"
    assert page.title == title
    assert texts("h1") == [title]
    for index in (1, 2):
        point_at(".algorithm .node", index)
        assert texts(".tip b") == [HOSTILE[index]]
    assert not elements("img")


def test_figures_are_in_the_files_units():
    match = hostile_match()
    show(match)
    assert totals() == [f"{match.alg / 20:g}", f"{match.opt_early.lower / 20:g}"]


def test_a_failure_is_shown_and_forfeits_the_total():
    show(play(Erratic(fail_at=15), on_line(*[("o", "o", 0, 5)] * 9)))
    assert "RuntimeError: <b>gave up</b>" in texts(".failure b")[0]
    assert totals() == ["0", "45"]
    press(Keys.LEFT, Keys.LEFT)
    assert totals()[0] != "0"


def test_a_match_without_a_board_shows_its_failure():
    class Broken(Adversary):
        def setup(self):
            raise RuntimeError("no board")

    show(play("sbp", Broken))
    assert "no board" in texts(".failure")[0]
    assert not totals()


def test_a_match_without_requests_says_so():
    show(play("sbp", Instance(Board(time_limit=1, segments=1, origin=0))))
    assert "released nothing" in texts(".note")[0]
    assert totals() == ["0", "0"]


def test_a_phone_needs_no_sideways_scrolling():
    page = show(hostile_match(), width=360, height=700)
    assert page.execute_script("return document.documentElement.scrollWidth") == 360
    first, second = (panel.rect for panel in elements(".panel"))
    assert first["x"] == second["x"]
    assert first["width"] > 300


def test_2000_requests_keep_the_drawing_small_and_unproved_optima_are_intervals():
    catalog = Catalog()
    algorithm = catalog.one("algorithm", "richest")
    adversary = catalog.one("adversary", "random:requests=2000")
    match = play_here(algorithm, adversary, 0, NO_CLOCK)
    match = score_match(match, solve_optima(match.instance, work=10**6))
    show(match)
    lower, upper = match.opt_early
    assert totals() == [str(match.alg), str(lower)]
    assert len(texts(".ride")) < 400
    assert f"[{lower}, {upper}]" in texts(".optimum .earned")[0]


def test_a_board_too_large_for_its_distances_says_so(monkeypatch):
    monkeypatch.setattr("arena.replays.page.MAX_NODES_WITH_DISTANCES", 2)
    show(play("sbp", on_line(("a", "b", 0, 1))))
    point_at(".algorithm .node", 0)
    assert "too large" in texts(".tip")[0]
    assert not texts(".distance")


def test_a_notebook_shows_the_player_in_a_frame_that_fits_it():
    match = hostile_match()
    notebook = f"<meta charset=utf-8>{match._repr_html_()}"
    Path("notebook.html").write_text(notebook, "utf-8")
    page = opened("notebook.html")
    page.switch_to.frame(0)
    assert totals()[0] == f"{match.alg / 20:g}"
    fits = "return Math.abs(innerHeight - document.body.offsetHeight) < 5"
    wait_until(lambda: page.execute_script(fits))


def test_a_player_mounts_in_another_page_and_can_be_replaced():
    matches = [play("nearest", on_line(("a", "b", 0, revenue))) for revenue in (7, 8)]
    data = json_script([replay_data(match) for match in matches], "all")
    host = "<meta charset=utf-8><h1>Mine</h1><div id=host hidden></div>"
    Path("host.html").write_text(host + data + player_assets(), "utf-8")
    opened("host.html").execute_script("""
        const host = document.getElementById("host");
        for (const match of JSON.parse(document.getElementById("all").textContent)) {
            ArenaReplay.mount(host, match);
        }
        host.hidden = false;
    """)
    wait_until(lambda: totals() == ["8", "8"])
    # The player takes neither the host's heading nor keys pressed outside itself.
    assert elements("h1")[0].value_of_css_property("font-size") == "32px"
    press(Keys.HOME)
    assert clock() == "t = 20"
