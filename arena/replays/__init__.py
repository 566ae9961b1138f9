"""One match as a story, a figure or a page."""
