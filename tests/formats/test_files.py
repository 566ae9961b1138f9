"""Checking and writing output files."""

import os
from pathlib import Path

import pytest
from helpers import write

from arena import InputError
from arena.formats.files import check_outputs, write_whole


def by_a_detour(name):
    Path("folder").mkdir()
    return f"folder/../{name}"


def by_a_symbolic_link(name):
    os.symlink(name, "link")
    return "link"


def through_a_linked_folder(name):
    os.symlink(".", "here")
    return f"here/{name}"


def by_a_hard_link(name):
    os.link(name, "link")
    return "link"


OTHER_NAMES = [
    os.path.abspath,
    by_a_detour,
    by_a_symbolic_link,
    through_a_linked_folder,
]


@pytest.mark.parametrize("other_name", [*OTHER_NAMES, by_a_hard_link])
def test_an_input_is_recognised_under_any_name(other_name):
    write("mine.py", "code")
    alias = other_name("mine.py")
    with pytest.raises(InputError, match=r"overwrite the input mine\.py"):
        check_outputs([None, "new.html", alias], ["other.py", "mine.py"])
    with pytest.raises(InputError, match="overwrite the input"):
        check_outputs(["mine.py"], [alias])


@pytest.mark.parametrize("other_name", OTHER_NAMES)
def test_two_outputs_may_not_be_one_file_even_if_it_does_not_exist_yet(other_name):
    with pytest.raises(InputError, match="two outputs"):
        check_outputs(["out", other_name("out")])


def test_an_earlier_output_may_be_replaced():
    check_outputs([write("match.json", "old")], [write("mine.py", "code")])
    write_whole("match.json", "new")
    assert Path("match.json").read_text() == "new"


def test_several_outputs_may_go_to_the_null_device():
    check_outputs([os.devnull, os.devnull])
    write_whole(os.devnull, "text")
    assert Path(os.devnull).is_char_device()


def test_writing_through_a_link_keeps_the_link():
    write("match.json", "old")
    write_whole(by_a_symbolic_link("match.json"), "new")
    assert Path("link").is_symlink()
    assert Path("match.json").read_text() == "new"
