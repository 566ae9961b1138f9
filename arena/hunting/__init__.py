"""The search for an algorithm's worst case. Read `hunt.py` first, then `search.py`.

A game lasts `T` ticks, in `f` segments of `X` ticks each; the code calls `f` `segments`
and `X` `segment` or `ticks`. ALG is what the algorithm earns, and OPT_early the most
that a server knowing everything could earn by `T - 2X`. A hunt looks for a fixed
instance with a large ratio OPT_early/ALG, and treats the algorithm as a black box.

A *design* is an editable description of an instance. A `road` is built around a route
for the optimum, a `motif` is a piece of road that repeats, and a `graph` has any
distances. A *trial* plays the algorithm on one design; users know the number of trials
as `evaluations`. The *worst* trial is the one with the highest ratio.

1. `search` shares the budget among `chains` of simulated annealing and three kinds of
   `proposals`: tiny instances at every `f` (the survey), rich rides behind a cheap bait
   (traps), and worst cases adapted to another `f` (carrying). `games` says which values
   of `f`, `X` and the number of requests may be tried.
2. `growth` enlarges the worst cases, to test whether the ratio appears unbounded.
3. `verification` has the worst case shrunk, scores it, and returns a `Finding`.

Invariants:

- Every design obeys the rules of the game, so no mutation has to check them. Its
  `space` holds the further limits that the search has chosen.
- The search may underestimate OPT_early. But a finding's ratio comes from
  `ordinary_matches` and a proved optimum, or else it is `None`. The evidence of growth
  comes from trials, so its ratios may be too low.
- A failure of the algorithm in a game that the options allow counts as an infinite
  ratio, ends the search, and is kept with its seed.
- Unless the budget is in seconds, the result depends on the seed alone: not on the
  number of workers, nor on the order in which they finish.
- The algorithm runs only in worker processes. A function whose last parameter is
  `clock` runs there; one that takes a `worker` runs in the caller's process.

Two modules lend designs to other packages: `samples` to the checks of the paper's
theorems, and `variations` to training.
"""
