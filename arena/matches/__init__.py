"""One scored match; tournaments, their workers and their stored results."""
