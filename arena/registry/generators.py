"""Random generators that a plugin makes once, such as a global `default_rng()`.

Every match in a worker starts from the same loaded modules, so such a generator would
give every seed the same draws. One that was made without a seed is therefore seeded for
each match, like the global generators. One with a seed of the author's is left alone,
and a match that draws from it gets a caveat.
"""

import contextlib
import pickle
import random
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .process_state import StateItem
from .reachable import references

_UNSEEDED_MARK = "_arena_unseeded"
# NumPy takes 128 bits from the system if it is given no seed. People choose fewer.
_MAX_BITS_OF_A_CHOSEN_SEED = 96


@contextlib.contextmanager
def marking_unseeded() -> Iterator[None]:
    """Mark each `random.Random` that is made without a seed, as it keeps no trace."""
    python_seed = random.Random.seed

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        python_seed(self, a, version)
        vars(self)[_UNSEEDED_MARK] = a is None

    def setstate(self: random.Random, state: Any) -> None:
        python_setstate(self, state)
        vars(self)[_UNSEEDED_MARK] = False  # unpickling makes it with no seed first

    python_setstate = random.Random.setstate
    random.Random.seed = seed  # type: ignore[method-assign]
    random.Random.setstate = setstate  # type: ignore[method-assign]
    try:
        yield
    finally:
        random.Random.seed = python_seed  # type: ignore[method-assign]
        random.Random.setstate = python_setstate  # type: ignore[method-assign]


@dataclass(frozen=True)
class OwnGenerators:
    """The generators that a loaded source holds, each with the name of its variable."""

    unseeded: list[tuple[str, Any]] = field(default_factory=list)
    seeded: list[tuple[str, Any]] = field(default_factory=list)

    @classmethod
    def reachable_from(cls, players: Iterable[Any]) -> "OwnGenerators":
        """Find the generators that the code of some classes or objects can reach."""
        found = cls()
        seen = set(map(id, _global_generators()))
        for value, name, _ in references(players):
            if _is_generator(value) and id(value) not in seen:
                seen.add(id(value))
                group = found.unseeded if _is_unseeded(value) else found.seeded
                group.append((name, value))
        return found

    def state_items(self) -> dict[str, StateItem]:
        """Return the unseeded ones, for a context to seed and to swap."""
        return {
            f"{name} {number}": _state_item(generator)
            for number, (name, generator) in enumerate(self.unseeded)
        }

    def deepcopy_memo(self) -> dict[int, Any]:
        """Return a memo with which a copied player still uses the unseeded ones."""
        return {id(generator): generator for _, generator in self.unseeded}

    def watch(self, memo: dict[int, Any]) -> Callable[[], str]:
        """Return a function that gives a caveat once a seeded one has been drawn from.

        Args:
            memo: If the player is a copy, the memo that holds its own generators.
        """
        before = [_state(generator) for _, generator in self.seeded]

        def caveat() -> str:
            for (name, generator), state in zip(self.seeded, before, strict=True):
                if _state(memo.get(id(generator), generator)) != state:
                    return (
                        f"its generator {name} does not follow the match's seed, so "
                        "all seeds may get the same draws; use self.rng"
                    )
            return ""

        return caveat


def _torch_generator_class() -> Any:
    return getattr(sys.modules.get("torch"), "Generator", ())


def _global_generators() -> list[Any]:
    """Code reaches these through `from random import choice` and the like."""
    torch_generator = getattr(sys.modules.get("torch"), "default_generator", None)
    return [vars(random)["_inst"], vars(np.random.mtrand)["_rand"], torch_generator]


def _is_generator(value: Any) -> bool:
    classes = random.Random, np.random.Generator, np.random.RandomState
    cls = type(value)
    if issubclass(cls, random.SystemRandom):
        return False
    return issubclass(cls, (*classes, _torch_generator_class()))


def _is_unseeded(generator: Any) -> bool:
    if isinstance(generator, random.Random):
        return bool(vars(generator).get(_UNSEEDED_MARK))
    if isinstance(generator, _torch_generator_class()):
        return False  # torch gives a new generator a fixed seed
    entropy = getattr(generator._bit_generator._seed_seq, "entropy", None)
    return isinstance(entropy, int) and entropy >= 2**_MAX_BITS_OF_A_CHOSEN_SEED


def _state(generator: Any) -> Any:
    if isinstance(generator, _torch_generator_class()):
        return generator.get_state().numpy().tobytes()
    return _state_item(generator).get()


def _state_item(generator: Any) -> StateItem:
    if isinstance(generator, random.Random):
        return StateItem(generator.getstate, generator.setstate, generator.seed)
    bits = generator._bit_generator

    def set_state(state: bytes) -> None:
        bits.state = pickle.loads(state)

    def seed(number: int) -> None:
        bits.state = type(bits)(number).state

    return StateItem(lambda: pickle.dumps(bits.state), set_state, seed)
