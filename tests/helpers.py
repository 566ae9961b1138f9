"""Small instances, plugin files and commands that many tests need."""

import json
import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

from arena import Adversary, Board, Instance, Request

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "arena"]
EXAMPLE = {
    "format": 1,
    "time_limit": 66,
    "segments": 6,
    "origin": "depot",
    "edges": [["depot", "clinic", 4], ["clinic", "mall", 7]],
    "requests": [
        {"source": "clinic", "destination": "mall", "release": 9, "revenue": 12},
        {"source": "mall", "destination": "depot", "release": 0, "revenue": 5},
    ],
}


def run(*arguments, status=0, **environment):
    """Run `arena` in a new process, and check its exit status."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | {"COLUMNS": "80"} | environment,
        timeout=300,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def run_json(*arguments, status=0):
    return json.loads(run(*arguments, "--json", status=status).stdout)


def write(name, content):
    """Write text without its indentation, or anything else as JSON."""
    path = Path(name)
    path.parent.mkdir(exist_ok=True, parents=True)
    text = textwrap.dedent(content) if isinstance(content, str) else json.dumps(content)
    path.write_text(text, encoding="utf-8")
    return str(path)


def algorithm_file(name, body="pass", top=""):
    """A greedy algorithm that first runs `body` at each decision. It has no hook."""
    lines = [
        "import ctypes, os, random, sys, time",
        "from arena import *",
        top,
        "class Mine(Algorithm):",
        f"    name = {name!r}",
        "    def act(self, view):",
        textwrap.indent(body, " " * 8),
        "        return Serve(view.servable[0]) if view.servable else Wait()",
    ]
    return write(f"{name}.py", "\n".join(lines))


def line_board(time_limit=20, segments=4):
    """The path o - a - b, with edges of 2 and 3."""
    edges = [("o", "a", 2), ("a", "b", 3)]
    return Board(time_limit=time_limit, segments=segments, origin="o", edges=edges)


def on_line(*rides, **clock):
    """Rides on `line_board`, each (source, destination, release, revenue)."""
    return Instance(line_board(**clock), [Request(*ride) for ride in rides])


class Scripted(Adversary):
    """Plays fixed reactions at fixed times, and keeps every view that it is shown."""

    def __init__(self, opening, script=None):
        self.opening, self.script, self.views = opening, script or {}, []

    def setup(self):
        return self.opening

    def react(self, view):
        self.views.append(view)
        return self.script.get(view.time, ())


def eventually(condition, seconds=90):
    """Wait until the condition holds."""
    stop = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < stop, "the condition never held"
        time.sleep(0.05)
