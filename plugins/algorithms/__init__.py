"""The built-in algorithms, one in each file."""
