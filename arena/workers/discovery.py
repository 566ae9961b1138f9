"""Finds plugins for the commands, and logs a warning for each that is broken."""

import logging
from collections.abc import Iterable

from ..formats.files import FilePath
from ..game.record import Limits
from ..registry.catalog import Catalog, run_here
from .worker import Worker


def discover(plugins: Iterable[FilePath], worker: Worker | None = None) -> Catalog:
    """Return a catalog that imports plugins in the worker, or else in this process."""
    catalog = Catalog(plugins, worker.call if worker else run_here)
    for broken in catalog.broken:
        logging.getLogger("arena").warning("%s", broken)
    return catalog


def list_plugins(
    plugins: Iterable[FilePath] = (), *, timeout: float = Limits.seconds
) -> Catalog:
    """Find every algorithm and adversary, without importing any into this process.

    Args:
        plugins: Files and folders to search, besides the built-ins and the installed
            packages.
        timeout: The seconds that importing one file may take.

    Returns:
        An object with two lists. Each of `plugins` has a `kind`, `name`, `summary`,
        `parameters`, `source` and `fingerprint`. Each of `broken` has the `origin` and
        the `fault` of something that did not load.

    Raises:
        InputError: If a path does not exist, or holds no Python file.
    """
    with Worker(Limits(timeout)) as worker:
        return discover(plugins, worker)
