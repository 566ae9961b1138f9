"""Print a small board's distances, as a table or as a list."""

from collections import Counter
from itertools import combinations

from rich.text import Text

from ..display.numbers import in_units
from ..display.text import short_name
from ..game.board import Node
from ..game.instance import Instance
from .screen import Screen, columns, plain

_MAX_NODES = 100
_MAX_NODES_IN_TABLE = 12
_MAX_LISTED_PAIRS = 30
_INDENT = "  "
_LIST_GAP = 3


def show_distances(screen: Screen, instance: Instance) -> None:
    """Print the distances, if they can be given in a few lines.

    If most pairs share one distance, only the others are listed. Otherwise there is a
    table, or a list of all pairs if no table fits the screen.
    """
    if not 1 < len(instance.board.nodes) <= _MAX_NODES:
        return
    usual = _usual_distance(instance)
    lines = []
    if usual is None:
        lines = _as_table(instance, screen.width)
    if not lines:
        lines = _as_list(instance, usual, screen.width)
    if lines:
        screen.lines([plain("Distances", "bold"), *lines, Text()])


def _distance(instance: Instance, a: Node, b: Node) -> str:
    return in_units(instance.board.distance(a, b), instance.scale.time)


def _usual_distance(instance: Instance) -> str | None:
    """Return the distance of most pairs, if more than two pairs have it."""
    pairs = combinations(instance.board.nodes, 2)
    counts = Counter(_distance(instance, a, b) for a, b in pairs)
    [(distance, count)] = counts.most_common(1)
    return distance if count > max(2, counts.total() / 2) else None


def _as_table(instance: Instance, width: int) -> list[Text]:
    """Return the table's lines, or none if it would be too large."""
    nodes = instance.board.nodes
    if len(nodes) > _MAX_NODES_IN_TABLE:
        return []
    rows = [["", *map(short_name, nodes)]]
    for a in nodes:
        rows.append([short_name(a), *(_distance(instance, a, b) for b in nodes)])
    table = columns(rows, right=range(1, len(nodes) + 1))
    lines = [Text(_INDENT) + line for line in table]
    return lines if lines[0].cell_len <= width else []


def _as_list(instance: Instance, usual: str | None, width: int) -> list[Text]:
    """Return the list's lines, or none if it would be too long."""
    entries = [
        f"{short_name(a)} to {short_name(b)}: {distance} "
        for a, b in combinations(instance.board.nodes, 2)
        if (distance := _distance(instance, a, b)) != usual
    ]
    if len(entries) > _MAX_LISTED_PAIRS:
        return []
    if usual is not None:
        entries.append(f"all others: {usual}" if entries else f"all: {usual}")
    entry_width = max(plain(entry).cell_len for entry in entries) + _LIST_GAP
    per_row = max(1, width // entry_width)
    rows = []
    for start in range(0, len(entries), per_row):
        row = entries[start : start + per_row]
        padding = [""] * (per_row - len(row))
        rows.append(["", *row, *padding])  # The empty first column indents the list.
    return columns(rows, header=False)
