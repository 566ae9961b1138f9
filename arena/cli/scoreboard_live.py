"""Show what a tournament is doing while it runs."""

import time
from collections.abc import Callable
from typing import Self

from rich.console import Group, RenderableType
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from ..display.text import one_line
from ..reports.tables import means_table
from ..tournaments.results import Results
from .scoreboard_layout import table_lines
from .screen import Screen, plain

_REFRESHES_PER_SECOND = 4
_LEAST_SECONDS_BETWEEN_GRIDS = 0.25
_MOST_TIME_ON_GRIDS = 1 / 30


class LiveScoreboard:
    """On a terminal, a line of activity over the grid so far. Elsewhere, a log.

    Its methods `activity` and `progress` are the callbacks of `tournament`.
    """

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._began = time.monotonic()
        self._activity = "loading the plugins (a first run also compiles the solver)"
        self._grid: list[Text] = []
        self._next_grid = 0.0
        self._done = 0
        self._spinner = Spinner("line", style="cyan")
        # A thread redraws this, so the clock moves on while a hunt reports nothing.
        self._live = Live(
            console=screen.err,
            get_renderable=self._render,
            refresh_per_second=_REFRESHES_PER_SECOND,
            transient=True,
            vertical_overflow="crop",
            redirect_stdout=False,
        )

    def __enter__(self) -> Self:
        if self._screen.err.is_terminal:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def activity(self, sentence: str) -> None:
        self._activity = sentence
        if not self._screen.err.is_terminal:
            self._screen.now_and_then(one_line(sentence))

    def progress(self, done: int, total: int, so_far: Callable[[], Results]) -> None:
        began = time.monotonic()
        # A call with nothing newly done starts a step, which may be long and silent.
        is_due = began >= self._next_grid or done == self._done
        self._done = done
        if not (is_due and self._screen.err.is_terminal):
            return
        results = so_far()
        grid = means_table(results, order=results.algorithms)
        self._grid = table_lines(grid, self._screen.err.width)
        # Reading the results costs more as they grow, so its share of time is limited.
        pause = (time.monotonic() - began) / _MOST_TIME_ON_GRIDS
        self._next_grid = began + max(_LEAST_SECONDS_BETWEEN_GRIDS, pause)

    def _render(self) -> RenderableType:
        console = self._screen.err
        minutes, seconds = divmod(int(time.monotonic() - self._began), 60)
        line = one_line(f"{minutes}:{seconds:02}  {self._activity}", console.width - 3)
        self._spinner.update(text=plain(line, "bold"))
        # A display that is taller than the terminal would repeat itself.
        return Group(self._spinner, *self._grid[: max(0, console.height - 3)])
