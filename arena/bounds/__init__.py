"""Best response to an adversary, and the search for our own lower bound."""
