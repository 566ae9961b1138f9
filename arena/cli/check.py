"""The command `arena check`."""

from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    from ..workers.contract import Check, Report
    from .screen import Screen

# The word and the style for each value of `Check.passed`.
_MARKS = {True: ("ok", "green"), False: ("FAILED", "red"), None: ("skipped", "dim")}


def check(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A file, a folder or a name.")
    ],
    plugin: options.Plugins = None,
    timeout: options.Timeout = 10,
    json: options.Json = False,
) -> None:
    """Test a plugin against the contract."""
    from ..workers.check import check
    from .screen import FAILED, command

    with command() as screen:
        with screen.activity(f"checking {file}"):
            report = check(file, plugins=plugin or (), timeout=timeout)
        if not report:
            screen.status = FAILED
        if json:
            checks = [vars(each) for each in report.checks]
            screen.json({"passed": bool(report), "checks": checks})
            return
        for each in report.checks:
            _show_check(screen, each)
        _show_totals(screen, report)


def _show_check(screen: "Screen", check: "Check") -> None:
    from rich.text import Text

    from .screen import plain

    if check.name == "loads":  # the first check of each plugin
        screen.show(plain(check.plugin, "bold"))
    mark, style = _MARKS[check.passed]
    screen.show(Text.assemble(plain(f"{mark:8}", style), check.meaning), indent=2)
    if check.passed is False:
        remedy = plain(f"To mend it: {check.remedy}", "cyan")
        screen.show(check.problem, remedy, indent=10)
        screen.lines([plain(" " * 8 + line) for line in check.traceback.splitlines()])


def _show_totals(screen: "Screen", report: "Report") -> None:
    from .screen import plain

    total = len({each.plugin for each in report.checks})
    if total < 2:
        return
    failures = [each.plugin for each in report.checks if each.passed is False]
    failed = list(dict.fromkeys(failures))
    ending = f"; these did not: {', '.join(failed)}" if failed else "."
    screen.show("", plain(f"{total - len(failed)} of {total} passed{ending}", "bold"))
