"""Results made from figures, without playing a match."""

from arena import Match, Results
from arena.game.errors import Fault
from arena.game.record import Bounds
from arena.registry.identity import BUILT_IN, Identity

FAILURE = Fault("algorithm", "error", "")


def bounds(optimum):
    """A number is a proved optimum, and a pair an unproved one."""
    return Bounds(*optimum) if isinstance(optimum, tuple) else Bounds(optimum, optimum)


def score(algorithm, alg, opt, early, seed=0, adversary="d", **more):
    return Match(algorithm, adversary, seed, alg, bounds(opt), bounds(early), **more)


def results_of(matches, rank="worst", findings=(), proved=None, **identity):
    """`proved` maps labels to ratios. The other keywords apply to every algorithm."""

    def algorithm(name):
        ratio = (proved or {}).get(name)
        defaults = {"origin": BUILT_IN, "spec": name, "proved_ratio": ratio}
        return Identity(name, **defaults | identity)

    algorithms = dict.fromkeys(match.algorithm for match in matches)
    adversaries = dict.fromkeys(match.adversary for match in matches)
    return Results(
        [algorithm(name) for name in algorithms],
        [Identity(name, origin=BUILT_IN, spec=name) for name in adversaries],
        matches,
        findings,
        hunts=dict.fromkeys(match.adversary for match in matches if match.finding),
        ranked_by=rank,
    )


def order(results):
    return [line.algorithm for line in results.standings]
