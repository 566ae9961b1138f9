"""Processes that run plugins within limits, here or on a cluster, and the contract."""
