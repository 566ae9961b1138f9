"""What commands print, and the exit statuses that they end with.

Standard output holds the result alone. Everything else goes to standard error.
"""

import contextlib
import json
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TextIO

import typer
from rich.console import Console
from rich.text import Text

from ..display.text import one_line, printable_lines
from ..game.errors import InputError, PluginError, WorkerLost

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

# Seconds before the first line of progress in a log file, and between later ones.
_FIRST_PROGRESS_DELAY = 3
_PROGRESS_INTERVAL = 10
_NARROWEST_WRAP = 20


def plain(value: object, style: str = "") -> Text:
    """A user's words as Rich text, with no markup and no control characters."""
    return Text(printable_lines(value), style)


def _as_text(value: Text | str) -> Text:
    return value if isinstance(value, Text) else plain(value)


def columns(
    rows: Sequence[Sequence[Text | str]],
    right: Sequence[int] = (),
    header: bool = True,
    gap: int = 2,
) -> list[Text]:
    """The lines of a table. Unlike Rich's own tables, it never cuts a figure to fit.

    Args:
        rows: The cells of each row.
        right: The indices of the columns that are aligned to the right.
        header: Whether the first row is bold.
        gap: The spaces between columns.
    """
    cells = [[_as_text(cell) for cell in row] for row in rows]
    widths = [
        max(row[column].cell_len for row in cells) for column in range(len(cells[0]))
    ]
    lines = []
    for number, row in enumerate(cells):
        line = Text(style="bold" if header and number == 0 else "")
        for column, cell in enumerate(row):
            padding = " " * (widths[column] - cell.cell_len)
            if column in right:
                line += Text.assemble(padding, cell, " " * gap)
            else:
                line += Text.assemble(cell, padding, " " * gap)
        line.rstrip()
        lines.append(line)
    return lines


class Screen:
    """The two output streams of a command.

    Attributes:
        out: The console for the result.
        err: The console for progress and messages.
        status: The exit status, which the command may set.
    """

    def __init__(self, out: TextIO) -> None:
        self._file = out
        self.out = Console(file=out, highlight=False, emoji=False, markup=False)
        self.err = Console(file=sys.stderr, highlight=False, emoji=False, markup=False)
        self.status = 0
        self._next_progress = time.monotonic() + _FIRST_PROGRESS_DELAY

    @property
    def width(self) -> int:
        return self.out.width

    def show(self, *paragraphs: Text | str, indent: int = 0) -> None:
        """Print part of the result, wrapped at spaces, with no trailing blanks."""
        width = max(_NARROWEST_WRAP, self.width - indent)
        for paragraph in paragraphs:
            for line in _as_text(paragraph).wrap(self.out, width):
                line.rstrip()
                if line:
                    line = Text(" " * indent) + line
                self.out.print(line, soft_wrap=True)

    def lines(self, lines: Sequence[Text]) -> None:
        """Print part of the result unwrapped, as tables and commands must be."""
        for line in lines:
            self.out.print(line, soft_wrap=True)

    def say(self, message: object, style: str = "") -> None:
        """Print a message on standard error."""
        self.err.print(plain(message, style), soft_wrap=True)

    def json(self, value: Any) -> None:
        """Print the result as JSON."""
        json.dump(value, self._file, default=_as_json)
        self._file.write("\n")

    def now_and_then(self, message: str) -> None:
        """Print progress for a log file, unless some was printed a moment ago."""
        if time.monotonic() >= self._next_progress:
            self._next_progress = time.monotonic() + _PROGRESS_INTERVAL
            self.say(message)

    @contextlib.contextmanager
    def activity(self, first: str) -> Iterator[Callable[..., None]]:
        """Show a live line of progress that starts with the text `first`.

        Yields a function to call with new text, and perhaps with the share done.
        """
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        if not self.err.is_terminal:
            yield lambda text, done=None: self.now_and_then(text)
            return
        progress = Progress(
            BarColumn(20),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=self.err,
            transient=True,
            redirect_stdout=False,
        )
        task = progress.add_task(one_line(first), total=None)

        def update(text: str, done: float | None = None) -> None:
            total = None if done is None else 1
            description = one_line(text)
            progress.update(task, description=description, completed=done, total=total)

        with progress:
            yield update


def _as_json(match: Any) -> Any:
    """Convert a match only when it is written, as a tournament may have very many."""
    from ..formats.record_file import score_to_json

    record = score_to_json(match)
    if match.finding:
        record["finding"] = match.finding
    return record


class _WarningPrinter(logging.Handler):
    """Prints each of the arena's log messages once."""

    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen = screen
        self._printed: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message not in self._printed:
            self._printed.add(message)
            self._screen.say(f"warning: {message}", "yellow")


@contextlib.contextmanager
def command(keep_stdout: bool = False) -> Iterator[Screen]:
    """Run the body of a command, and then exit.

    An expected error becomes one message and an exit status. What plugins print goes to
    standard error, unless `keep_stdout` is set, as a debugger needs.
    """
    screen = Screen(sys.stderr)  # for errors, until standard output is set up
    logger = logging.getLogger("arena")
    handler = _WarningPrinter(screen)
    logger.addHandler(handler)
    stdout = contextlib.nullcontext(sys.stdout) if keep_stdout else _private_stdout()
    try:
        with stdout as out:
            screen = Screen(out)
            yield screen
    except InputError as error:
        screen.say(f"error: {error}", "red")
        screen.status = BAD_INPUT
    except PluginError as error:
        screen.say("\n".join([*error.fault.frames, f"error: {error}"]), "red")
        screen.status = FAILED
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        screen.status = FAILED
    except (WorkerLost, OSError) as error:
        screen.say(f"error: {getattr(error, 'strerror', None) or error}", "red")
        screen.status = FAILED
    except KeyboardInterrupt:
        screen.say("Interrupted.")
        screen.status = INTERRUPTED
    finally:
        logger.removeHandler(handler)
    raise typer.Exit(screen.status)


@contextlib.contextmanager
def _private_stdout() -> Iterator[TextIO]:
    """Yield standard output, and send all else that is printed to standard error.

    That includes what C libraries print. The descriptor stays redirected afterwards,
    since a plugin may still print as the process exits.
    """
    if sys.stdout is None:
        raise OSError("standard output is closed")
    sys.stdout.flush()
    encoding = sys.stdout.encoding
    original = os.dup(1)
    os.dup2(2, 1)
    with (
        open(original, "w", encoding=encoding, errors="backslashreplace") as out,
        contextlib.redirect_stdout(sys.stderr),
    ):
        yield out
