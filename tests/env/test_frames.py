"""The environment's frames."""

import subprocess
import sys
import textwrap
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from helpers import on_line

from arena.env.drawing import as_picture


@pytest.fixture
def env():
    adversary = on_line(("a", "b", 0, 5))
    made = gymnasium.make("ROLDARP-v0", adversary=adversary, render_mode="rgb_array")
    made.reset(seed=0)
    return made


def test_a_frame_is_a_writable_array_of_bytes(env):
    frame = env.render()
    assert frame.shape == (432, 400, 3)
    assert frame.dtype == np.uint8
    assert frame.flags.writeable


@pytest.mark.parametrize("change", [{"time": 1}, {"revenue": 1}])
def test_the_top_of_a_frame_shows_the_time_and_the_revenue(env, change):
    changed = as_picture(replace(env.unwrapped.view(), **change))
    assert (changed[:40] != env.render()[:40]).any()


def test_a_frame_shows_the_direction_of_a_ride(env):
    view = env.unwrapped.view()
    reverse = view.pending[0]._replace(source="b", destination="a")
    assert (as_picture(replace(view, pending=(reverse,))) != env.render()).any()


@pytest.mark.slow
def test_frames_need_no_matplotlib():
    code = """
        import gymnasium, sys
        sys.modules["matplotlib"] = None
        options = {"adversary": "lemma1", "render_mode": "rgb_array"}
        env = gymnasium.make("arena:ROLDARP-v0", **options)
        env.reset()
        print(env.render().shape)
    """
    command = [sys.executable, "-c", textwrap.dedent(code)]
    assert subprocess.check_output(command, text=True) == "(432, 400, 3)\n"
