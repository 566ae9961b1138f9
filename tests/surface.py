"""Describes what the installed arena offers to programs. Run it to record a release's surface."""

import dataclasses
import inspect
import json

import typer

import arena
from arena.cli.app import app


def signature(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [[each.name, each.kind == each.KEYWORD_ONLY] for each in parameters]


def members(item):
    fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
    names = [*dir(item), *(field.name for field in fields)] if isinstance(item, type) else []
    return sorted({name for name in names if not name.startswith("_")})


def surface():
    exports = {name: getattr(arena, name) for name in arena.__all__}
    commands = typer.main.get_command(app).commands
    return {
        "arguments": {name: signature(item) for name, item in exports.items() if callable(item)},
        "members": {name: members(item) for name, item in exports.items()},
        "flags": {
            name: [flag for each in command.params for flag in each.opts if flag.startswith("-")]
            for name, command in commands.items()
        },
    }


def scores(results):
    rows = [
        [m.algorithm, m.adversary, m.seed, m.alg, *m.opt, *m.opt_early] for m in results.matches
    ]
    return [" ".join(map(str, row)) for row in rows]


if __name__ == "__main__":
    results = arena.tournament(seeds=2)
    record = surface() | {"scores": scores(results), "standing": list(results.standings_json()[0])}
    print(json.dumps(record, indent=1))
