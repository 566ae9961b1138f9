"""A short run through every core dependency and the importer, in any installation."""

import os
import platform
import subprocess
import tempfile
from pathlib import Path

import gymnasium
import numpy as np

import arena

# The stray quote makes the importer repair the file with regular expressions, in which
# Python's versions differ.
TRIP_LOG = """\
start time,end time,start station,end station,note
2024-05-01 08:00,2024-05-01 08:10,mill,quay,"fine"
2024-05-01 08:20,2024-05-01 08:31,quay,mill,"26 inch wheel
2024-05-01 08:40,2024-05-01 08:50,mill,quay,"fine"
"""

with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for command in (
        "--help",
        "new algorithm idea",
        "tournament -a idea.py -a guard -d random -d hunt:evaluations=200 --out r.db",
        "report r.db --rank mean --compare idea guard --html r.html",
        "play sbp theorem1 --html match.html",
    ):
        subprocess.run(
            ["arena", *command.split()], check=True, stdout=subprocess.DEVNULL
        )
    Path("trips.csv").write_text(TRIP_LOG)
    assert len(arena.import_trips("trips.csv").instance.requests) == 3

assert arena.play("sbp", "theorem1").alg == 101
# pip would leave these behind, where they would hide an editable installation.
assert not list(Path(arena.__file__).parent.rglob("*.nbi"))
# This board is large enough for SciPy's shortest paths.
line = [(node, node + 1, 1) for node in range(300)]
assert arena.Board(time_limit=1, segments=1, origin=0, edges=line).diameter == 300
env = gymnasium.make("arena:ROLDARP-v0", render_mode="rgb_array")
env.reset(seed=0)
env.step(0)
assert np.ndim(env.render()) == 3
print(f"Python {platform.python_version()} with NumPy {np.__version__} works.")
