"""Discovery for the commands: plugins are imported in a worker, and broken ones are reported."""

import logging
from collections.abc import Iterable

from ..formats.files import FilePath
from ..registry.catalog import Catalog, run_here
from .worker import Limits, Worker

log = logging.getLogger("arena")


def discover(plugins: Iterable[FilePath], worker: Worker | None = None) -> Catalog:
    catalog = Catalog(plugins, worker.call if worker else run_here)
    for broken in catalog.broken:
        log.warning("%s", broken)
    return catalog


def list_plugins(
    plugins: Iterable[FilePath] = (), *, timeout: float = Limits.seconds
) -> Catalog:
    """Find every plugin. The result has `plugins`, and `broken` for those that did not load."""
    with Worker(Limits(timeout)) as worker:
        return discover(plugins, worker)
