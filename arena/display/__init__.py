"""Numbers, names and maps as people see them."""
