"""Observations, actions and networks: what turns a policy into an algorithm."""
