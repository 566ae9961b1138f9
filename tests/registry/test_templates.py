"""The plugins that `arena new` writes."""

from pathlib import Path

import pytest

from arena import InputError, new_plugin, play


@pytest.mark.parametrize("name", ["my-idea", "wait", "none", "release"])
def test_a_new_plugin_plays_and_is_never_overwritten(name):
    Path("other").mkdir()
    algorithm, adversary = (
        new_plugin("algorithm", name),
        new_plugin("adversary", name, "other"),
    )
    match = play(algorithm, adversary)
    assert (match.status, match.algorithm, match.alg) == ("ok", name, 11)
    with pytest.raises(InputError, match="exists"):
        new_plugin("adversary", name)


@pytest.mark.parametrize("name", ["../up", "1st", "", "sbp", "best-rate"])
def test_a_bad_name_for_a_new_plugin_is_refused(name):
    with pytest.raises(InputError):
        new_plugin("algorithm", name)
