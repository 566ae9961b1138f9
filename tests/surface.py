"""Describes what the installed arena offers to programs.

Run it at a release, and keep its output as `stored/surface-VERSION.json`.
"""

import dataclasses
import inspect
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import typer

import arena
from arena.cli.app import app

TRIP_LOG = """\
start time,end time,start station,end station
2024-05-01 08:00,2024-05-01 08:10,mill,quay
2024-05-01 08:20,2024-05-01 08:31,quay,mill
"""
# Methods that the arena's own modules call on each other, and that no page describes.
INTERNAL = {"everyone", "keep_stories", "kinds_in", "named", "of", "one", "resolve"}
SHORT_HUNT = "hunt:segments=4,evaluations=100"
# In this order, since later commands read the files that earlier ones write.
JSON_COMMANDS = [
    "list",
    "new algorithm idea",
    "check sbp",
    "play sbp theorem1 --save match.json",
    "replay match.json",
    "opt match.json",
    f"tournament -a sbp -a legs -d lemma1 -d {SHORT_HUNT} --seeds 2 --out r.db",
    "report r.db",
    "hunt sbp --segments 4 --evaluations 100",
    "best-response lemma1",
    "verify --only lemma1",
    "import trips.csv --out trips.json",
]


def signature(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [[each.name, each.kind == each.KEYWORD_ONLY] for each in parameters]


def public(names):
    return sorted({name for name in names if not name.startswith("_")})


def members(item):
    if not isinstance(item, type):
        return []
    fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
    return public([*dir(item), *(field.name for field in fields)])


def flags(command):
    words = [word for parameter in command.params for word in parameter.opts]
    return [word for word in words if word.startswith("-")]


def surface():
    """The exported names with their arguments and members, and each command's flags."""
    exports = {name: getattr(arena, name) for name in arena.__all__}
    commands = typer.main.get_command(app).commands
    return {
        "arguments": {
            name: signature(item) for name, item in exports.items() if callable(item)
        },
        "members": {name: members(item) for name, item in exports.items()},
        "flags": {name: flags(command) for name, command in commands.items()},
    }


def attributes():
    """The public attributes of the objects that exported functions return."""
    Path("trips.csv").write_text(TRIP_LOG)
    match = arena.play("sbp", "theorem1")
    results = arena.tournament(["sbp", "legs"], ["lemma1", SHORT_HUNT], seeds=2)
    catalog = arena.list_plugins()
    report = arena.check("sbp")
    claim = arena.verify(only=["lemma1"])[0]
    returned = {
        "match": match,
        "match.opt": match.opt,
        "match.competitive_ratio": match.competitive_ratio,
        "match.trips[0]": match.trips[0],
        "match.schedule[0]": match.schedule[0],
        "solve": arena.solve(match.instance),
        "results": results,
        "results.matches[0]": results.matches[0],
        "results.standings": results.standings,
        "results.standings[0]": results.standings[0],
        "results.cells[pair]": results.cells["sbp", "lemma1"],
        "results.findings[0]": results.findings[0],
        "results.compare": results.compare("sbp", "legs"),
        "hunt": arena.hunt("sbp", segments=4, evaluations=100),
        "best_response": arena.best_response("lemma1"),
        "verify[0]": claim,
        "verify[0].cases[0]": claim.cases[0],
        "check": report,
        "check.checks[0]": report.checks[0],
        "list_plugins": catalog,
        "list_plugins.plugins[0]": catalog.plugins[0],
        "import_trips": arena.import_trips("trips.csv"),
    }
    return {name: public(set(dir(item)) - INTERNAL) for name, item in returned.items()}


def key_paths(value, prefix=""):
    """Each key in a JSON value, written with its parents, such as `opt.lower`."""
    if isinstance(value, list):
        for item in value:
            yield from key_paths(item, prefix)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            yield from key_paths(item, f"{prefix}{key}.")


def json_keys():
    """The keys that each command prints with --json."""
    Path("trips.csv").write_text(TRIP_LOG)
    keys = {}
    for command in JSON_COMMANDS:
        words = [sys.executable, "-m", "arena", *command.split(), "--json"]
        printed = json.loads(subprocess.check_output(words))
        keys[command] = sorted(set(key_paths(printed)))
    return keys


def scores(results):
    rows = [
        [m.algorithm, m.adversary, m.seed, m.alg, *m.opt, *m.opt_early]
        for m in results.matches
    ]
    return [" ".join(map(str, row)) for row in rows]


def record():
    plugins = arena.list_plugins().plugins
    adversaries = [each.name for each in plugins if each.kind == "adversary"]
    results = arena.tournament(adversaries=adversaries, seeds=2)
    return surface() | {
        "attributes": attributes(),
        "json": json_keys(),
        "scores": scores(results),
        "standing": list(results.standings_json()[0]),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(json.dumps(record(), indent=1))
