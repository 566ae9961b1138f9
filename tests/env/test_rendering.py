import os
from functools import partial

import gymnasium
import pytest
from gymnasium.wrappers import RecordVideo

from arena import demonstrate
from arena.policies.layout import WAIT_RELEASE

make = partial(gymnasium.make, "arena:ROLDARP-v0")


def test_the_text_lists_the_rides():
    env = make(render_mode="ansi")
    env.reset(seed=0)
    env.step(WAIT_RELEASE)
    assert "pays" in env.render()


def test_the_picture_follows_the_game():
    env = make(render_mode="rgb_array")
    env.reset(seed=0)
    first = env.render()
    env.step(WAIT_RELEASE)
    assert (env.render() != first).any()


def test_human_rendering_prints_every_state(capsys):
    as_text = make(adversary="lemma1", render_mode="ansi")
    as_text.reset(seed=0)
    steps = list(demonstrate("sbp", make(adversary="lemma1", render_mode="human")))
    printed = capsys.readouterr().out
    assert printed.startswith(as_text.render())
    assert printed.count("time ") == len(steps) + 1


@pytest.mark.slow
def test_record_video_writes_a_frame_for_every_state():
    if not os.environ.get("CI"):
        pytest.importorskip("moviepy")
    from imageio_ffmpeg import count_frames_and_secs

    env = RecordVideo(make(adversary="theorem1", render_mode="rgb_array"), "videos")
    steps = list(demonstrate("sbp", env))
    env.close()
    frames, _ = count_frames_and_secs("videos/rl-video-episode-0.mp4")
    assert frames == len(steps) + 1
