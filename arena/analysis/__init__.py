"""Best responses, the paper's claims, and the search for worst cases."""
