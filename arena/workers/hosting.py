"""Imports a task's external plugins into the host, from which tasks are forked."""

import contextlib
import importlib
from collections.abc import Sequence
from typing import Any

import psutil

from ..game.clock import Clock
from ..game.errors import Side
from ..registry.blame import charged_to
from ..registry.entrants import Entrant, Plugin
from ..registry.factory import preload
from ..registry.sources import Source
from .process import CAN_FORK

PluginSources = tuple[tuple[Side, Source], ...]


def external_sources(arguments: Sequence[Any]) -> PluginSources:
    """Return the external code among a task's arguments, each with its side."""
    sources: list[tuple[Side, Source]] = []
    for argument in arguments:
        if isinstance(argument, Source):
            sources.append(("algorithm", argument))  # as in `describe_source`
        elif isinstance(argument, list | tuple):
            sources += external_sources(argument)
        elif isinstance(argument, Plugin):
            sources.append((argument.kind, argument.source))
        elif isinstance(argument, Entrant) and argument.fault is None:
            sources += [(argument.kind, source) for source in argument.sources()]
    external = [(side, source) for side, source in sources if source.is_external]
    return tuple(dict.fromkeys(external))


def import_plugins(sources: PluginSources, clock: Clock) -> bool:
    """Load the sources here. Return whether this process can then be forked safely."""
    before = _resources()
    for side, source in sources:
        preload(side, source, clock)
        # A library that a method imports would otherwise be imported in every match.
        for library in source.libraries():
            _import_library(library, side, clock)
    return _resources() == before


def _import_library(name: str, side: Side, clock: Clock) -> None:
    """Import a library if that is possible. A hang or a crash is the side's fault."""
    with charged_to(side, clock), clock.excused(), contextlib.suppress(Exception):
        importlib.import_module(name)


def _resources() -> object:
    """Return what a fork would lose (threads) or share (open files and children)."""
    if not CAN_FORK:
        return None
    process = psutil.Process()
    return process.num_threads(), process.num_fds(), process.children()
