"""Trip logs and benchmark files as instances. See docs/importing.md."""
