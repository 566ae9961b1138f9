"""The `arena` command.

Each command has a module of its name. It turns options into one call of the Python API,
and prints the result. The other modules here hold what several commands share.

Invariants:

- Nothing outside this package imports it.
- A command imports what it needs only when it runs, so that `--help` is quick.
- Standard output holds the result alone: with `--json`, one JSON value. Progress and
  messages go to standard error.

Read `app.py` first, and then `screen.py`.
"""

from .app import main

__all__ = ["main"]
