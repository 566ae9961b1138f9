"""`list`, `new` and `check`."""

from typing import Annotated, Literal

import typer

from . import options


def list_command(
    plugin: options.Plugins = None, timeout: options.Timeout = 60, json: options.Json = False
) -> None:
    """List plugins, their parameters and their origins."""
    from ..workers.roster import list_plugins
    from .screen import FAILED, command, one_line, plain

    with command() as screen:
        catalog = list_plugins(plugin or (), timeout=timeout)
        screen.status = FAILED if catalog.broken else 0
        groups = {
            title: [each for each in catalog.plugins if each.kind == kind]
            for kind, title in [("algorithm", "algorithms"), ("adversary", "adversaries")]
        }
        if json:
            listing: dict[str, object] = {
                title: [
                    {
                        "name": each.name,
                        "summary": each.summary,
                        "origin": each.source.origin,
                        "parameters": list(map(vars, each.parameters)),
                    }
                    for each in group
                ]
                for title, group in groups.items()
            }
            broken = [{"origin": b.origin, "message": b.fault.message} for b in catalog.broken]
            screen.json(listing | {"broken": broken})
            return
        for title, group in groups.items():
            screen.show(plain(title.capitalize(), "bold"))
            for each in group:
                origin = plain(f"  ({one_line(each.source.origin)})", "dim")
                screen.show(plain("") + plain(each.name, "cyan") + origin, indent=2)
                settings = "  ".join(
                    f"{p.name}={f'<{p.type}>' if p.default is None else p.default}"
                    for p in each.parameters
                )
                screen.show(*filter(len, [plain(each.summary), plain(settings, "green")]), indent=6)
            screen.show("")
        screen.show("A tournament also takes hunt as an adversary: a search for worst cases.")
        screen.show("Give parameters after a colon, as in theorem1:uniform=true,k=3")


def new(
    kind: Annotated[
        Literal["algorithm", "adversary"], typer.Argument(metavar="algorithm|adversary")
    ],
    name: Annotated[str, typer.Argument(metavar="NAME", help="The file will be NAME.py.")],
    json: options.Json = False,
) -> None:
    """Start a plugin that already plays."""
    from ..registry.templates import new_plugin
    from .screen import command

    with command() as screen:
        path = new_plugin(kind, name)
        if json:
            screen.json({"file": str(path)})
            return
        sides = f"{path} theorem1" if kind == "algorithm" else f"sbp {path}"
        screen.show(f"Wrote {path}. Next:")
        steps = [f"arena play {sides}", f"arena check {path}", f"arena tournament --plugin {path}"]
        screen.show(*steps, indent=2)


def check(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A file, a folder or a name.")],
    plugin: options.Plugins = None,
    timeout: options.Timeout = 10,
    json: options.Json = False,
) -> None:
    """Test a plugin against the contract."""
    from ..workers.contract import check
    from .screen import FAILED, command, plain

    with command() as screen:
        with screen.activity(f"checking {file}"):
            report = check(file, plugins=plugin or (), timeout=timeout)
        screen.status = 0 if report else FAILED
        if json:
            screen.json({"passed": bool(report), "checks": list(map(vars, report.checks))})
            return
        marks = {True: ("ok", "green"), False: ("FAILED", "red"), None: ("skipped", "dim")}
        for each in report.checks:
            if each.name == "loads":
                screen.show(plain(each.plugin, "bold"))
            mark, style = marks[each.passed]
            screen.show(plain("") + plain(f"{mark:8}", style) + plain(each.meaning), indent=2)
            if each.passed is False:
                screen.show(each.problem, plain(f"To mend it: {each.remedy}", "cyan"), indent=10)
                screen.lines([plain(f"        {line}") for line in each.traceback.splitlines()])
        names = dict.fromkeys(each.plugin for each in report.checks)
        if len(names) > 1:
            failed = dict.fromkeys(each.plugin for each in report.checks if each.passed is False)
            ending = f"; these did not: {', '.join(failed)}" if failed else "."
            screen.show(
                "", plain(f"{len(names) - len(failed)} of {len(names)} passed{ending}", "bold")
            )
