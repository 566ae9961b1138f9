"""Write the replay page: one match in a player that needs no network.

Another page can hold the player too. Put `player_assets()` in it once, and each match
as `json_script(replay_data(match), element_id)`. Then call
`ArenaReplay.mount(element, data)` in that page's own script.
"""

import html
import json
from importlib.resources import files
from string import Template
from typing import Any

from ..display.map_layout import is_schematic, layout
from ..display.numbers import bounds_text
from ..display.text import one_line
from ..formats.files import FilePath, write_whole
from ..game.board import Board
from ..game.instance import Instance, Request
from ..game.record import Match
from . import words
from .chart import chart_start, request_rows
from .missed import explain_missed
from .routes import Leg, Route, algorithm_route, decision_times, optimal_route

MAX_NODES_WITH_DISTANCES = 1_000
"""A page holds all of a board's distances up to this size, and beyond it none."""

_NODE_NAME_WIDTH = 200
_ALGORITHM_LABEL_WIDTH = 60
_SCRIPTS = (
    "replay-helpers.js",
    "replay-game.js",
    "replay-geometry.js",
    "replay-layout.js",
    "replay-labels.js",
    "replay-arrows.js",
    "replay-map-plan.js",
    "replay-map.js",
    "replay-marks.js",
    "replay-timeline.js",
    "replay-legends.js",
    "replay-tooltip.js",
    "replay-controls.js",
    "replay-player.js",
    "replay-mount.js",
)


def save_replay(match: Match, path: FilePath, *, early: bool = True) -> None:
    """Write one HTML page that replays a match beside the optimum.

    Args:
        match: The match to replay.
        path: The file to write. The page needs no other file and no network.
        early: Open with OPT_early's route, from which the competitive ratio is made.
            If false, open with OPT's. The page lets its reader switch.

    Raises:
        InputError: The file cannot be written.
    """
    write_whole(path, replay_page(match, early))


def replay_page(match: Match, early: bool = True) -> str:
    """Return the whole page as HTML."""
    return Template(_read_asset("replay.html")).substitute(
        title=html.escape(words.title(match)),
        assets=player_assets(),
        match=json_script(replay_data(match, early), "match"),
    )


def notebook_frame(match: Match) -> str:
    """Return the page in a frame, which keeps a notebook's styles and keys out."""
    style = "width: 100%; height: 800px; border: 0"
    page = html.escape(replay_page(match))
    return f'<iframe title="Replay" style="{style}" srcdoc="{page}"></iframe>'


def player_assets() -> str:
    """Return the player's style and script as HTML. They define only `ArenaReplay`."""
    lines = [
        "<style>",
        _read_asset("replay.css"),
        "</style>",
        "<script>",
        "window.ArenaReplay = (() => {",
        '"use strict";',
        *map(_read_asset, _SCRIPTS),
        "return { mount };",
        "})();",
        "</script>",
    ]
    return "\n".join(lines)


def json_script(value: Any, element_id: str) -> str:
    """Return an HTML element whose `textContent` is the value as JSON."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    text = text.replace("<", "\\u003c")  # So that no name can close the element.
    attributes = f'type="application/json" id="{html.escape(element_id)}"'
    return f"<script {attributes}>{text}</script>"


def replay_data(match: Match, early: bool = True) -> dict[str, Any]:
    """Return all that the player shows, ready for JSON.

    Its `game` is None if the match was not played to its end.
    """
    instance, scores = match.instance, words.scores(match)
    failure = None
    if match.fault:
        failure = {
            "message": f"{words.failure(match)}: {match.fault.message}",
            "traceback": match.fault.traceback,
        }
    return {
        "title": words.title(match),
        "outline": words.outline(instance) if instance else None,
        "failure": failure,
        "notes": words.notes(match),
        "advice": words.advice_summary(match.advice) if match.advice else None,
        "scores": scores,
        "game": _game_data(match, instance, early) if instance and scores else None,
    }


def _game_data(match: Match, instance: Instance, early: bool) -> dict[str, Any]:
    """Return what the class `Game` in replay-game.js is made from.

    Nodes, requests and legs can be many, so each is a list and not an object.
    """
    board = instance.board
    algorithm = algorithm_route(match)
    optima = [optimal_route(match, early=False)]
    if match.opt_early_schedule:
        optima.insert(0, optimal_route(match, early=True))
    return {
        "limit": board.time_limit,
        "segment": board.segment,
        "scale": instance.scale._asdict(),
        "origin": board.index(board.origin),
        "nodes": _node_rows(match, instance),
        "distances": _distance_triangle(board),
        "requests": [_request_row(request, board) for request in instance.requests],
        "player": one_line(match.algorithm, _ALGORITHM_LABEL_WIDTH),
        "algorithm": _route_data(algorithm, instance),
        "optima": [_optimum_data(each, algorithm, instance) for each in optima],
        "chartStart": chart_start(match, [algorithm, *optima]),
        "decisions": decision_times(algorithm, instance),
        "overrulings": _overruling_data(match, instance),
        "schematic": is_schematic(board),
        "shown": optima[0].name if early else "OPT",
    }


def _node_rows(match: Match, instance: Instance) -> list[list[Any]]:
    added_at = dict(match.added)
    points = layout(instance.board, instance.requests).round(4).tolist()
    return [
        [one_line(node, _NODE_NAME_WIDTH), added_at.get(node, 0), x, y]
        for node, (x, y) in zip(instance.board.nodes, points, strict=True)
    ]


def _distance_triangle(board: Board) -> list[list[int]]:
    """Return each node's distances to the nodes before it."""
    if len(board.nodes) > MAX_NODES_WITH_DISTANCES:
        return []
    return [row[:index].tolist() for index, row in enumerate(board._distances)]


def _request_row(request: Request, board: Board) -> list[int]:
    return [
        board.index(request.source),
        board.index(request.destination),
        request.release,
        request.revenue,
        board.distance(request.source, request.destination),
    ]


def _leg_row(leg: Leg, board: Board) -> list[Any]:
    return [
        leg.kind,
        leg.start,
        leg.end,
        board.index(leg.origin),
        board.index(leg.destination),
        leg.request.id if leg.request else None,
        leg.turns_from.id if leg.turns_from else None,
    ]


def _route_data(route: Route, instance: Instance) -> dict[str, Any]:
    return {
        "name": route.name,
        "score": bounds_text(route.score, instance.scale.revenue),
        "proved": route.score.proved,
        "limit": route.limit,
        "totals": route.totals,
        "legs": [_leg_row(leg, instance.board) for leg in route.legs],
    }


def _optimum_data(
    optimum: Route, algorithm: Route, instance: Instance
) -> dict[str, Any]:
    missed = [
        {
            "request": ride.request.id,
            "description": ride.description,
            "explanation": ride.explanation,
        }
        for ride in explain_missed(algorithm, optimum, instance)
    ]
    rows = [
        {"requests": [request.id for request in row.requests], "pay": row.pay}
        for row in request_rows(instance, algorithm, optimum)
    ]
    return _route_data(optimum, instance) | {"missed": missed, "rows": rows}


def _overruling_data(match: Match, instance: Instance) -> list[dict[str, Any]]:
    return [
        {
            "time": overruling.time,
            "place": words.overruling_place(overruling, instance),
            "objection": one_line(overruling.objection),
        }
        for overruling in (match.advice.overrulings if match.advice else ())
    ]


def _read_asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
