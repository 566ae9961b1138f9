"""The two pluggy hooks. They serve discovery only; moves are plain method calls."""

import pluggy

from ..game.players import Adversary, Algorithm

hookimpl = pluggy.HookimplMarker("arena")
_hookspec = pluggy.HookspecMarker("arena")


@_hookspec
def arena_algorithms() -> list[type[Algorithm]]:
    """Return the algorithm classes that this plugin offers."""
    raise NotImplementedError


@_hookspec
def arena_adversaries() -> list[type[Adversary]]:
    """Return the adversary classes that this plugin offers."""
    raise NotImplementedError
