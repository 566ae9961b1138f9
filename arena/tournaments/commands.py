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
    """Return the command for a match between two specs."""
    words = ["arena", "play", algorithm, adversary, "--seed", str(match.seed)]
    if match.algorithm_seed is not None:
        words += ["--algorithm-seed", str(match.algorithm_seed)]
    limits = match.limits or Limits()
    if limits.seconds != Limits.seconds:
        words += ["--timeout", f"{limits.seconds:.15g}"]
    if limits.megabytes != Limits.megabytes:
        words += ["--memory", str(limits.megabytes)]
    return shell_command(words)


def shell_command(words: list[str]) -> str:
    """Join words into a command, quoted for this system's shell."""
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
