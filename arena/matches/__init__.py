"""Play one match and score it.

A match is made in two steps. `referee.py`, the file to read first, plays the game and
returns a `Match` without optima. `scoring.py` then solves for OPT and OPT_early and
adds them. The steps are apart so that a tournament can solve an instance once for all
the matches that ended in it, and so that solving never counts against a side's time.

Invariants:
    - A plugin's failure is recorded in the match. It is raised only when debugging.
    - The adversary plays on to the time limit after the algorithm has failed, so
      failing never makes the instance easier.
    - In a scored match, ALG <= OPT and OPT_early <= OPT, even if they were not proved.
"""
