"""Draws lower-bound.svg from a real match: python docs/lower_bound_picture.py"""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from arena import Algorithm, Move, Serve, Wait, play, solve

BLUE, GREEN, ORANGE, GREY = "#0072b2", "#007a5a", "#c75000", "#777777"


class WorkedCase(Algorithm):
    """Three empty moves, and then the best route."""

    def act(self, view):
        moves = {-35: "A21", -23: "E27", -11: "F39"}
        now = view.time - view.board.early_limit
        if now in moves:
            return Move(moves[now])
        if now < 0:
            return Wait(view.time + 1)
        route = solve(view).route
        return Serve(route[0]) if route else Wait()


def main():
    match = play(WorkedCase, "relay")
    board = match.instance.board
    zero, rows = board.early_limit, [*"ABCDEFG", "server"]
    figure = Figure(figsize=(9, 4), layout="constrained")
    axes = figure.subplots()

    def bar(row, start, end, colour, text, style="-"):
        y, x = rows.index(row), (start - zero, end - zero)
        arrow = {
            "arrowstyle": "->",
            "color": colour,
            "linestyle": style,
            "linewidth": 1.6,
        }
        axes.annotate(
            "", (x[1], y), (x[0], y), arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0}
        )
        axes.text(sum(x) / 2, y - 0.17, text, color=colour, ha="center", fontsize=9)

    best = {pickup.request for pickup in match.opt_early_schedule}
    for ride in match.instance.requests:
        colour = GREEN if ride in best else GREY if ride.source < "E" else BLUE
        end = ride.release + board.distance(ride.source, ride.destination)
        bar(ride.source[0], ride.release, end, colour, ride.revenue)
    for trip in match.trips:
        if trip.request:
            bar("server", trip.start, trip.end, ORANGE, trip.request.revenue)
        else:
            bar(
                "server",
                trip.start,
                trip.end,
                ORANGE,
                f"to {trip.heading[0]} at {trip.start - zero}",
                ":",
            )
            mark = trip.start - zero, rows.index(trip.heading[0]) + 0.22
            axes.plot(*mark, "^", color=ORANGE, markersize=6)
    notes = {
        1.5: ("the opening line, given up when the server sets off", GREY, -31),
        4: ("set off for, so no more rides", BLUE, -19),
        5: ("the same for F", BLUE, 2),
        6: (f"OPT_early = {match.opt_early.lower}", GREEN, 2),
    }
    for y, (text, colour, x) in notes.items():
        axes.text(x, y, text, color=colour, va="center")
    axes.text(23.5, 6.2, f"ALG = {match.alg}", color=ORANGE, ha="right", va="top")
    axes.axvline(0, color="#cccccc", linewidth=0.8, zorder=0)
    axes.set(xlim=(-41, 24), ylim=(7.5, -0.7), xticks=[-39, -33, -21, -14, 0, 12, 24])
    axes.set_yticks(range(len(rows)), [f"copy {row}" for row in rows[:-1]] + rows[-1:])
    axes.set_xlabel("time from T - 2X, which is also the place along a copy")
    axes.spines[["top", "right"]].set_visible(False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "relay"}):
        figure.savefig(
            Path(__file__).with_name("lower-bound.svg"), metadata={"Date": None}
        )


if __name__ == "__main__":
    main()
