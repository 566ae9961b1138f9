"""Standard output holds the result alone; everything else goes to standard error."""

import contextlib
import json
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TextIO

import typer
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from ..game.errors import InputError, PluginError, WorkerLost

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def plain(value: object, style: str = "") -> Text:
    """Users' words as text: no markup, and no control characters."""
    words = "".join(c if c.isprintable() or c == "\n" else "?" for c in str(value))
    return Text(words, style)


def one_line(value: object, most: int = 10**6) -> str:
    """A name for a table, shortened in the middle, since parameters differ at the end."""
    text = plain(str(value).replace("\n", " ")).plain
    keep = most - 2
    while cell_len(text) > most:
        text, keep = (
            text[: keep - keep // 2] + ".." + text[len(text) - keep // 2 :],
            keep - 1,
        )
    return text


def columns(
    rows: Sequence[Sequence[Text | str]],
    right: Sequence[int] = (),
    header: bool = True,
    gap: int = 2,
) -> list[Text]:
    """A table. Unlike Rich's, it never cuts a figure to fit."""
    cells = [
        [cell if isinstance(cell, Text) else plain(cell) for cell in row]
        for row in rows
    ]
    widths = [
        max(row[column].cell_len for row in cells) for column in range(len(cells[0]))
    ]
    lines: list[Text] = []
    for row in cells:
        line = Text(style="bold" if header and not lines else "")
        for column, cell in enumerate(row):
            fill = " " * (widths[column] - cell.cell_len)
            line += Text.assemble(
                *((fill, cell) if column in right else (cell, fill)), " " * gap
            )
        line.rstrip()
        lines.append(line)
    return lines


class Screen:
    def __init__(self, out: TextIO) -> None:
        self._file = out
        self.out = Console(file=out, highlight=False, emoji=False, markup=False)
        self.err = Console(file=sys.stderr, highlight=False, emoji=False, markup=False)
        self.status = 0
        self._next_report = time.monotonic() + 3

    @property
    def width(self) -> int:
        return self.out.width

    def show(self, *parts: Text | str, indent: int = 0) -> None:
        """Print text wrapped at spaces, with no blanks trailing in a pipe."""
        for part in parts:
            text = plain(part) if isinstance(part, str) else part
            for line in text.wrap(self.out, max(20, self.width - indent)):
                line.rstrip()
                self.out.print(Text(" " * indent * bool(line)) + line, soft_wrap=True)

    def lines(self, lines: Sequence[Text]) -> None:
        """Print lines whole, so that a table's figures and a command stay unbroken."""
        for line in lines:
            self.out.print(line, soft_wrap=True)

    def say(self, message: object, style: str = "") -> None:
        self.err.print(plain(message, style), soft_wrap=True)

    def json(self, value: Any) -> None:
        json.dump(value, self._file, default=_as_json)
        self._file.write("\n")

    def now_and_then(self, message: str) -> None:
        """Progress for a log file: at most one line in ten seconds."""
        if time.monotonic() >= self._next_report:
            self._next_report = time.monotonic() + 10
            self.say(message)

    @contextlib.contextmanager
    def activity(self, first: str) -> Iterator[Callable[..., None]]:
        """A live line of progress. The caller updates it with text, and perhaps a share done."""
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        if not self.err.is_terminal:
            yield lambda text, done=None: self.now_and_then(text)
            return
        parts = (
            BarColumn(20),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
        )
        with Progress(
            *parts, console=self.err, transient=True, redirect_stdout=False
        ) as bar:
            task = bar.add_task(one_line(first), total=None)
            yield lambda text, done=None: bar.update(
                task,
                description=one_line(text),
                completed=done,
                total=None if done is None else 1,
            )


def _as_json(value: Any) -> Any:
    from ..formats.record_file import score_to_json

    # A tournament's records are converted one at a time.
    return score_to_json(value) | ({"finding": value.finding} if value.finding else {})


class _Warnings(logging.Handler):
    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self.screen = screen
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self.said:
            self.said.add(message)
            self.screen.say(f"warning: {message}", "yellow")


@contextlib.contextmanager
def command(keep_stdout: bool = False) -> Iterator[Screen]:
    """Run a command's body: guard standard output, and turn errors into exit statuses."""
    screen = Screen(sys.stderr)
    logger, handler = logging.getLogger("arena"), _Warnings(screen)
    logger.addHandler(handler)
    try:
        with (
            contextlib.nullcontext(sys.stdout)
            if keep_stdout
            else _private_stdout() as out
        ):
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
    """Send whatever plugins and libraries print, even from C, to standard error."""
    if sys.stdout is None:
        raise OSError("standard output is closed")
    sys.stdout.flush()
    original = os.dup(1)
    os.dup2(2, 1)
    # The descriptor stays redirected, since a plugin may still print as the process exits.
    with (
        open(
            original, "w", encoding=sys.stdout.encoding, errors="backslashreplace"
        ) as out,
        contextlib.redirect_stdout(sys.stderr),
    ):
        yield out
