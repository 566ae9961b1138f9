"""Tournaments: every algorithm against every adversary, stored and ranked.

A tournament writes each match and each finding of a hunt to a store as soon as it
ends. `Results` is always read from that store, whether the tournament is running, has
just ended, or was played long ago on another machine.

Invariants:

- A match is in the store before anyone is told that it has ended.
- A stored match is reused only if playing it again would give the same result.
- A hunt returns an instance. The matches on it are played and stored like any other.
- Every figure takes the pessimistic end of an optimum that was not proved.

Read `run.py` first, for the order of play. Then read `ratios.py` and `standings.py`,
for the way from matches to ranks, and `store.py`, for what is kept.
"""
