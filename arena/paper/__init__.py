"""Checks the paper's claims, and our own bounds, by playing them in the arena.

The paper is "The SBP Algorithm for Maximizing Revenue in Online Dial-a-Ride", by
Christman, Chung, Jaczko, Li, Westvold and Xu.

Each claim is checked by a `Plan`: jobs that workers can run in any order, and a
function that turns their results into verdicts. No measured value is stored here, only
what the claims predict.

Invariants:

- A lower bound counts as checked only if its exhaustive search was complete.
- An upper bound counts as broken only if a schedule that was found proves it. An
  optimum that is merely not ruled out breaks nothing.
- Every game that is played counts for every upper bound that applies to its instance.
- A claim that was only tried on many instances is never said to hold.

Read `verify.py` first.
"""
