"""Train a policy with MaskablePPO, and make data for imitation learning.

A run alternates between learning and checkpoints. At each checkpoint the policy is
evaluated on fixed seeds, hunted if the user asked for that, and saved. Read `loop.py`
first, which decides what happens when, and then `trainer.py`, which makes the
checkpoints.

- `train.py` checks the arguments and puts a run together.
- `learner.py` sets up the model and the games that it trains on. With hunts, those
  include `hard_games.py`.
- `evaluator.py` measures a policy, and `run_files.py` stores it.

Invariants:

- The seeds of training, of evaluation and of tournaments do not overlap.
- Every figure that is compared or reported was measured in the present run. A stored
  one is never trusted, since an adversary may have been edited.
- Two policies are compared only on seeds that both have played. A time limit can cut
  an evaluation short.
- The files of another run are refused, and never replaced.
- torch is imported only once the arguments have been checked.
"""
