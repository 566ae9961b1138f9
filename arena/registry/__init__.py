"""From names and files to plugin objects: hooks, discovery and parameters."""
