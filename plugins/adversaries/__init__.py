"""The built-in adversaries, one in each file."""
