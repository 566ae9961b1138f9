"""Built-in adversaries, one a file."""
