"""Draws upper-bound.svg: python docs/pictures/draw_upper_bound.py"""

from itertools import combinations
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from arena import Board, Instance, Request, play

BLUE, GREEN, ORANGE, GREY = "#0072b2", "#007a5a", "#c75000", "#666666"
OPTIMUM_ROW, SERVER_ROW, BOX_HEIGHT = 1.0, 0.0, 0.34


def box(axes, row, start, end, text, colour, filled=True):
    axes.barh(
        row,
        end - start,
        BOX_HEIGHT,
        start,
        color=colour if filled else "white",
        edgecolor="white" if filled else colour,
    )
    ink = "white" if filled else colour
    axes.text((start + end) / 2, row, text, color=ink, ha="center", va="center")


def draw_charges(axes):
    """Which border each piece is charged to, in a game of nine segments."""
    borders = {1: 3, 2: 3, 3: 3, 4: 6, 5: 6, 6: 6, 7: 7}
    colours = {3: BLUE, 6: GREEN, 7: ORANGE}
    for piece, border in borders.items():
        colour = colours[border]
        box(axes, OPTIMUM_ROW, piece - 1, piece, f"piece {piece}", colour)
        axes.annotate(
            "",
            (border, SERVER_ROW + BOX_HEIGHT / 2),
            (piece - 0.5, OPTIMUM_ROW - BOX_HEIGHT / 2),
            arrowprops={"arrowstyle": "->", "color": colour},
        )
    for number, (opening, colour) in enumerate([(0, GREY), (3, BLUE), (6, GREEN)], 1):
        box(
            axes, SERVER_ROW, opening, opening + 1, f"reach $S_{number}$", colour, False
        )
        if opening < 6:
            box(
                axes,
                SERVER_ROW,
                opening + 1,
                opening + 3,
                f"serve $S_{number}$",
                colour,
            )
    box(axes, SERVER_ROW, 7, 9, r"serve $B \geq S_3$", ORANGE)
    labels = [
        "0\nopening",
        "3X\nopening",
        "T - 3X\nopening",
        "T - 2X\nsecond look",
        "T",
    ]
    axes.set_xticks([0, 3, 6, 7, 9], labels)
    axes.set_xlim(-0.05, 9.05)
    axes.set_title(
        "An opening is charged with at most three pieces (f = 9)", loc="left"
    )


def draw_tight_case(axes):
    """The match of the tight case, as the arena plays it."""
    nodes = [0, 1, 5, 6, 10, 11, 15, 16]
    edges = [(a, b, min(4, b - a)) for a, b in combinations(nodes, 2)]
    board = Board(time_limit=24, segments=6, origin=0, edges=edges)
    rides = [(1, 5, 101), (6, 10, 100), (11, 15, 100), (15, 16, 100)]
    requests = [Request(a, b, a, pay) for a, b, pay in rides]
    match = play("triple", Instance(board, requests))

    for request, start in match.opt_early_schedule:
        end = start + board.distance(request.source, request.destination)
        colour = GREEN if start <= 12 else ORANGE
        box(axes, OPTIMUM_ROW, start, end, request.revenue, colour)
    for trip in match.trips:
        if trip.request:
            box(axes, SERVER_ROW, trip.start, trip.end, trip.request.revenue, ORANGE)
        else:
            box(axes, SERVER_ROW, trip.start, trip.end, "", GREEN, filled=False)
            axes.text(trip.end + 0.2, SERVER_ROW, "reach", color=GREEN, va="center")
    axes.text(0.2, SERVER_ROW, "nothing is pending at time 0", color=GREY, va="center")
    axes.set_xticks(
        [0, 12, 16, 24], ["0\nopening", "12\nopening", "16\nsecond look", "24"]
    )
    axes.set_xlim(-0.13, 24.13)
    scores = f"OPT_early = {match.opt_early.lower}, ALG = {match.alg}"
    axes.set_title(f"The tight case (f = 6, X = 4): {scores}", loc="left")


def main():
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    above, below = figure.subplots(2, gridspec_kw={"hspace": 0.12})
    draw_charges(above)
    draw_tight_case(below)
    for axes in (above, below):
        axes.set_yticks([SERVER_ROW, OPTIMUM_ROW], ["triple", "OPT_early"])
        axes.set_ylim(-0.3, 1.3)
        axes.spines[["top", "right", "left"]].set_visible(False)
    with matplotlib.rc_context({"svg.hashsalt": "triple"}):
        path = Path(__file__).with_name("upper-bound.svg")
        figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    main()
