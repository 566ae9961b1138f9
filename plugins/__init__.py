"""The built-in plugins, one in each file of `algorithms/` and `adversaries/`.

The folder installs as `arena_plugins`. A new file is found with no edit elsewhere,
unless its name starts with an underscore, which marks shared code.

Invariants:

- A built-in uses only what `arena` exports, as a user's plugin would. Between
  built-ins, imports are relative.
- A released built-in keeps playing the same match from the same seed.

Read `algorithms/sbp.py` first, and then `adversaries/lemma1.py`.
"""
