"""Turn a learned policy into an algorithm.

A policy maps an observation and a mask of legal actions to the number of an action. An
`Encoding` makes the observation and the mask from a `View`, and turns the number back
into an action. The Gymnasium environment and every match use the same class, so a
policy sees in a match exactly what it saw in training. Read `encoding.py` first, and
then `adapter.py`.

- `layout.py` fixes the order of an observation and of the actions. `rates.py`,
  `routes.py` and `raw.py` are the three ready-made encodings.
- `network.py`, `sb3_policy.py` and `numpy_scorer.py` are the network of `arena train`:
  in torch, as a Stable-Baselines3 policy, and in NumPy for fast play.
- `policy_file.py` and `saved_model.py` read zip files.

Invariants:

- An encoding reads only views, so nothing unreleased can reach a policy.
- A released encoding never changes, because stored policies depend on its numbers. A
  change needs a new entry in `encoding.VERSIONS`.
- torch is imported only when a policy file is opened.
"""
