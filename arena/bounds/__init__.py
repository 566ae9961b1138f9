"""Lower bounds on the competitive ratio of every deterministic algorithm.

The package has a checker and a search, and the checker does not trust the search.

- `best_response` plays an adversary on the real engine against all deterministic play.
  It uses `merging` to visit each position once, `endings` to score finished games, and
  `audit` to test its assumptions about the adversary.
- `derive` searches for the table that the adversary `relay` plays from. It uses
  `line_game` to list the server's ways to play, and `line_revenues` to set revenues.

Invariants:
    - A bound is claimed only if the search was complete and every optimum was proved.
    - The game that is reported has been replayed against a new adversary.

Read `best_response.py` first. See docs/theory/best-response.md and
docs/theory/lower-bound.md.
"""
