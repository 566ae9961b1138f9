"""The `arena play` command that plays one of a tournament's matches again."""

import logging
import shlex
import subprocess
import sys

from ..formats.findings import finding_name, keep_finding
from ..game.errors import InputError
from ..game.instance import Instance
from ..game.record import Limits, Match

log = logging.getLogger("arena")


def play_command(algorithm: str, adversary: str, match: Match) -> str:
    """Return the command for a match between two specs, quoted for the shell."""
    words = ["arena", "play", algorithm, adversary, "--seed", str(match.seed)]
    limits = match.limits or Limits()
    if limits.seconds != Limits.seconds:
        words += ["--timeout", f"{limits.seconds:.15g}"]
    if limits.megabytes != Limits.megabytes:
        words += ["--memory", str(limits.megabytes)]
    if sys.platform == "win32":
        return subprocess.list2cmdline(words)
    return shlex.join(words)


def finding_spec(instance: Instance) -> str:
    """Put a finding where `arena play` looks, and return its name, or "" on failure."""
    name = finding_name(instance)
    try:
        keep_finding(instance)
    except InputError as error:
        log.warning("%s, so %s has no command", error, name)
        return ""
    return name
