"""The command `arena list`."""

from . import options


def list_command(
    plugin: options.Plugins = None,
    timeout: options.Timeout = 60,
    json: options.Json = False,
) -> None:
    """List plugins, their parameters and their origins."""
    from ..workers.discovery import list_plugins
    from .screen import FAILED, command, one_line, plain

    with command() as screen:
        catalog = list_plugins(plugin or (), timeout=timeout)
        screen.status = FAILED if catalog.broken else 0
        groups = {
            title: [each for each in catalog.plugins if each.kind == kind]
            for kind, title in [
                ("algorithm", "algorithms"),
                ("adversary", "adversaries"),
            ]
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
            broken = [
                {"origin": b.origin, "message": b.fault.message} for b in catalog.broken
            ]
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
                screen.show(
                    *filter(len, [plain(each.summary), plain(settings, "green")]),
                    indent=6,
                )
            screen.show("")
        screen.show(
            "A tournament also takes hunt as an adversary: a search for worst cases."
        )
        screen.show("Give parameters after a colon, as in theorem1:uniform=true,k=3")
