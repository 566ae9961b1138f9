"""The command `arena list`."""

from typing import TYPE_CHECKING, Any

from . import options

if TYPE_CHECKING:
    from ..registry.catalog import Catalog
    from ..registry.entrants import Plugin
    from ..registry.parameters import Parameter
    from .screen import Screen

_HEADINGS = {"algorithm": "algorithms", "adversary": "adversaries"}


def list_command(
    plugin: options.Plugins = None,
    timeout: options.Timeout = 60,
    json: options.Json = False,
) -> None:
    """List plugins, their parameters and their origins."""
    from ..workers.discovery import list_plugins
    from .screen import FAILED, command

    with command() as screen:
        catalog = list_plugins(plugin or (), timeout=timeout)
        if catalog.broken:
            screen.status = FAILED
        if json:
            screen.json(_catalog_json(catalog))
        else:
            _show_catalog(screen, catalog)


def _catalog_json(catalog: "Catalog") -> dict[str, Any]:
    listing = {
        heading: [_plugin_json(each) for each in catalog.plugins if each.kind == kind]
        for kind, heading in _HEADINGS.items()
    }
    listing["broken"] = [
        {"origin": each.origin, "message": each.fault.message}
        for each in catalog.broken
    ]
    return listing


def _plugin_json(plugin: "Plugin") -> dict[str, Any]:
    return {
        "name": plugin.name,
        "summary": plugin.summary,
        "origin": plugin.source.origin,
        "parameters": [vars(parameter) for parameter in plugin.parameters],
    }


def _show_catalog(screen: "Screen", catalog: "Catalog") -> None:
    from .screen import plain

    for kind, heading in _HEADINGS.items():
        screen.show(plain(heading.capitalize(), "bold"))
        for plugin in catalog.plugins:
            if plugin.kind == kind:
                _show_plugin(screen, plugin)
        screen.show("")
    screen.show(
        "A tournament also takes hunt as an adversary: a search for worst cases.",
        "Give parameters after a colon, as in theorem1:uniform=true,k=3",
    )


def _show_plugin(screen: "Screen", plugin: "Plugin") -> None:
    from rich.text import Text

    from ..display.text import one_line
    from .screen import plain

    origin = plain(f"  ({one_line(plugin.source.origin)})", "dim")
    screen.show(Text.assemble(plain(plugin.name, "cyan"), origin), indent=2)
    if plugin.summary:
        screen.show(plain(plugin.summary), indent=6)
    if plugin.parameters:
        settings = "  ".join(map(_parameter_text, plugin.parameters))
        screen.show(plain(settings, "green"), indent=6)


def _parameter_text(parameter: "Parameter") -> str:
    if parameter.default is None:
        return f"{parameter.name}=<{parameter.type}>"
    return f"{parameter.name}={parameter.default}"
