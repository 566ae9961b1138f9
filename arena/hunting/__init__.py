"""The search for an algorithm's worst case. Read `hunt.py` first.

A hunt looks for a fixed instance on which OPT_early/ALG is large, and treats the
algorithm as a black box. It has three steps:

1. `search` runs chains of simulated annealing. A chain mutates a *design*, which is an
   editable description of an instance (`road` or `graph`), and plays the algorithm on
   each new one. Such a play is a *trial*, and the budget counts them as evaluations.
2. `shrinking` simplifies the best design for as long as its ratio does not fall.
3. `verification` scores the result by ordinary matches, and returns a `Finding`.

Invariants:

- Every design gives a legal instance, so no mutation has to check the rules.
- The search may underestimate OPT_early, but a reported ratio has a proved optimum.
- A failure of the algorithm counts as an infinite ratio, and ends the search.
- With a budget in evaluations, the result depends on the seed alone: not on the number
  of workers, nor on the order in which they finish.
- The algorithm runs only in worker processes. A function whose last parameter is
  `clock` runs there; one that takes a `worker` runs in the caller's process.
"""
