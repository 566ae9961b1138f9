"""Turns what a user names (a plugin, a file, a folder, an object) into players.

A name goes through five stages:

1. A `Source` (`sources.py`) says where code or data comes from. There is one class
   for each form, and its `load` method is the only loader of that form.
2. A `Plugin` (`entrants.py`) describes one class that a source offers.
3. An `Entrant` (`entrants.py`) is a plugin with values for its parameters. Its
   `Identity` (`identity.py`) is the part that is shown to users and stored in results.
4. A `Factory` (`factory.py`) loads an entrant's source once.
5. The factory makes a new player, an `Algorithm` or an `Adversary`, from each seed.

Read `catalog.py` first: `Catalog.resolve` leads from a name to its entrants.

Invariants:

- Sources, plugins and entrants are plain data that can be sent to another process.
  Their code runs only after `Source.load`, which is normally called in a worker.
- External code, which is all but the built-ins, runs only inside a `PluginContext`
  (`context.py`). That gives it its own modules, global random generators and current
  folder, so that two plugins and their caller can share one process.
- A player's random numbers depend only on its side, name and parameters and on the
  seed. They never depend on its label, its opponent or the order of play.
"""
