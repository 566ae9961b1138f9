"""The list of commands, and the entry point that runs one."""

import os
import subprocess
import sys
from collections.abc import Callable
from typing import NoReturn

import typer

from .best_response import best_response
from .check import check
from .derive_relay import derive_relay
from .hunt import hunt
from .import_ import import_command
from .list import list_command
from .new import new
from .opt import opt
from .play import play
from .replay import replay
from .report import report
from .tournament import tournament
from .train import train
from .verify import verify

app = typer.Typer(
    name="arena",
    help="An arena for online algorithms for the Revenue Online Dial-a-Ride Problem.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "list": list_command,
    "play": play,
    "tournament": tournament,
    "report": report,
    "replay": replay,
    "opt": opt,
    "import": import_command,
    "new": new,
    "check": check,
    "best-response": best_response,
    "verify": verify,
    "derive-relay": derive_relay,
    "hunt": hunt,
    "train": train,
}
for name, function in _COMMANDS.items():
    app.command(name)(function)


def _show_version(asked: bool) -> None:
    if asked:
        from .. import __version__

        print(f"roldarp-arena {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False,
        "--version",
        callback=_show_version,
        is_eager=True,
        help="Show the version.",
    ),
) -> None:
    pass


def main() -> None:
    """Run the command that `sys.argv` names."""
    if _runs_plugins_in_this_process() and os.environ.get("PYTHONHASHSEED") != "0":
        _restart_with_fixed_hashes()
    app(prog_name="arena")


def _runs_plugins_in_this_process() -> bool:
    return sys.argv[1:2] in (["best-response"], ["train"]) or "--debug" in sys.argv


def _restart_with_fixed_hashes() -> NoReturn:
    """Start again, hashing strings as workers do, so that sets keep the same order."""
    os.environ["PYTHONHASHSEED"] = "0"
    command = [sys.executable, "-m", "arena", *sys.argv[1:]]
    if sys.platform == "win32":  # There, exec returns to the shell at once.
        sys.exit(subprocess.call(command))
    os.execv(sys.executable, command)
