import pytest
from trip_logs import imported, minutes, releases, revenues

from arena import InputError

CORDEAU = """1 {size} 480 3 30
0 0.0 0.0 0 0 0 1440
1 3.0 4.0 3 1 0 1440
2 1.0 1.0 3 1 50 65
3 6.0 8.0 3 -1 200 215
4 0.0 0.0 3 -1 0 1440
"""
LI_LIM = """25 200 1
0 0 0 0 0 900 0 0 0
1 3 4 -5 70 80 9 2 0
2 6 8 5 20 30 9 0 1
""".replace(" ", "\t")


def indented(text):
    return text.replace("\n", "\n ")


def saved_by_a_spreadsheet(text):
    return "Set A\n" + text.replace(".", ",").replace(" ", ";")


def without_last_line(text):
    return "\n".join(text.splitlines()[:-1])


def ends(result):
    return [(each.source, each.destination) for each in result.instance.requests]


@pytest.mark.parametrize("size", [2, 4])
@pytest.mark.parametrize("closing_depot", ["", "5 0.0 0.0 0 0 0 480\n"])
@pytest.mark.parametrize("style", [indented, saved_by_a_spreadsheet])
def test_cordeau_in_each_of_its_copies(size, closing_depot, style):
    result = imported(style(CORDEAU.format(size=size) + closing_depot))
    assert ends(result) == [(2, 0), (1, 3)]
    assert releases(result) == [50, 200 - 30 - 3]
    assert minutes(result, 1, 3) == 5
    assert minutes(result, 0, 2) == 1.5  # the square root of 2, rounded up


def test_li_and_lim():
    result = imported(LI_LIM, revenue="duration")
    assert ends(result) == [(2, 1)]
    assert releases(result) == [20]
    assert revenues(result) == [5]
    assert result.instance.board.time_limit == 900


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (without_last_line(CORDEAU.format(size=2)), "cut short"),
        (without_last_line(LI_LIM), "cut short"),
        (CORDEAU.format(size=2).replace("6.0", "six"), "line 5"),
    ],
    ids=["short Cordeau", "short Li and Lim", "word"],
)
def test_a_damaged_benchmark_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        imported(content)


def test_an_option_for_logs_is_refused():
    with pytest.raises(InputError, match=r"only for a trip log; --time-limit"):
        imported(LI_LIM, hours=2)
