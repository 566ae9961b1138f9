"""An arena for online algorithms for the Revenue Online Dial-a-Ride Problem.

One server earns revenue from ride requests that appear over time. An `Algorithm` steers
it, an `Adversary` releases the requests, and an exact solver finds what a server that
knew the future would have earned. Start with `play`, `tournament` and `hunt`.

The names that this package exports are public, and the modules under it are not.
"""

import os
import sys

# `python -m arena` puts the current folder first on the path. A plugin there called
# random.py would then be imported in place of the standard module. While Python is
# still looking for the module to run, the first argument is "-m".
if (
    sys.argv[:1] == ["-m"]
    and sys.orig_argv[-len(sys.argv)] == "arena"
    and sys.path[0] == os.getcwd()
):
    del sys.path[0]

import gymnasium
import lazy_loader

__version__ = "0.3.0"

# The exports are listed in __init__.pyi, and each loads on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

gymnasium.register("ROLDARP-v0", entry_point="arena.env.environment:RoldarpEnv")
