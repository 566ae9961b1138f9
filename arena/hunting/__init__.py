"""The search for an algorithm's worst case."""
