"""The rules of the game: the board, the requests, the moves and the engine.

One class, `engine.Game`, applies the rules. Matches, the Gymnasium environment and
every search play through it, so they cannot disagree about what is legal. Read
`engine.py` first, then `moves.py` (what each side can do) and `views.py` (what each
side sees). docs/start/rules.md states the rules in prose.

Invariants:

- Times and revenues are integers, so every comparison is exact.
- A `Board` and an `Instance` are checked when they are made and never change. When
  an adversary adds nodes, the game gets a new board.
- A view shows nothing that its side may not know, and gives no access to the game.
- Nothing here imports another package of the project, except to draw a match in a
  notebook.
"""
