"""Draw lower-bound.svg from a real match: python docs/pictures/draw_lower_bound.py"""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from arena import Algorithm, Move, Serve, Wait, play, solve

BLUE, GREEN, ORANGE, GREY = "#0072b2", "#007a5a", "#c75000", "#777777"
OPENING_COPIES = "ABCD"
ROWS = [*OPENING_COPIES, "E", "F", "G", "server"]


class WorkedCase(Algorithm):
    """Makes the three empty moves of the manual's example, then follows the solver."""

    def act(self, view):
        moves = {-35: "A21", -23: "E27", -11: "F39"}
        now = view.time - view.board.early_limit
        if now in moves:
            return Move(moves[now])
        if now < 0:
            return Wait(view.time + 1)
        route = solve(view).route
        return Serve(route[0]) if route else Wait()


def draw_arrow(axes, row, start, end, colour, text, style="-"):
    y = ROWS.index(row)
    look = {
        "arrowstyle": "->",
        "color": colour,
        "linestyle": style,
        "linewidth": 1.6,
        "shrinkA": 0,
        "shrinkB": 0,
    }
    axes.annotate("", (end, y), (start, y), arrowprops=look)
    axes.text((start + end) / 2, y - 0.17, text, color=colour, ha="center", fontsize=9)


def draw_rides(axes, match):
    board = match.instance.board
    optimal = {pickup.request for pickup in match.opt_early_schedule}
    for ride in match.instance.requests:
        copy = ride.source[0]
        colour = GREY if copy in OPENING_COPIES else BLUE
        if ride in optimal:
            colour = GREEN
        start = ride.release - board.early_limit
        end = start + board.distance(ride.source, ride.destination)
        draw_arrow(axes, copy, start, end, colour, ride.revenue)


def draw_trips(axes, match):
    zero = match.instance.board.early_limit
    for trip in match.trips:
        start, end = trip.start - zero, trip.end - zero
        if trip.request:
            draw_arrow(axes, "server", start, end, ORANGE, trip.request.revenue)
        else:
            copy = trip.heading[0]
            draw_arrow(axes, "server", start, end, ORANGE, f"to {copy} at {start}", ":")
            axes.plot(start, ROWS.index(copy) + 0.22, "^", color=ORANGE, markersize=6)


def draw_labels(axes, match):
    notes = [
        (-31, 1.5, GREY, "the opening line, given up when the server sets off"),
        (-19, 4, BLUE, "set off for, so no more rides"),
        (2, 5, BLUE, "the same for F"),
        (2, 6, GREEN, f"OPT_early = {match.opt_early.lower}"),
    ]
    for x, y, colour, text in notes:
        axes.text(x, y, text, color=colour, va="center")
    axes.text(23.5, 6.2, f"ALG = {match.alg}", color=ORANGE, ha="right", va="top")
    axes.axvline(0, color="#cccccc", linewidth=0.8, zorder=0)
    axes.set(xlim=(-41, 24), ylim=(7.5, -0.7), xticks=[-39, -33, -21, -14, 0, 12, 24])
    row_names = [f"copy {row}" for row in ROWS[:-1]] + ["server"]
    axes.set_yticks(range(len(ROWS)), row_names)
    axes.set_xlabel("time from T - 2X, which is also the place along a copy")
    axes.spines[["top", "right"]].set_visible(False)


def main():
    match = play(WorkedCase, "relay")
    figure = Figure(figsize=(9, 4), layout="constrained")
    axes = figure.subplots()
    draw_rides(axes, match)
    draw_trips(axes, match)
    draw_labels(axes, match)
    path = Path(__file__).with_name("lower-bound.svg")
    # A fixed salt and no date, so that drawing it again gives the same file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "relay"}):
        figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    main()
