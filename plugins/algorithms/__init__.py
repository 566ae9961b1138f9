"""Built-in algorithms, one a file."""
