"""Discovery, and the way from what a user typed to entrants."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..formats.files import FilePath
from ..game.errors import Fault, InputError, PluginError, Side, brief, suggestion
from ..game.instance import Instance, instance_key
from ..game.players import NO_CLOCK, Adversary, Algorithm
from .entrants import Entrant, Plugin, admit, describe
from .sources import BASES, Form, Source, file_source, file_sources, installed_sources, name_of

AlgorithmSpec = FilePath | type[Algorithm] | Algorithm
AdversarySpec = FilePath | type[Adversary] | Adversary | Instance
Spec = AlgorithmSpec | AdversarySpec
Runner = Callable[..., Any]
"""Calls `function(*arguments, clock)`, here or in a worker."""

_SUFFIXES = (".py", ".zip", ".json")
_FILE_AND_SETTINGS = re.compile(r"(.*\.(?:py|zip|json)):(.*)", re.IGNORECASE | re.DOTALL)


def run_here(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments, NO_CLOCK)


def listed(specs: Any) -> list[Spec]:
    """Accept one name where a list of them is expected."""
    single = isinstance(specs, str | os.PathLike) or not isinstance(specs, Iterable)
    return [specs] if single else list(specs)


@dataclass(frozen=True)
class Broken:
    """A source that could not be loaded."""

    source: Source
    fault: Fault

    @property
    def origin(self) -> str:
        return self.source.location if self.source.form == "built-in" else self.source.origin

    def __str__(self) -> str:
        return f"{self.origin} could not be loaded: {self.fault.message}"


class Catalog:
    """Every plugin from the built-in folders, the entry points and the given paths."""

    def __init__(self, paths: Iterable[FilePath] = (), run: Runner = run_here) -> None:
        self.plugins: list[Plugin] = []
        self.broken: list[Broken] = []
        self._run = run
        self._offers: dict[str, list[Plugin] | Broken] = {}
        for source in [*installed_sources(), *file_sources(paths)]:
            self._add(source)

    def _add(self, source: Source) -> list[Plugin] | Broken:
        if source.location in self._offers:
            return self._offers[source.location]
        offer = self._offers[source.location] = self._describe(source)
        if isinstance(offer, Broken):
            self.broken.append(offer)
            return offer
        for plugin in offer:
            rival = self._named(plugin.kind, plugin.name)
            if rival is None:
                self.plugins.append(plugin)
            elif rival.source == source or rival.fingerprint != plugin.fingerprint:
                raise InputError(
                    f"two plugins are both the {plugin.kind} {plugin.name!r}: "
                    f"{rival.source.origin} and {source.origin}; rename one"
                )
        return offer

    def _describe(self, source: Source) -> list[Plugin] | Broken:
        try:
            plugins: list[Plugin] = self._run(describe, source)
        except PluginError as error:
            return Broken(source, error.fault)
        return plugins

    def _named(self, kind: Side, name: str) -> Plugin | None:
        return next((p for p in self.plugins if (p.kind, p.name) == (kind, name)), None)

    def everyone(self, kind: Side) -> list[Entrant]:
        """Each plugin of a kind that can play without being given a parameter."""
        return [
            self._admit(plugin, "")
            for plugin in self.plugins
            if plugin.kind == kind and all(p.default is not None for p in plugin.parameters)
        ]

    def one(self, kind: Side, spec: Spec) -> Entrant:
        first, *others = self.resolve(kind, spec)
        if others:
            names = ", ".join(entrant.name for entrant in [first, *others])
            raise InputError(
                f"{spec} offers {names}; name one, with --plugin {first.source.origin}"
            )
        return first

    def kinds_in(self, spec: Spec) -> list[Side]:
        """The kinds of plugin that a name, file or object stands for."""
        if not isinstance(spec, str | os.PathLike):
            return ["algorithm" if _is_a(spec, "algorithm") else "adversary"]
        name = _split(os.fspath(spec))[0]
        if not name.endswith(".py"):
            named = [kind for kind in BASES if self._named(kind, name)]
            return named or ["adversary" if name.endswith(".json") else "algorithm"]
        offer = self._add(file_source(Path(name), "file"))
        offered = [] if isinstance(offer, Broken) else [plugin.kind for plugin in offer]
        return list(dict.fromkeys(offered)) or ["algorithm"]

    def resolve(self, kind: Side, spec: Spec) -> list[Entrant]:
        """The entrants that a name, a file or an object stands for."""
        settings = ""
        if isinstance(spec, str | os.PathLike):
            name, settings = _split(os.fspath(spec))
            if isinstance(spec, str) and (plugin := self._named(kind, name)):
                return [self._admit(plugin, settings)]
            source = self._file(kind, name)
        else:
            source = self._object(kind, spec)
        offer = self._add(source) if source.form == "file" else self._describe(source)
        if isinstance(offer, Broken):
            name, fault = Path(source.location).stem, replace(offer.fault, side=kind)
            words = (source.origin,) if source.form == "file" else ()
            return [Entrant(kind, name, source, settings, "broken", fault, words)]
        plugins = [plugin for plugin in offer if plugin.kind == kind]
        if not plugins:
            raise InputError(f"{source.origin} defines no subclass of arena.{kind.capitalize()}")
        return [self._admit(plugin, settings) for plugin in plugins]

    def _file(self, kind: Side, name: str) -> Source:
        path = Path(name)
        suffix = path.suffix.lower()
        if not (suffix in _SUFFIXES or os.path.isfile(name) or os.sep in name):
            other: Side = "adversary" if kind == "algorithm" else "algorithm"
            hint = suggestion(name, [p.name for p in self.plugins if p.kind == kind])
            if self._named(other, name):
                hint = f"; that is an {other}"
            raise InputError(f"unknown {kind} {brief(name)}{hint}")
        form: Form = "file" if suffix == ".py" else "policy" if kind == "algorithm" else "instance"
        if (form, suffix) == ("policy", ".json"):
            raise InputError(f"{name}: an instance can be an adversary, but not an algorithm")
        return file_source(path, form)

    def _object(self, kind: Side, target: Any) -> Source:
        if kind == "adversary" and isinstance(target, Instance):
            name = f"instance-{instance_key(target)[:6]}"
        elif _is_a(target, kind):
            name = name_of(target if isinstance(target, type) else type(target))
        else:
            raise InputError(f"{brief(target)} is not an {kind}: give a name, a file or a class")
        source = Source("object", name, "Python", target=target)
        return source if self._run is run_here else source.packed()

    def _admit(self, plugin: Plugin, settings: str) -> Entrant:
        source = plugin.source
        try:
            entrant: Entrant = self._run(admit, plugin, settings)
        except PluginError as error:
            fault = replace(error.fault, side=plugin.kind)
            entrant = Entrant(plugin.kind, plugin.name, source, settings, plugin.fingerprint, fault)
        words: tuple[str, ...] = (entrant.label,)
        if source.form == "object":
            words = ()
        elif source.form in ("instance", "policy"):
            words = (source.origin,)
        elif source.form == "file":
            words += ("--plugin", source.origin)
        return replace(entrant, words=words)


def _is_a(target: Any, kind: Side) -> bool:
    return issubclass(target if isinstance(target, type) else type(target), BASES[kind])


def _split(text: str) -> tuple[str, str]:
    """A name or path, and the settings after its colon."""
    if os.path.isfile(text) or (text.lower().endswith(_SUFFIXES) and "=" not in text):
        return text, ""
    if match := _FILE_AND_SETTINGS.fullmatch(text):
        return match[1], match[2]
    name, _, settings = text.partition(":")
    return name.strip(), settings
