"""Discovery, and the way from what a user typed to entrants."""

import contextlib
import logging
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..formats.files import FilePath, about, read_bytes
from ..formats.findings import finding_file
from ..formats.kinds import refuse_misplaced
from ..game.errors import Fault, InputError, PluginError, Side, brief, suggestion
from ..game.instance import Instance, instance_key
from ..game.players import NO_CLOCK, Adversary, Algorithm
from .entrants import Entrant, Plugin, admit, describe
from .folders import entries, submissions
from .neighbours import Files
from .sources import (
    BASES,
    Form,
    Source,
    file_source,
    file_sources,
    installed_sources,
    name_of,
)
from .specs import SUFFIXES, as_argument, split_settings, sweep

AlgorithmSpec = FilePath | type[Algorithm] | Algorithm
AdversarySpec = FilePath | type[Adversary] | Adversary | Instance
Spec = AlgorithmSpec | AdversarySpec
Runner = Callable[..., Any]
"""Calls `function(*arguments, clock)`, here or in a worker."""

BROKEN = "broken"
"""The fingerprint of an entrant whose file offers nothing."""
_YIELDING = {("algorithm", "legs"), ("adversary", "relay")}
"""Built-ins that came after the first release. A user's plugin of such a name keeps it."""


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
        return (
            self.source.location
            if self.source.form == "built-in"
            else self.source.origin
        )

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
            if source.location not in self._offers:
                offer = self._offer(source)
                self.broken += [offer] if isinstance(offer, Broken) else []
                self._register(offer)
        self._discovered = list(self.plugins)

    def _offer(self, source: Source) -> list[Plugin] | Broken:
        if source.form != "object" and source.location in self._offers:
            return self._offers[source.location]
        offer: list[Plugin] | Broken
        try:
            offer = self._run(describe, source)
        except PluginError as error:
            offer = Broken(source, error.fault)
        if source.form in ("built-in", "entry point", "file"):
            self._offers[source.location] = offer
        return offer

    def _register(self, offer: list[Plugin] | Broken) -> None:
        known = {(p.kind, p.name, p.fingerprint) for p in self.plugins}
        for plugin in [] if isinstance(offer, Broken) else offer:
            if (plugin.kind, plugin.name, plugin.fingerprint) not in known:
                self.plugins.append(plugin)

    def named(self, kind: Side, name: str) -> list[Plugin]:
        """What a bare name stands for: a built-in, or else the user's plugins of that name."""
        found = [p for p in self.plugins if (p.kind, p.name) == (kind, name)]
        ours = [p for p in found if p.source.form == "built-in"]
        theirs = [p for p in found if p not in ours]
        return (theirs or ours) if (kind, name) in _YIELDING else (ours or theirs)

    def everyone(self, kind: Side) -> list[Entrant]:
        """Each plugin of a kind that can play without being given a parameter."""
        return [
            self._admit(plugin, "")
            for plugin in self.plugins
            if plugin.kind == kind
            and all(p.default is not None for p in plugin.parameters)
        ]

    def one(self, kind: Side, spec: Spec) -> Entrant:
        first, *others = self.resolve(kind, spec)
        if others:
            names = ", ".join(each.words[0] for each in [first, *others][:8])
            raise InputError(
                f"{spec} stands for {1 + len(others)}; name one, such as {names}"
            )
        return first

    def kinds_in(self, spec: Spec) -> list[Side]:
        """The kinds of plugin that a name, file or object stands for."""
        if not isinstance(spec, str | os.PathLike):
            return ["algorithm" if _is_a(spec, "algorithm") else "adversary"]
        name = split_settings(os.fspath(spec))[0]
        named = [kind for kind in BASES if self._by_name(kind, name)]
        if os.path.isdir(name) and not named:
            return [kind for kind in BASES if entries(Path(name), kind)] or [
                "algorithm"
            ]
        if named or not name.endswith(".py"):
            return named or ["adversary" if name.endswith(".json") else "algorithm"]
        offer = self._offer(file_source(Path(name), "file"))
        offered = [] if isinstance(offer, Broken) else [plugin.kind for plugin in offer]
        return list(dict.fromkeys(offered)) or ["algorithm"]

    def resolve(self, kind: Side, spec: Spec) -> list[Entrant]:
        """The entrants that a name, a file, a folder or an object stands for."""
        if not isinstance(spec, str | os.PathLike):
            return self._from(kind, self._object(kind, spec), "")
        name, settings = split_settings(os.fspath(spec))
        if isinstance(spec, str) and (plugins := self._by_name(kind, name)):
            return self._swept(plugins, settings)
        if os.path.isdir(name):
            return list(self._from_folder(kind, Path(name), settings))
        source = self._file(kind, name)
        if (
            source.form == "file"
        ):  # from now on its plugins can be named, as with --plugin
            self._register(self._offer(source))
        return self._from(kind, source, settings)

    def _by_name(self, kind: Side, text: str) -> list[Plugin]:
        if found := self.named(kind, text):
            for other in self.plugins:
                hidden = (other.kind, other.name) == (kind, text) and other not in found
                if (
                    hidden
                    and other.source.form != "built-in"
                    and other in self._discovered
                ):
                    words = text, self._words(other)
                    logging.getLogger("arena").warning(
                        "%s is the built-in; yours is %s", *words
                    )
            return found
        name, at, place = text.partition("@")
        if not at or os.path.exists(text):
            return []
        if place.endswith(".py"):
            offer = self._offer(file_source(Path(place), "file"))
            if isinstance(offer, Broken):
                raise PluginError(replace(offer.fault, side=kind))
        else:
            offer = [p for p in self.plugins if _place(p.source) == place]
        return [p for p in offer if (p.kind, p.name) == (kind, name)]

    def _from(self, kind: Side, source: Source, settings: str) -> list[Entrant]:
        offer = self._offer(source)
        if isinstance(offer, Broken):
            return [_failed(kind, source, offer.fault, settings)]
        plugins = [plugin for plugin in offer if plugin.kind == kind]
        if not plugins:
            raise _NoPlugin(
                f"{source.origin} defines no subclass of arena.{kind.capitalize()}"
            )
        return self._swept(plugins, settings)

    def _from_folder(
        self, kind: Side, folder: Path, settings: str
    ) -> Iterator[Entrant]:
        """Every submission yields an entrant, if only one that holds the reason it cannot play."""
        for entry, files, helps in submissions(folder, kind):
            found: list[Entrant] = []
            problem, where = (
                f"{entry} defines no subclass of arena.{kind.capitalize()}",
                entry,
            )
            for file in files:
                try:
                    found += self._from(kind, self._file(kind, str(file)), settings)
                except _NoPlugin:
                    continue
                except InputError as error:
                    problem, where = str(error), file
            if not (found or helps):
                source = Source(
                    "file", str(where.resolve()), str(where), _content(where)
                )
                found = [_failed(kind, source, Fault(kind, "error", problem), settings)]
            for entrant in found:
                place = Path(os.path.relpath(entrant.source.origin, folder)).as_posix()
                yield replace(entrant, folder=str(folder.resolve()), place=place)

    def _file(self, kind: Side, name: str) -> Source:
        path = Path(name)
        suffix = path.suffix.lower()
        if not (suffix in SUFFIXES or os.path.isfile(name) or os.sep in name):
            if kind == "adversary" and (finding := finding_file(name)):
                return file_source(finding, "instance")
            other: Side = "adversary" if kind == "algorithm" else "algorithm"
            hint = suggestion(name, [p.name for p in self.plugins if p.kind == kind])
            if self.named(other, name):
                hint = f"; that is an {other}"
            elif name == "hunt":
                hint = (
                    "; it enters tournaments only, and `arena hunt ALG` runs one alone"
                )
            raise InputError(f"unknown {kind} {brief(name)}{hint}")
        if suffix == ".ipynb":
            raise InputError(f"{name}: this is a notebook; export it as a .py file")
        form: Form = (
            "file"
            if suffix == ".py"
            else "policy"
            if kind == "algorithm"
            else "instance"
        )
        source = file_source(path, form)
        if form == "policy":
            with about(name):
                refuse_misplaced(source.files[0][1], "policy")
            if suffix == ".json":
                raise InputError(
                    f"{name}: an instance can be an adversary, but not an algorithm"
                )
        return source

    def _object(self, kind: Side, target: Any) -> Source:
        if kind == "adversary" and isinstance(target, Instance):
            name = f"instance-{instance_key(target)[:6]}"
        elif _is_a(target, kind):
            name = name_of(target if isinstance(target, type) else type(target))
        else:
            raise InputError(
                f"{brief(target)} is not an {kind}: give a name, a file or a class"
            )
        source = Source("object", name, "Python", target=target)
        return source if self._run is run_here else source.packed()

    def _swept(self, plugins: list[Plugin], settings: str) -> list[Entrant]:
        return [
            self._admit(plugin, each)
            for plugin in plugins
            for each in sweep(settings, plugin.parameters)
        ]

    def _admit(self, plugin: Plugin, settings: str) -> Entrant:
        source = plugin.source
        try:
            entrant: Entrant = self._run(admit, plugin, settings)
        except PluginError as error:
            fault = replace(error.fault, side=plugin.kind)
            entrant = Entrant(
                plugin.kind, plugin.name, source, settings, plugin.fingerprint, fault
            )
        if source.form == "object":
            return entrant
        settings = f":{entrant.settings}" if entrant.settings else ""
        return replace(entrant, words=(self._words(plugin) + settings,))

    def _words(self, plugin: Plugin) -> str:
        """The shortest way to name a plugin to `arena play`, whatever it plays against."""
        source, place = plugin.source, _place(plugin.source)
        if source.form in ("instance", "policy"):
            return place
        offers = [
            offer for offer in self._offers.values() if not isinstance(offer, Broken)
        ]
        others = [
            p
            for offer in offers
            for p in offer
            if p.kind == plugin.kind and p != plugin
        ]
        if source.form == "file":
            alone = all(other.source != source for other in others)
            return place if alone else f"{plugin.name}@{place}"
        fixed = (
            source.form == "built-in" and (plugin.kind, plugin.name) not in _YIELDING
        )
        alone = fixed or all(other.name != plugin.name for other in others)
        return plugin.name if alone else f"{plugin.name}@{place}"


class _NoPlugin(InputError):
    pass


def _place(source: Source) -> str:
    if source.form == "entry point":
        return source.location.partition(":")[0]
    return source.origin if source.form == "built-in" else as_argument(source.origin)


def _failed(kind: Side, source: Source, fault: Fault, settings: str) -> Entrant:
    words = (as_argument(source.origin),) if source.form != "object" else ()
    name = Path(source.location).stem
    return Entrant(
        kind, name, source, settings, BROKEN, replace(fault, side=kind), words
    )


def _content(path: Path) -> Files:
    """What a file held when it was turned down, so that mending it is noticed."""
    with contextlib.suppress(InputError):
        return ((path.name, read_bytes(path)),)
    return ()


def _is_a(target: Any, kind: Side) -> bool:
    return issubclass(target if isinstance(target, type) else type(target), BASES[kind])
