"""Tells the arena's own files apart, so that one given to the wrong command gets a useful word."""

import re

from ..game.errors import InputError

RESULTS_MARK = b"RDRP"
"""The `application_id` of a results database."""

_ADVICE = {
    "results": "this is a results file; read it with `arena report FILE`",
    "policy": "this is a policy; play it with `arena play FILE ADV` or `arena tournament -a FILE`",
    "record": "this is a match record; see it with `arena replay FILE`",
    "instance": "this is an instance; use `arena opt FILE` or `arena play ALG FILE`",
    "plugin": "this is a plugin; name it NAME.py, and use `arena check` or `arena play`",
}


def kind_of(content: bytes) -> str | None:
    """Which of our files this is, judging by its first megabyte or less."""
    head = content[:1_000_000]
    if head.startswith(b"SQLite format 3\0"):
        return "results" if head[68:72] == RESULTS_MARK else None
    if head.startswith(b"PK\3\4"):
        return (
            "policy"
            if re.search(rb"policy\.pth|arena\.json|pytorch_variables", head)
            else None
        )
    if re.match(rb"(\xef\xbb\xbf)?\s*\{", head):
        if (
            b'"algorithm"' in head
            and b'{"matches"' not in head
            and b'"alg_over_opt"' in head
        ):
            return "record"
        return "instance" if b'"time_limit"' in head else None
    return (
        "plugin" if re.search(rb"^(from|import) arena\b", head, re.MULTILINE) else None
    )


def misplaced(content: bytes, wanted: str) -> str | None:
    """What to tell a user who gave one of our files where another kind was wanted."""
    kind = kind_of(content)
    return None if kind is None or kind == wanted else _ADVICE[kind]


def refuse_misplaced(content: bytes, *wanted: str) -> None:
    if (kind := kind_of(content)) and kind not in wanted:
        raise InputError(_ADVICE[kind])
