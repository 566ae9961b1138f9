"""The built-in plugins. They use only what `arena` exports, as any other plugin does."""
