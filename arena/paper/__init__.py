"""The paper's claims and guarantees, and the best response to an adversary."""
