"""Keep the publisher's folders and the authors' source code out of a document."""

import os
import re
from dataclasses import replace
from pathlib import Path

from ..formats.files import current_folder
from ..game.record import Match
from ..tournaments.results import Results

_ABSOLUTE_FOLDERS = re.compile(
    r"""
    (?<![\w./\\~)\]*])                            # not within a word or a relative path
    (?: file:/+ | [A-Za-z]:[\\/]+ | / | \\\\+ )     # a root, on any system
    (?: [^\s/\\'"]+ [/\\]+ )+                      # and the folders below it
    """,
    re.VERBOSE,
)


class Redactor:
    """Cuts absolute paths down to what a reader needs to know."""

    def __init__(self, results: Results) -> None:
        # Folders that we know are removed by name, as a name may have spaces in it.
        folders = {current_folder(), os.path.expanduser("~")}
        for identities in results.entries.values():
            for origin in (identity.origin for identity in identities.values()):
                folders.add(os.path.dirname(origin.folder or origin.path))
        known = [folder for folder in folders if Path(folder).name]
        self._known = [
            re.compile(rf"(?<![\w./]){re.escape(folder)}(/|\\+|(?![\w.-]))")
            for folder in sorted(known, key=len, reverse=True)
        ]

    def text(self, text: str) -> str:
        """Return the text with each absolute path made relative, or cut to its name."""
        for folder in self._known:
            text = folder.sub(lambda found: "" if found[1] else ".", text)
        return _ABSOLUTE_FOLDERS.sub("", text)

    def match(self, match: Match) -> Match:
        """Return the match without its traceback, and with no absolute path."""
        fault, advice = match.fault, match.advice
        if fault is not None:
            fault = replace(fault, message=self.text(fault.message), traceback="")
        if advice is not None:
            overrulings = tuple(
                replace(each, objection=self.text(each.objection))
                for each in advice.overrulings
            )
            advice = replace(advice, overrulings=overrulings)
        return replace(
            match,
            algorithm=self.text(match.algorithm),
            adversary=self.text(match.adversary),
            caveat=self.text(match.caveat),
            fault=fault,
            advice=advice,
        )
