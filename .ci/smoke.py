"""A short run through every core dependency, for an installation with no extras."""

import os
import subprocess
import tempfile

import gymnasium
import numpy as np

import arena

with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for command in (
        "--help",
        "new algorithm idea",
        "tournament -a idea.py -a sbp -d random -d hunt:evaluations=200 --out r.db",
        "report r.db --rank mean --compare idea sbp --html r.html",
        "play sbp theorem1 --html match.html",
    ):
        subprocess.run(
            ["arena", *command.split()], check=True, stdout=subprocess.DEVNULL
        )

assert arena.play("sbp", "theorem1").alg == 101
line = [
    (node, node + 1, 1) for node in range(300)
]  # large enough for SciPy's shortest paths
assert arena.Board(time_limit=1, segments=1, origin=0, edges=line).diameter == 300
env = gymnasium.make("arena:ROLDARP-v0", render_mode="rgb_array")
env.reset(seed=0)
env.step(0)
assert np.ndim(env.render()) == 3
print("The oldest versions of the core dependencies work.")
