"""Cleaning and shortening users' text."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from arena.display.text import one_line, printable_lines, spreadsheet_text


@given(st.text(st.characters()), st.integers(2, 40))
def test_any_text_becomes_one_printable_line_that_fits(text, width):
    line = one_line(text, width)
    assert line.isprintable()
    assert cell_len(line) <= width


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("legs:k=3", "legs:k=3"),
        ("planner:depth=12", "pla..=12"),
        ("東京都千代田区", "東..区"),
        ("a\nb\x1b[2J", "a b?[2J"),
    ],
)
def test_a_long_name_keeps_both_of_its_ends(text, shown):
    assert one_line(text, 8) == shown


def test_a_message_keeps_its_lines():
    assert printable_lines("a\r\nb\x07") == "a?\nb?"


@pytest.mark.parametrize(
    ("text", "cell"),
    [("=1+1", "'=1+1"), ("\t@sum", "' @sum"), ("sbp-plus", "sbp-plus")],
)
def test_a_spreadsheet_is_given_no_formula(text, cell):
    assert spreadsheet_text(text) == cell
