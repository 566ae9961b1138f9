"""The field, the results store and the standings."""
