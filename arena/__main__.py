import os
import sys

# `python -m` puts the current folder first on the path, where a plugin called random.py would
# be run in place of the standard module.
if sys.path and sys.path[0] == os.getcwd() and not sys.flags.safe_path:
    del sys.path[0]

from .cli import main

main()
