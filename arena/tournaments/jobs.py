"""The three jobs that a tournament gives to a worker: play, solve and hunt.

Each runs in a thread of the pool, which may be on another machine, so its arguments
and its result are plain data.
"""

import time
from dataclasses import dataclass, replace
from functools import partial

from ..game.clock import Clock
from ..game.instance import Instance
from ..game.record import Bounds, GameShape, Match
from ..hunting.findings import Finding
from ..hunting.hunt import hunt_on_worker
from ..hunting.options import HuntOptions
from ..matches.scoring import solve_optima
from ..registry.entrants import Entrant
from ..registry.inputs import Inputs
from ..workers.play import play_in
from ..workers.worker import Worker
from .store import Optima, Pairing, compress_instance


@dataclass(frozen=True)
class Played:
    """A match without its optima, what it read, and how long it took."""

    match: Match
    inputs: Inputs
    seconds: float


@dataclass(frozen=True)
class Solved:
    """An instance's optima, and the instance in the form in which it is stored."""

    optima: Optima
    compressed: bytes | None


@dataclass(frozen=True)
class Hunted:
    """A hunt's finding, and what the algorithm read during the hunt."""

    finding: Finding
    inputs: Inputs


def play(worker: Worker, pairing: Pairing) -> Played:
    """Play a match, without solving for its optima."""
    began = time.monotonic()
    match, inputs = worker.track_inputs(
        partial(play_in, algorithm_seed=pairing.algorithm_seed),
        pairing.algorithm,
        pairing.adversary,
        pairing.seed,
    )
    if match.instance is not None:
        match = replace(match, shape=GameShape.of(match.instance))
    return Played(match, inputs, seconds=time.monotonic() - began)


def solve(worker: Worker, instance: Instance) -> Solved:
    """Solve for an instance's OPT and OPT_early."""
    solved: Solved = worker.call(_solve_here, instance)
    return solved


def _solve_here(instance: Instance, clock: Clock) -> Solved:
    opt, early = solve_optima(instance)
    optima = Optima(Bounds(opt.lower, opt.upper), Bounds(early.lower, early.upper))
    return Solved(optima, compress_instance(instance))


def hunt(worker: Worker, algorithm: Entrant, options: HuntOptions) -> Hunted:
    """Search for an algorithm's worst case."""
    return Hunted(*worker.track_inputs(hunt_on_worker, algorithm, options))
