"""The command `arena check`."""

from typing import Annotated

import typer

from . import options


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
    from .screen import FAILED, command, plain

    with command() as screen:
        with screen.activity(f"checking {file}"):
            report = check(file, plugins=plugin or (), timeout=timeout)
        screen.status = 0 if report else FAILED
        if json:
            screen.json(
                {"passed": bool(report), "checks": list(map(vars, report.checks))}
            )
            return
        marks = {
            True: ("ok", "green"),
            False: ("FAILED", "red"),
            None: ("skipped", "dim"),
        }
        for each in report.checks:
            if each.name == "loads":
                screen.show(plain(each.plugin, "bold"))
            mark, style = marks[each.passed]
            screen.show(
                plain("") + plain(f"{mark:8}", style) + plain(each.meaning), indent=2
            )
            if each.passed is False:
                screen.show(
                    each.problem, plain(f"To mend it: {each.remedy}", "cyan"), indent=10
                )
                screen.lines(
                    [plain(f"        {line}") for line in each.traceback.splitlines()]
                )
        names = dict.fromkeys(each.plugin for each in report.checks)
        if len(names) > 1:
            failed = dict.fromkeys(
                each.plugin for each in report.checks if each.passed is False
            )
            ending = f"; these did not: {', '.join(failed)}" if failed else "."
            screen.show(
                "",
                plain(
                    f"{len(names) - len(failed)} of {len(names)} passed{ending}", "bold"
                ),
            )
