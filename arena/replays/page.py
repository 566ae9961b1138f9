"""The replay page: one match in a player that needs no network.

Another page can hold the player too. Put `player_assets()` in it once and each match through
`json_script(replay_data(match))`, then call `ArenaReplay.mount(element, data)` in its script.
"""

import html
import json
from importlib.resources import files
from string import Template
from typing import Any

from ..display.map_layout import layout
from ..display.numbers import bounds_text
from ..formats.files import FilePath, write_whole
from ..game.instance import Instance
from ..game.record import Match
from . import words
from .routes import Route, optimum, played

MOST_MEASURED_NODES = 1_000
"""A page holds all distances up to this size, and beyond it only those of rides and trips."""
_SCRIPTS = ("replay-game.js", "replay-map.js", "replay-timeline.js", "replay-player.js")


def save_replay(match: Match, path: FilePath, *, early: bool = True) -> None:
    """Write one HTML page that replays the match beside OPT_early, or at first OPT."""
    write_whole(path, replay_page(match, early))


def replay_page(match: Match, early: bool = True) -> str:
    return Template(_asset("replay.html")).substitute(
        title=html.escape(words.title(match)),
        assets=player_assets(),
        match=json_script(replay_data(match, early), "match"),
    )


def notebook_frame(match: Match) -> str:
    """The page in a frame, which keeps the notebook's styles and keys apart from the player's."""
    style = "width: 100%; height: 800px; border: 0"
    page = html.escape(replay_page(match))
    return f'<iframe title="Replay" style="{style}" srcdoc="{page}"></iframe>'


def player_assets() -> str:
    """The player's style and script, as HTML. The script's one global is `ArenaReplay`."""
    code = "\n".join(map(_asset, _SCRIPTS))
    script = f'window.ArenaReplay = (() => {{\n"use strict";\n{code}\nreturn {{ mount }};\n}})();'
    return f"<style>\n{_asset('replay.css')}</style>\n<script>\n{script}\n</script>"


def json_script(value: Any, name: str) -> str:
    """An element with the id `name`, whose `textContent` is JSON that no text can break out of."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False).replace(
        "<", "\\u003c"
    )
    return f'<script type="application/json" id="{html.escape(name)}">{text}</script>'


def replay_data(match: Match, early: bool = True) -> dict[str, Any]:
    """All that the player shows, ready for JSON. A match that was not played out has no `game`."""
    fault, scores = match.fault, words.scores(match)
    return {
        "title": words.title(match),
        "outline": match.instance and words.outline(match.instance),
        "failure": fault
        and [f"{words.failure(match)}: {fault.message}", fault.traceback],
        "notes": words.notes(match),
        "scores": scores,
        "game": _game(match, match.instance, early)
        if match.instance and scores
        else None,
    }


def _game(match: Match, instance: Instance, early: bool) -> dict[str, Any]:
    board, ours = instance.board, played(match)
    added = {node: time for node, time in match.added if node in board}
    points = layout(board, instance.requests).round(4).tolist()
    optima = {
        route.name: route for route in (optimum(match), optimum(match, early=False))
    }
    measured = len(board.nodes) <= MOST_MEASURED_NODES
    return {
        "limit": board.time_limit,
        "segment": board.segment,
        "scale": instance.scale._asdict(),
        "origin": board.index(board.origin),
        "nodes": [
            [words.printable(node, 200), added.get(node, 0), *point]
            for node, point in zip(board.nodes, points, strict=True)
        ],
        "distances": [
            row[:n].tolist() for n, row in enumerate(board._distances) if measured
        ],
        "requests": [
            [board.index(a), board.index(b), release, revenue, board.distance(a, b)]
            for a, b, release, revenue, _ in instance.requests
        ],
        "algorithm": _route(ours, instance)
        | {"player": words.printable(match.algorithm, 60)},
        "optima": [
            _route(best, instance) | {"missed": _missed(ours, best, instance)}
            for best in optima.values()
        ],
        "shown": optimum(match, early).name,
    }


def _route(route: Route, instance: Instance) -> dict[str, Any]:
    index = instance.board.index
    return {
        "name": route.name,
        "score": bounds_text(route.score, instance.scale.revenue),
        "proved": route.score.proved,
        "limit": route.limit,
        "totals": route.totals,
        "legs": [
            [
                kind,
                start,
                end,
                index(origin),
                index(destination),
                request and request.id,
            ]
            for kind, start, end, origin, destination, request in route.legs
        ],
    }


def _missed(ours: Route, best: Route, instance: Instance) -> list[tuple[int, str, str]]:
    return [
        (ride.id, what, why) for ride, what, why in words.misses(ours, best, instance)
    ]


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


embedded = json_script  # TEMPORARY
