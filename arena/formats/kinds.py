"""Tells the arena's files apart, for a user who gives one to the wrong command."""

import re

from ..game.errors import InputError

RESULTS_MARK = b"RDRP"
"""The `application_id` of a results database."""
_APPLICATION_ID = slice(68, 72)  # where SQLite's file header holds it

_ADVICE = {
    "results": "this is a results file; read it with `arena report FILE`",
    "policy": (
        "this is a policy; play it with `arena play FILE ADV` or "
        "`arena tournament -a FILE`"
    ),
    "record": "this is a match record; see it with `arena replay FILE`",
    "instance": "this is an instance; use `arena opt FILE` or `arena play ALG FILE`",
    "plugin": (
        "this is a plugin; name it NAME.py, and use `arena check` or `arena play`"
    ),
}


def kind_of(content: bytes) -> str | None:
    """Judge by its first megabyte what a file is.

    Returns "results", "policy", "record", "instance", "plugin", or None for any other.
    """
    head = content[:1_000_000]
    if head.startswith(b"SQLite format 3\0"):
        return "results" if head[_APPLICATION_ID] == RESULTS_MARK else None
    if head.startswith(b"PK\3\4"):
        is_policy = re.search(rb"policy\.pth|arena\.json|pytorch_variables", head)
        return "policy" if is_policy else None
    if re.match(rb"(\xef\xbb\xbf)?\s*\{", head):
        return _kind_of_json(head)
    imports_arena = re.search(rb"^(from|import) arena\b", head, re.MULTILINE)
    return "plugin" if imports_arena else None


def _kind_of_json(head: bytes) -> str | None:
    has_a_score = b'"algorithm"' in head and b'"alg_over_opt"' in head
    is_tournament_output = b'{"matches"' in head
    if has_a_score and not is_tournament_output:
        return "record"
    return "instance" if b'"time_limit"' in head else None


def misplaced(content: bytes, *wanted: str) -> str | None:
    """Advice for the user, if this is one of our files but not of a wanted kind."""
    kind = kind_of(content)
    if kind is None or kind in wanted:
        return None
    return _ADVICE[kind]


def refuse_misplaced(content: bytes, *wanted: str) -> None:
    """Raise the advice of `misplaced`, if it has any, as an `InputError`."""
    if advice := misplaced(content, *wanted):
        raise InputError(advice)
