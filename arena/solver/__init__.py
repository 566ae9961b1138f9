"""Find the route with the most revenue through known requests, with proved bounds.

A forward search grows routes one ride at a time (`search`). That settles small
problems. For large ones, a relaxation in which rides may repeat at a price
(`relaxation`, `prices`) bounds what a partial route can still earn, and a local search
(`local_search`) finds good routes. `first_stage` makes them take turns. If that stalls,
as it does where many rides are equal, `second_stage` tunes the prices more exactly
(`bundle`) and searches from the end of the route (`backward_search`).

Invariants:
    - Every bound is computed in whole numbers. Floats only steer the search.
    - Every schedule is replayed by `solution.validate` before it is returned.
    - Work is counted in steps, so a result under a budget of work is repeatable.

Read `solve.py` first, then `stages.py`. docs/theory/solver.md explains the method.
"""
