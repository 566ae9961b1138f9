"""An arena for online algorithms for the Revenue Online Dial-a-Ride Problem."""

import os
import sys

# `python -m arena` puts the current folder first on the path, where a plugin called random.py
# would be run in place of the standard module.
if (
    sys.argv[:1] == ["-m"]
    and sys.orig_argv[-len(sys.argv)] == "arena"
    and sys.path[0] == os.getcwd()
):
    del sys.path[0]

import gymnasium
import lazy_loader

__version__ = "0.2.0"

# The exports are listed in __init__.pyi, and each loads on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

gymnasium.register("ROLDARP-v0", entry_point="arena.env.environment:RoldarpEnv")
