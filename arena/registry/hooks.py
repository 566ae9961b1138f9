"""The two pluggy hooks through which a module lists its plugins."""

import pluggy

from ..game.players import Adversary, Algorithm

hookimpl = pluggy.HookimplMarker("arena")
"""Marks a module's `arena_algorithms` or `arena_adversaries` function."""

_hookspec = pluggy.HookspecMarker("arena")


@_hookspec
def arena_algorithms() -> list[type[Algorithm]]:
    """Return the algorithm classes that this plugin offers."""
    raise NotImplementedError


@_hookspec
def arena_adversaries() -> list[type[Adversary]]:
    """Return the adversary classes that this plugin offers."""
    raise NotImplementedError
