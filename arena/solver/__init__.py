"""The best route through known requests, with proved bounds. See docs/solver.md."""
