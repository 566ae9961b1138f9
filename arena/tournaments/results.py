"""A tournament's results: its matches, and the standings and comparisons they give."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

from ..formats.files import FilePath
from ..formats.findings import finding_name
from ..formats.record_file import match_from_json, score_to_json
from ..game.errors import InputError, Side, brief, suggestion
from ..game.instance import Instance
from ..game.record import Match
from ..hunting.findings import Finding
from ..matches.scoring import score_match
from ..registry.identity import Identity
from . import export
from .commands import finding_spec, play_command
from .comparison import Comparison, compare
from .grouping import group_by
from .ratios import listed_matches, randomised_algorithms
from .standings import Ranking, Standing, Summary, rank_algorithms, summarise

if TYPE_CHECKING:
    from pandas import DataFrame


class Standings(list[Standing]):
    """A list of the algorithms' lines, best first."""

    def to_frame(self) -> "DataFrame":
        """Return a pandas frame with one row for each algorithm."""
        return export.to_frame([export.standing_row(line) for line in self])

    def _repr_html_(self) -> str:
        from ..reports.documents import standings_html

        return standings_html(self)


class Results:
    """The results of a tournament. `tournament` and `load_results` return these.

    Attributes:
        algorithms: The algorithms' labels.
        adversaries: The labels of the adversaries and of the hunts.
        hunts: The labels of the hunts alone.
        entries: Under "algorithm" and "adversary", the identity behind each label.
        matches: The matches, without their moves, by algorithm, adversary and seed.
            For a hunt, these are the matches on each algorithm's worst finding. A
            randomised algorithm's repeats against an adversary are listed only if a
            side failed in them.
        findings: What each hunt found against each algorithm.
        ranked_by: "worst" or "mean": what the standings are ordered by.
        broken: A message for each plugin that would have entered, had it loaded.
        reused: How many matches the run took from its results file.
        played: How many matches it played.
    """

    def __init__(
        self,
        algorithms: Sequence[Identity],
        adversaries: Sequence[Identity],
        matches: Sequence[Match],
        findings: Iterable[Finding] = (),
        *,
        hunts: Iterable[str] = (),
        ranked_by: Ranking = "worst",
        read_moves: Callable[[Match], dict[str, Any] | None] | None = None,
    ) -> None:
        self.entries: dict[Side, dict[str, Identity]] = {
            "algorithm": {identity.label: identity for identity in algorithms},
            "adversary": {identity.label: identity for identity in adversaries},
        }
        self.algorithms = tuple(self.entries["algorithm"])
        self.adversaries = tuple(self.entries["adversary"])
        self.hunts = tuple(hunts)
        self.findings = sorted(findings, key=lambda each: (each.hunt, each.algorithm))
        self.ranked_by = ranked_by
        self.broken: tuple[str, ...] = ()
        self.reused = 0
        self.played = 0

        self._randomised = randomised_algorithms(matches, self.findings)
        self._by_algorithm = group_by(matches, lambda match: match.algorithm)
        self.matches = [
            match
            for label in sorted(self.algorithms)
            for match in listed_matches(self._by_algorithm[label])
        ]
        self._summaries = {
            label: self._summarise(label, self._by_algorithm[label], self.hunts)
            for label in self.algorithms
        }
        # The store will be closed by the time that `worst_match` needs these.
        self._moves = {
            label: read_moves(summary.example)
            for label, summary in self._summaries.items()
            if read_moves and summary.example
        }

    def _summarise(
        self, algorithm: str, matches: Sequence[Match], hunts: Sequence[str]
    ) -> Summary:
        findings = [
            finding
            for finding in self.findings
            if finding.algorithm == algorithm and finding.hunt in hunts
        ]
        return summarise(matches, findings, algorithm in self._randomised)

    @cached_property
    def standings(self) -> Standings:
        """Each algorithm's line, best first."""
        identities = self.entries["algorithm"].values()
        return Standings(
            rank_algorithms(
                identities, self._summaries, self._by_algorithm, self.ranked_by
            )
        )

    @cached_property
    def cells(self) -> dict[tuple[str, str], Summary]:
        """The summary of each algorithm against each adversary, by their two labels."""
        cells = group_by(chain(*self._by_algorithm.values()), _cell_of)
        return {
            (algorithm, adversary): self._summarise(algorithm, matches, [adversary])
            for (algorithm, adversary), matches in sorted(cells.items())
        }

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Each algorithm that could play, against the next in the standings."""
        order = [line.algorithm for line in self.standings if not line.problem]
        return [self.compare(first, second) for first, second in pairwise(order)]

    def compare(
        self, first: str, second: str, adversaries: Iterable[str] | None = None
    ) -> Comparison:
        """Test whether two algorithms differ in mean ALG/OPT.

        Args:
            first: An algorithm's label.
            second: Another's.
            adversaries: Count only the matches against these labels. By default the
                mean is over all the adversaries.

        Returns:
            Their difference, paired by seed, with its interval and p-value.

        Raises:
            InputError: If the results hold no entrant with one of the labels.
        """
        self._check_label(first)
        self._check_label(second)
        identities = self.entries["algorithm"].values()
        field_size = sum(not identity.problem for identity in identities)
        matches = self._by_algorithm[first] + self._by_algorithm[second]
        if adversaries is not None:
            chosen = [adversaries] if isinstance(adversaries, str) else [*adversaries]
            for label in chosen:
                self._check_label(label, "adversary")
            matches = [match for match in matches if match.adversary in chosen]
        return compare(first, second, matches, field_size)

    def _check_label(self, label: str, side: Side = "algorithm") -> None:
        if label not in self.entries[side]:
            hint = suggestion(label, self.entries[side])
            raise InputError(f"no {side} {brief(label)}{hint}")

    def command(self, match: Match) -> str | None:
        """Return the shell command that plays a match again.

        For a match on a finding, this writes the finding to the user's cache, where
        the command looks for it.

        Args:
            match: One of `matches`, or a match from the standings.

        Returns:
            The command, or None if one side exists only as a Python object.
        """
        algorithm = self.entries["algorithm"][match.algorithm].spec
        if match.finding:
            instance = self._finding_instances.get(match.finding)
            adversary = finding_spec(instance) if instance else ""
        else:
            adversary = self.entries["adversary"][match.adversary].spec
        if not (algorithm and adversary):
            return None
        return play_command(algorithm, adversary, match)

    @cached_property
    def _finding_instances(self) -> dict[str, Instance]:
        instances = [finding.instance for finding in self.findings if finding.instance]
        return {finding_name(instance): instance for instance in instances}

    def worst_match(self, algorithm: str) -> Match | None:
        """Return the match behind an algorithm's ratio, with its moves, for a replay.

        Args:
            algorithm: The algorithm's label.

        Returns:
            The whole match, or None if its moves were not kept.

        Raises:
            InputError: If no algorithm has that label.
        """
        self._check_label(algorithm)
        example = self._summaries[algorithm].example
        moves = self._moves.get(algorithm)
        if example is None or moves is None:
            return None
        # The optimal schedules are not stored, so the instance is solved again.
        record = score_to_json(example) | moves
        record |= {"opt_schedule": [], "opt_early_schedule": []}
        return score_match(match_from_json(record))

    def standings_json(self) -> list[dict[str, Any]]:
        """Return the standings as `--json` prints them."""
        return [export.standing_json(line, self.command) for line in self.standings]

    def findings_json(self) -> list[dict[str, Any]]:
        """Return the findings as `--json` prints them."""
        return [export.finding_json(finding) for finding in self.findings]

    def to_frame(self) -> "DataFrame":
        """Return a pandas frame with one row for each match, as in the CSV.

        Raises:
            InputError: If pandas is not installed.
        """
        return export.to_frame(list(export.match_rows(self.matches, self.entries)))

    def to_csv(self, path: FilePath) -> None:
        """Write one row for each match, in UTF-8 that spreadsheets recognise.

        Args:
            path: The file to write.

        Raises:
            InputError: If the file cannot be written.
        """
        export.write_csv(self.matches, self.entries, path)

    def __repr__(self) -> str:
        order = ", ".join(f"{line.rank}. {line.algorithm}" for line in self.standings)
        return f"<Results of {len(self.matches)} matches: {order}>"

    def _repr_html_(self) -> str:
        from ..reports.documents import results_html

        return results_html(self)


def _cell_of(match: Match) -> tuple[str, str]:
    return match.algorithm, match.adversary
