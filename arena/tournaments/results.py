"""A tournament's results, and the ways to take them elsewhere."""

import csv
import io
import shlex
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from ..formats.files import FilePath, write_whole
from ..formats.record_file import ratio_to_json
from ..game.record import Interval, Score
from .standings import Standing, Summary, rank, summarise
from .store import open_store

Words = Mapping[str, tuple[str, ...]]
_COLUMNS = (
    "algorithm adversary seed status alg opt_lower opt_upper opt_early_lower opt_early_upper "
    "alg_over_opt_lower alg_over_opt_upper competitive_ratio_lower competitive_ratio_upper "
    "at_fault message caveat"
)


class Results:
    """`matches` in a fixed order, `standings`, and a summary of each pair in `cells`."""

    def __init__(
        self,
        algorithms: Words,
        adversaries: Words,
        matches: Iterable[Score],
        broken: tuple[str, ...] = (),
    ) -> None:
        self._words = algorithms, adversaries
        self.algorithms, self.adversaries = tuple(algorithms), tuple(adversaries)
        self.matches = sorted(matches, key=lambda m: (m.algorithm, m.adversary, m.seed))
        self.broken = broken
        """Plugins that would have entered, had they loaded."""

    @cached_property
    def standings(self) -> list[Standing]:
        return rank(self.algorithms, self.matches)

    @cached_property
    def cells(self) -> dict[tuple[str, str], Summary]:
        groups = defaultdict(list)
        for match in self.matches:
            groups[match.algorithm, match.adversary].append(match)
        return {pair: summarise(group) for pair, group in groups.items()}

    def command(self, match: Score) -> str | None:
        """The command that plays a match again. None if a side exists only in Python."""
        algorithm, adversary = self._words[0][match.algorithm], self._words[1][match.adversary]
        if not (algorithm and adversary):
            return None
        options = [*algorithm[1:], *(() if adversary[1:] == algorithm[1:] else adversary[1:])]
        seed = ["--seed", str(match.seed)]
        return shlex.join(["arena", "play", algorithm[0], adversary[0], *seed, *options])

    def standings_json(self) -> list[dict[str, Any]]:
        return [
            {
                "rank": line.rank,
                "algorithm": line.algorithm,
                "worst_competitive_ratio": ratio_to_json(line.worst_ratio),
                "worst_is_exact": line.worst_exact,
                "mean_alg_over_opt": None if line.mean is None else float(line.mean),
                "mean_is_exact": line.exact,
                "margin_95": line.margin,
                "matches": line.matches,
                "failures": line.failures,
                "caveats": line.caveats,
                "worst_match": line.worst_match
                and {
                    "adversary": line.worst_match.adversary,
                    "seed": line.worst_match.seed,
                    "command": self.command(line.worst_match),
                },
            }
            for line in self.standings
        ]

    def to_csv(self, path: FilePath) -> None:
        """One row a match, in UTF-8 with the mark that spreadsheets need to recognise it."""
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(_COLUMNS.split())
        writer.writerows(map(_row, self.matches))
        write_whole(path, "\ufeff" + text.getvalue())

    def __repr__(self) -> str:
        order = ", ".join(f"{line.rank}. {line.algorithm}" for line in self.standings)
        return f"<Results of {len(self.matches)} matches: {order}>"


def load_results(path: FilePath) -> Results:
    """Read what `tournament(out=...)` stored. The file is not changed."""
    with open_store(path, write=False) as store:
        return Results(store.words("algorithm"), store.words("adversary"), store.scores())


def _row(match: Score) -> list[object]:
    return [
        _as_text(match.algorithm),
        _as_text(match.adversary),
        match.seed,
        match.status,
        match.alg,
        *(match.opt or ("", "")),
        *(match.opt_early or ("", "")),
        *_ends(match.alg_over_opt),
        *_ends(match.competitive_ratio),
        match.fault.side if match.fault else "",
        _as_text(match.fault.message if match.fault else ""),
        _as_text(match.caveat),
    ]


def _ends(interval: Interval | None) -> list[object]:
    return [float(end) for end in interval] if interval else ["", ""]


def _as_text(text: str) -> str:
    """Keep a spreadsheet from taking a user's words for a formula."""
    text = "".join(character if character.isprintable() else " " for character in text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
