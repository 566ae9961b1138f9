"""A Sphinx extension for the parts of the site that are made from the product.

A page asks for a part with a comment such as `<!-- generated: commands -->`. Markdown
viewers hide comments, so the pages stay readable without the site.
"""

import inspect
import re
from dataclasses import replace
from pathlib import Path

import typer

import arena
from arena.cli.app import app as cli

REPLAY_PAGE = "live-replay.html"
FINDING = Path(__file__).parents[2] / "tests" / "replays" / "findings" / "legs.json"
API_SECTIONS = {
    "Play, compare and search": ["workers", "tournaments", "hunting", "registry"],
    "The game": ["game"],
    "The solver": ["solver"],
    "Files, pages and figures": ["formats", "importing", "replays", "reports"],
    "Policies": ["policies", "training"],
    "The paper and our bounds": ["paper", "bounds"],
}
"""Each heading of the API reference, with the packages whose exports it holds."""
TYPE_ALIASES = {"Action", "Node", "Reaction", "hookimpl"}
"""Exports that have no docstring of their own. The page describes them."""
OTHER_TYPES = [
    "game.record.Bounds",
    "game.record.Interval",
    "game.errors.Fault",
    "game.moves.Trip",
    "game.instance.Pickup",
    "tournaments.standings.Standing",
    "tournaments.comparison.Comparison",
    "hunting.findings.Growth",
    "hunting.findings.Coverage",
    "bounds.best_response.BestResponse",
    "paper.claims.Claim",
    "paper.claims.Case",
]
"""Types that users get from exported functions, but have no need to import."""


def contents(page: str) -> str:
    """The site's navigation: the links in the page's lists, under their headings."""
    trees = []
    for section in re.split(r"^## ", page, flags=re.MULTILINE)[1:]:
        caption = section.partition("\n")[0]
        targets = re.findall(r"^- \[.*?\]\((.*?)\.md\)", section, flags=re.MULTILINE)
        if targets:
            lines = ["```{toctree}", ":hidden:", f":caption: {caption}", "", *targets]
            trees.append("\n".join([*lines, "```"]))
    return "\n\n".join(trees)


def commands(page: str) -> str:
    """The help of each command."""
    sections = []
    for name, command in typer.main.get_command(cli).commands.items():
        context = typer.Context(command, info_name=f"arena {name}", terminal_width=84)
        sections.append(f"## {name}\n\n```text\n{command.get_help(context)}\n```")
    return "\n\n".join(sections)


def api(page: str) -> str:
    """The docstring of each export, and of the types that they return."""
    heading_of = {
        package: heading
        for heading, packages in API_SECTIONS.items()
        for package in packages
    }
    entries = {heading: [] for heading in API_SECTIONS}
    for name in sorted(set(arena.__all__) - TYPE_ALIASES, key=str.swapcase):
        item = getattr(arena, name)
        heading = heading_of[item.__module__.split(".")[1]]
        entries[heading].append(_autodoc(f"arena.{name}", inspect.isclass(item)))
    entries["Other returned types"] = [
        _autodoc(f"arena.{path}", is_class=True) for path in OTHER_TYPES
    ]
    return "\n\n".join(
        "\n\n".join([f"## {heading}", *blocks]) for heading, blocks in entries.items()
    )


def _autodoc(path: str, is_class: bool) -> str:
    if is_class:
        return f"```{{eval-rst}}\n.. autoclass:: {path}\n   :members:\n```"
    return f"```{{eval-rst}}\n.. autofunction:: {path}\n```"


def replay(page: str) -> str:
    """A frame for the replay that `write_replay` puts at the root of the site."""
    style = "width: 100%; height: 52rem; border: 1px solid #ccc"
    return f'<iframe src="../{REPLAY_PAGE}" title="A replay" style="{style}"></iframe>'


PARTS = {part.__name__: part for part in (contents, commands, api, replay)}


def fill_in(app, page_name, source):
    page = source[0]
    marker = r"<!-- generated: (\w+) -->"
    source[0] = re.sub(marker, lambda found: PARTS[found[1]](page), page)


def write_replay(app, error):
    if error is None:
        match = replace(arena.play("legs", FINDING), adversary="worst")
        arena.save_replay(match, Path(app.outdir, REPLAY_PAGE))


def setup(app):
    app.connect("source-read", fill_in)
    app.connect("build-finished", write_replay)
