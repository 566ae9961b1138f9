"""The Gymnasium environment `arena:ROLDARP-v0`.

The environment is a thin shell: `game.engine.Game` applies the rules, and
`policies.encoding.Encoding` makes the observations. Read `environment.py` first.
`mix.py` picks each episode's adversary, and `drawing.py` renders.
docs/reference/environment.md is the reference.

Invariants:

- `reset(seed=n)` meets the same adversary as `arena play --seed n`.
- Nothing unreleased shows in an observation, a mask, an `info` or a picture.
- Seeded episodes are the same in every release. A change needs a new id.
"""
