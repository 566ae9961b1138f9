"""The rules of the game. Nothing here imports any other part of the project."""
