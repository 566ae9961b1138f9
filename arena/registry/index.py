"""The plugins that have been discovered, and which of them a name stands for."""

import logging
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..formats.files import FilePath
from ..game.errors import Fault, PluginError, Side
from .entrants import Plugin, describe_source
from .file_sources import PythonFile, python_files
from .sources import Source, built_in_modules, entry_points

Runner = Callable[..., Any]
"""Calls `function(*arguments, clock)`, in this process or in a worker."""

RESERVED_NAMES: dict[Side, tuple[str, ...]] = {
    "algorithm": (
        "best-rate",
        "nearest",
        "random",
        "replan",
        "richest",
        "sbp",
        "sbp-plus",
    ),
    "adversary": (
        "ambush",
        "bipartite",
        "decoy",
        "lemma1",
        "random",
        "theorem1",
        "theorem2",
    ),
}
"""The built-ins of release 0.1, whose bare names always stand for them.

Never add to this. Any later built-in gives way to a user's plugin of the same name, so
that a new release does not change what an existing command plays.
"""


@dataclass(frozen=True)
class Broken:
    """A source that could not be loaded.

    Attributes:
        source: The source.
        fault: What went wrong.
    """

    source: Source
    fault: Fault

    @property
    def origin(self) -> str:
        """The file, package or built-in module that failed."""
        return self.source.origin if self.source.is_external else self.source.location

    def __str__(self) -> str:
        return f"{self.origin} could not be loaded: {self.fault.message}"


class PluginIndex:
    """The built-ins, the entry points and the plugins in the given paths.

    Attributes:
        plugins: The plugins that can be given by name.
        broken: The sources that could not be loaded during discovery.
    """

    def __init__(self, paths: Iterable[FilePath], run: Runner) -> None:
        self.plugins: list[Plugin] = []
        self.broken: list[Broken] = []
        self._run = run
        self._described: dict[Source, list[Plugin] | Broken] = {}
        sources: dict[str, Source] = {}  # a file that is given twice counts once
        for source in [*built_in_modules(), *entry_points(), *python_files(paths)]:
            sources.setdefault(source.location, source)
        for source in sources.values():
            found = self.add(source)
            if isinstance(found, Broken):
                self.broken.append(found)
        self._discovered = list(self.plugins)

    def describe(self, source: Source) -> list[Plugin] | Broken:
        """Load a source, and return its plugins or the reason that it has none."""
        try:
            plugins: list[Plugin] = self._run(describe_source, source)
        except PluginError as error:
            return Broken(source, error.fault)
        return plugins

    def describe_once(self, source: Source) -> list[Plugin] | Broken:
        """Like `describe`, but remember the answer for the next time."""
        if source not in self._described:
            self._described[source] = self.describe(source)
        return self._described[source]

    def add(self, source: Source) -> list[Plugin] | Broken:
        """Describe a source, and let its plugins be given by name from now on."""
        found = self.describe_once(source)
        if not isinstance(found, Broken):
            known = {(p.kind, p.name, p.fingerprint) for p in self.plugins}
            for plugin in found:
                if (plugin.kind, plugin.name, plugin.fingerprint) not in known:
                    self.plugins.append(plugin)
        return found

    def named(self, kind: Side, name: str) -> list[Plugin]:
        """Return the plugins that a bare name stands for."""
        found = _matching(self.plugins, kind, name)
        built_in = [plugin for plugin in found if not plugin.source.is_external]
        external = [plugin for plugin in found if plugin.source.is_external]
        if name in RESERVED_NAMES[kind]:
            return built_in or external
        return external or built_in

    def look_up(self, kind: Side, text: str) -> list[Plugin]:
        """Return the plugins that `NAME` or `NAME@PLACE` stands for, if any.

        Raises:
            PluginError: If the place is a file that cannot be loaded.
        """
        if found := self.named(kind, text):
            self._warn_of_hidden_plugins(kind, text, found)
            return found
        name, at_sign, place = text.partition("@")
        if not at_sign or os.path.exists(text):
            return []
        if not place.lower().endswith(".py"):
            there = [each for each in self.plugins if each.source.place == place]
            return _matching(there, kind, name)
        in_file = self.describe_once(PythonFile.read(Path(place)))
        if isinstance(in_file, Broken):
            raise PluginError(replace(in_file.fault, side=kind))
        return _matching(in_file, kind, name)

    def command_name(self, plugin: Plugin) -> str:
        """Return the shortest way to name a plugin to `arena play`."""
        others = [
            other
            for found in self._described.values()
            if not isinstance(found, Broken)
            for other in found
            if other.kind == plugin.kind and other != plugin
        ]
        is_reserved = (
            not plugin.source.is_external and plugin.name in RESERVED_NAMES[plugin.kind]
        )
        return plugin.source.command_name(
            plugin.name,
            only_here=all(other.source != plugin.source for other in others),
            only_of_name=is_reserved or not _matching(others, plugin.kind, plugin.name),
        )

    def _warn_of_hidden_plugins(
        self, kind: Side, name: str, chosen: list[Plugin]
    ) -> None:
        for plugin in _matching(self._discovered, kind, name):
            if plugin.source.is_external and plugin not in chosen:
                message = "%s is the built-in; yours is %s"
                logging.getLogger("arena").warning(
                    message, name, self.command_name(plugin)
                )


def _matching(plugins: Iterable[Plugin], kind: Side, name: str) -> list[Plugin]:
    return [each for each in plugins if each.kind == kind and each.name == name]
